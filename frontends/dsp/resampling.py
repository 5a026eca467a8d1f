"""Changing the sampling rate."""

from math import gcd

import numpy as np
import scipy


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    """Polyphase resampling of the last axis; the same on every installation, unlike Lhotse's."""
    if rate == new_rate:
        return samples
    common = gcd(rate, new_rate)
    return scipy.signal.resample_poly(samples, new_rate // common, rate // common, axis=-1)
