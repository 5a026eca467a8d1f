"""Compiled loops over matrices, where LAPACK's overhead or NumPy's temporaries would dominate."""

import numpy as np

from frontends.dsp.compiled import aligned, aligned_copy, compiled, exp32, largest, log32

#: So many sweeps of an inversion share one pass over the matrices.
_GROUP = 4


@compiled
def blend(shares: np.ndarray, own: np.ndarray, common: np.ndarray) -> np.ndarray:
    """The lower triangles of F own F + (I - F) common (I - F), (B, B, K).

    ``shares`` holds F's diagonals, (B, K); ``own`` is (B, B, K) and ``common`` (B, B).
    """
    result, shares = aligned(own.shape), aligned_copy(shares)
    for i in range(len(shares)):
        for j in range(i + 1):
            for k in range(shares.shape[1]):
                left, right = shares[i, k], shares[j, k]
                rest = (np.float32(1) - left) * (np.float32(1) - right)
                result[i, j, k] = left * right * own[i, j, k] + rest * common[i, j]
    return result


@compiled
def _swept_column(a: np.ndarray, p: int, columns: np.ndarray, scaled: np.ndarray) -> np.ndarray:
    """Column ``p`` of ``a`` after its group's earlier sweeps, in its place among ``columns``."""
    size, _, count = a.shape
    q = p % _GROUP
    for i in range(size):
        entry, target = a[max(i, p), min(i, p)], columns[q, i]
        for k in range(count):
            target[k] = entry[k]
        for r in range(q):
            for k in range(count):
                target[k] -= scaled[r, i, k] * columns[r, p, k]
    return columns[q]


@compiled
def _subtract_products(a: np.ndarray, columns: np.ndarray, scaled: np.ndarray) -> None:
    """From the lower triangles of ``a``, the outer products of a group, (_GROUP, B, K)."""
    for i in range(len(a)):
        for j in range(i + 1):
            for k in range(a.shape[2]):
                total = a[i, j, k]
                for q in range(_GROUP):
                    total -= scaled[q, i, k] * columns[q, j, k]
                a[i, j, k] = total


@compiled
def _negate_and_mirror(a: np.ndarray) -> None:
    """Both triangles of ``a`` become the negative of the lower."""
    size, _, count = a.shape
    for i in range(size):
        for j in range(i + 1):
            lower, upper = a[i, j], a[j, i]
            for k in range(count):
                lower[k] = -lower[k]
            for k in range(count if i > j else 0):
                upper[k] = lower[k]


@compiled
def invert_positive_definite(a: np.ndarray) -> np.ndarray:
    """Invert K matrices (B, B, K) in place, all in step. Returns the log-determinants (K,).

    Only lower triangles are read. The sweep about a pivot d takes off u u' / d, where u is the
    pivot's column with d - 1 in its place, and makes the pivot -1 / d. Sweeps about all pivots
    leave the negated inverse.
    """
    size, _, count = a.shape
    log_determinants, pivots = np.zeros(count, a.dtype), aligned((_GROUP, count))
    columns, scaled = aligned((_GROUP, size, count)), aligned((_GROUP, size, count))
    for first in range(0, size, _GROUP):
        members = min(_GROUP, size - first)
        columns[members:], scaled[members:] = 0, 0
        for q in range(members):
            p = first + q
            column = _swept_column(a, p, columns, scaled)
            for k in range(count):
                log_determinants[k] += log32(column[p, k])
                pivots[q, k] = np.float32(-1) / column[p, k]
                column[p, k] -= np.float32(1)
            for i in range(size):
                for k in range(count):
                    scaled[q, i, k] = -column[i, k] * pivots[q, k]
            for r in range(q):
                for k in range(count):
                    pivots[r, k] -= scaled[q, first + r, k] * column[first + r, k]
        _subtract_products(a, columns, scaled)
        for q in range(members):
            for k in range(count):
                a[first + q, first + q, k] = pivots[q, k]
    _negate_and_mirror(a)
    return log_determinants


@compiled
def weighted_sums(
    a: np.ndarray, left: np.ndarray, right: np.ndarray, vectors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The sums over K of L a R, (B, B), and of L a v, (B,). L and R are diagonals, (B, K)."""
    size, _, count = a.shape
    left, right, vectors = aligned_copy(left), aligned_copy(right), aligned_copy(vectors)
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
def add_and_rectify(x: np.ndarray, bias: np.ndarray) -> None:
    """Each row of ``x`` (T, K) becomes max(row + ``bias``, 0)."""
    for t in range(len(x)):
        row = x[t]
        for k in range(len(row)):
            value = row[k] + bias[k]
            row[k] = value if value > 0 else np.float32(0)
