"""A user's speech, noise and rooms in bounded memory, split into training and held-out audio."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError, some
from frontbench.data.problems import Problems
from frontbench.engine.progress import with_progress
from frontbench.engine.seeding import stream
from frontbench.io import audio
from frontbench.io.paths import printable
from frontbench.noise.rooms import load_response
from frontbench.noise.sources import check_noises, read_spib
from frontends.cuts import load_samples
from frontends.dsp.resampling import resample
from frontends.enhancers.neural.clips import RATE

log = logging.getLogger(__name__)

#: In seconds: no more speech, and no more noise, is loaded, and it is read in windows this long.
_MAX_SECONDS, _WINDOW = 3600, 30
_MAX_ROOMS = 100
#: In seconds: what must be left without the silences.
_MIN_SPEECH, _MIN_NOISE = 4, 1
#: Seconds of audio this many dB under a source's loud ones are silence. The mixer brings each clip
#: to one level, so it would take a long pause for speech.
_SPEECH_RANGE, _NOISE_RANGE = 30, 80
#: In seconds: shorter noises are joined, so that what is held out is more than a bang's tail.
_SHORT_NOISE = 5
#: From so many speakers or rooms on, some are held out whole.
_ENOUGH = 10


class Split(NamedTuple):
    """Signals (N,) at ``RATE``."""

    training: list[np.ndarray]
    held_out: list[np.ndarray]


class _Window(NamedTuple):
    """A part of an utterance or a file. ``read`` gives its samples (channels, N) at ``rate``."""

    label: str
    seconds: float
    rate: int
    read: Callable[[], np.ndarray]


def load_speech(cuts: Sequence[Cut], seed: int, problems: Problems) -> list[np.ndarray]:
    """Each speaker's speech end to end. Where none is named, each recording counts as one."""
    windows: dict[str, list[_Window]] = defaultdict(list)
    for cut in sorted(cuts, key=lambda cut: cut.id):
        named = (said.speaker for said in cut.supervisions if said.speaker)
        speaker = next(named, getattr(cut, "recording_id", cut.id))
        rate = cut.sampling_rate
        windows[speaker] += [
            _Window(cut.id, len(span) / rate, rate, partial(_speech, cut, span))
            for span in _spans(0, cut.num_samples, rate)
        ]
    return list(_load("speech", windows, _SPEECH_RANGE, seed, problems).values())


def load_noises(
    paths: Sequence[Path], span: Sequence[float], seed: int, problems: Problems
) -> list[np.ndarray]:
    """The first channel of each file, within ``span``, which is two fractions of its length."""
    windows, short = {}, {}
    for path in paths:
        label = printable(str(path))
        with problems.noting("noise"):
            length, rate = _noise_shape(path)
            windows[label] = [
                _Window(label, len(own) / rate, rate, partial(_noise, path, own))
                for own in _spans(round(span[0] * length), round(span[1] * length), rate)
            ]
            if length <= _WINDOW * rate:
                short[label] = path
    noises = _load("noise", windows, _NOISE_RANGE, seed, problems)
    check_noises(short[label] for label in noises if label in short)  # It reads them whole.
    return list(noises.values())


def split_speech(speakers: list[np.ndarray]) -> Split:
    _check_length(speakers, _MIN_SPEECH, "speech", "some minutes, by several speakers")
    if len(speakers) < _ENOUGH:
        log.info("holding out the last fifth of each speaker's or recording's speech")
        return _last_fifths(speakers)
    split = _every_tenth(sorted(speakers, key=len))
    log.info("holding out %d of %d speakers or recordings", len(split.held_out), len(speakers))
    return split


def split_noises(noises: list[np.ndarray]) -> Split:
    """Every noise is learnt, so the end of each is held out."""
    _check_length(noises, _MIN_NOISE, "noise", "ten seconds or more")
    groups: list[list[np.ndarray]] = []
    for noise in sorted(noises, key=len, reverse=True):
        if not groups or sum(map(len, groups[-1])) >= _SHORT_NOISE * RATE:
            groups.append([])
        groups[-1].append(noise)
    log.info("holding out the last fifth of each noise")
    return _last_fifths([np.concatenate(group) for group in groups])


def split_rooms(paths: Sequence[Path], seed: int) -> Split:
    """A few rooms are all learnt, and the held-out speech is heard in them too."""
    chosen = stream(seed, "fit", "rooms").permutation(len(paths))[:_MAX_ROOMS]
    responses = [load_response(paths[index], RATE) for index in chosen]
    if len(responses) < _ENOUGH:
        log.info("rooms: %d impulse response(s), too few to hold any out", len(responses))
        return Split(responses, responses)
    split = _every_tenth(responses)
    log.info(
        "rooms: %d of %d impulse responses, of which %d are held out",
        *(len(responses), len(paths), len(split.held_out)),
    )
    return split


def _every_tenth(signals: list[np.ndarray]) -> Split:
    """Never the last, which may be most of the audio."""
    held = range(_ENOUGH // 2, len(signals) - 1, _ENOUGH)
    training = [own for index, own in enumerate(signals) if index not in held]
    return Split(training, [signals[index] for index in held])


def _last_fifths(signals: list[np.ndarray]) -> Split:
    parts = [np.split(own, [4 * len(own) // 5]) for own in signals]
    return Split([first for first, _ in parts], [last for _, last in parts])


def _check_length(signals: list[np.ndarray], least: float, what: str, advised: str) -> None:
    seconds = sum(map(len, signals)) / RATE
    if seconds < least:
        found = f"only {seconds:.2f} s of {what}" if seconds else "nothing but silence"
        raise InputError(f"holds {found}, and fitting needs {least} s of {what}. Give {advised}.")


def _spans(start: int, stop: int, rate: int) -> list[range]:
    """Equal runs of samples, none longer than a window."""
    count = math.ceil((stop - start) / (_WINDOW * rate))
    edges = np.linspace(start, stop, count + 1).round().astype(int)
    return [range(first, last) for first, last in pairwise(edges)]


def _speech(cut: Cut, span: range) -> np.ndarray:
    if len(span) < cut.num_samples:
        rate = cut.sampling_rate
        cut = cut.truncate(offset=span.start / rate, duration=len(span) / rate, preserve_id=True)
    return load_samples(cut)


def _noise_shape(path: Path) -> tuple[int, int]:
    """The number of samples, and their rate."""
    if path.suffix.lower() == ".mat":
        channels, rate = read_spib(path)
        return channels.shape[1], rate
    return audio.header(path)[1:]


def _noise(path: Path, span: range) -> np.ndarray:
    if path.suffix.lower() == ".mat":
        return read_spib(path)[0][:, span.start : span.stop]
    return audio.read_audio(path, slice(span.start, span.stop))[0]


def _load(
    what: str,
    sources: Mapping[str, list[_Window]],
    dynamic_range: float,
    seed: int,
    problems: Problems,
) -> dict[str, np.ndarray]:
    """Each source's chosen windows end to end, without silence, at a power of 1."""
    chosen = _chosen(sources, stream(seed, "fit", what))
    signals, silent = {}, []
    for name, windows in with_progress(f"reading {what}", chosen.items(), len(chosen)):
        seconds = []
        for window in windows:
            with problems.noting(window.label):
                seconds += _seconds_of(window)
        if loud := _without_silence(seconds, dynamic_range):
            signals[name] = np.concatenate(loud)
        elif seconds:
            silent.append(name)
    if silent and signals:
        log.warning("passed over silent %s: %s", what, some(silent))
    given = sum(window.seconds for windows in sources.values() for window in windows)
    if signals:
        used = sum(map(len, signals.values())) / RATE
        log.info("%s: using %.0f s of %.0f s", what, used, given)
    return signals


def _chosen(
    sources: Mapping[str, list[_Window]], rng: np.random.Generator
) -> dict[str, list[_Window]]:
    """As many as fit, in their order. The sources take turns to give one, at random."""
    turns = [
        (turn + rng.random(), name, index)
        for name in sorted(sources)
        for index, turn in enumerate(rng.permutation(len(sources[name])))
    ]
    taken, total = [], 0.0
    for _, name, index in sorted(turns):
        total += sources[name][index].seconds
        if total <= _MAX_SECONDS:
            taken.append((name, index))
    chosen = defaultdict(list)
    for name, index in sorted(taken):
        chosen[name].append(sources[name][index])
    return chosen


def _seconds_of(window: _Window) -> list[np.ndarray]:
    """Its first channel at ``RATE`` without any DC offset, in blocks of about a second."""
    samples = window.read()[0].astype(np.float64)
    if not np.isfinite(samples).all():
        raise InputError("the audio holds NaN or infinite samples. Repair the recording.")
    samples = resample(samples - np.median(samples), window.rate, RATE).astype(np.float32)
    return np.array_split(samples, max(len(samples) // RATE, 1))


def _without_silence(blocks: list[np.ndarray], dynamic_range: float) -> list[np.ndarray]:
    """Scaled together to a power of about 1, which half precision can hold."""
    levels = np.array([block.std(dtype=np.float64) for block in blocks])
    if not levels.any():
        return []
    is_loud = levels > np.quantile(levels[levels > 0], 0.95) * 10 ** (-dynamic_range / 20)
    level = np.sqrt(np.mean(levels[is_loud] ** 2))
    return [(blocks[index] / level).astype(np.float16) for index in np.flatnonzero(is_loud)]
