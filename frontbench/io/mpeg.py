"""The true length of an MP3 file, which only counting its frames can tell."""

import re
from typing import NamedTuple

#: Layer III, by whether it is MPEG-1.
_KILOBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
#: By version: MPEG-1, 2 and 2.5.
_RATES = {3: (44100, 48000, 32000, 0), 2: (22050, 24000, 16000, 0), 0: (11025, 12000, 8000, 0)}
_START = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..|ID3[\2-\4]\0.[\0-\x7f]{4}", re.DOTALL)
_SUMMARY = re.compile(rb"(?:Xing|Info)\0\0\0(.)(.{4})", re.DOTALL)


class Frame(NamedTuple):
    start: int
    stop: int
    samples: int
    rate: int


def tag_size(start: bytes) -> int:
    """The bytes of an ID3v2 tag that ``start`` opens with, or 0."""
    if not start.startswith(b"ID3"):
        return 0
    return 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10])))


def _frame(header: bytes, start: int) -> Frame | None:
    version = header[1] >> 3 & 3
    bit_rate = 1000 * _KILOBITS[version == 3][header[2] >> 4]
    rate = _RATES[version][header[2] >> 2 & 3]
    if not (bit_rate and rate):
        return None
    samples = 1152 if version == 3 else 576
    padding = header[2] >> 1 & 1
    return Frame(start, start + samples * bit_rate // (8 * rate) + padding, samples, rate)


def frames(data: bytes) -> list[Frame]:
    """Every whole frame, without the tags and the junk between them."""
    found: list[Frame] = []
    place = 0
    while match := _START.search(data, place):
        place = match.start() + (tag_size(match[0]) or 1)
        frame = None if tag_size(match[0]) else _frame(match[0], match.start())
        if frame is None or frame.stop > len(data):
            continue
        # Junk can look like one header, but hardly like two that adjoin.
        follows = bool(found) and found[-1].stop == frame.start
        if follows or data.startswith(match[0][:2], frame.stop):
            found.append(frame)
            place = frame.stop
    return found


def summary(data: bytes, frame: Frame) -> int | None:
    """How many frames a Xing frame says follow it: 0 if it does not say, and None for audio."""
    match = _SUMMARY.search(data, frame.start, frame.start + 50)
    if match is None:
        return None
    has_count = match[1][0] & 1
    return int.from_bytes(match[2], "big") if has_count else 0
