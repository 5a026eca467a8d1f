"""The shared analysis chain in torch, for padded batches. ``dsp/spectrum.py`` is its NumPy twin."""

import numpy as np
import torch

from frontends.config import CepstralConfig, MelConfig
from frontends.dsp import spectrum
from frontends.dsp.mel import FLOOR


def like(array: np.ndarray, other: torch.Tensor) -> torch.Tensor:
    """``array`` with the type and on the device of ``other``."""
    return torch.from_numpy(array).to(other)


def frame_counts(lengths: torch.Tensor, hop: int) -> torch.Tensor:
    """As Lhotse counts them, (B,)."""
    return (lengths + hop // 2) // hop


def within(lengths: torch.Tensor, size: int, device: torch.device) -> torch.Tensor:
    """Which positions are not padding, (B, size)."""
    return torch.arange(size, device=device) < lengths.to(device)[:, None]


def frames(waves: torch.Tensor, lengths: torch.Tensor, size: int, hop: int) -> torch.Tensor:
    """Kaldi's frames, with each item mirrored at its own ends: (B, N) -> (B, frames, size)."""
    count = max(spectrum.num_frames(waves.shape[1], hop), 1)
    positions = torch.arange((count - 1) * hop + size, device=waves.device)
    period = 2 * lengths.to(waves.device).clamp(min=1)[:, None]
    wrapped = (positions - spectrum.margin(size, hop)) % period
    mirrored = waves.gather(1, torch.minimum(wrapped, period - 1 - wrapped))
    return mirrored.unfold(1, size, hop)


def spectra(waves: torch.Tensor, lengths: torch.Tensor, config: MelConfig) -> torch.Tensor:
    """The DFT of each frame after pre-emphasis and windowing: (B, N) -> (B, frames, bins)."""
    size = config.window_size
    framed = frames(waves, lengths, size, config.hop)
    if config.remove_dc_offset:
        framed = framed - framed.mean(dim=2, keepdim=True)
    previous = torch.cat([framed[..., :1], framed[..., :-1]], dim=2)
    emphasized = framed - config.preemph_coeff * previous
    taper = like(spectrum.window(config.window_type, size), waves)
    return torch.fft.rfft(emphasized * taper, spectrum.fft_size(size))


def power(values: torch.Tensor) -> torch.Tensor:
    """The squared magnitudes of complex values."""
    return values.real.square() + values.imag.square()


def floored_log(bands: torch.Tensor) -> torch.Tensor:
    return bands.clamp(min=FLOOR).log()


def to_output(log_mel: torch.Tensor, config: MelConfig) -> torch.Tensor:
    """Log-mel frames (..., bands) as the configured output."""
    if not (isinstance(config, CepstralConfig) and config.is_cepstral):
        return log_mel
    return log_mel @ like(config.to_output(np.eye(config.num_filters)), log_mel)
