"""The array's own frames: 64 ms every 16 ms at any rate, long enough to hold early reflections."""

import numpy as np
import torch

HOP_SECONDS = 0.016
_HOPS_A_FRAME = 4
#: Keeps a ratio of zeros finite, in audio that has been brought to unit power.
TINY = 1e-20


def _framing(rate: int) -> tuple[int, int, torch.Tensor]:
    hop = round(HOP_SECONDS * rate)
    size = _HOPS_A_FRAME * hop
    return size, hop, torch.hann_window(size, dtype=torch.float32, device="cpu")


def frequencies_at(rate: int) -> np.ndarray:
    """In Hz, (F,)."""
    return np.fft.rfftfreq(_framing(rate)[0], 1 / rate)


def bins_between(low: float, high: float, rate: int) -> slice:
    """From ``low`` up to ``high`` Hz."""
    return slice(*np.searchsorted(frequencies_at(rate), [low, high]).tolist())


def analyse(channels: np.ndarray, rate: int) -> np.ndarray:
    """float32 (C, N) -> (F, C, T)."""
    size, hop, window = _framing(rate)
    waves = torch.from_numpy(np.ascontiguousarray(channels))
    spectra = torch.stft(waves, size, hop, window=window, pad_mode="constant", return_complex=True)
    return np.ascontiguousarray(spectra.numpy().swapaxes(0, 1))


def synthesise(spectrum: np.ndarray, rate: int, length: int) -> np.ndarray:
    """The inverse of :func:`analyse` for one channel: (F, T) -> (length,)."""
    size, hop, window = _framing(rate)
    frames = torch.from_numpy(spectrum.astype(np.complex64, copy=False))
    return torch.istft(frames, size, hop, window=window, length=length).numpy()


def power(spectra: np.ndarray) -> np.ndarray:
    return spectra.real**2 + spectra.imag**2
