"""Audio files in and out."""

import io
from functools import lru_cache
from math import gcd
from pathlib import Path

import desphere
import numpy as np
import scipy
import soundfile
from lhotse import AudioSource, Recording

from frontends.errors import InputError
from frontends.textfile import read_bytes

SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff", ".au", ".sph", ".wv1", ".wv2")
SPHERE = b"NIST_1A"
_RATES = range(1000, 768001)


def _open(source: Path | bytes, name: object) -> soundfile.SoundFile:
    if isinstance(source, Path) and not source.is_file():
        raise InputError(f"{name}: no such audio file. Check the path.")
    try:
        with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as raw:
            start = raw.read(1024)
        if start.startswith(SPHERE) and b"shorten" in start:
            source = _unshortened(read_bytes(source) if isinstance(source, Path) else source)
        file = soundfile.SoundFile(source if isinstance(source, Path) else io.BytesIO(source))
    except desphere.DesphereError as error:
        raise InputError(
            f"{name}: shorten-compressed SPHERE that cannot be decoded ({error}). Copy it again, "
            "or convert it to WAV with sph2pipe."
        ) from None
    except (soundfile.SoundFileError, TypeError, OSError) as error:
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(
            f"{name}: not readable as audio ({reason}). Replace it, or convert it to WAV."
        ) from None
    if file.frames == 0 or file.samplerate not in _RATES:
        file.close()
        raise InputError(f"{name}: holds no samples at a usable rate. Replace or remove it.")
    return file


@lru_cache(maxsize=1)
def _unshortened(data: bytes) -> bytes:
    """libsndfile reads all other SPHERE codings. This is slow, and a header is asked for first."""
    return bytes(desphere.transcode_bytes(data))


def _read(source: Path | bytes, name: object, span: slice, dtype: str) -> tuple[np.ndarray, int]:
    with _open(source, name) as file:
        start, stop, _ = span.indices(file.frames)
        try:
            if start:
                file.seek(start)
            return file.read(stop - start, dtype, always_2d=True).T, file.samplerate
        except soundfile.SoundFileError as error:
            raise InputError(f"{name}: the audio is damaged ({error}). Copy it again.") from None


def read_audio(path: Path, span: slice = slice(None)) -> tuple[np.ndarray, int]:
    """Float32 samples (channels, N) at full scale 1, and the sampling rate."""
    return _read(path, path, span, "float32")


def decode(data: bytes, name: str) -> tuple[np.ndarray, int]:
    """As :func:`read_audio`, for a file's contents."""
    return _read(data, name, slice(None), "float32")


def header(path: Path) -> tuple[int, int, int]:
    """Channels, samples and sampling rate."""
    with _open(path, path) as file:
        return file.channels, file.frames, file.samplerate


def write_audio(path: Path, samples: np.ndarray, rate: int, subtype: str = "PCM_24") -> None:
    """Write (N,) or (channels, N) as WAV. At 24 bits, rounding disturbs no practical SNR."""
    # Through Python, a full disk is reported as one.
    data = io.BytesIO()
    soundfile.write(data, samples.T, rate, subtype=subtype, format="WAV")
    path.write_bytes(data.getbuffer())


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
    channels, length, rate = header(path)
    return describe(name, path, rate, length, channels)


def find_files(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The visible files below ``folder`` with one of ``suffixes`` in any case, sorted.

    Linked folders are followed, since corpora are often put together from links.
    """
    found, seen, pending = [], set(), [folder]
    while pending:
        current = pending.pop()
        if current.is_dir() and current.resolve() not in seen:
            seen.add(current.resolve())
            for path in sorted(current.iterdir(), reverse=True):
                if path.name.startswith("."):
                    continue
                if path.is_dir():
                    pending.append(path)
                elif path.suffix.lower() in suffixes:
                    found.append(path)
    return sorted(found)


def named_files(path: Path) -> list[tuple[str, Path]]:
    """One audio file or those below a folder, each named by its path within that."""
    root, files = (path, find_files(path, SUFFIXES)) if path.is_dir() else (path.parent, [path])
    return [("-".join(file.relative_to(root).with_suffix("").parts), file) for file in files]
