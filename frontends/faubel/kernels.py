"""The compiled loops of the filter and of the mixture estimate.

Arrays are C-ordered float32. There are T frames, B bands, N particles and K Gaussians.
"""

import numpy as np

from frontends.dsp.compiled import compiled
from frontends.faubel.tables import LIMIT, STEPS_PER_UNIT

#: Terms this far under the largest of a sum of exponentials are left out.
_NEGLIGIBLE = np.float32(10)


@compiled
def _cell(z: float) -> int:
    return min(max(int((z + LIMIT) * STEPS_PER_UNIT), 0), 2 * LIMIT * STEPS_PER_UNIT - 1)


@compiled
def _exponentiate(scores: np.ndarray) -> float:
    """Turn log-probabilities into posteriors in place, and return their log-sum."""
    peak, total = scores[0], 0.0
    for score in scores:
        peak = max(peak, score)
    for k in range(len(scores)):
        scores[k] = np.exp(scores[k] - peak) if scores[k] > peak - _NEGLIGIBLE else 0
        total += scores[k]
    scores /= np.float32(total)
    return peak + np.log(total)


@compiled
def _draw(
    y: np.ndarray,
    predicted: np.ndarray,
    weights: np.ndarray,
    innovations: np.ndarray,
    trials: int,
    rng: np.random.Generator,
    noise: np.ndarray,
) -> np.ndarray:
    """Resample systematically and propagate into ``noise``; return who passed the acceptance test.

    A particle above the observation in any band is drawn again, from a random survivor, up to
    ``trials`` times in all. With 0 there is no test.
    """
    count = len(noise)
    marks = (np.arange(count) + rng.random()) / count
    parents = np.minimum(np.searchsorted(np.cumsum(weights), marks), count - 1)
    accepted = np.zeros(count, np.bool_)
    for j in range(count):
        for trial in range(max(trials, 1)):
            parent = parents[int(rng.random() * count) if trial else j]
            step, excess = int(rng.random() * len(innovations)), np.float32(-1)
            for b in range(len(y)):
                noise[j, b] = predicted[parent, b] + innovations[step, b]
                excess = max(excess, noise[j, b] - y[b])
            if trials == 0 or excess < 0:
                accepted[j] = True
                break
    return accepted


@compiled
def log_likelihoods(
    y: np.ndarray,
    noise: np.ndarray,
    clean_table: np.ndarray,
    weight_table: np.ndarray,
    dct: np.ndarray,
    coefficients: np.ndarray,
    clean: np.ndarray,
) -> np.ndarray:
    """Equation 15 for one frame (B,) and each hypothesis (N, B); ``clean`` (N, B) receives f.

    ``weight_table`` holds log(|f'| c), and ``coefficients`` (1 + 2B, K) the static prior.
    """
    count, bands = noise.shape
    scores = np.zeros(count, np.float32)
    for j in range(count):
        for b in range(bands):
            cell = _cell(noise[j, b] - y[b])
            clean[j, b] = y[b] + clean_table[b, cell]
            scores[j] += weight_table[b, cell]
    cepstra, expanded = clean @ dct.T, np.ones((count, 1 + 2 * bands), np.float32)
    for j in range(count):
        for b in range(bands):
            expanded[j, 1 + b], expanded[j, 1 + bands + b] = cepstra[j, b], cepstra[j, b] ** 2
    joint = expanded @ coefficients
    for j in range(count):
        scores[j] += _exponentiate(joint[j])
    return scores


@compiled
def run_filter(
    observed: np.ndarray,
    start: np.ndarray,
    mean: np.ndarray,
    transition: np.ndarray,
    innovations: np.ndarray,
    tables: tuple[np.ndarray, np.ndarray],
    prior: tuple[np.ndarray, np.ndarray],
    exponent: float,
    trials: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Sampling-importance-resampling over (T, B): equation 16, and the noise's posterior mean."""
    noise, clean = start.copy(), np.empty_like(start)
    weights = np.full(len(start), 1 / len(start), np.float32)
    estimates, track = np.empty_like(observed), np.empty_like(observed)
    for t, y in enumerate(observed):
        predicted = (noise - mean) @ transition + mean
        accepted = _draw(y, predicted, weights, innovations, trials, rng, noise)
        weights = log_likelihoods(y, noise, *tables, *prior, clean) * np.float32(exponent)
        if accepted.any():
            weights[~accepted] = weights.min() - 2 * _NEGLIGIBLE
        else:  # A dropout. The filter carries on from particles pulled down to the observation.
            noise = np.minimum(noise, y)
        _exponentiate(weights)
        estimates[t], track[t] = weights @ clean, weights @ noise
    return estimates, track


@compiled
def compensate(
    observed: np.ndarray,
    noise: np.ndarray,
    noise_variances: np.ndarray,
    prior: tuple[np.ndarray, np.ndarray, np.ndarray],
    tables: tuple[np.ndarray, np.ndarray],
    exponent: float,
) -> np.ndarray:
    """y less the expected g - x (equation 13), given each frame's noise: (T, B) -> (T, B).

    ``prior`` is log weights (K,), log-mel means and variances (K, B). ``tables`` holds g - x
    and its slope, which says how much of the variance of y is the noise's.
    """
    log_weights, means, variances = prior
    noisy_table, slope_table = tables
    offsets, scores = np.empty_like(means), np.empty_like(log_weights)
    estimates, top = np.empty_like(observed), np.float32(LIMIT)
    for t, y in enumerate(observed):
        for k in range(len(means)):
            distance, volume = np.float32(0), 1.0
            for b in range(len(y)):
                z = noise[t, b] - means[k, b]
                cell = _cell(z)
                offsets[k, b] = noisy_table[b, cell] + max(z - top, np.float32(0))
                slope = slope_table[b, cell]
                variance = (np.float32(1) - slope) ** 2 * variances[
                    k, b
                ] + slope**2 * noise_variances[b]
                distance += (y[b] - means[k, b] - offsets[k, b]) ** 2 / variance
                volume *= variance
            scores[k] = log_weights[k] - 0.5 * exponent * (distance + np.log(volume))
        _exponentiate(scores)
        estimates[t] = y - scores @ offsets
    return estimates
