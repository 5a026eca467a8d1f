import numpy as np
import pytest
import scipy.special
from numpy.testing import assert_allclose
from scipy.stats import norm

import frontends
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm
from frontends.faubel import kernels, phase
from frontends.faubel.dynamics import learn_dynamics
from frontends.faubel.estimate import mixture_estimate, noise_model
from frontends.faubel.filtering import single
from frontends.faubel.tables import GRID, averaged_tables, look_up
from frontends.prior.enhancer import Observation
from frontends.prior.model import SpeechPrior, dynamic_cepstra
from frontends.prior.vts import SpeechModel


@pytest.fixture(scope="module")
def alphas():
    return frontends.create("pa-pf").config.sample_phase_factors()


@pytest.fixture(scope="module")
def tables(alphas):
    return averaged_tables(alphas, floor=1e-3)


def test_the_tables_match_their_closed_forms(tables, alphas):
    below, above = GRID < -0.1, GRID > 0.1
    for band in (0, 12, 23):
        assert_allclose(tables.clean[band, below], np.log(1 - np.exp(GRID[below])), atol=1e-6)
        assert_allclose(tables.jacobian[band, below], 1 / (1 - np.exp(GRID[below])), rtol=1e-6)
        chances = (alphas[:, band, None] ** 2 >= 1 - np.exp(-GRID[above])).mean(axis=0)
        assert_allclose(tables.valid[band, above], chances, atol=0.01)
        offsets = np.log(1 + np.exp(GRID) + 2 * alphas[:, band, None] * np.exp(GRID / 2))
        assert_allclose(tables.noisy[band], offsets.mean(axis=0), atol=0.02)


def test_simulated_phase_factors_are_like_measured_ones(alphas):
    measured = frontends.create("pa-pf", phase_factors="measured").config.sample_phase_factors()
    assert_allclose(alphas.var(axis=0)[[0, 4, 12, 23]], [0.181, 0.130, 0.064, 0.024], rtol=0.35)
    assert_allclose(measured.var(axis=0), alphas.var(axis=0), rtol=0.5)
    assert np.abs(measured).max() <= 1.001
    assert phase.measured_phase_factors(np.array(9.0), np.array(4.0), np.array(1.0)) == 1


def test_the_compiled_weights_are_equation_15(tables):
    rng, dct = np.random.default_rng(0), dct_matrix(24)
    gmm = Gmm(np.full(5, 0.2), rng.normal(0, 1, (5, 24)), rng.uniform(0.5, 2, (5, 24)))
    y, noise = single(rng.normal(0, 1, 24), rng.normal(-2, 1, (13, 24)))
    clean = y + look_up(tables.clean, noise - y)
    densities = norm(gmm.means, np.sqrt(gmm.variances)).logpdf((clean @ dct.T)[:, None]).sum(axis=2)
    weights = np.log(tables.jacobian * tables.valid)
    expected = scipy.special.logsumexp(densities, axis=1, b=0.2) + look_up(weights, noise - y).sum(
        1
    )
    found = np.empty_like(noise)
    scores = kernels.log_likelihoods(
        y, noise, *single(tables.clean, weights, dct, gmm.coefficients), found
    )
    assert_allclose(scores, expected, rtol=1e-4)
    assert_allclose(found, clean, atol=1e-5)


def test_the_phase_variance_matches_the_samples(tables, alphas):
    for band in (0, 12, 23):
        offsets = np.log(1 + np.exp(GRID) + 2 * alphas[:, band, None] * np.exp(GRID / 2))
        assert_allclose(tables.spread[band], offsets.var(axis=0), rtol=0.15, atol=1e-4)


def test_the_mixture_estimate_is_its_formula(tables):
    """With one Gaussian the posteriors drop out, and a steady track needs no smoothing."""
    rng, dct = np.random.default_rng(0), dct_matrix(24)
    mean, factor = rng.normal(0, 1, 24), rng.normal(0, 0.3, (24, 24))
    covariance, y = factor @ factor.T + 0.1 * np.eye(24), rng.normal(0.5, 1, (60, 24))
    gmm = Gmm(np.ones(1), np.append(dct @ mean, np.zeros(48))[None], np.ones((1, 72)))
    speech = SpeechModel.of(SpeechPrior(gmm, covariance[None], {}))
    pauses = np.arange(30)
    n = y[pauses].mean(axis=0)
    variances = noise_model(y[pauses], dynamic_cepstra(y)[pauses]).variances[0]

    share = scipy.special.expit(mean - n)
    f, g = np.diag(share), np.diag(1 - share)
    noisy = f @ covariance @ f + g @ dct.T @ np.diag(variances) @ dct @ g
    noisy += np.diag(look_up(tables.spread, n - mean))
    residuals = y - 0.4 * (1 - share) - mean - look_up(tables.noisy, n - mean)
    expected = mean + residuals @ np.linalg.inv(noisy) @ f @ covariance

    track = np.tile(n + 0.4, (60, 1))
    found = mixture_estimate(Observation(y, 0, pauses), track, tables, speech)
    assert_allclose(found, expected, atol=0.03)  # The tables' cells are 1/32 wide.


def test_the_noise_model_is_learnt():
    rng, cepstra = np.random.default_rng(0), np.zeros((20000, 4))
    for t in range(1, len(cepstra)):
        cepstra[t] = [0.9, 0.6, 0.3, 0] * cepstra[t - 1] + rng.standard_normal(4)
    dynamics = learn_dynamics(cepstra @ dct_matrix(4), np.arange(20000))
    assert_allclose(dynamics.coefficients, [0.9, 0.6, 0.3, 0], atol=0.03)
