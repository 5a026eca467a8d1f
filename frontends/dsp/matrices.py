"""Many small matrices at once, where LAPACK's overhead for each would dominate."""

import numpy as np

from frontends.dsp.compiled import compiled


@compiled
def invert_positive_definite(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverses (K, B, B) and log-determinants (K,), by sweeping all K in step."""
    count, size, _ = matrices.shape
    a = matrices.transpose(1, 2, 0).copy()
    log_determinants, column = np.zeros(count), np.empty((size, count))
    for p in range(size):
        log_determinants += np.log(a[p, p])
        reciprocal = 1 / a[p, p]
        for i in range(size):  # Only the lower triangle is kept up to date.
            column[i] = a[max(i, p), min(i, p)]
        for i in range(size):
            scaled = column[i] * reciprocal
            for j in range(i + 1):
                for k in range(count):
                    a[i, j, k] -= scaled[k] * column[j, k]
        for i in range(size):
            a[max(i, p), min(i, p)] = column[i] * reciprocal
        a[p, p] = -reciprocal
    inverses = np.empty_like(matrices)
    for k in range(count):
        for i in range(size):
            for j in range(i + 1):
                inverses[k, i, j] = inverses[k, j, i] = -a[i, j, k]
    return inverses, log_determinants
