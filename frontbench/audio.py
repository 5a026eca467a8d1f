"""Audio files in and out."""

from collections.abc import Sequence
from math import gcd
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
from lhotse import AudioSource, CutSet, MonoCut, Recording, RecordingSet, load_manifest
from lhotse.cut import Cut

from frontbench.steps import digest, stamp_files
from frontends.cuts import source_files
from frontends.errors import InputError

SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff", ".au")


def _unreadable(path: Path, error: Exception) -> InputError:
    if not path.is_file():
        return InputError(f"{path}: no such audio file. Check the path.")
    with path.open("rb") as file:
        header = file.read(1024)
    if header.startswith(b"NIST_1A") and b"shorten" in header:
        return InputError(f"{path}: shorten-compressed SPHERE. Convert it to WAV with sph2pipe.")
    reason = getattr(error, "error_string", str(error)).rstrip(".")
    return InputError(
        f"{path}: not readable as audio ({reason}). Replace it, or convert it to WAV."
    )


def read_audio(path: Path) -> tuple[np.ndarray, int]:
    """Samples (channels, N) at full scale 1, and the sampling rate."""
    try:
        samples, rate = soundfile.read(path, dtype="float64", always_2d=True)
    except (soundfile.SoundFileError, TypeError) as error:
        raise _unreadable(path, error) from None
    return samples.T, rate


def write_audio(path: Path, samples: np.ndarray, rate: int, subtype: str = "PCM_24") -> None:
    """Write (N,) or (channels, N) as WAV. At 24 bits, rounding disturbs no practical SNR."""
    try:
        soundfile.write(path, samples.T, rate, subtype=subtype, format="WAV")
    except soundfile.SoundFileError as error:
        raise OSError(f"{path}: could not be written ({error})") from None


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """Polyphase resampling of the last axis; the same on every installation, unlike Lhotse's."""
    if rate == new_rate:
        return samples
    common = gcd(rate, new_rate)
    return scipy.signal.resample_poly(samples, new_rate // common, rate // common, axis=-1)


def describe(name: str, path: Path, rate: int, length: int, channels: int = 1) -> Recording:
    """The manifest entry of an audio file whose shape is known."""
    source = AudioSource(type="file", channels=list(range(channels)), source=str(path.absolute()))
    return Recording(name, [source], rate, length, length / rate)


def probe(name: str, path: Path) -> Recording:
    """The manifest entry of an audio file, from its header."""
    try:
        info = soundfile.info(path)
    except (soundfile.SoundFileError, TypeError) as error:
        raise _unreadable(path, error) from None
    if info.frames == 0:
        raise InputError(f"{path}: holds no samples. Replace or remove it.")
    return describe(name, path, info.samplerate, info.frames, info.channels)


def find_files(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The visible files below ``folder`` with one of ``suffixes`` in any case, sorted."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in suffixes and not path.name.startswith(".") and not path.is_dir()
    )


def read_cuts(path: Path) -> list[Cut]:
    """The utterances of a Lhotse cut or recording manifest, a folder of audio, or one file."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Check the path.")
    if path.is_dir() or path.suffix.lower() in SUFFIXES:
        root, files = (path, find_files(path, SUFFIXES)) if path.is_dir() else (path.parent, [path])
        names = ["-".join(file.relative_to(root).with_suffix("").parts) for file in files]
        cuts = [probe(name, file).to_cut() for name, file in zip(names, files, strict=True)]
    else:
        cuts = _manifest_cuts(path)
    if not cuts:
        raise InputError(f"{path}: no audio found. Expected files ending in {', '.join(SUFFIXES)}.")
    seen: set[str] = set()
    for cut in cuts:
        if cut.id in seen:
            raise InputError(f"{path}: two utterances are called {cut.id!r}. Rename one.")
        seen.add(cut.id)
    return cuts


def fingerprints(cuts: Sequence[Cut]) -> dict[str, str]:
    """Hashes that change when the cuts or their audio files do."""
    return {
        "(cuts)": digest(repr([cut.to_dict() for cut in cuts])),
        "(audio)": stamp_files(path for cut in cuts for path in source_files(cut)),
    }


def _manifest_cuts(path: Path) -> list[MonoCut]:
    try:
        manifest = load_manifest(path)
    except Exception:  # Lhotse tries every manifest type and format in turn.
        manifest = None
    if isinstance(manifest, RecordingSet):
        return [recording.to_cut() for recording in manifest]
    if isinstance(manifest, CutSet):
        return list(manifest)
    raise InputError(
        f"{path}: not a Lhotse manifest of cuts or recordings. "
        "Give such a manifest, an audio file or a folder of audio."
    )
