"""An encoder of shorten streams that uses every command, and the SPHERE header around them."""

import math

import numpy as np

_COEFFICIENTS = [45, -20, 3]
_POLYNOMIALS = {1: [1], 2: [2, -1], 3: [3, -3, 1]}


def _code(value, width):
    low = f"{value % 2**width:0{width}b}" if width else ""
    return "0" * (value >> width) + "1" + low


def _long(value):
    return _code(value.bit_length(), 2) + _code(value, value.bit_length())


def _signed(values, width):
    return "".join(_code(2 * x if x >= 0 else -2 * x - 1, width + 1) for x in values)


def _prediction(command, past, offset, version):
    if command == 0:
        return offset
    if command in _POLYNOMIALS:
        return sum(c * x for c, x in zip(_POLYNOMIALS[command], past[::-1], strict=False))
    total = sum(c * (x - offset) for c, x in zip(_COEFFICIENTS, past[::-1], strict=False))
    return offset + (total + (32 if version == 2 else 0)) // 32


def encode(samples, version, mean_count=4, shift=0, size=256):
    """``samples`` (N, channels) are multiples of ``2**shift``.

    A WAV header comes first, verbatim, since FFmpeg reads no stream without one.
    """

    def mean(total, count):
        return math.trunc((total + (count // 2 if version == 2 else 0)) / count)

    channels = samples.shape[1]
    bits = "".join(map(_long, [5, channels, size, 3, mean_count, 0]))
    form = np.array([16, 1 + (channels << 16), 16000, 32000 * channels, 2 * channels + (16 << 16)])
    header = b"RIFF\0\0\0\0WAVEfmt " + form.astype("<u4").tobytes() + b"data\0\0\0\0"
    bits += _code(9, 2) + _code(len(header), 5) + "".join(_code(byte, 8) for byte in header)
    bits += _code(6, 2) + _code(shift, 2)
    mean_shift = shift if version == 2 else 0
    pasts, means = ([[0] * count for _ in range(channels)] for count in (3, mean_count))
    for number, start in enumerate(range(0, len(samples), size)):
        blocks = (samples[start : start + size].T.astype(int) >> shift).tolist()
        if len(blocks[0]) != size:
            bits += _code(5, 2) + _long(len(blocks[0]))
        for channel, block in enumerate(blocks):
            command = [0, 1, 7, 2, 0, 3][number % 6] if any(block) else 8
            offset = mean(sum(means[channel]), mean_count) >> mean_shift if mean_count else 0
            residuals = []
            for sample in block:
                residuals.append(sample - _prediction(command, pasts[channel], offset, version))
                pasts[channel] = [*pasts[channel][1:], sample]
            bits += _code(command, 2)
            if command == 7:
                bits += _code(9, 3) + _code(3, 2) + _signed(_COEFFICIENTS, 5)
            elif command != 8:
                bits += _code(9, 3)
            if command != 8:
                bits += _signed(residuals, 9)
            means[channel] = [*means[channel], mean(sum(block), len(block)) << mean_shift][1:]
    bits += _code(4, 2)
    bits += "0" * (-len(bits) % 32)
    return b"ajkg" + bytes([version]) + int(bits, 2).to_bytes(len(bits) // 8, "big")


def sphere(stream, shape, coding):
    header = (
        f"NIST_1A\n   1024\nchannel_count -i {shape[1]}\nsample_count -i {shape[0]}\n"
        "sample_rate -i 16000\nsample_n_bytes -i 2\nsample_byte_format -s2 01\n"
        f"sample_coding -s{len(coding)} {coding}\nend_head\n"
    )
    return header.encode().ljust(1024) + stream
