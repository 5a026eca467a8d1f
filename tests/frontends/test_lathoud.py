import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

import frontends
from frontends.lathoud import filters
from frontends.lathoud.mixture import Mixture, fit, p_active, silence_surprisal
from support import speech_like

NAMES = ["postfilt", "powerfilt", "psil"]


def sample(sigma, rate, prior, size, seed=0):
    rng = np.random.default_rng(seed)
    active = sigma + rng.gamma(2, 1 / rate, size)
    return np.where(rng.random(size) < prior, active, rng.rayleigh(sigma, size)).astype("f")


@pytest.mark.parametrize(("sigma", "rate", "prior"), [(1, 0.2, 0.3), (0.003, 20, 0.6)])
@pytest.mark.parametrize("bins", [0, 256])
def test_em_recovers_known_parameters(sigma, rate, prior, bins):
    model = fit(sample(sigma, rate, prior, 100_000), bins, iterations=40)
    found = [model.sigma, model.rate / model.sigma, model.p_active]
    assert_allclose(np.ravel(found), [sigma, rate, prior], rtol=0.02)


def test_filters_follow_the_papers_equations():
    sigma, rate, prior, m = 0.5, 0.8, 0.3, np.linspace(0.01, 4, 200)[None]
    silence = (1 - prior) * scipy.stats.rayleigh.pdf(m, scale=sigma)
    activity = prior * scipy.stats.erlang.pdf(m, 2, loc=sigma, scale=1 / rate)
    p_act, p_sil = activity / (activity + silence), silence / (activity + silence)
    model = Mixture(sigma, rate * sigma, prior)
    posterior = p_active(m, model)
    assert_allclose(filters.postfilt(m / sigma, posterior), 1 + (m / sigma - 1) * p_act, rtol=1e-5)
    assert_allclose(filters.powerfilt(m / sigma, posterior), (m / sigma) ** p_act, rtol=1e-5)
    expected = -np.log(np.minimum(0.95, p_sil))
    assert_allclose(filters.psil(silence_surprisal(m, model), 0.05), expected, rtol=1e-4)
    assert_allclose(filters.global_activity(posterior), p_act.mean(), rtol=1e-5)


def test_blocks_follow_a_change_of_noise_level():
    samples = np.tile(speech_like(2), 2) * np.repeat([0.1, 1], 32000)
    for block_length, follows in ((2, True), (0, False)):
        extractor = frontends.create("postfilt", output="fbank", block_length=block_length)
        quiet, loud = extractor.extract(samples, 16000).reshape(2, 200, -1)
        assert (np.abs(quiet - loud).mean() < 0.02) == follows


@pytest.mark.parametrize("bins", [0, 256])
def test_digital_silence_does_not_move_the_fit(bins):
    data = sample(1, 0.2, 0.3, (50, 200))
    assert_allclose(fit(data, bins, 20), fit(np.pad(data, ((100, 0), (0, 0))), bins, 20))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("options", [{}, {"block_length": 0.25}, {"histogram_bins": 0}])
@pytest.mark.parametrize("gain", [1e-3, 7.3])
def test_features_do_not_change_with_gain(name, options, gain):
    extractor, samples = frontends.create(name, **options), speech_like()
    assert_allclose(*(extractor.extract(g * samples, 16000) for g in (1, gain)), atol=0.02)


@pytest.mark.parametrize("name", NAMES)
def test_global_activity_replaces_c0(name):
    samples = speech_like(3)
    ours, plain = (
        frontends.create(name, activity_feature=flag).extract(samples, 16000)
        for flag in (True, False)
    )
    assert_allclose(ours[:, 1:], plain[:, 1:])
    assert_allclose([ours[:, 0].mean(), ours[:, 0].std()], [0, 1], atol=1e-4)
    assert np.corrcoef(ours[:, 0], plain[:, 0])[0, 1] > 0.8
