import numpy as np
import pytest
import torch
from contract_cases import audio_for, create
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends import InputError
from frontends.couvreur import unmixing
from frontends.couvreur.kernels import rectified_bands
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
    found = mixtures.component(w @ basis)
    found *= mixtures.scale(found)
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
    assert_allclose(mixtures.scale(mixtures.component(weights)), factor, rtol=1e-4)


@pytest.mark.parametrize("microphones", [1, 2, 5])
def test_negative_powers_are_dropped_in_each_bin_before_the_bands_are_summed(microphones):
    rng = np.random.default_rng(0)
    spectra, weights = rng.random((9, microphones, 37), "f"), rng.standard_normal(microphones, "f")
    filterbank = np.triu(rng.random((9, 4), "f"), -3)
    expected = filterbank.T @ np.maximum(weights @ spectra, 0)
    assert_allclose(rectified_bands(weights, spectra, filterbank), expected, atol=1e-6)


def test_entropy_and_negentropy_have_their_known_values():
    rng = np.random.default_rng(0)
    even, sure = np.log(np.full((2, 4), 0.25)), np.log(np.eye(4)[:2] + 1e-30)
    assert_allclose([unmixing.mean_entropy(x) for x in (even, sure)], [np.log(4), 0], atol=1e-9)
    assert_allclose(unmixing.phone_variety(sure), np.log(2))
    assert abs(unmixing.negentropy(rng.standard_normal(100_000))) < 0.005
    assert unmixing.negentropy(rng.laplace(0, np.sqrt(0.5), 100_000)) > 0.03


class Listener(torch.nn.Module):
    """Sure of itself only when ``wanted`` is far stronger than the ``other`` band."""

    def __init__(self, wanted, other):
        super().__init__()
        self.wanted, self.other = wanted, other

    def forward(self, log_energies):
        peaks = log_energies.max(0).values
        lead = 0.5 * (peaks[self.wanted] - peaks[self.other]).relu()
        return (lead * torch.eye(4)[0]).expand(len(log_energies), 4).log_softmax(1)


@pytest.fixture(scope="module")
def two_sources():
    """Two sources' band powers, and microphones that hear them through a known matrix.

    They are alike but for their pitch, so negentropy cannot choose, and their powers add exactly.
    """
    time = np.arange(16000) / 8000
    sources = np.stack(
        [
            np.sin(np.pi * beat * time) ** 8 * np.sin(2 * np.pi * pitch * time)
            for beat, pitch in ((2, 1000), (3, 2500))
        ]
    )
    analysis = frontends.create("plain-fbank", sampling_rate=8000, frame_length=0.03).config
    powers = np.stack([analysis.band_powers(source.astype("f")) for source in sources])
    return powers, np.array([[1, 0.6], [0.5, 1]]) @ sources


@pytest.mark.parametrize("name", ["subband-ica", "paper/subband-ica"])
@pytest.mark.parametrize("wanted", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_model_chooses_which_source_is_unmixed(two_sources, name, wanted, seed):
    powers, microphones = two_sources
    own, other = powers.sum(axis=1).argmax(axis=1)[[wanted, 1 - wanted]]
    options = {"sampling_rate": 8000, "frame_length": 0.03, "output": "fbank", "seed": seed}
    extractor = frontends.create(name, **options).with_model(Listener(own, other))
    found = np.exp(extractor.extract(microphones, 8000))
    assert np.corrcoef(found.ravel(), powers[wanted].ravel())[0, 1] > 0.999


def test_the_printed_method_is_linear_in_the_microphones_band_powers():
    """Equation 9, wherever the floor is not reached. Rectifying the bins is not linear."""
    microphones = audio_for("subband-ica", speech_like(1.5, 8000, noise=0.02))

    def misfit(**options):
        extractor = create("paper/subband-ica", output="fbank", steered=False, **options)
        powers = np.stack([extractor.config.band_powers(x) for x in microphones], axis=-1)
        found = np.exp(extractor.extract(microphones, 8000))
        is_free = found > 0.01 * powers.mean(axis=-1)
        shares = powers[is_free] / found[is_free, None]
        weights = np.linalg.lstsq(shares, np.ones(len(shares)))[0]
        return np.abs(shares @ weights - 1).max()

    assert misfit() < 1e-3 < misfit(rectify_bins=True)


def test_equal_priors_give_the_normalised_likelihoods():
    likelihoods, priors = np.array([[0.1, 0.3, 0.6], [0.5, 0.25, 0.25]]), np.array([0.7, 0.2, 0.1])
    posteriors = likelihoods * priors / (likelihoods @ priors)[:, None]
    assert_allclose(np.exp(unmixing.with_equal_priors(np.log(posteriors), priors)), likelihoods)


class Drowsy(Listener):
    """Without ``wanted`` it has no evidence, and falls back on the priors. They favour class 1."""

    priors = (0.01, 0.97, 0.01, 0.01)

    def forward(self, log_energies):
        evidence = super().forward(log_energies)
        return (evidence + torch.tensor(self.priors).log()).log_softmax(1)


@pytest.mark.parametrize("equal_priors", [False, True])
def test_only_with_equal_priors_is_hearing_nothing_no_certainty(two_sources, equal_priors):
    powers, microphones = two_sources
    model = Drowsy(*powers.sum(axis=1).argmax(axis=1))
    options = {"equal_priors": equal_priors, "num_starts": 8, "output": "fbank"}
    extractor = frontends.create("paper/subband-ica", **options).with_model(model)
    found = np.exp(extractor.extract(microphones, 8000))
    likeness = np.corrcoef(found.ravel(), powers[0].ravel())[0, 1]
    assert likeness > 0.999 if equal_priors else likeness < 0.9


@pytest.mark.parametrize(
    ("priors", "message"), [(None, "has no priors"), ([1.0], "4 positive"), ([1, 0, 0, 0], "4 pos")]
)
def test_equal_priors_need_one_for_each_class(priors, message):
    model = toy_model()
    model.priors = priors
    with pytest.raises(InputError, match=message):
        extractor = frontends.create("subband-ica", equal_priors=True).with_model(model)
        extractor.extract(audio_for("subband-ica", speech_like()), 16000)


def test_the_starts_cancel_the_quiet_source_and_the_loud_one():
    rng = np.random.default_rng(0)
    noise, talker = np.array([1, 1]), np.array([1, 0.4])
    is_speech = rng.permutation(40)[:, None] < 20
    energies = np.multiply.outer(noise, rng.gamma(5, 1, (40, 24)))
    energies += np.multiply.outer(talker, is_speech * rng.gamma(5, 1e5, (40, 24)))
    quiet, loud = unmixing.cancelling_points(energies, np.eye(2), 2)
    assert_allclose([quiet @ noise, loud @ talker], 0, atol=1e-4)
    assert len(unmixing.cancelling_points(energies[:, :3], np.eye(2), 6)) == 3


def test_the_magnitude_is_that_of_one_combination_of_the_microphones():
    microphones = audio_for("subband-ica", speech_like(1.5, 8000, noise=0.02))
    options = {"negatives": "magnitude", "floor_db": 100, "starts": "cancelling", "iterations": 0}
    extractor = create("paper/subband-ica", output="fbank", steered=False, **options)
    powers = np.stack([extractor.config.band_powers(x) for x in microphones]).astype(float)
    w = unmixing.cancelling_points(powers, np.eye(2), 1)[0]
    combined = np.tensordot(w, powers, 1)
    assert 0.1 < np.mean(combined < 0) < 0.9
    ratios = np.exp(extractor.extract(microphones, 8000)) / np.abs(combined)
    assert_allclose(np.percentile(ratios, [1, 99]), np.median(ratios), rtol=1e-2)


def pausing_in_noise(microphones):
    """A talker's powers (frames, bins), and the microphones', with as many sources as those."""
    rng = np.random.default_rng(0)
    speech = (np.arange(200)[:, None] % 50 > 20) * rng.lognormal(0, 1.5, (200, 129))
    sources = [speech, *rng.gamma(5, 2, (microphones - 1, 200, 129))]
    mixing = np.array([[1, 1, 0.3], [0.4, 1, 0.6], [0.2, 0.5, 1]])[:microphones, :microphones]
    return speech, np.tensordot(mixing, sources, 1).astype("f")


def test_three_microphones_first_start_cancels_two_noises():
    speech, powers = pausing_in_noise(3)
    found = np.tensordot(unmixing.cancelling_points(powers, np.eye(3), 6)[0], powers, 1)
    assert abs(np.corrcoef(found.ravel(), speech.ravel())[0, 1]) > 0.9999


def test_a_search_from_cancelling_starts_recovers_a_talker_who_pauses():
    speech, powers = pausing_in_noise(2)
    options = {"starts": "cancelling", "num_starts": 6, "steered": False, "output": "fbank"}
    extractor = frontends.create("paper/subband-ica", **options)
    found, wanted = np.exp(extractor.unmixed(powers)), speech @ extractor.config.filterbank
    assert np.corrcoef(found.ravel(), wanted.ravel())[0, 1] > 0.98
