"""Normalisation and time derivatives in torch. ``dsp/postprocess.py`` is the NumPy twin."""

import torch

from frontends.batched.analysis import like
from frontends.dsp.postprocess import MIN_DEVIATION, Normalization, delta_kernels

#: Ranks have no gradient, and MVA's filter would take a step for each frame.
NORMALIZATIONS = ("none", "cmn", "cmvn")


def normalized_like(
    values: torch.Tensor, features: torch.Tensor, normalize: Normalization
) -> torch.Tensor:
    """``values`` (..., dim) normalised by the statistics of ``features`` (frames, dim)."""
    if normalize == "none":
        return values
    centred = values - features.mean(dim=0)
    if normalize == "cmn":
        return centred
    variance = features.var(dim=0, correction=0)
    return centred / variance.clamp(min=MIN_DEVIATION**2).sqrt()


def add_deltas(features: torch.Tensor, order: int) -> torch.Tensor:
    """As Kaldi's add-deltas: (frames, dim) -> (frames, (order + 1) dim)."""
    columns = [features]
    for kernel in delta_kernels(order):
        reach = len(kernel) // 2
        positions = torch.arange(-reach, len(features) + reach, device=features.device)
        extended = features[positions.clamp(0, len(features) - 1)]
        columns.append(extended.unfold(0, len(kernel), 1) @ like(kernel, features))
    return torch.cat(columns, dim=1)
