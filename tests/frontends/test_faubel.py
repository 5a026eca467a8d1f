import numpy as np
import pytest
import scipy.signal
import scipy.special
from numpy.testing import assert_allclose
from scipy.stats import norm

import frontends
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm
from frontends.faubel import kernels, phase
from frontends.faubel.dynamics import NoiseDynamics, learn_dynamics
from frontends.faubel.estimate import mixture_estimate, noise_model
from frontends.faubel.filtering import single, track_noise
from frontends.faubel.tables import GRID, averaged_tables, look_up, standard_tables
from frontends.prior.model import SpeechPrior
from frontends.prior.observation import Observation
from frontends.prior.vts import SpeechModel
from support import speech_like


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


@pytest.mark.parametrize("spacing", ["even", "logarithmic"])
def test_the_compiled_weights_are_equation_15(alphas, spacing):
    tables = averaged_tables(alphas, 1e-3, spacing)
    rng, dct = np.random.default_rng(0), dct_matrix(24)
    gmm = Gmm(np.full(5, 0.2), rng.normal(0, 1, (5, 24)), rng.uniform(0.5, 2, (5, 24)))
    y, noise = single(rng.normal(0, 1, 24), rng.normal(-2, 1, (13, 24)))
    clean = y + look_up(tables.clean, noise - y, spacing)
    densities = norm(gmm.means, np.sqrt(gmm.variances)).logpdf((clean @ dct.T)[:, None]).sum(axis=2)
    weights = np.log(tables.jacobian * tables.valid)
    expected = scipy.special.logsumexp(densities, axis=1, b=0.2)
    expected += look_up(weights, noise - y, spacing).sum(axis=1)
    work = kernels.workspace(13, 24, 5)
    scores = kernels.log_likelihoods(
        y,
        noise,
        *single(np.dstack([tables.clean, weights])),
        spacing == "logarithmic",
        *single(dct, gmm.coefficients),
        work,
    )
    assert_allclose(scores, expected, rtol=1e-4)
    assert_allclose(work.speech[:, :13].T, clean, atol=1e-5)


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
    variances = noise_model(Observation(y, 0, pauses), speech.centre).variances[0]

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


def test_logarithmic_tables_follow_the_closed_form_down_to_any_floor(alphas):
    z = np.outer([-1, 1], np.geomspace(1e-6, 0.03, 50)).reshape(-1, 1) * np.ones(24)
    tables = averaged_tables(alphas, 1e-7, "logarithmic")
    assert_allclose(look_up(tables.clean, z, "logarithmic"), np.log(np.abs(np.expm1(z))), atol=0.05)


def test_with_known_noise_averaging_lowers_the_error_through_the_presets_tables():
    """The first experiment of section 4."""
    speech = speech_like(4, noise=0.002)
    noise = np.random.default_rng(1).normal(0, 0.02, len(speech)).astype("f")
    analysis = frontends.create("plain-fbank")
    y, x, n = (analysis.extract(samples, 16000) for samples in (speech + noise, speech, noise))

    def error(name, **options):
        tables = frontends.create(name, **options)._tables
        return np.mean((y + look_up(tables.clean, n - y, tables.spacing) - x) ** 2)

    exact = np.mean((y + np.log(np.maximum(np.abs(np.expm1(n - y)), 1e-3)) - x) ** 2)
    assert_allclose(error("paper/pa-pf"), exact, rtol=0.01)
    assert error("paper/pa-pf") < 0.9 * error("paper/std-pf")
    assert error("paper/pa-pf") < 0.4 * error("paper/std-pf", floor_db=60)


@pytest.mark.parametrize("spacing", ["even", "logarithmic"])
def test_the_filter_is_the_exact_bayesian_filter_on_a_simulated_noise_track(spacing):
    """With one band the posterior can be carried on a grid, with no particles and no tables."""
    rng, pole, deviation = np.random.default_rng(0), 0.95, 0.5
    step = np.sqrt(1 - pole**2)
    noise = 1 + scipy.signal.lfilter([step], [1, -pole], rng.standard_normal(150))
    observed = np.logaddexp(rng.normal(0, deviation, 150), noise)

    points = np.linspace(-4, 6, 1500)
    transition = norm.pdf(points[:, None], 1 + pole * (points - 1), step)
    belief, expected = norm.pdf(points, 1), []
    for y in observed:
        share = np.maximum(-np.expm1(points - y), 1e-9)
        speech = y + np.log(share)
        belief = (transition @ belief) * norm.pdf(speech, 0, deviation) / share
        belief /= belief.sum()
        expected.append([belief @ speech, belief @ points])

    gmm = Gmm(np.ones(1), np.zeros((1, 3)), np.full((1, 3), deviation**2))
    found = track_noise(
        observed[:, None],
        NoiseDynamics(np.ones(1), np.ones(1), np.full(1, pole)),
        standard_tables(1, 1e-6, spacing),
        SpeechPrior(gmm, np.ones((1, 1, 1)), {}),
        rng,
        particles=3000,
        exponent=1,
        trials=0,
    )
    assert np.abs(np.hstack(found) - expected).mean(axis=0).max() < 0.03


@pytest.mark.parametrize(("name", "trials"), [("paper/std-pf", 10), ("paper/pa-pf", 0)])
def test_both_filters_follow_a_noise_that_swells_and_fades(name, trials):
    rng, bands = np.random.default_rng(0), 24
    noise = np.sin(np.arange(300) / 20)[:, None] + np.zeros(bands)
    observed = np.logaddexp(rng.normal(0, 0.3, noise.shape), noise)
    gmm = Gmm(np.ones(1), np.zeros((1, 3 * bands)), np.full((1, 3 * bands), 0.3**2))
    variances = np.append(0.5 * bands, np.full(bands - 1, 1e-3))
    clean, track = track_noise(
        observed,
        NoiseDynamics(np.zeros(bands), variances, np.full(bands, 0.98)),
        frontends.create(name)._tables,
        SpeechPrior(gmm, np.eye(bands)[None], {}),
        rng,
        particles=100,
        exponent=1,
        trials=trials,
    )
    assert np.abs(track - noise).mean() < 0.2
    assert np.abs(clean.mean(axis=1)).mean() < 0.15
