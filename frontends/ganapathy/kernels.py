"""The compiled loops of equations 1 and 6."""

import numpy as np

from frontends.dsp.compiled import compiled, log32


@compiled
def windowed_autocorrelations(
    spectrum: np.ndarray, starts: np.ndarray, edges: np.ndarray, weights: np.ndarray, lags: int
) -> np.ndarray:
    """For each window on a float32 ``spectrum`` (N,), sums of lagged products: (bands, lags).

    Window b is ``weights[edges[b]:edges[b + 1]]``, and begins at ``starts[b]``.
    """
    result = np.empty((len(starts), lags + 3))
    for b, start in enumerate(starts):
        size = edges[b + 1] - edges[b]
        band = np.zeros(size + lags + 3, np.float32)
        source, window = spectrum[start : start + size], weights[edges[b] : edges[b + 1]]
        for n in range(size):
            band[n] = source[n] * window[n]
        for lag in range(0, lags, 4):  # Four at once share the loads.
            later, r0, r1, r2, r3 = (
                band[lag:],
                np.float32(0),
                np.float32(0),
                np.float32(0),
                np.float32(0),
            )
            for n in range(size):
                r0 += band[n] * later[n]
                r1 += band[n] * later[n + 1]
                r2 += band[n] * later[n + 2]
                r3 += band[n] * later[n + 3]
            result[b, lag : lag + 4] = r0, r1, r2, r3
    return result[:, :lags]


@compiled
def add_log_power(total: np.ndarray, weight: float, parts: np.ndarray) -> None:
    """Add ``weight`` log |z|^2 to ``total`` (N, P). ``parts`` (N, 2P) has Re z, then Im z."""
    points = total.shape[1]
    for n in range(len(total)):
        row, real, imaginary = total[n], parts[n, :points], parts[n, points:]
        for k in range(points):
            power = real[k] * real[k] + imaginary[k] * imaginary[k] + np.float32(1e-30)
            row[k] += np.float32(weight) * log32(power)
