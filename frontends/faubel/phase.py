"""Phase factors (section 2.2), and the model at a given phase factor (section 2.1)."""

import numpy as np


def measured_phase_factors(noisy: np.ndarray, speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Equation 4 solved for alpha, from the mel powers of a known mixture, all (frames, bands)."""
    return (noisy - speech - noise) / (2 * np.sqrt(speech * noise))


def simulated_phase_factors(
    filterbank: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """cos(W theta) for uniform phases, each filter summing to 1: (bins, B) -> (count, B)."""
    phases = rng.uniform(0, np.pi, (count, len(filterbank)))
    return np.cos(phases @ (filterbank / filterbank.sum(axis=0)))


def noisy_offset(z: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """y - x of equation 7, at z = n - x."""
    return np.log(1 + np.exp(z) + 2 * alpha * np.exp(z / 2))


def clean_solutions(z: np.ndarray, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At z = n - y: x - y (equation 5) and |dx/dy| (equation 6), each as the mean of its two roots.

    The third result says where there is a solution; elsewhere the others are zero. Equation 5 is
    misprinted in the paper, and should read x = y + log((+-sqrt(u) - v)^2).
    """
    u, v = 1 + (alpha**2 - 1) * np.exp(z), alpha * np.exp(z / 2)
    valid = (u > 0) & (u != v**2)
    root, v = np.sqrt(np.where(valid, u, 1)), np.where(valid, v, 0)
    distances = np.abs([root - v, root + v])
    return np.log(distances).sum(axis=0), valid * (1 / (root * distances)).mean(axis=0), valid
