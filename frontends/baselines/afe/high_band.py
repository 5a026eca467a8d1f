"""The standard's extension to 16 kHz: three mel bands over 4 kHz, beside the 8 kHz front-end.

The Wiener filters see only the low band. Each high band is estimated twice, by spectral subtraction
and by giving it the gain that those filters gave to 2-4 kHz, and the two logarithms are mixed.
Powers are on the 16-bit scale.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from frontends.baselines.afe import recursions
from frontends.dsp import spectrum
from frontends.dsp.spectrum import Signal

_SIZE, _HOP = 200, 80
#: The feet and peaks of the triangles, in bins of 62.5 Hz: even in mels from 80 Hz to 4 kHz.
_CORNERS = (1, 8, 19, 37, 64)
#: Three ranges of 2-4 kHz: in those bins before noise reduction, and in bins half as wide after it.
_BEFORE = ((33, 39), (39, 49), (49, 65))
_AFTER = ((66, 77), (78, 97), (98, 129))
_RANGE_WEIGHTS = np.array([0.1, 0.2, 0.7], np.float32)
_SHARE_OF_GAIN = 0.7
_LEAST_POWER = np.float32(np.exp(-10))


@cache
def _low_pass() -> np.ndarray:
    """As long as the standard's, and with its cut-off, but of odd length so as to have no delay."""
    return scipy.signal.firwin(119, 3720, window=("kaiser", 7), fs=16000).astype(np.float32)


@dataclass
class HalfBand:
    """0-4 kHz or 4-8 kHz of 16 kHz audio, as 0-4 kHz at 8 kHz. It is computed as it is read."""

    source: Signal
    is_high: bool

    def __len__(self) -> int:
        return len(self.source) // 2

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(len(self))
        if stop <= start:
            return np.zeros(0, np.float32)
        taps, reach = _low_pass(), len(_low_pass()) // 2
        wide, inner = spectrum.with_context(slice(2 * start, 2 * stop), reach, len(self.source))
        padded = np.zeros(2 * (stop - start + reach), np.float32)
        padded[reach - inner.start :][: wide.stop - wide.start] = self.source[wide]
        even = np.correlate(padded[::2], taps[::2])
        odd = np.correlate(padded[1::2], taps[1::2])[:-1]
        if not self.is_high:
            return even + odd
        # The mirror filter leaves 8 kHz at 0 Hz, and changing every other sign turns that round.
        band = odd - even
        band[(start + 1) % 2 :: 2] *= -1
        return band


def _log(power: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(power, _LEAST_POWER))


def _sums(power: np.ndarray, ranges: tuple[tuple[int, int], ...]) -> np.ndarray:
    """(frames, bins) -> (frames, ranges)."""
    return np.stack([power[:, start:stop].sum(axis=1) for start, stop in ranges], axis=1)


def level_after(power: np.ndarray) -> np.ndarray:
    """The log level of 2-4 kHz in the spectra that give the cepstra: (frames, 129) -> (frames,)."""
    return _log(_sums(power, _AFTER) / 2) @ _RANGE_WEIGHTS


def log_bands(samples: Signal, after: np.ndarray, preemphasis: float) -> np.ndarray:
    """The high bands of 16 kHz audio, given its :func:`level_after`: (frames, 3)."""
    triangles = np.stack([np.interp(np.arange(65), _CORNERS, peak) for peak in np.eye(5)[1:4]], 1)
    low, high = HalfBand(samples, is_high=False), HalfBand(samples, is_high=True)
    analysis = (spectrum.window("hanning", _SIZE), _HOP, 0, False)
    ranges = spectrum.spectrogram(low, *analysis, lambda x: _sums(recursions.halved(x), _BEFORE))
    noisy = spectrum.spectrogram(high, *analysis, lambda x: recursions.halved(x) @ triangles)
    by_gain = _log(noisy) + (after - _log(ranges) @ _RANGE_WEIGHTS)[:, None]
    by_subtraction = _log(recursions.subtract_noise(noisy))
    mixed = _SHARE_OF_GAIN * by_gain + (1 - _SHARE_OF_GAIN) * by_subtraction
    return mixed + np.float32(np.log1p(preemphasis))


def joined(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Log bands side by side, with the two that meet at 4 kHz drawn towards each other."""
    bands, step = np.hstack([low, high]), 0.2 * (high[:, 0] - low[:, -1])
    bands[:, low.shape[1] - 1] += step
    bands[:, low.shape[1]] -= step
    return bands
