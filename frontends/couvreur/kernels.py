"""The compiled loops of equations 9 and 14."""

import numpy as np

from frontends.dsp.compiled import aligned, compiled, exp32, log32


@compiled
def mean_log_cosh(values: np.ndarray) -> float:
    """Of float32 ``values`` (N,), about their mean."""
    total = 0.0
    for n in range(len(values)):
        total += values[n]
    mean, total = np.float32(total / len(values)), 0.0
    for n in range(len(values)):
        size = abs(values[n] - mean)
        total += size + log32(np.float32(1) + exp32(np.float32(-2) * size))
    return total / len(values) - np.log(2)


@compiled
def rectified_bands(weights: np.ndarray, spectra: np.ndarray, filterbank: np.ndarray) -> np.ndarray:
    """Equation 9 in each bin, with negative powers set to zero, and then the ``filterbank``.

    (M,), (bins, M, frames) and (bins, bands) -> (bands, frames), all float32.
    """
    bins, microphones, length = spectra.shape
    bands, power = aligned((filterbank.shape[1], length)), aligned((length,))
    bands[:] = 0
    for f in range(bins):
        for t in range(length):
            power[t] = weights[0] * spectra[f, 0, t]
        for m in range(1, microphones):
            for t in range(length):
                power[t] += weights[m] * spectra[f, m, t]
        for b in range(len(bands)):
            share = filterbank[f, b]
            for t in range(length if share else 0):
                bands[b, t] += share * max(power[t], np.float32(0))
    return bands
