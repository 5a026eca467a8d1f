import warnings
from itertools import combinations

import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.lathoud import filters
from frontends.lathoud.mixture import Mixture, fit, p_active, silence_surprisal
from frontends.lathoud.voting import count_votes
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


def test_a_step_of_em_is_the_papers():
    m = sample(1, 0.5, 0.4, 2000).astype(float)
    before, after = (fit(m, 0, iterations) for iterations in (3, 4))
    erlang = scipy.stats.erlang.pdf(m, 2, loc=before.sigma, scale=before.sigma / before.rate)
    rayleigh = scipy.stats.rayleigh.pdf(m, scale=before.sigma)
    active = 1 / (1 + (1 - before.p_active) * rayleigh / (before.p_active * erlang + 1e-300))
    sigma = np.sqrt(np.average(m**2, weights=1 - active) / 2)
    rate = 2 / np.average(m[m > sigma] - sigma, weights=active[m > sigma])
    assert_allclose(after, [sigma, rate * sigma, active.mean()], rtol=1e-4)


def test_em_runs_to_convergence_or_says_that_it_has_not():
    data = sample(1, 1.2, 0.3, 20_000)  # Much overlap, so EM is slow.
    limit = fit(data, 256, 5000)
    assert not np.allclose(fit(data, 256, 20), limit, rtol=0.02)
    with warnings.catch_warnings(action="error"):
        assert_allclose(fit(data, 256, 5000, tolerance=1e-5), limit, rtol=5e-3)
    with pytest.warns(RuntimeWarning, match="not converged in 2 steps"):
        frontends.create("paper/psil", em_iterations=2).extract(speech_like(1, 8000), 8000)


def test_votes_are_those_of_equations_5_and_6():
    rng, pairs = np.random.default_rng(0), list(combinations(range(4), 2))
    weights = rng.random((4, 7, 9)) * (rng.random((4, 7, 9)) < 0.6)  # Microphone, frame, bin.
    phases = rng.uniform(-np.pi, np.pi, weights.shape)
    a = rng.random((9, 5, len(pairs)))  # Bin, sector, pair.
    b = rng.uniform(-np.pi, np.pi, a.shape)
    expected = np.zeros((7, 5))
    for t, f in np.ndindex(7, 9):
        energies = sum(
            weights[i, t, f]
            * weights[j, t, f]
            * (1 + a[f, :, p] * np.cos(phases[i, t, f] - phases[j, t, f] - b[f, :, p]))
            for p, (i, j) in enumerate(pairs)
        )
        if energies.any():
            expected[t, energies.argmax()] += 1
    spectra = (weights * np.exp(1j * phases)).astype(np.complex64)
    templates = np.concatenate([a * np.cos(b), a * np.sin(b)], axis=2, dtype=np.float32)
    assert 0 < expected.sum() < 7 * 9
    assert_array_equal(count_votes(spectra, 2, 7, templates), expected[2:])
