"""WAV through a pipe, where nothing can be sought and the length may be unknown."""

import io
import logging
import os
import re
import struct
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import IO, BinaryIO, Self

import numpy as np
import soundfile

from frontbase.errors import InputError
from frontbench.io.containers import Extent

log = logging.getLogger(__name__)

#: By libsndfile's name of a sample type, WAV's format tag and bits.
SUBTYPES = {
    "PCM_U8": (1, 8), "PCM_16": (1, 16), "PCM_24": (1, 24), "PCM_32": (1, 32),
    "FLOAT": (3, 32), "DOUBLE": (3, 64), "ALAW": (6, 8), "ULAW": (7, 8),
}  # fmt: skip
_EXTENSIBLE, _UNKNOWN_SIZE = 0xFFFE, 2**32 - 1
#: The tag, channels, rate, bytes a second, bytes a frame and bits.
_FORMAT = struct.Struct("<HHIIHH")
_CHUNK = struct.Struct("<4sI")
_TRAILER = re.compile(rb"\0?(LIST|[iI][dD]3[ \2-\4]|TAG|cue |smpl|bext|iXML|_PMX|JUNK|PAD |PEAK)")
_MAX_HEADER, _READ = 2**24, 2**20


@dataclass(frozen=True)
class WavFormat:
    channels: int
    rate: int
    subtype: str

    @property
    def frame_bytes(self) -> int:
        return self.channels * SUBTYPES[self.subtype][1] // 8

    @classmethod
    def parse(cls, chunk: bytes) -> Self | None:
        """None unless the ``fmt`` chunk is that of uncompressed samples."""
        tag, channels, rate, _, _, bits = _FORMAT.unpack_from(chunk.ljust(_FORMAT.size, b"\0"))
        if tag == _EXTENSIBLE:
            tag = int.from_bytes(chunk[24:26], "little")
        names = [name for name, kind in SUBTYPES.items() if kind == (tag, bits)]
        return cls(channels, rate, names[0]) if names and channels and rate else None

    def header(self, length: int | None) -> bytes:
        """For ``length`` frames. An unknown size is written as FFmpeg writes it."""
        tag, bits = SUBTYPES[self.subtype]
        frame = self.frame_bytes
        form = _FORMAT.pack(tag, self.channels, self.rate, self.rate * frame, frame, bits)
        form += b"" if tag == 1 else bytes(2)
        size = _UNKNOWN_SIZE if length is None else min(length * frame, _UNKNOWN_SIZE)
        body = b"WAVE" + _CHUNK.pack(b"fmt ", len(form)) + form + _CHUNK.pack(b"data", size)
        return _CHUNK.pack(b"RIFF", min(len(body) + size, _UNKNOWN_SIZE)) + body

    def decode(self, data: bytes) -> np.ndarray:
        """Whole frames as float32 (channels, N)."""
        options = {"format": "RAW", "subtype": self.subtype, "endian": "LITTLE"}
        with soundfile.SoundFile(io.BytesIO(data), "r", self.rate, self.channels, **options) as raw:
            return raw.read(dtype="float32", always_2d=True).T

    def encode(self, samples: np.ndarray) -> bytes:
        data = io.BytesIO()
        soundfile.write(data, samples.T, self.rate, self.subtype, "LITTLE", "RAW")
        return data.getvalue()


class WavReader:
    """Reads a pipe's header at once, and its samples as they come.

    Attributes:
        format: None if the pipe holds something else, which :meth:`copy_to` can then save.
    """

    def __init__(self, pipe: io.BufferedIOBase) -> None:
        self._pipe = pipe
        self._head = pipe.read(12)
        self._size: int | None = None
        self.format: WavFormat | None = None
        if not self._head:
            raise InputError("is empty. Check the command that writes to it.")
        if re.fullmatch(rb"(RIFF|RF64)....WAVE", self._head, re.DOTALL):
            self._read_chunks()

    def _read(self, count: int) -> bytes:
        data = self._pipe.read(count) if len(self._head) + count < _MAX_HEADER else b""
        if len(data) < count:
            raise InputError("has a WAV header without samples. Check the command that writes it.")
        self._head += data
        return data

    def _read_chunks(self) -> None:
        name, size = _CHUNK.unpack(self._read(_CHUNK.size))
        while name != b"data":
            chunk = self._read(size + size % 2)
            if name == b"fmt ":
                self.format = WavFormat.parse(chunk)
            name, size = _CHUNK.unpack(self._read(_CHUNK.size))
        self._size = None if not size or Extent(0, size, 0, "<I").is_unknown else size

    def copy_to(self, file: IO[bytes]) -> None:
        file.write(self._head)
        while data := self._pipe.read(_READ):
            file.write(data)

    def blocks(self) -> Iterator[tuple[np.ndarray, int]]:
        """Whatever has arrived, (channels, N), with its rate."""
        assert self.format
        held = b""
        for data in self._data():
            held += data
            whole = len(held) - len(held) % self.format.frame_bytes
            if whole:
                yield self.format.decode(held[:whole]), self.format.rate
            held = held[whole:]

    def _data(self) -> Iterator[bytes]:
        """A stated size may be an estimate, so it holds only if tags or nothing come after it."""
        if (left := self._size) is not None:
            while left and (data := self._pipe.read1(min(left, _READ))):
                left -= len(data)
                yield data
            if left:
                log.warning("the piped audio is %d bytes shorter than its header states", left)
            after = self._pipe.read(_CHUNK.size)
            if len(after) < _CHUNK.size or _TRAILER.match(after):
                while self._pipe.read1(_READ):  # Or else the writer would fail.
                    pass
                return
            yield after
        while data := self._pipe.read1(_READ):
            yield data


def write_wav(
    pipe: BinaryIO, blocks: Iterable[np.ndarray], form: WavFormat, length: int | None
) -> None:
    """Pass on each of ``blocks`` (channels, n) as it comes."""
    pipe.write(form.header(length))
    pipe.flush()
    for block in blocks:
        pipe.write(form.encode(block))
        pipe.flush()


@contextmanager
def own_stdout() -> Iterator[BinaryIO]:
    """:func:`reserved_stdout`, for audio."""
    if sys.stdout.isatty():
        raise InputError("will not write audio to a terminal. Pipe it on, or name a file.")
    with reserved_stdout() as pipe:
        yield pipe


@contextmanager
def reserved_stdout() -> Iterator[BinaryIO]:
    """Standard output for data alone. What a user's code prints goes to standard error."""
    sys.stdout.flush()
    with ExitStack() as stack:
        pipe = sys.stdout.buffer
        if sys.stdout is sys.__stdout__:
            # Compiled libraries write to the descriptor itself.
            pipe = stack.enter_context(os.fdopen(os.dup(1), "wb"))
            stack.callback(os.dup2, pipe.fileno(), 1)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield pipe
