import faubel_causes as causes
import numpy as np
import pytest
import scipy.special
from numpy.testing import assert_allclose
from scipy.stats import norm

import frontends
from frontends.dsp.cepstra import dct_matrix
from frontends.faubel.dynamics import NoiseDynamics
from frontends.faubel.tables import look_up
from support import speech_like


@pytest.fixture(scope="module")
def pf():
    return frontends.create("paper/pa-pf")


@pytest.fixture(scope="module")
def heard(pf):
    speech = speech_like(1)
    noise = np.random.default_rng(1).normal(0, 0.02, len(speech)).astype("f")
    return causes.analysed(pf, "key", speech + noise, noise)


def test_given_particles_are_weighted_by_equation_15_and_averaged_by_equation_16(pf, heard):
    shape = (len(heard.noise), causes.PARTICLES, heard.noise.shape[1])
    clouds = heard.noise[:, None] + np.random.default_rng(0).normal(0, 0.2, shape)
    tables, gmm, z = pf._tables, pf._prior.static, clouds - heard.noisy[:, None]
    speech = heard.noisy[:, None] + look_up(tables.clean, z, tables.spacing)
    cepstra = (speech @ dct_matrix(shape[2]).T)[::10, :, None]
    densities = norm(gmm.means, np.sqrt(gmm.variances)).logpdf(cepstra).sum(axis=3)
    scores = scipy.special.logsumexp(densities, axis=2, b=gmm.weights)
    scores += np.log(look_up(tables.jacobian * tables.valid, z[::10], tables.spacing)).sum(axis=2)
    weights = scipy.special.softmax(scores, axis=1)[..., None]

    clean, noise = causes.reweighted(pf, heard, clouds)
    assert_allclose(clean[::10], (weights * speech[::10]).sum(axis=1), atol=0.05)
    assert_allclose(noise[::10], (weights * clouds[::10]).sum(axis=1), atol=0.05)


def test_predicted_particles_take_one_step_of_the_noise_model():
    dct, rng = dct_matrix(3), np.random.default_rng(0)
    dynamics = NoiseDynamics(np.array([1, 2, 3]), np.array([4, 1, 1]), np.array([0.8, 0.6, 0]))
    previous = np.tile([6, 7, 8] @ dct, (200, 1))
    cepstra = np.vstack(list(causes.predicted(previous, dynamics, rng))) @ dct.T
    assert_allclose(cepstra.mean(axis=0), [5, 5, 3], atol=0.03)
    assert_allclose(cepstra.std(axis=0), [1.2, 0.8, 1], atol=0.03)


def test_the_rows_are_given_the_noise_that_their_names_say(pf, heard):
    rows = causes.variants(pf)
    assert_allclose(rows["previous frame's true noise"](heard)[1][1:], heard.noise[:-1])
    errors = rows["true noise with 1 dB of error"](heard)[1] - heard.noise
    assert_allclose(np.std(10 * np.log10(np.exp(errors))), 1, rtol=0.05)
