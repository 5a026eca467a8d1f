"""Noise recordings: NOISEX-92 in either distributed form, or any folder of audio."""

import logging
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy

from frontbase.errors import InputError, blame, some, unknown
from frontbench.io import audio
from frontbench.io.fingerprint import digest
from frontbench.io.paths import printable, safe_name
from frontbench.noise.bandwidth import extended
from frontbench.noise.decay import is_like_response
from frontends.dsp.resampling import resample

log = logging.getLogger(__name__)

#: One step of 16-bit audio, which is what dither alone gives.
_FAINT = 2**-15
#: SPIB's ``.mat`` files do not state their rate.
SPIB_RATE = 19980
#: Other spellings under which the NOISEX-92 files circulate.
_ALIASES = {
    "buccaneercockpit1": "buccaneer1",
    "buccaneercockpit2": "buccaneer2",
    "factoryfloor1": "factory1",
    "factoryfloor2": "factory2",
    "pinknoise": "pink",
    "whitenoise": "white",
}


@dataclass(frozen=True, eq=False)
class Noise:
    """Mono noise at full scale 1.

    Attributes:
        name: What the noise is called in records and reports.
        samples: The usable part, (N,).
        sampling_rate: Their rate in Hz.
        start: Where that part begins in the recording, in samples at this rate.
    """

    name: str
    samples: np.ndarray
    sampling_rate: int
    start: int = 0

    def __post_init__(self) -> None:
        if self.samples.ndim != 1 or not np.isfinite(self.samples).all():
            raise InputError("noise must be one channel of finite samples. Repair the recording.")
        if len(self.samples) == 0 or np.ptp(self.samples) == 0:
            raise InputError("the noise is silent, so it can give no SNR. Use another recording.")


def noise_files(source: Path) -> dict[str, Path]:
    """Each noise's file by name. Of several forms of one noise, the first in order is used."""
    if not source.exists():
        raise InputError(f"{source}: no such noise file or folder. Check the path.")
    paths = audio.find_files(source, (*audio.SUFFIXES, ".mat")) if source.is_dir() else [source]
    if not paths:
        raise InputError(f"{source}: no noise found. Put audio or SPIB .mat files there.")
    stems = [path.stem.lower() for path in paths]
    folders: dict[str, set[Path]] = {}
    for stem, path in zip(stems, paths, strict=True):
        folders.setdefault(stem, set()).add(path.parent)
    files: dict[str, Path] = {}
    for stem, path in zip(stems, paths, strict=True):
        # Equal file names in several sub-folders, as in DEMAND, take the folder's name too.
        prefix = path.parent.relative_to(source).parts if len(folders[stem]) > 1 else ()
        files.setdefault(printable("-".join([*prefix, _ALIASES.get(stem, stem)])).lower(), path)
    # A condition's folder is called after its noise, and "a b" and "a_b" must not share one.
    sharers = Counter(map(safe_name, files))
    return {
        name
        if sharers[safe_name(name)] == 1 or safe_name(name) == name
        else f"{name}-{digest(name)[:4]}": path
        for name, path in files.items()
    }


def list_noises(source: str | Path) -> list[str]:
    """The names of the noises in a folder (searched recursively) or a single file, sorted."""
    return sorted(noise_files(Path(source)))


def noise_file(source: Path, name: str) -> Path:
    files = noise_files(source)
    key = _ALIASES.get(name.lower(), name.lower())
    if key not in files:
        with blame(source):
            raise unknown("noise", name, files)
    return files[key]


def load_noise(
    source: str | Path,
    name: str,
    sampling_rate: int,
    span: tuple[float, float] = (0.0, 1.0),
    *,
    extend_band: bool = False,
) -> Noise:
    """Read one noise, keep its first channel, remove any DC offset and resample it.

    Args:
        source: A folder of noises, or one file.
        name: One of :func:`list_noises`.
        sampling_rate: The rate of the speech that it will be added to.
        span: The part to keep, as fractions of its length: (0, 0.5) is the first half.
        extend_band: Fill the frequencies that a recording at a lower rate lacks.
    """
    if not 0 <= span[0] < span[1] <= 1:
        raise InputError(f"noise span {span} is not valid. Use two rising fractions from 0 to 1.")
    path = noise_file(Path(source), name)
    whole = _read(path)
    with blame(path):
        return prepared(replace(whole, name=name), sampling_rate, span, extend_band)


def prepared(whole: Noise, rate: int, span: tuple[float, ...], extend_band: bool) -> Noise:
    """One channel of a whole recording, as :func:`load_noise` returns it."""
    samples = resample(whole.samples - whole.samples.mean(), whole.sampling_rate, rate)
    if extend_band:
        samples = extended(samples, rate, whole.sampling_rate)
    start, stop = (round(fraction * len(samples)) for fraction in span)
    return Noise(whole.name, samples[start:stop], rate, start)


def check_noises(paths: Iterable[Path]) -> None:
    """Refuse silence, and warn of what may have been taken for noise by mistake."""
    responses, faint = [], []
    for path in paths:
        noise = _read(path)
        if noise.samples.std() < _FAINT:
            faint.append(printable(str(path)))
        elif is_like_response(noise.samples, noise.sampling_rate):
            responses.append(printable(str(path)))
    if responses:
        log.warning(
            "%d noise(s) decay like an impulse response, and will be heard as single bangs: %s. "
            "Responses go to --rooms",
            *(len(responses), some(responses)),
        )
    if faint:
        log.warning(
            "%d noise(s) are almost silent, so that little but their rounding is amplified: %s",
            *(len(faint), some(faint)),
        )


def read_channels(path: Path) -> tuple[np.ndarray, int]:
    """A noise file's samples (channels, N), and their rate."""
    return read_spib(path) if path.suffix.lower() == ".mat" else audio.read_audio(path)


def _read(path: Path) -> Noise:
    channels, rate = read_channels(path)
    with blame(path):
        return Noise(path.stem, channels[0].astype(np.float64), rate)


def read_spib(path: Path) -> tuple[np.ndarray, int]:
    try:
        variables = scipy.io.loadmat(path)
    except Exception as error:  # SciPy's reader raises many types on a damaged file.
        raise InputError(f"{path}: not a MATLAB file ({error}). Fetch it again.") from None
    vectors = [
        value.ravel()
        for value in variables.values()
        if isinstance(value, np.ndarray) and value.dtype.kind in "if" and value.squeeze().ndim == 1
    ]
    if len(vectors) != 1:
        raise InputError(
            f"{path}: expected one vector of samples but found {len(vectors)}. Convert it to WAV."
        )
    samples = vectors[0].astype(np.float64)
    # Most files hold 16-bit values, whatever their type; babble is already at full scale 1.
    return samples[None] / (32768 if np.abs(samples).max() > 2 else 1), SPIB_RATE
