"""SPHERE files whose samples are compressed by shorten, as those of WSJ0 and WSJCAM0 are.

The method is in T. Robinson, "SHORTEN: Simple lossless and near-lossless waveform compression",
CUED/F-INFENG/TR.156, 1994. Streams of 16-bit samples are decoded here, in versions 1 and 2. These
differ only in how means and predictions are rounded.
"""

from collections import deque
from collections.abc import Iterator
from operator import mul

import numpy as np

MAGIC = b"ajkg"
_SIGNED_16_BIT = (3, 5)
#: Commands 0 to 3 hold a block's differences of that order.
_QUIT, _BLOCK_SIZE, _BIT_SHIFT, _LINEAR_PREDICTION, _ZEROS, _VERBATIM = range(4, 10)
#: Prediction coefficients have this many bits after the point.
_POINT = 5
_MAX_COUNT, _MAX_CHANNELS, _MAX_WIDTH = 2**16, 64, 32


class _Bits:
    """Rice codes: a high part in unary, then a fixed number of low bits."""

    def __init__(self, data: bytes) -> None:
        self._bits = f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}"
        self._place = 0

    def codes(self, count: int, width: int) -> list[int]:
        bits, place, values = self._bits, self._place, []
        _check("code width", width, 0, _MAX_WIDTH)
        for _ in range(count):
            stop = bits.find("1", place)
            if stop < 0:
                raise ValueError("the stream ends early")
            # The stop bit is read with the low bits, and stands for one step of the high part.
            end = stop + 1 + width
            values.append(((stop - place - 1) << width) + int(bits[stop:end], 2))
            place = end
        self._place = place
        return values

    def unsigned(self, width: int) -> int:
        return self.codes(1, width)[0]

    def long(self) -> int:
        return self.unsigned(self.unsigned(2))

    def signed(self, count: int, width: int) -> np.ndarray:
        """The lowest bit is the sign."""
        values = np.array(self.codes(count, width + 1), dtype=np.int64)
        return (values >> 1) ^ -(values & 1)


def _check(what: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise ValueError(f"a {what} of {value} is not possible")
    return value


def _mean(total: int, count: int, version: int) -> int:
    """Division as in C, towards zero. Version 2 first adds a half."""
    if version == 2:
        total += count // 2
    return total // count if total >= 0 else -(-total // count)


def _integrated(differences: np.ndarray, history: np.ndarray, order: int) -> np.ndarray:
    """The samples that follow ``history``, from their differences of the given order."""
    for level in reversed(range(order)):
        differences = np.diff(history, level)[-1] + np.cumsum(differences)
    return differences


def _predicted(
    residuals: np.ndarray, history: np.ndarray, coefficients: list[int], version: int
) -> np.ndarray:
    rounding = 1 << _POINT if version == 2 and coefficients else 0
    samples = history.tolist()
    for residual in residuals.tolist():
        prediction = (rounding + sum(map(mul, coefficients, reversed(samples)))) >> _POINT
        samples.append(_check("sample", residual + prediction, -(2**17), 2**17))
    return np.array(samples[len(history) :])


def can_decode(stream: bytes) -> bool:
    """Whether :func:`blocks` knows the stream's version and type of sample."""
    is_known = stream[:5] in (MAGIC + b"\1", MAGIC + b"\2")
    return is_known and _Bits(stream[5:21]).long() in _SIGNED_16_BIT


def blocks(stream: bytes) -> Iterator[np.ndarray]:
    """Runs of samples (N, channels) on the 16-bit scale. Damage raises a ``ValueError``."""
    version, bits = stream[4], _Bits(stream[5:])
    _, channels, size, max_order, mean_count, skipped = (
        _check("header value", bits.long(), 0, _MAX_COUNT) for _ in range(6)
    )
    _check("channel count", channels, 1, _MAX_CHANNELS)
    bits.codes(skipped, 7)
    histories = [np.zeros(max(3, max_order), np.int64) for _ in range(channels)]
    means = [deque([0] * mean_count, mean_count) for _ in range(channels)]
    shift = 0
    row: list[np.ndarray] = []
    while (command := bits.unsigned(2)) != _QUIT:
        if command == _BLOCK_SIZE:
            size = bits.long()
        elif command == _BIT_SHIFT:
            shift = _check("shift", bits.unsigned(2), 0, _MAX_WIDTH)
        elif command == _VERBATIM:
            bits.codes(bits.unsigned(5), 8)
        else:
            channel = len(row)
            # Version 2 keeps its means on the scale of the output.
            mean_shift = shift if version == 2 else 0
            offset = _mean(sum(means[channel]), mean_count or 1, version) >> mean_shift
            _check("block size", size, 1, _MAX_COUNT)
            block = _block(
                bits, command, size=size, history=histories[channel], offset=offset, version=version
            )
            means[channel].append(_mean(int(block.sum()), size, version) << mean_shift)
            histories[channel] = np.concatenate([histories[channel], block])[size:]
            row.append(block << shift)
            if len(row) == channels:
                yield np.column_stack(row)
                row = []


def _block(
    bits: _Bits, command: int, *, size: int, history: np.ndarray, offset: int, version: int
) -> np.ndarray:
    """One channel's next ``size`` samples, given its earlier ones and their running mean."""
    if command == _ZEROS:
        return np.zeros(size, np.int64)
    _check("command", command, 0, _LINEAR_PREDICTION)
    width = bits.unsigned(3)
    if command == _LINEAR_PREDICTION:
        order = _check("prediction order", bits.unsigned(2), 0, len(history))
        coefficients = bits.signed(order, _POINT).tolist()
        residuals = bits.signed(size, width)
        return offset + _predicted(residuals, history - offset, coefficients, version)
    if command == 0:
        return offset + bits.signed(size, width)
    return _integrated(bits.signed(size, width), history, order=command)
