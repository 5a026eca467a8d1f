"""Rooms: measured impulse responses, and speech as it is heard through one."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
#: The Aachen database has a file for each of two microphones. The room and the dummy head, or the
#: room and the telephone's position, say which files were measured with the same pair.
_AACHEN_NAMES = (
    re.compile(r"(?P<before>air_binaural_\D+_)[01](?P<head>_[01])(?P<after>(_\d+)+\.mat)"),
    re.compile(r"(?P<before>air_phone_\w+_)[01](?P<head>)(?P<after>\.mat)"),
)


@dataclass(frozen=True)
class Position:
    """The responses from one place to all microphones.

    Attributes:
        files: One with all the channels, or one for each.
        setup: Equal for the positions that were measured in one room with one array.
    """

    files: tuple[Path, ...]
    channels: int
    setup: str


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


def find_positions(responses: Mapping[str, Path]) -> dict[str, Position]:
    """By name, those of :func:`find_responses`. An Aachen pair is named after its first file."""
    positions = {}
    for name, path in responses.items():
        matches = (pattern.fullmatch(path.name) for pattern in _AACHEN_NAMES)
        if match := next(filter(None, matches), None):
            before, head, after = match.group("before", "head", "after")
            files = tuple(path.with_name(f"{before}{side}{head}{after}") for side in "01")
            if missing := [file for file in files if not file.is_file()]:
                raise InputError(
                    f"{missing[0]}: is missing, and is the other microphone of {path.name}. Copy "
                    "the database again."
                )
            name = name.removesuffix(path.stem) + files[0].stem
            positions[name] = Position(files, len(files), f"{path.parent}/{before}{head}")
        else:
            count = len(_read_channels(path)[0])
            positions[name] = Position((path,), count, f"{path.parent}/{count}")
    return positions


def load_position(position: Position, sampling_rate: int) -> np.ndarray:
    """Its responses, resampled, with the delays and levels between them: (channels, taps)."""
    responses: list[np.ndarray] = []
    rates = set()
    for path in position.files:
        channels, rate = _read_channels(path)
        if not np.isfinite(channels).all():
            raise InputError(f"{path}: holds NaN or infinite samples. Repair or remove it.")
        responses.extend(channels)
        rates.add(rate)
    if len(rates) > 1:
        raise InputError(f"{path}: has another rate than {position.files[0].name}. Resample it.")
    taps = max(map(len, responses))
    padded = (np.pad(response, (0, taps - len(response))) for response in responses)
    return np.stack([_resampled(response, rate, sampling_rate) for response in padded])


def load_response(path: Path, sampling_rate: int) -> np.ndarray:
    """The first channel of an audio file or of an Aachen ``.mat`` file, resampled: (taps,)."""
    response, rate = _read(path)
    if flaw := why_no_response(response, rate):
        raise InputError(f"{path}: {flaw}, so it is no impulse response. {_REMEDY}")
    return _resampled(response, rate, sampling_rate)


def _resampled(response: np.ndarray, rate: int, sampling_rate: int) -> np.ndarray:
    if rate == sampling_rate:
        return response
    # The padding makes room for the resampling filter's ringing; the factor keeps the gain.
    padded = np.pad(response, rate // 100)
    return resample(padded, rate, sampling_rate) * rate / sampling_rate


def _read(path: Path) -> tuple[np.ndarray, int]:
    channels, rate = _read_channels(path)
    return channels[0], rate


def _read_channels(path: Path) -> tuple[np.ndarray, int]:
    return _read_aachen(path) if path.suffix.lower() == ".mat" else audio.read_audio(path)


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
    """(taps,) or (channels, taps), up to where all channels together have faded."""
    power = np.sum(np.atleast_2d(response) ** 2, axis=0)
    energy_left = np.cumsum(power[::-1])[::-1]
    return response[..., energy_left >= _END * energy_left[0]]


def reverberate(speech: np.ndarray, response: np.ndarray, sampling_rate: int) -> np.ndarray:
    """(N,) samples through a room, with the same energy: (N + the response's tail,).

    The direct sound stays where the speech was, so times in a transcript still hold. A response
    (channels, taps) gives a row for each microphone, all moved and scaled as the first is.
    """
    responses = np.atleast_2d(without_silent_end(response.astype(float)))
    heard = np.stack([scipy.signal.oaconvolve(speech, own) for own in responses])
    heard = heard[:, direct_path(np.atleast_2d(response)[0], sampling_rate) :]
    if heard[0].any():
        heard *= np.sqrt(np.sum(speech**2) / np.sum(heard[0] ** 2))
    return heard if response.ndim == 2 else heard[0]
