"""The compiled loops of the filter.

Arrays are C-ordered float32. There are T frames, B bands, N particles and K Gaussians.
"""

from typing import NamedTuple

import numpy as np

from frontends.dsp.compiled import aligned, compiled, exp32, largest, log32
from frontends.faubel.tables import KNEE, LIMIT, STEPS_PER_UNIT

#: Log-weights this far under the others' count for nothing.
_NEGLIGIBLE = np.float32(20)
_LAST_CELL = np.float32(2 * LIMIT * STEPS_PER_UNIT - 1)
_LANES = 16


class Workspace(NamedTuple):
    """Arrays that every frame uses again. Rows are N wide, rounded up to whole vector registers.

    Attributes:
        speech: Each hypothesis's clean bands, B rows.
        terms: Ones, the cepstra of those, and their squares, 1 + 2B rows.
        scores: Each Gaussian's log-likelihood, K rows.
    """

    speech: np.ndarray
    terms: np.ndarray
    scores: np.ndarray


@compiled
def _cell(z: float) -> np.uint32:
    place = (z + np.float32(LIMIT)) * np.float32(STEPS_PER_UNIT)
    return np.uint32(np.int32(min(max(place, np.float32(0)), _LAST_CELL)))


@compiled
def _logarithmic_cell(z: float) -> np.uint32:
    return _cell(np.copysign(log32(np.float32(1) + abs(z) / np.float32(KNEE)), z))


@compiled
def _exponentiate(scores: np.ndarray) -> None:
    """Turn log-probabilities into posteriors in place."""
    peak, total = largest(scores), np.float32(0)
    for k in range(len(scores)):
        scores[k] = exp32(scores[k] - peak)
        total += scores[k]
    for k in range(len(scores)):
        scores[k] /= total


@compiled
def _log_sums(scores: np.ndarray) -> np.ndarray:
    """The log of each column's sum of exponentials: (K, N) -> (N,)."""
    peaks, totals = scores[0].copy(), np.zeros(scores.shape[1], np.float32)
    for k in range(len(scores)):
        for j in range(len(peaks)):
            peaks[j] = scores[k, j] if scores[k, j] > peaks[j] else peaks[j]
    for k in range(len(scores)):
        matters = False
        for j in range(len(peaks)):
            matters |= scores[k, j] > peaks[j] - _NEGLIGIBLE
        if matters:
            for j in range(len(peaks)):
                totals[j] += exp32(scores[k, j] - peaks[j])
    for j in range(len(peaks)):
        peaks[j] += log32(totals[j])
    return peaks


@compiled
def _survivors(weights: np.ndarray, offset: float) -> np.ndarray:
    """Systematic resampling: the particle under each of N evenly spaced marks."""
    count = len(weights)
    parents, parent, total = np.empty(count, np.uint32), 0, weights[0]
    for j in range(count):
        while parent < count - 1 and total < (j + offset) / count:
            parent += 1
            total += weights[parent]
        parents[j] = parent
    return parents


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
    parents = _survivors(weights, rng.random())
    accepted = np.zeros(count, np.bool_)
    for j in range(count):
        for trial in range(max(trials, 1)):
            parent = parents[int(rng.random() * count) if trial else j]
            source, step = predicted[parent], innovations[int(rng.random() * len(innovations))]
            target, is_above = noise[j], False
            for b in range(len(y)):
                target[b] = source[b] + step[b]
                is_above |= target[b] >= y[b]
            if trials == 0 or not is_above:
                accepted[j] = True
                break
    return accepted


@compiled
def workspace(particles: int, bands: int, gaussians: int) -> Workspace:
    width = -(-particles // _LANES) * _LANES
    speech, terms = aligned((bands, width)), aligned((1 + 2 * bands, width))
    speech[:], terms[:] = 0, 1
    return Workspace(speech, terms, aligned((gaussians, width)))


@compiled
def log_likelihoods(
    y: np.ndarray,
    noise: np.ndarray,
    table: np.ndarray,
    is_logarithmic: bool,
    dct: np.ndarray,
    coefficients: np.ndarray,
    work: Workspace,
) -> np.ndarray:
    """Equation 15 for one frame (B,) and each hypothesis (N, B); ``work.speech`` receives f.

    ``table`` (B, cells, 2) holds f - y and log(|f'| c), and ``coefficients`` (K, 1 + 2B) the
    static prior.
    """
    count, bands = noise.shape
    scores, cells = np.zeros(count, np.float32), np.empty((count, bands), np.uint32)
    for j in range(count):
        if is_logarithmic:
            for b in range(bands):
                cells[j, b] = _logarithmic_cell(noise[j, b] - y[b])
        else:
            for b in range(bands):
                cells[j, b] = _cell(noise[j, b] - y[b])
    # Band by band, so that the loop stays in one row of the table.
    for b in range(bands):
        row, entries, level = work.speech[b], table[b], y[b]
        for j in range(count):
            cell = cells[j, b]
            row[j] = level + entries[cell, 0]
            scores[j] += entries[cell, 1]
    cepstra, squares = work.terms[1 : 1 + bands], work.terms[1 + bands :]
    np.dot(dct, work.speech, cepstra)
    np.square(cepstra, squares)
    np.dot(coefficients, work.terms, work.scores)
    return scores + _log_sums(work.scores)[:count]


@compiled
def run_filter(
    observed: np.ndarray,
    start: np.ndarray,
    transition: np.ndarray,
    innovations: np.ndarray,
    tables: tuple[np.ndarray, bool],
    prior: tuple[np.ndarray, np.ndarray],
    exponent: float,
    trials: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Sampling-importance-resampling over (T, B): equation 16, and the noise's posterior mean."""
    particles, bands = start.shape
    noise, work = start.copy(), workspace(particles, bands, len(prior[1]))
    weights = np.full(len(start), 1 / len(start), np.float32)
    padded = np.zeros(work.speech.shape[1], np.float32)
    estimates, track = np.empty_like(observed), np.empty_like(observed)
    for t, y in enumerate(observed):
        predicted = noise @ transition
        accepted = _draw(y, predicted, weights, innovations, trials, rng, noise)
        weights = log_likelihoods(y, noise, *tables, *prior, work) * np.float32(exponent)
        if accepted.any():
            weights[~accepted] = weights.min() - _NEGLIGIBLE
        else:  # A dropout. The filter carries on from particles pulled down to the observation.
            noise = np.minimum(noise, y)
        _exponentiate(weights)
        padded[: len(weights)] = weights
        estimates[t], track[t] = work.speech @ padded, weights @ noise
    return estimates, track
