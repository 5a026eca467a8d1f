import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

import frontends
from frontends.lathoud import filters
from frontends.lathoud.blocks import fit_spectrogram
from frontends.lathoud.mixture import Mixture, activity_log_odds, fit, histogram
from support import speech_like

NAMES = ["postfilt", "powerfilt", "psil"]


def sample(sigma, rate, p_active, size, seed=0):
    rng = np.random.default_rng(seed)
    active = sigma + rng.gamma(2, 1 / rate, size)
    return np.where(rng.random(size) < p_active, active, rng.rayleigh(sigma, size))


@pytest.mark.parametrize(("sigma", "rate", "p_active"), [(1, 0.2, 0.3), (0.003, 20, 0.6)])
@pytest.mark.parametrize("bins", [0, 256])
def test_em_recovers_known_parameters(sigma, rate, p_active, bins):
    data = sample(sigma, rate, p_active, (1, 100_000))
    model = fit(*(histogram(data, bins) if bins else (data, np.ones_like(data))), iterations=40)
    found = [model.sigma, model.rate / model.sigma, model.p_active]
    assert_allclose(np.ravel(found), [sigma, rate, p_active], rtol=0.02)


def test_filters_follow_the_papers_equations():
    sigma, rate, prior, m = 0.5, 0.8, 0.3, np.linspace(0.01, 4, 200)[None]
    silence = (1 - prior) * scipy.stats.rayleigh.pdf(m, scale=sigma)
    activity = prior * scipy.stats.erlang.pdf(m, 2, loc=sigma, scale=1 / rate)
    p_act, p_sil = activity / (activity + silence), silence / (activity + silence)
    odds = activity_log_odds(m / sigma, Mixture(*np.array([sigma, rate * sigma, prior])))
    assert_allclose(filters.postfilt(m / sigma, odds), 1 + (m / sigma - 1) * p_act)
    assert_allclose(filters.powerfilt(m / sigma, odds), (m / sigma) ** p_act)
    assert_allclose(filters.psil(odds, 0.05), -np.log(np.minimum(0.95, p_sil)))
    assert_allclose(filters.global_activity(odds), p_act.mean())


def test_blocks_follow_a_change_of_noise_level():
    halves = [sample(sigma, 0.2 / sigma, 0.3, (40, 500), seed=sigma) for sigma in (1, 10)]
    model = fit_spectrogram(np.vstack(halves), 20, 256, 30)
    assert_allclose(model.sigma[:, 0], np.repeat([1, 10], 40), rtol=0.05)


def test_digital_silence_does_not_move_the_fit():
    data = sample(1, 0.2, 0.3, (50, 200))
    padded = np.pad(data, ((100, 0), (0, 0)))
    assert_allclose(*(fit_spectrogram(x, 1000, 256, 20).sigma[0] for x in (data, padded)))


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
