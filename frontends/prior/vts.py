"""Combining the speech and noise models by a first-order vector Taylor series.

Equation numbers are those of Stouten et al., section 2.1. The particle filters use it too.
The paper's cepstra are a rotation of the B log-mel bands, in which F and G are diagonal. So the
statics are held as bands, with full covariances; with only the cepstral diagonals, the estimate
loses most of its benefit. The derivatives serve only the posteriors, and keep those diagonals.
There are T frames, K speech Gaussians and one noise Gaussian. Arrays are float32, with K last.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from frontends.dsp.cepstra import dct_matrix
from frontends.prior.model import SpeechPrior, band_covariance


@cache
def _bases(size: int) -> tuple[np.ndarray, np.ndarray]:
    """The DCT C, and the map from d to the upper triangle of C diag(d) C'."""
    dct = dct_matrix(size).astype(np.float32)
    rows, columns = np.triu_indices(size)
    return dct, dct[rows] * dct[columns]


class SpeechModel(NamedTuple):
    """The prior in the form that the equations need.

    Attributes:
        centre: Taken off all statics, which keeps their squares precise in float32, (B,).
        means: Of the bands and their two derivatives, (3, B, K).
        covariances: Of the bands, (B, B, K).
        dynamic_variances: Of the cepstra's two derivatives, (2, B, K).
    """

    log_weights: np.ndarray
    centre: np.ndarray
    means: np.ndarray
    covariances: np.ndarray
    dynamic_variances: np.ndarray

    @classmethod
    def of(cls, prior: SpeechPrior) -> "SpeechModel":
        from frontends.dsp.compiled import aligned_copy

        gmm = prior.gmm
        means, variances = (x.T.reshape(3, -1, len(x)) for x in (gmm.means, gmm.variances))
        means = dct_matrix(means.shape[1]).T @ means
        centre = means[0] @ gmm.weights
        means[0] -= centre[:, None]
        parts = (np.log(gmm.weights), centre, means, prior.band_covariances.T, variances[1:])
        return cls(*(aligned_copy(np.ascontiguousarray(part, np.float32)) for part in parts))


class NoiseModel(NamedTuple):
    """The ``mean`` of the bands, (B,), and the ``variances`` of cepstra and derivatives, (3, B).

    The derivatives of a steady noise have zero mean.
    """

    mean: np.ndarray
    variances: np.ndarray


class NoisyModel(NamedTuple):
    """The model of noisy speech.

    Attributes:
        means: Of the bands, (B, K).
        precisions, log_determinants: Of their covariances, (B, B, K) and (K,).
        dynamic_means, dynamic_variances: Of the cepstra's two derivatives, (2B, K).
        shares: The diagonal of F, (B, K). That of G is one minus this.
    """

    means: np.ndarray
    precisions: np.ndarray
    log_determinants: np.ndarray
    dynamic_means: np.ndarray
    dynamic_variances: np.ndarray
    shares: np.ndarray


def mismatch(speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Equation 1, with the channel already added to the speech; both are log band powers."""
    return np.maximum(speech, noise) + np.log(1 + np.exp(-np.minimum(np.abs(speech - noise), 30)))


def speech_shares(speech: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Equation 13: the derivative of :func:`mismatch` by the speech or the channel."""
    return 1 / (1 + np.exp(np.clip(noise - speech, -15, 15)))


def combine(
    speech: SpeechModel, noise: NoiseModel, channel: np.ndarray, spread: np.ndarray | None = None
) -> NoisyModel:
    """Equations 5, 6, 10 and 12. ``spread`` (B, K) is the variance of equation 1's own error."""
    from frontends.dsp.compiled import aligned
    from frontends.dsp.matrices import blend, invert_positive_definite
    from frontends.prior.kernels import dynamic_variances

    size, count = speech.means.shape[1:]
    dct, rotation = _bases(size)
    shifted = speech.means[0] + channel[:, None].astype(np.float32)
    noise_mean = noise.mean[:, None].astype(np.float32)
    f = speech_shares(shifted, noise_mean)
    noise_covariance = band_covariance(noise.variances[0]).astype(np.float32)
    covariances = blend(f, speech.covariances, noise_covariance)
    if spread is not None:
        covariances[np.diag_indices(size)] += spread
    log_determinants = invert_positive_definite(covariances)
    dynamic_noise = noise.variances[1:].astype(np.float32)
    jacobian = np.matmul(rotation, f, out=aligned((len(rotation), count)))
    variances = dynamic_variances(jacobian, speech.dynamic_variances, dynamic_noise)
    means, variances = (x.reshape(-1, count) for x in (dct @ (f * speech.means[1:]), variances))
    static_means = mismatch(shifted, noise_mean)
    return NoisyModel(static_means, covariances, log_determinants, means, variances, f)


def expanded(bands: np.ndarray, dynamics: np.ndarray | None) -> np.ndarray:
    """The terms in which :func:`log_likelihoods` is linear: (T, B) and (T, 2B) -> (terms, T)."""
    from frontends.prior.kernels import write_products

    length, size = bands.shape
    static = (size + 1) * (size + 2) // 2
    terms = np.empty((static if dynamics is None else static + 4 * size, length), np.float32)
    terms[0], terms[1 : 1 + size] = 1, bands.T
    write_products(terms[1 : 1 + size], terms[1 + size : static])
    if dynamics is not None:
        terms[static : -2 * size] = dynamics.T
        np.square(terms[static : -2 * size], out=terms[-2 * size :])
    return terms


def log_likelihoods(model: NoisyModel, terms: np.ndarray) -> np.ndarray:
    """Equation 4, less a constant, on :func:`expanded` frames: (terms, T) -> (T, K)."""
    from frontends.dsp.compiled import aligned
    from frontends.prior import kernels

    size, count = model.means.shape
    coefficients = aligned((len(terms), count))
    coefficients[0] = -0.5 * model.log_determinants
    kernels.write_static_coefficients(model.means, model.precisions, coefficients)
    if len(terms) > (size + 1) * (size + 2) // 2:
        dynamics = (model.dynamic_means, model.dynamic_variances)
        kernels.write_diagonal_coefficients(*dynamics, coefficients)
    return np.matmul(terms.T, coefficients, out=aligned((terms.shape[1], count)))


def tempered_posteriors(speech: SpeechModel, scores: np.ndarray, exponent: float) -> np.ndarray:
    """Gamma (T, K), in the place of the log-likelihoods. The exponent leaves the priors alone."""
    from frontends.dsp.matrices import softmax_rows

    softmax_rows(scores, np.float32(exponent), speech.log_weights)
    return scores


def mmse_estimate(
    speech: SpeechModel, model: NoisyModel, bands: np.ndarray, gamma: np.ndarray
) -> np.ndarray:
    """The mean under gamma (T, K) of mu_s + Sigma_s F' inv(Sigma_x) (x - mu_x): (T, B)."""
    from frontends.prior.kernels import estimators

    size, count = model.means.shape
    maps = estimators(
        speech.means[0], speech.covariances, model.shares, model.means, model.precisions
    )
    mean_maps = (gamma @ maps.reshape(-1, count).T).reshape(-1, size, size + 1)
    return np.matmul(mean_maps[:, :, :size], bands[:, :, None])[:, :, 0] + mean_maps[:, :, size]
