"""Audio files in and out."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile
from lhotse import AudioSource, Recording

from frontbase.errors import InputError, blame
from frontbench.io.decoding import Sound, open_sound
from frontbench.io.paths import exists
from frontends.samples import MAX_HOURS

SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff", ".au", ".sph", ".wv1", ".wv2")


@contextmanager
def _reading(name: object) -> Iterator[None]:
    with blame(name):
        try:
            yield
        except OSError as error:
            raise InputError(f"{error.strerror}. Check the file and its permissions.") from None
        except MemoryError:
            raise InputError("does not fit in memory. Give its segments, or split it.") from None


def _version(path: Path) -> tuple[Path, tuple[int, ...]]:
    """What the caches below go by."""
    if not (exists(path) and path.is_file()):
        raise InputError("no such audio file. Check the path.")
    status = path.stat()
    return path.absolute(), (status.st_ino, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=1)
def _latest(path: Path, version: tuple[int, ...]) -> Sound:
    """Some formats are decoded whole, and a file's segments mostly follow one another."""
    return open_sound(path)


@lru_cache(maxsize=4096)
def _outline(path: Path, version: tuple[int, ...]) -> tuple[tuple[int, int, int], Sound | None]:
    """A file's shape, and the opened file unless that holds all of its audio."""
    sound = _latest(path, version)
    light = sound if isinstance(sound.content, Path) else None
    return (sound.channels, sound.length, sound.rate), light


def _open(path: Path) -> Sound:
    version = _version(path)
    return _outline(*version)[1] or _latest(*version)


def check_duration(seconds: float) -> None:
    if not seconds <= MAX_HOURS * 3600:
        raise InputError(f"the audio is over {MAX_HOURS} hours long. Give its segments.")


def _read(sound: Sound, span: slice) -> tuple[np.ndarray, int]:
    start, stop, _ = span.indices(sound.length)
    check_duration((stop - start) / sound.rate)
    return sound.read(start, max(start, stop)), sound.rate


def read_audio(path: Path, span: slice = slice(None)) -> tuple[np.ndarray, int]:
    """Float32 samples (channels, N) at full scale 1, and the sampling rate."""
    with _reading(path):
        return _read(_open(path), span)


def decode(data: bytes, name: str, is_piped: bool = False) -> tuple[np.ndarray, int]:
    """As :func:`read_audio`, for a file's contents or a command's output."""
    with _reading(name):
        return _read(open_sound(data, name if is_piped else None), slice(None))


def header(path: Path) -> tuple[int, int, int]:
    """Channels, samples and sampling rate. The length is that of the data, if the two disagree."""
    with _reading(path):
        return _outline(*_version(path))[0]


def is_plain(path: Path) -> bool:
    """Whether libsndfile, and so Lhotse, reads all of the file unaided."""
    with _reading(path):
        sound = _open(path)
    return isinstance(sound.content, Path) and sound.patch is None


def wav_bytes(samples: np.ndarray, rate: int, subtype: str) -> bytes:
    """(N,) or (channels, N) as the contents of a WAV file."""
    data = io.BytesIO()
    soundfile.write(data, samples.T, rate, subtype=subtype, format="WAV")
    return data.getvalue()


def write_audio(path: Path, samples: np.ndarray, rate: int, subtype: str = "PCM_24") -> None:
    """Write (N,) or (channels, N) as WAV. At 24 bits, rounding disturbs no practical SNR."""
    # Through Python, a full disk is reported as one.
    path.write_bytes(wav_bytes(samples, rate, subtype))


def describe(name: str, path: Path, rate: int, length: int, channels: int = 1) -> Recording:
    """The manifest entry of an audio file whose shape is known."""
    source = AudioSource(type="file", channels=list(range(channels)), source=str(path.absolute()))
    return Recording(name, [source], rate, length, length / rate)


def probe(name: str, path: Path) -> Recording:
    """The manifest entry of an audio file, from its header."""
    channels, length, rate = header(path)
    return describe(name, path, rate, length, channels)


def find_files(folder: Path, suffixes: tuple[str, ...] | None = None) -> list[Path]:
    """The visible files below ``folder`` with one of any ``suffixes``, in any case, sorted.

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
                elif suffixes is None or path.suffix.lower() in suffixes:
                    found.append(path)
    return sorted(found)
