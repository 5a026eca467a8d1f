"""Rooms: measured impulse responses, and speech as it is heard through one."""

import logging
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import scipy
from tqdm import tqdm

from frontbase.errors import InputError, blame, some
from frontbench.io import audio
from frontbench.io.paths import printable
from frontbench.noise.decay import why_no_response
from frontends.dsp.resampling import resample

log = logging.getLogger(__name__)

#: The direct sound is the first that reaches this share of the peak, which may be a reflection.
_ONSET = 0.3
_ONSET_SECONDS = 0.001
#: A response ends where this share of its energy is left: 60 dB down.
_END = 1e-6
_REMEDY = (
    "Give a clap's echo or a deconvolved sweep, cut where it has faded. Noise goes to --noise."
)


def find_responses(source: Path, patterns: Sequence[str] = ("*",)) -> dict[str, Path]:
    """By name, the responses in a folder, or the one file, that match any of ``patterns``.

    A name is the path within the folder, without its suffix. A pattern may match its last part.
    Public sets keep noises and sweeps among their responses, and those are passed over.
    """
    if not source.exists():
        raise InputError(f"{source}: no such folder of impulse responses. Check the path.")
    if source.is_dir():
        paths = audio.find_files(source, (*audio.SUFFIXES, ".mat"))
        named = {path.relative_to(source).with_suffix("").as_posix(): path for path in paths}
    else:
        named = {source.stem: source}
    found: dict[str, Path] = {}
    for pattern in patterns:
        matching = {
            printable(name): path
            for name, path in named.items()
            if fnmatchcase(name, pattern) or fnmatchcase(path.stem, pattern)
        }
        if not matching:
            raise InputError(
                f"{source}: no impulse response matches {pattern!r}. Put audio files or the "
                "Aachen database's .mat files there."
            )
        found |= matching
    return _without_other_sounds(dict(sorted(found.items())), source)


def _without_other_sounds(found: dict[str, Path], source: Path) -> dict[str, Path]:
    shown = tqdm(found.items(), "checking rooms", disable=None, leave=False, delay=2)
    flaws = {name: why_no_response(*_read(path)) for name, path in shown}
    if others := [f"{printable(found[name].name)} {flaw}" for name, flaw in flaws.items() if flaw]:
        if len(others) == len(found):
            raise InputError(f"{source}: no impulse response found: {some(others)}. {_REMEDY}")
        log.warning(
            "%s: passed over %d file(s) that are no impulse response: %s",
            *(source, len(others), some(others)),
        )
    return {name: path for name, path in found.items() if not flaws[name]}


def load_response(path: Path, sampling_rate: int) -> np.ndarray:
    """The first channel of an audio file or of an Aachen ``.mat`` file, resampled: (taps,)."""
    response, rate = _read(path)
    if flaw := why_no_response(response, rate):
        raise InputError(f"{path}: {flaw}, so it is no impulse response. {_REMEDY}")
    if rate == sampling_rate:
        return response
    # The padding makes room for the resampling filter's ringing; the factor keeps the gain.
    padded = np.pad(response, rate // 100)
    return resample(padded, rate, sampling_rate) * rate / sampling_rate


def _read(path: Path) -> tuple[np.ndarray, int]:
    channels, rate = _read_aachen(path) if path.suffix.lower() == ".mat" else audio.read_audio(path)
    return channels[0], rate


def _read_aachen(path: Path) -> tuple[np.ndarray, int]:
    with blame(path):
        try:
            variables = scipy.io.loadmat(path, simplify_cells=True)
            return np.atleast_2d(variables["h_air"]), int(variables["air_info"]["fs"])
        except Exception:  # SciPy's reader raises many types on a damaged file.
            raise InputError(
                "has no h_air and air_info, as the Aachen database's files do. Convert it to WAV."
            ) from None


def direct_path(response: np.ndarray, sampling_rate: int) -> int:
    """The tap at which the direct sound peaks."""
    magnitude = np.abs(response)
    onset = int(np.argmax(magnitude >= _ONSET * magnitude.max()))
    return onset + int(magnitude[onset : onset + round(_ONSET_SECONDS * sampling_rate)].argmax())


def without_silent_end(response: np.ndarray) -> np.ndarray:
    energy_left = np.cumsum(response[::-1] ** 2)[::-1]
    return response[energy_left >= _END * energy_left[0]]


def reverberate(speech: np.ndarray, response: np.ndarray, sampling_rate: int) -> np.ndarray:
    """(N,) samples through a room, with the same energy: (N + the response's tail,).

    The direct sound stays where the speech was, so times in a transcript still hold.
    """
    heard = scipy.signal.oaconvolve(speech, without_silent_end(response.astype(float)))
    heard = heard[direct_path(response, sampling_rate) :]
    return heard * np.sqrt(np.sum(speech**2) / np.sum(heard**2)) if heard.any() else heard
