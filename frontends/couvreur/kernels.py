"""The compiled loop of equation 14."""

import numpy as np

from frontends.dsp.compiled import compiled, exp32, log32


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
