"""Noticing that a front-end has changed since its output was stored: by its code, or a trial."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from frontbase.errors import InputError
from frontbench.data.entries import Entry
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.io.fingerprint import digest, stamp_code, stamp_files
from frontends.importing import is_import_path

#: So much of the first usable utterance is tried.
_SECONDS, _RATE = 5, 16000


def stamp_models(options: Mapping[str, Any]) -> str:
    """A fingerprint of the files that a front-end's options name."""
    texts = (value for value in options.values() if isinstance(value, str))
    return stamp_files(Path(text) for text in texts if os.path.isfile(text))  # noqa: PTH113


def code_probes(options: Mapping[str, Any]) -> dict[str, str]:
    """A fingerprint of the user's own code, if a front-end's options name any."""
    paths = [own for own in options.values() if isinstance(own, str) and is_import_path(own)]
    stamp = stamp_code(path.partition(":")[0] for path in paths)
    return {"code": stamp} if stamp else {}


def trial(
    process: Callable[[np.ndarray, int], np.ndarray],
    usable: Sequence[tuple[Entry, float]],
    rate: int | None,
    channel: int | None,
) -> str:
    """A fingerprint of what ``process`` makes of a few seconds of audio, whatever it rests on."""
    samples, rate = next(_excerpts(usable, rate, channel))
    try:
        with single_threaded():
            return digest(np.asarray(process(samples.astype(np.float32), rate)).tobytes())
    except InputError:  # The run meets it again, and reports it with the utterance's name.
        return "failed"


def _excerpts(
    usable: Sequence[tuple[Entry, float]], rate: int | None, channel: int | None
) -> Iterator[tuple[np.ndarray, int]]:
    """Of the files with any sound, and then seeded noise. A command's audio may be dithered."""
    for entry, seconds in (pair for pair in usable[:100] if pair[0].is_in_files):
        start = entry.start + max(seconds - _SECONDS, 0) / 2
        excerpt = replace(entry, start=start, end=start + min(seconds, _SECONDS))
        try:
            samples, own_rate = excerpt.load(rate, channel)
        except InputError:
            continue
        if samples.any():
            yield samples, own_rate
    rate = rate or _RATE
    yield stream(0, "trial").normal(0, 0.05, (1, rate)), rate
