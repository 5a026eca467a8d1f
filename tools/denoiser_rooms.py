"""Rooms with real geometry to train on, beside the measured and the statistical ones."""

import numpy as np

from frontbench.noise.shoebox import Shoebox
from frontends.enhancers.neural.clips import RATE, log_uniform
from frontends.enhancers.neural.simulation import Room, room_of, trimmed


def shoebox_room(rng: np.random.Generator) -> Room:
    """From a booth to a hall, with the talker anywhere from arm's length to across the room."""
    width = log_uniform(2, 12, rng)
    size = np.array([width * rng.uniform(1, 1.7), width, rng.uniform(2.2, 3 + width / 4)])
    t60 = log_uniform(0.12, 0.5, rng) * width**0.45
    microphone, far = rng.uniform(0.3, size - 0.3, (2, 3))
    talker = microphone + (far - microphone) * rng.uniform(0.2, 1)
    responses = Shoebox(tuple(size), t60).responses(talker[None], microphone[None], RATE, rng)
    response = trimmed(responses[0, 0]).astype(np.float32)
    # Walls and air take more of the high frequencies, and a talker sends most of them forwards.
    dull = np.convolve(response, [0.25, 0.5, 0.25], "same")
    bright = np.exp(-np.arange(len(response)) / (RATE * t60 * log_uniform(0.1, 2, rng)))
    response = dull + bright * (response - dull)
    response[48:] *= rng.uniform(0.5, 1)
    return room_of(response / np.linalg.norm(response))
