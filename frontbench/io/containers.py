"""What audio files' headers say of their length, set against the bytes that are there."""

import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

from frontbase.errors import InputError

SPHERE = b"NIST_1A"
#: Some writers count the header among the samples, and some leave a few bytes after them.
_SLACK, _PADDING = 128, 4096
_MAX_CHUNKS = 1000
_TAG = re.compile(rb"\0?(ID3[\2-\4]|TAG|APETAGEX|LIST|[iI][dD]3 )")
_CHUNK_NAME = re.compile(rb"[\w ]{4}")


@dataclass(frozen=True)
class Patch:
    """Bytes to read in place of those at ``position``."""

    position: int
    data: bytes


@dataclass(frozen=True)
class Extent:
    """The samples are said to take ``size`` bytes from ``start``.

    Attributes:
        position, code: Where that is said, and its format for :mod:`struct`.
    """

    start: int
    size: int
    position: int
    code: str

    @property
    def is_unknown(self) -> bool:
        """Writers that cannot go back put in nearly the largest signed or unsigned number."""
        largest = 2 ** (8 * struct.calcsize(self.code))
        return any(0 <= limit - self.size <= limit // 100 for limit in (largest // 2, largest))


def read_at(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _extent(file: BinaryIO, start: int, position: int, code: str) -> Extent:
    (size,) = struct.unpack(code, read_at(file, position, struct.calcsize(code)))
    return Extent(start, size, position, code)


def _chunk(file: BinaryIO, name: bytes, code: str) -> Extent | None:
    place = 12
    for _ in range(_MAX_CHUNKS):
        chunk = _extent(file, place + 8, place + 4, code)
        if read_at(file, place, 4) == name:
            return chunk
        place = chunk.start + chunk.size + chunk.size % 2
    return None


def declared_extent(file: BinaryIO) -> Extent | None:
    """For WAV in all its forms, AIFF and AU; None for others, and for headers that are damaged."""
    magic = read_at(file, 0, 4)
    try:
        if magic in (b"RIFF", b"RIFX"):
            return _chunk(file, b"data", "<I" if magic == b"RIFF" else ">I")
        if magic == b"FORM":
            return _chunk(file, b"SSND", ">I")
        if magic == b"RF64" and (data := _chunk(file, b"data", "<I")):
            return _extent(file, data.start, 28, "<Q")
        if magic == b"riff":  # Wave64.
            return _extent(file, 0, 16, "<Q")
        if magic == b".snd":
            return _extent(file, int.from_bytes(read_at(file, 4, 4), "big"), 8, ">I")
    except struct.error:
        pass
    return None


def missing_bytes(extent: Extent, file_size: int) -> int:
    missing = extent.start + extent.size - file_size
    return missing if missing > _SLACK and not extent.is_unknown else 0


def true_extent(file: BinaryIO, extent: Extent, file_size: int) -> Patch | None:
    """A corrected size, if samples go on after the declared ones, as when a recorder has died."""
    end = extent.start + extent.size
    rest = file_size - end
    if rest <= _SLACK:
        return None
    following = read_at(file, end, _PADDING)
    if following.startswith(read_at(file, 0, 4)):
        raise InputError("holds several audio files, one after another. Join them with sox.")
    is_padding = rest <= _PADDING and not any(following)
    if is_padding or _is_metadata(following, rest, extent.code[0]):
        return None
    try:
        return Patch(extent.position, struct.pack(extent.code, file_size - extent.start))
    except struct.error:
        raise InputError("is too large for its format's header. Convert it to FLAC.") from None


def _is_metadata(following: bytes, rest: int, byte_order: str) -> bool:
    for padding in (0, 1):
        name, size = struct.unpack_from(f"{byte_order}4sI", following, padding)
        if _CHUNK_NAME.fullmatch(name) and size <= rest:
            return True
    return bool(_TAG.match(following))


def flac_length(file: BinaryIO, start: int, length: int) -> Patch:
    """Sets the 36 bits in which a FLAC stream at ``start`` counts its samples. 0 is unknown."""
    position = start + 21
    depth = read_at(file, position, 1)[0] & 0xF0
    return Patch(position, (depth << 32 | length).to_bytes(5, "big"))


def check_ogg(file: BinaryIO, file_size: int) -> None:
    """libsndfile would read a first stream, or the whole pages of one, without a word."""
    place, has_audio = 0, False
    while (page := read_at(file, place, 27 + 255)).startswith(b"OggS") and len(page) >= 27:
        opens_stream = page[5] & 2
        if opens_stream and has_audio:
            raise InputError("holds several Ogg streams, one after another. Convert it to WAV.")
        has_audio = not opens_stream
        segments = page[26]
        place += 27 + segments + sum(page[27 : 27 + segments])
    if place > file_size:
        raise InputError("is cut short, in the middle of an Ogg page. Copy it again.")


def sphere_field(header: bytes, name: str) -> int:
    """An integer of a SPHERE header, or 0 if it has none of that name."""
    match = re.search(rb"\n%s -[ir] (\d{1,18})" % name.encode(), header)
    return int(match[1]) if match else 0
