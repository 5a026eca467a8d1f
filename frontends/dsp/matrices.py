"""Many small matrices at once, where LAPACK's overhead for each would dominate."""

import numpy as np

from frontends.dsp.compiled import compiled, log32


@compiled
def blend(shares: np.ndarray, own: np.ndarray, common: np.ndarray) -> np.ndarray:
    """F own F + (I - F) common (I - F): F's diagonals (B, K), (B, B, K), (B, B) -> (B, B, K)."""
    result, rests = np.empty_like(own), np.float32(1) - shares
    for i in range(len(shares)):
        for j in range(len(shares)):
            for k in range(shares.shape[1]):
                result[i, j, k] = (
                    shares[i, k] * shares[j, k] * own[i, j, k]
                    + rests[i, k] * rests[j, k] * common[i, j]
                )
    return result


@compiled
def invert_positive_definite(a: np.ndarray) -> np.ndarray:
    """Invert K matrices (B, B, K) in place, sweeping all in step. Returns log-determinants (K,)."""
    size, _, count = a.shape
    log_determinants, reciprocal = np.zeros(count, a.dtype), np.empty(count, a.dtype)
    column, scaled = np.empty((size, count), a.dtype), np.empty((size, count), a.dtype)
    for p in range(size):  # Only the lower triangle is kept up to date, and it is negated.
        for k in range(count):
            log_determinants[k] += log32(a[p, p, k])
            reciprocal[k] = np.float32(1) / a[p, p, k]
        for i in range(size):
            entry = a[max(i, p), min(i, p)]
            for k in range(count):
                column[i, k], scaled[i, k] = entry[k], entry[k] * reciprocal[k]
        for i in range(size):
            for j in range(i + 1):
                for k in range(count):
                    a[i, j, k] -= scaled[i, k] * column[j, k]
        for i in range(size):
            entry = a[max(i, p), min(i, p)]
            for k in range(count):
                entry[k] = -reciprocal[k] if i == p else scaled[i, k]
    for i in range(size):
        for j in range(i + 1):
            lower, upper = a[i, j], a[j, i]
            for k in range(count):
                lower[k] = -lower[k]
            for k in range(count if i > j else 0):
                upper[k] = lower[k]
    return log_determinants
