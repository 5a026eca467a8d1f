"""Combining the speech and noise models by a first-order vector Taylor series (section 2.1).

Vectors are full sets of B cepstra. There are K speech Gaussians and one noise Gaussian.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm, with_squares


class NoiseModel(NamedTuple):
    """``mean`` (B,), and the ``variances`` of statics and both derivatives, (3B,).

    The derivatives of a steady noise have zero mean.
    """

    mean: np.ndarray
    variances: np.ndarray


class NoisyModel(NamedTuple):
    """The model of noisy speech.

    Its statics keep their full covariances: with only the diagonals, the estimate loses most of
    its benefit. The derivatives serve only the posteriors, and keep only the diagonals.

    Attributes:
        means: Of the statics, (K, B).
        precisions, log_determinants: Of their covariances, (K, B, B) and (K,).
        dynamics: The derivatives' Gaussians, (K, 2B), each with weight 1.
        jacobian: F, (K, B, B).
    """

    means: np.ndarray
    precisions: np.ndarray
    log_determinants: np.ndarray
    dynamics: Gmm
    jacobian: np.ndarray


def mismatch(speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Equation 1, with the channel already added to the speech: (K, B), (B,) -> (K, B)."""
    dct = dct_matrix(len(noise))
    return np.logaddexp(speech @ dct, noise @ dct) @ dct.T


@cache
def _outer_products(size: int) -> np.ndarray:
    dct = dct_matrix(size)
    return np.einsum("ib,jb->bij", dct, dct).reshape(size, -1)


def speech_jacobian(speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """F of equation 13, which is symmetric: (K, B), (B,) -> (K, B, B)."""
    size = len(noise)
    shares = expit((speech - noise) @ dct_matrix(size))
    return (shares @ _outer_products(size)).reshape(-1, size, size)


def noise_jacobian(jacobian: np.ndarray) -> np.ndarray:
    """G of equation 14, from F."""
    return np.eye(jacobian.shape[-1]) - jacobian


def combine(speech: Gmm, noise: NoiseModel, channel: np.ndarray) -> NoisyModel:
    """Equations 5, 6, 10 and 12."""
    from frontends.dsp.matrices import invert_positive_definite

    count, size = len(speech.weights), len(channel)
    means, variances = (x.reshape(count, 3, size) for x in (speech.means, speech.variances))
    shifted, noise_variances = means[:, 0] + channel, noise.variances.reshape(3, size)
    f = speech_jacobian(shifted, noise.mean)
    g = noise_jacobian(f)
    covariances = (f * variances[:, :1]) @ f + (g * noise_variances[0]) @ g
    dynamics = Gmm(
        np.ones(count),
        (means[:, 1:] @ f).reshape(count, -1),
        (variances[:, 1:] @ f**2 + noise_variances[1:] @ g**2).reshape(count, -1),
    )
    precisions, log_determinants = invert_positive_definite(covariances)
    return NoisyModel(mismatch(shifted, noise.mean), precisions, log_determinants, dynamics, f)


def log_likelihoods(model: NoisyModel, observed: np.ndarray, dynamic: bool) -> np.ndarray:
    """Equation 4, less a constant, with the derivatives if ``dynamic``: (T, 3B) -> (T, K)."""
    count, size = model.means.shape
    x, pulls = observed[:, :size], np.einsum("kij,kj->ki", model.precisions, model.means)
    products = np.einsum("ti,tj->tij", x, x).reshape(len(x), -1)
    distances = products @ model.precisions.reshape(count, -1).T - 2 * x @ pulls.T
    scores = -0.5 * (distances + (pulls * model.means).sum(axis=1) + model.log_determinants)
    if dynamic:
        scores += with_squares(observed[:, size:]) @ model.dynamics.coefficients.T
    return scores


def mmse_estimate(
    speech: Gmm, model: NoisyModel, observed: np.ndarray, gamma: np.ndarray
) -> np.ndarray:
    """The mean under gamma of mu_s + Sigma_s F' inv(Sigma_x) (x - mu_x): (T, 3B) -> (T, B)."""
    count, size = model.means.shape
    gains = (speech.variances[:, :size, None] * model.jacobian) @ model.precisions
    offsets = speech.means[:, :size] - np.einsum("kij,kj->ki", gains, model.means)
    mean_gains = (gamma @ gains.reshape(count, -1)).reshape(-1, size, size)
    return gamma @ offsets + np.einsum("tij,tj->ti", mean_gains, observed[:, :size])
