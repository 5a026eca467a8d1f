"""The Levinson-Durbin recursion, for many problems in step."""

import numpy as np

from frontends.dsp.compiled import compiled

_LIMIT = 1 - 1e-9


@compiled
def recursion(lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From autocorrelations (order + 1, N): the filters (order + 1, N) and their errors (N,)."""
    filters, reflection = np.zeros_like(lags), np.empty(lags.shape[1])
    # A floor 90 dB down keeps silence and pure tones solvable.
    filters[0], error = 1, lags[0] * (1 + 1e-9) + 1e-100
    for m in range(1, len(lags)):
        reflection[:] = 0
        for i in range(m):
            for n in range(len(error)):
                reflection[n] -= filters[i, n] * lags[m - i, n]
        for n in range(len(error)):
            reflection[n] = min(max(reflection[n] / error[n], -_LIMIT), _LIMIT)
            error[n] *= 1 - reflection[n] ** 2
        previous = filters[:m].copy()
        for i in range(1, m + 1):
            for n in range(len(error)):
                filters[i, n] += reflection[n] * previous[m - i, n]
    return filters, error
