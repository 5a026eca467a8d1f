import numpy as np
import pytest
import torch
from contract_cases import audio_for, create
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends import InputError
from frontends.couvreur import unmixing
from support import speech_like, toy_model


def mixed(seed, microphones=2):
    """Sparse energies and noise-like ones, mixed exactly."""
    rng = np.random.default_rng(seed)
    sources = np.stack(
        [rng.lognormal(0, 1.5, (300, 24)), *rng.gamma(30, 0.3, (microphones - 1, 300, 24))]
    )
    energies = np.tensordot(
        np.eye(microphones) + rng.uniform(0.2, 0.6, (microphones,) * 2), sources, 1
    ).astype("f")
    mixtures, basis = (
        unmixing.Mixtures(energies, energies.mean(axis=0)),
        unmixing.whitening(energies),
    )
    return sources[0], mixtures, basis


@pytest.mark.parametrize("seed", range(4))
def test_the_search_does_as_well_as_an_exhaustive_scan(seed):
    _, mixtures, basis = mixed(seed)

    def cost(w):
        return -unmixing.negentropy(mixtures.component(w @ basis))

    scan = [cost(np.array([np.cos(a), np.sin(a)])) for a in np.linspace(0, np.pi, 720)]
    starts = unmixing.starting_points(2, 8, np.random.default_rng(seed))
    assert cost(unmixing.newton_search(cost, starts, 3, np.pi / 8)) < min(scan) + 0.005 * np.ptp(
        scan
    )


@pytest.mark.parametrize("microphones", [2, 3])
def test_an_exact_mixture_is_unmixed(microphones):
    speech, mixtures, basis = mixed(0, microphones)
    starts = unmixing.starting_points(microphones, 8, np.random.default_rng(0))
    w = unmixing.newton_search(
        lambda w: -unmixing.negentropy(mixtures.component(w @ basis)), starts, 5, 0.8
    )
    found = mixtures.component(mixtures.fitted(w @ basis))
    assert np.corrcoef(found.ravel(), speech.ravel())[0, 1] > 0.995


@pytest.mark.parametrize("other", [1, 0], ids=["identical", "dead"])
def test_a_useless_second_channel_leaves_one_microphone(other):
    samples = speech_like()
    features = create("subband-ica").extract(np.stack([samples, other * samples]), 16000)
    assert_allclose(features, frontends.create("plain-mfcc").extract(samples, 16000), atol=1e-3)


def test_any_torch_module_steers_it_and_a_wrong_one_is_refused():
    samples, bare = audio_for("subband-ica", speech_like()), frontends.create("subband-ica")
    assert_array_equal(
        bare.with_model(toy_model()).extract(samples, 16000),
        create("subband-ica").extract(samples, 16000),
    )
    with pytest.raises(InputError, match="acoustic model is needed"):
        bare.extract(samples, 16000)
    with pytest.raises(InputError, match="log_softmax"):
        bare.with_model(torch.nn.Identity()).extract(samples, 16000)


def test_sign_and_scale_are_the_least_squares_fit_to_the_microphones_mean():
    energies = np.random.default_rng(0).gamma(2, 1, (2, 50, 24)).astype("f")
    mixtures, weights = unmixing.Mixtures(energies, energies.mean(axis=0)), np.array([-3.0, 1.0])
    column = mixtures.component(weights).reshape(-1, 1)
    (factor,) = np.linalg.lstsq(column, mixtures.reference.ravel())[0]
    assert factor < 0
    assert_allclose(mixtures.fitted(weights), factor * weights, rtol=1e-4)
