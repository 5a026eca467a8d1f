"""Opening audio of any format, at the length that it truly has."""

import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import desphere
import numpy as np
import soundfile

from frontbase.errors import InputError
from frontbase.textfile import read_bytes
from frontbench.io import containers, ffmpeg, formats, mpeg, shorten
from frontbench.io.containers import SPHERE, Patch, read_at
from frontbench.io.paths import is_utf8

log = logging.getLogger(__name__)

#: A file, or its contents.
Content = Path | bytes

_RATES = range(1000, 768001)
#: Audio that cannot be read in parts is held whole, up to this many samples of all channels.
_MAX_HELD = 2**29
#: Longer audio of FFmpeg's formats is only measured when it is opened.
_MAX_HELD_UNASKED = 2**24
#: No codec packs more samples into a byte, so a header that claims more is not believed.
_MAX_SAMPLES_A_BYTE = 8192
_BLOCK, _HEAD = 2**14, 4096
_MAX_PATH_BYTES = 1000


@dataclass(frozen=True)
class _Deferred:
    """Audio that FFmpeg decodes whole when any of it is first read."""

    content: Content
    format: tuple[str, str]

    def blocks(self) -> Iterator[tuple[np.ndarray, int]]:
        with _binary(self.content) as file:
            yield from ffmpeg.blocks(file, *self.format)

    @cached_property
    def sound(self) -> "Sound":
        return _held(self.blocks())


@dataclass(frozen=True)
class Sound:
    """Audio whose shape is known.

    Attributes:
        content: What libsndfile reads, with ``patch`` applied; or the samples, (N, channels).
    """

    content: Content | np.ndarray | _Deferred
    channels: int
    length: int
    rate: int
    patch: Patch | None = None

    def read(self, start: int, stop: int) -> np.ndarray:
        """Float32 samples (channels, N) at full scale 1."""
        if isinstance(self.content, _Deferred):
            return self.content.sound.read(start, stop)
        if isinstance(self.content, np.ndarray):
            return self.content[start:stop].T.copy()
        with _opened(self.content, self.patch) as file:
            if start:
                file.seek(start)
            samples = file.read(stop - start, "float32", always_2d=True)
        if len(samples) < stop - start:
            raise _cut_short((start + len(samples)) / self.length)
        return samples.T


class _Patched:
    """A binary file, as libsndfile needs one, with a few of its bytes replaced."""

    def __init__(self, file: BinaryIO, patch: Patch) -> None:
        self._file, self._patch = file, patch
        self.seek, self.tell = file.seek, file.tell

    def read(self, count: int) -> bytes:
        first = self._patch.position - self._file.tell()
        data = bytearray(self._file.read(count))
        for place, byte in enumerate(self._patch.data, start=first):
            if 0 <= place < len(data):
                data[place] = byte
        return bytes(data)


class _Stream(soundfile.SoundFile):
    """Keeps soundfile from seeking after each read, which fails at an end of unknown place."""

    def seekable(self) -> bool:
        return False


def _binary(content: Content) -> BinaryIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def _whole(content: Content) -> bytes:
    return read_bytes(content) if isinstance(content, Path) else content


@contextmanager
def _opened(
    content: Content, patch: Patch | None = None, kind: type = soundfile.SoundFile
) -> Iterator[soundfile.SoundFile]:
    with ExitStack() as stack:
        source: Any = content
        if patch:
            source = _Patched(stack.enter_context(_binary(content)), patch)
        elif isinstance(content, bytes) or not _is_plain_path(content):
            source = stack.enter_context(_binary(content))
        try:
            file = stack.enter_context(kind(source))
        except (soundfile.SoundFileError, TypeError) as error:
            raise InputError(
                f"not readable as audio ({_reason(error)}). Replace it, or convert it to WAV."
            ) from None
        try:
            yield file
        except soundfile.SoundFileError as error:
            raise InputError(f"the audio is damaged ({_reason(error)}). Copy it again.") from None


def _is_plain_path(path: Path) -> bool:
    """soundfile takes only UTF-8, and libsndfile has little room and takes "-" for its input."""
    return is_utf8(str(path)) and 1 < len(bytes(path)) < _MAX_PATH_BYTES


def _reason(error: Exception) -> str:
    return str(getattr(error, "error_string", error)).rstrip(".")


def _cut_short(share: float) -> InputError:
    return InputError(
        f"is cut short: it holds {share:.1%} of the audio that its header states. Copy it again, "
        "or write it anew with sox or ffmpeg to use what is there."
    )


def open_sound(content: Content, pipe: str | None = None) -> Sound:
    """Audio that goes on after its stated end is read in full, and audio cut short is refused.

    Args:
        pipe: Names a command's output, whose header may be an estimate, and only gets a warning.
    """
    with _binary(content) as file:
        size = file.seek(0, io.SEEK_END)
        start = mpeg.tag_size(read_at(file, 0, 10))
        head = read_at(file, start, _HEAD)
        file.seek(0)
        if head.startswith(SPHERE):
            sound = _sphere(content, head)
        elif head.startswith(b"fLaC"):
            sound = _flac(content, file, start)
        elif known := formats.for_ffmpeg(head):
            deferred = _Deferred(content, known)
            sound = _held(deferred.blocks(), if_long=deferred)
        else:
            sound = _other(content, file, size, pipe)
    if sound.length == 0 or sound.rate not in _RATES:
        raise InputError("holds no samples at a usable rate. Replace or remove it.")
    return sound


def _as_stated(content: Content, patch: Patch | None = None) -> Sound:
    with _opened(content, patch) as file:
        return Sound(content, file.channels, file.frames, file.samplerate, patch)


def _blocks(content: Content, patch: Patch | None) -> Iterator[tuple[np.ndarray, int]]:
    with _opened(content, patch, _Stream) as file:
        while len(block := file.read(_BLOCK, "float32", always_2d=True)):
            yield block, file.samplerate


def _held(blocks: Iterable[tuple[np.ndarray, int]], if_long: _Deferred | None = None) -> Sound:
    """All of ``blocks``, which are runs of samples (N, channels), each with its rate."""
    parts, shapes, count = [], set(), 0
    for block, rate in blocks:
        parts.append(block)
        shapes.add((block.shape[1], rate))
        count += block.size
        if if_long and count > _MAX_HELD_UNASKED:
            parts.clear()
        elif count > _MAX_HELD:
            raise InputError("is too long for a format that is decoded whole. Convert it to FLAC.")
    if len(shapes) != 1:
        raise InputError("holds no samples, or changes its rate or channels. Convert it to WAV.")
    ((channels, rate),) = shapes
    content = np.concatenate(parts) if parts or not if_long else if_long
    return Sound(content, channels, count // channels, rate)


def _other(content: Content, file: BinaryIO, size: int, pipe: str | None) -> Sound:
    patch = None
    if extent := containers.declared_extent(file):
        patch = containers.true_extent(file, extent, size)
        if missing := containers.missing_bytes(extent, size):
            if pipe is None:
                raise _cut_short(1 - missing / extent.size)
            log.warning("%s is %d bytes shorter than its header states", pipe, missing)
    head = read_at(file, 0, _HEAD)
    if head.startswith(b"OggS"):
        containers.check_ogg(file, size)
    suffix = content.suffix if isinstance(content, Path) else ""
    if not formats.looks_like_audio(head) and (refusal := formats.refusal(head, suffix)):
        raise InputError(refusal)
    if _is_mpeg(content, file) and (sound := _mp3(content)):
        return sound
    with _opened(content, patch) as opened:
        is_trusted = opened.format != "MP3" and opened.frames <= _MAX_SAMPLES_A_BYTE * size
        if is_trusted and opened.seekable():
            return Sound(content, opened.channels, opened.frames, opened.samplerate, patch)
    return _held(_blocks(content, patch))


def _is_mpeg(content: Content, file: BinaryIO) -> bool:
    """Like libsndfile, this goes by the name where the first bytes say nothing."""
    head = read_at(file, 0, 16)
    if head.startswith((b"ID3", b"\xff")):
        return True
    is_named = isinstance(content, Path) and content.suffix.lower() == ".mp3"
    return is_named and not formats.looks_like_audio(head)


def _mp3(content: Content) -> Sound | None:
    """None unless it is layer III at one of the standard bit rates."""
    data = _whole(content)
    frames = mpeg.frames(data)
    start = mpeg.tag_size(data[:10])
    if not frames or sum(frame.stop - frame.start for frame in frames) < (len(data) - start) / 10:
        return None
    stated = mpeg.summary(data, frames[0])
    # Encoders differ on whether the summary's own frame counts.
    if stated and stated > len(frames):
        raise _cut_short((len(frames) - 1) / stated)
    if stated and stated >= len(frames) - 1:
        return _as_stated(content)
    frames = [frame for frame in frames if mpeg.summary(data, frame) is None]
    if len({frame.rate for frame in frames}) != 1:
        raise InputError("holds no samples, or changes its rate. Convert it to WAV.")
    # libsndfile stops at a length that it guesses from the first frame's size and the file's.
    enough = (len(frames) + 1) * (frames[0].stop - frames[0].start + 1)
    bare = b"".join(data[frame.start : frame.stop] for frame in frames).ljust(enough, b"\0")
    return replace(_as_stated(bare), length=sum(frame.samples for frame in frames))


def _flac(content: Content, file: BinaryIO, start: int) -> Sound:
    """A stream that was written to a pipe states no length, and has to be counted."""
    sound = _as_stated(content)
    unknown = containers.flac_length(file, start, 0)
    if sound.length < 2**36:
        if not _has_sample(content, None, sound.length - 1):
            raise InputError(
                f"is cut short or damaged: it lacks the end of the {sound.length / sound.rate:g} s "
                "that its header states. Copy it again."
            )
        if not _has_sample(content, unknown, sound.length):
            return sound
    length = sum(len(block) for block, _ in _blocks(content, unknown))
    return replace(sound, length=length, patch=containers.flac_length(file, start, length))


def _has_sample(content: Content, patch: Patch | None, index: int) -> bool:
    with _opened(content, patch) as file:
        try:
            file.seek(index)
        except soundfile.SoundFileError:
            return False
    return True


def _sphere(content: Content, head: bytes) -> Sound:
    header = head.partition(b"end_head")[0]
    sound = _unshortened(_whole(content), header) if b"shorten" in header else _as_stated(content)
    stated = containers.sphere_field(header, "sample_count")
    # Some corpora count the samples of all channels together.
    if stated > sound.length and stated != sound.channels * sound.length:
        raise _cut_short(sound.length / stated)
    return sound


def _unshortened(data: bytes, header: bytes) -> Sound:
    stream = data[data.find(shorten.MAGIC, len(header)) :]
    rate = containers.sphere_field(header, "sample_rate")
    try:
        if not shorten.can_decode(stream):  # Mu-law, which telephone corpora use.
            return _as_stated(bytes(desphere.transcode_bytes(data)))
        return _held((block.astype(np.float32) / 32768, rate) for block in shorten.blocks(stream))
    except (desphere.DesphereError, ValueError, OverflowError) as error:
        raise InputError(
            f"shorten-compressed SPHERE that cannot be decoded ({error}). Copy it again, or "
            "convert it with sph2pipe to a WAV file of the same name beside it, and put that in "
            "its place in any table or wav.scp."
        ) from None
