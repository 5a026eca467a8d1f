"""Compiled loops over matrices, where LAPACK's overhead or NumPy's temporaries would dominate."""

import numpy as np

from frontends.dsp.compiled import compiled, exp32, largest, log32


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


@compiled
def weighted_sums(
    a: np.ndarray, left: np.ndarray, right: np.ndarray, vectors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sums over K of L a R, (B, B), and of L a v, (B,). L and R are diagonals, (B, K)."""
    size, _, count = a.shape
    matrix, vector = np.empty((size, size), a.dtype), np.zeros(size, a.dtype)
    for i in range(size):
        for j in range(size):
            first, second = np.float32(0), np.float32(0)
            for k in range(count):
                entry = left[i, k] * a[i, j, k]
                first += entry * right[j, k]
                second += entry * vectors[j, k]
            matrix[i, j] = first
            vector[i] += second
    return matrix, vector


@compiled
def softmax_rows(scores: np.ndarray, factor: np.float32, offsets: np.ndarray) -> None:
    """Each row of ``scores`` (T, K) becomes the softmax of ``factor`` row + ``offsets``."""
    for t in range(len(scores)):
        row = scores[t]
        for k in range(len(row)):
            row[k] = factor * row[k] + offsets[k]
        peak, total = largest(row), np.float32(0)
        for k in range(len(row)):
            row[k] = exp32(row[k] - peak)
            total += row[k]
        for k in range(len(row)):
            row[k] /= total


@compiled
def add_and_floor(x: np.ndarray, bias: np.ndarray, floor: float) -> None:
    """Each row of ``x`` (T, K) becomes max(row + ``bias``, ``floor``)."""
    lowest = np.float32(floor)
    for t in range(len(x)):
        row = x[t]
        for k in range(len(row)):
            value = row[k] + bias[k]
            row[k] = value if value > lowest else lowest
