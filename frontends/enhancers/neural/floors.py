"""The floor that hides what is left of the noise: a share of each band's mean power."""

import torch

from frontends.enhancers.neural.time import Past, running_mean

#: A stream's mean forgets with this time constant, in seconds.
_MEMORY = 4.0


def utterance_mean(bands: torch.Tensor, is_inside: torch.Tensor) -> torch.Tensor:
    """Over the frames that ``is_inside`` (B, T) marks: (B, T, bands) -> (B, 1, bands)."""
    weights = is_inside[:, None].to(bands.dtype)
    return weights @ bands / weights.sum(dim=2, keepdim=True).clamp(min=1)


def decay(frame_shift: float) -> float:
    """Of the recent mean, from one frame to the next."""
    return 1 - frame_shift / _MEMORY


def recent_mean(bands: torch.Tensor, past: Past, frame_shift: float) -> torch.Tensor:
    """Over the frames so far that are not digital silence, (B, T, bands)."""
    is_live = (bands.amax(dim=2, keepdim=True) > 0).to(bands.dtype)
    return running_mean(bands, is_live, past, decay(frame_shift))
