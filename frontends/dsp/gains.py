"""Gains over time and frequency, and applying them to audio of any rate."""

from typing import NamedTuple

import numpy as np
import torch

#: The synthesis has Hann windows of four hops. This is a hop in seconds.
_HOP = 0.008


class Gains(NamedTuple):
    """``values`` (frames, F) at rising ``frequencies`` (F,) in Hz, on Kaldi's frame grid."""

    values: np.ndarray
    frequencies: np.ndarray
    frame_shift: float

    def at(self, times: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """Linear between the known points, and held beyond them: (times, frequencies)."""
        centres = frame_times(len(self.values), self.frame_shift)
        by_time = _interpolated(times, centres, self.values)
        return _interpolated(frequencies, self.frequencies, by_time.T).T


def frame_times(count: int, frame_shift: float) -> np.ndarray:
    """The centre of each frame in seconds, (count,)."""
    return (np.arange(count) + 0.5) * frame_shift


def _interpolated(wanted: np.ndarray, known: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """As ``np.interp``, for all columns of ``rows`` at once: (known, C) -> (wanted, C)."""
    positions = np.interp(wanted, known, np.arange(len(known)))
    below = positions.astype(int)
    above = np.minimum(below + 1, len(known) - 1)
    share = (positions - below).astype(np.float32)[:, None]
    return (1 - share) * rows[below] + share * rows[above]


def apply_gains(samples: np.ndarray, rate: int, gains: Gains) -> np.ndarray:
    """Scale the short-time magnitudes of float32 ``samples`` (N,), and keep their phases: (N,).

    The filter has no delay, and gains of 1 return the input within rounding.
    """
    hop = round(_HOP * rate)
    size = 4 * hop
    window = torch.hann_window(size, dtype=torch.float32, device="cpu")
    wave = torch.from_numpy(samples.copy())
    spectra = torch.stft(wave, size, hop, window=window, pad_mode="constant", return_complex=True)
    times = np.arange(spectra.shape[1]) * hop / rate
    factors = gains.at(times, np.fft.rfftfreq(size, 1 / rate)).astype(np.float32)
    spectra *= torch.from_numpy(factors).T
    return torch.istft(spectra, size, hop, window=window, length=len(samples)).numpy()
