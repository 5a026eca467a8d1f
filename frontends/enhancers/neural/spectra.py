"""The network's own frames: 32 ms every 16 ms, at any rate, so a bin is always about 31 Hz."""

from functools import cache

import numpy as np
import torch
from torch.nn.functional import pad

from frontends.batched.analysis import like

HOP_SECONDS = 0.016
#: The bins up to 8 kHz are pooled into frequency bands. Under 2 kHz a band is one bin, so that
#: pitch is resolved, and above it bands widen.
NUM_BINS, NUM_BANDS, _SINGLE_BINS = 257, 128, 64
#: Keeps the square root's gradient finite.
TINY = 1e-30


def hop_at(rate: int) -> int:
    return round(HOP_SECONDS * rate)


@cache
def taper(hop: int) -> np.ndarray:
    """A sine window, (2 hop,). Its square overlaps to one."""
    return np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)


@cache
def spreading() -> np.ndarray:
    """Linear interpolation from bands to bins, (NUM_BANDS, NUM_BINS)."""
    wide = np.geomspace(_SINGLE_BINS, NUM_BINS - 1, NUM_BANDS - _SINGLE_BINS)
    centres = np.concatenate([np.arange(_SINGLE_BINS), wide], dtype=float)
    weights = [np.interp(np.arange(NUM_BINS), centres, band) for band in np.eye(NUM_BANDS)]
    return np.array(weights, np.float32)


@cache
def pooling() -> np.ndarray:
    """The mean of each band's bins, (NUM_BINS, NUM_BANDS)."""
    return spreading().T / spreading().sum(axis=1)


def analyse(waves: torch.Tensor, hop: int) -> torch.Tensor:
    """(B, (T + 1) hop) -> complex (B, T, hop + 1)."""
    return torch.fft.rfft(waves.unfold(1, 2 * hop, hop) * like(taper(hop), waves))


def synthesise(spectra: torch.Tensor) -> torch.Tensor:
    """The inverse of :func:`analyse`, but for the first and last hop, which lack a neighbour."""
    hop = spectra.shape[2] - 1
    pieces = torch.fft.irfft(spectra)
    first, second = (pieces * like(taper(hop), pieces)).split(hop, dim=2)
    return pad(first.flatten(1), (0, hop)) + pad(second.flatten(1), (hop, 0))


def to_bands(powers: torch.Tensor) -> torch.Tensor:
    """Bins' powers (B, T, bins) as bands' magnitudes (B, T, NUM_BANDS). Missing bins are zero."""
    known = powers[..., :NUM_BINS]
    return (known @ like(pooling()[: known.shape[2]], powers) + TINY).sqrt()


def to_bins(mask: torch.Tensor, count: int) -> torch.Tensor:
    """(B, T, NUM_BANDS) -> (B, T, count). Above 8 kHz, the top band's value goes on."""
    columns = np.minimum(np.arange(count), NUM_BINS - 1)
    return mask @ like(spreading()[:, columns], mask)
