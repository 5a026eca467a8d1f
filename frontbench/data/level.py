"""Signal levels in dB relative to full scale (a full-scale square wave is 0 dB)."""

import math

import numpy as np
import scipy

_TIME_CONSTANT = 0.03
_HANGOVER = 0.2
_MARGIN_DB = 15.9
#: P.56's thresholds are 2^-15 to 2^-1. More on both sides serve audio of over 16 bits.
_THRESHOLDS = 2.0 ** np.arange(-30, 20)


def mean_level(samples: np.ndarray) -> float:
    """The mean power of (N,) samples in dB; minus infinity for silence."""
    power = float(np.mean(np.square(samples, dtype=np.float64))) if len(samples) else 0.0
    return 10 * math.log10(power) if power > 0 else -math.inf


def active_level(samples: np.ndarray, sampling_rate: int) -> float:
    """The active speech level of (N,) samples in dB, by ITU-T P.56 method B.

    Minus infinity means that the method finds no activity, as in silence or a lone click.
    """
    if not np.any(samples):
        return -math.inf
    pole = math.exp(-1 / (_TIME_CONSTANT * sampling_rate))
    envelope = np.abs(samples, dtype=np.float64)
    for _ in range(2):
        envelope = scipy.signal.lfilter([1 - pole], [1, -pole], envelope)
    # A sample is active if the envelope reached the threshold there or within the hangover.
    size = round(_HANGOVER * sampling_rate) + 1
    held = scipy.ndimage.maximum_filter1d(envelope, size, mode="constant", origin=(size - 1) // 2)
    counts = len(held) - np.searchsorted(np.sort(held), _THRESHOLDS)
    levels = mean_level(samples) + 10 * np.log10(len(samples) / counts[counts > 0])
    margins = levels - 20 * np.log10(_THRESHOLDS[counts > 0])
    (within,) = np.nonzero(margins <= _MARGIN_DB)
    if len(within) == 0 or within[0] == 0:
        return -math.inf
    pair = [within[0], within[0] - 1]
    return float(np.interp(_MARGIN_DB, margins[pair], levels[pair]))
