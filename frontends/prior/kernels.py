"""The compiled loops of ``vts.py``, with its B bands, K Gaussians and T frames, in float32."""

import numpy as np

from frontends.dsp.compiled import aligned, aligned_copy, compiled, log32

_HALF, _ONE, _TWO = np.float32(0.5), np.float32(1), np.float32(2)


@compiled
def dynamic_variances(jacobian: np.ndarray, speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The diagonals of F speech F' + G noise G' for both derivatives, (2, B, K).

    Args:
        jacobian: The upper triangle of F among the cepstra, row by row: (B (B + 1) / 2, K).
        speech, noise: The variances, (2, B, K) and (2, B).
    """
    _, size, count = speech.shape
    result = aligned(speech.shape)
    result[:] = 0
    for d in range(2):
        both, row = aligned_copy(speech[d] + noise[d].reshape(size, 1)), 0
        for i in range(size):
            # G = I - F, so the squares of their entries differ only on the diagonal.
            own, entry = result[d, i], jacobian[row]
            for k in range(count):
                own[k] += entry[k] ** 2 * both[i, k] + (_ONE - _TWO * entry[k]) * noise[d, i]
            for j in range(i + 1, size):
                other, entry = result[d, j], jacobian[row + j - i]
                for k in range(count):
                    own[k] += entry[k] ** 2 * both[j, k]
                for k in range(count):
                    other[k] += entry[k] ** 2 * both[i, k]
            row += size - i
    return result


@compiled
def write_static_coefficients(means: np.ndarray, precisions: np.ndarray, out: np.ndarray) -> None:
    """Of -(x - mu)' P (x - mu) / 2. Row 0 is added to; x's rows and its products' follow."""
    size, count = means.shape
    constant, row, means = out[0], 1 + size, aligned_copy(means)
    for i in range(size):
        pull = out[1 + i]
        pull[:] = 0
        for j in range(size):
            for k in range(count):
                pull[k] += precisions[i, j, k] * means[j, k]
        for k in range(count):
            constant[k] -= _HALF * pull[k] * means[i, k]
        for j in range(i, size):
            product, factor = out[row], -_HALF if i == j else -_ONE
            for k in range(count):
                product[k] = factor * precisions[i, j, k]
            row += 1


@compiled
def write_diagonal_coefficients(means: np.ndarray, variances: np.ndarray, out: np.ndarray) -> None:
    """Of independent Gaussians (D, K). Row 0 is added to, and the last 2D rows are written."""
    size, count = means.shape
    constant = out[0]
    for i in range(size):
        linear, square = out[i - 2 * size], out[i - size]
        for k in range(count):
            linear[k] = means[i, k] / variances[i, k]
        for k in range(count):
            square[k] = -_HALF / variances[i, k]
        for k in range(count):
            constant[k] -= _HALF * (log32(variances[i, k]) + means[i, k] * linear[k])


@compiled
def write_products(x: np.ndarray, out: np.ndarray) -> None:
    """The rows x_i x_j of ``x`` (B, T) for j >= i, in order."""
    row = 0
    for i in range(len(x)):
        for j in range(i, len(x)):
            for t in range(x.shape[1]):
                out[row, t] = x[i, t] * x[j, t]
            row += 1


@compiled
def estimators(
    means: np.ndarray,
    covariances: np.ndarray,
    shares: np.ndarray,
    noisy_means: np.ndarray,
    precisions: np.ndarray,
) -> np.ndarray:
    """Each Gaussian's mu_s + Sigma_s F' P (x - mu_x), as a map from x and a 1: (B, B + 1, K)."""
    size, count = means.shape
    maps, row = aligned((size, size + 1, count)), aligned((size, count))
    maps[:] = 0
    for i in range(size):
        offset = maps[i, size]
        for m in range(size):
            for k in range(count):
                row[m, k] = covariances[i, m, k] * shares[m, k]
        for j in range(size):
            gain = maps[i, j]
            for m in range(size):
                for k in range(count):
                    gain[k] += row[m, k] * precisions[j, m, k]
            for k in range(count):
                offset[k] -= gain[k] * noisy_means[j, k]
        for k in range(count):
            offset[k] += means[i, k]
    return maps
