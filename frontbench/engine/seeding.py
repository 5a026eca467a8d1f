"""Random streams that depend on what they are for, never on order or job count."""

import hashlib

import numpy as np


def stream(seed: int, *purpose: str) -> np.random.Generator:
    """The generator that belongs to ``seed`` and a purpose, such as an utterance id."""
    digest = hashlib.sha256("\0".join([str(seed), *purpose]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
