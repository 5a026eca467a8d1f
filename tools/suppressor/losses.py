"""How far enhanced audio is from the wanted speech, which has a power of 1."""

from functools import cache

import torch

from frontends.batched.analysis import power
from frontends.config import MelConfig

_COMPRESSION = 0.3
#: The loss ignores detail under this power, relative to a flat spectrum of the speech's level.
_FLOOR = 1e-4
#: Lost speech costs this many times as much as noise that is left.
_SPEECH_WEIGHT = 3.0


def _powers(waves: torch.Tensor, size: int) -> torch.Tensor:
    """(B, N) -> (B, frames, size / 2 + 1), in which white noise of power 1 has the mean 1."""
    window = torch.hann_window(size)
    return power(torch.fft.rfft(waves.unfold(1, size, size // 2) * (window / window.norm())))


@cache
def _band_means() -> torch.Tensor:
    """From the bins of 32 ms at 16 kHz to 40 mel bands, (257, 40)."""
    weights = torch.tensor(MelConfig(num_filters=40).filterbank)
    return weights / weights.sum(dim=0)


def _distance(found: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """Of powers: the weighted squared error of their compressed magnitudes."""
    error = (found + _FLOOR) ** (_COMPRESSION / 2) - (wanted + _FLOOR) ** (_COMPRESSION / 2)
    return (error.square() * torch.where(error < 0, _SPEECH_WEIGHT, 1.0)).mean()


def spectral_loss(found: torch.Tensor, wanted: torch.Tensor, rate: int) -> torch.Tensor:
    """In bins, which resolve pitch, and in mel bands, which are what most recognisers hear."""
    ours, theirs = (_powers(waves, round(0.032 * rate)) for waves in (found, wanted))
    bands = _band_means()[: ours.shape[2]]
    return _distance(ours[..., 2:], theirs[..., 2:]) + _distance(ours @ bands, theirs @ bands)
