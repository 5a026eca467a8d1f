"""Linear channels: a telephone band, a second microphone, or a measured impulse response."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import scipy

from frontbase.errors import InputError
from frontbench.io.fingerprint import digest
from frontbench.noise.rooms import load_response

#: Gain in dB against frequency in Hz, interpolated linearly and held beyond the last point.
RESPONSES = {
    # The 300-3400 Hz pass band of a telephone line; not a G.712 mask.
    "telephone": ((0, -60), (100, -45), (200, -15), (280, 0), (3420, 0), (3700, -30), (3900, -60)),
    # A made-up desktop microphone: thin bass, a presence peak, a reflection notch and dull treble.
    "second-mic": (
        (0, -30), (100, -18), (300, -7), (700, 0), (1200, -5), (1700, -12), (2200, -3), (3000, 6),
        (4000, 0), (5500, -12), (8000, -22),
    ),
}  # fmt: skip
_FILTER_SECONDS = 0.032


def _response_file(channel: str) -> Path:
    if not Path(channel).is_file():
        raise InputError(
            f"unknown channel {channel!r}. Use {' or '.join(RESPONSES)}, or the path of an "
            "audio file that holds an impulse response."
        )
    return Path(channel)


def fingerprint(channel: str) -> str:
    """Changes whenever the channel's response does. A file that holds none is refused."""
    if channel not in RESPONSES:
        load_response(_response_file(channel), 16000)
    return digest(RESPONSES.get(channel) or _response_file(channel).read_bytes())


@lru_cache(maxsize=16)
def _designed_response(channel: str, sampling_rate: int) -> np.ndarray:
    grid = np.linspace(0, sampling_rate / 2, 1025)
    frequencies, gains_db = zip(*RESPONSES[channel], strict=True)
    gains = 10 ** (np.interp(grid, frequencies, gains_db) / 20)
    taps = 2 * round(_FILTER_SECONDS * sampling_rate / 2) + 1
    return scipy.signal.firwin2(taps, grid, gains, fs=sampling_rate)


def apply_channel(samples: np.ndarray, sampling_rate: int, channel: str | Path) -> np.ndarray:
    """Filter (N,) samples. Length and timing are kept: the response's peak counts as delay 0.

    Args:
        channel: ``"telephone"``, ``"second-mic"``, or an audio file with an impulse response.
    """
    if channel in RESPONSES:
        response = _designed_response(str(channel), sampling_rate)
    else:
        response = load_response(_response_file(str(channel)), sampling_rate)
    delay = int(np.argmax(np.abs(response)))
    return scipy.signal.oaconvolve(samples, response)[delay : delay + len(samples)]
