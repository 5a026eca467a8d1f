import numpy as np
import pytest
import scipy.special
from contract_cases import MODEL_BASED
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal, norm

import frontends
from frontends import InputError, Projection
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm, train_mixture
from frontends.prior import vts
from frontends.prior.model import SpeechPrior, band_covariances
from frontends.prior.observation import Observation
from frontends.stouten.config import ConvMbfeConfig
from frontends.stouten.enhancement import Enhancement
from support import speech_like, write_cuts

B, K = 6, 4
C = dct_matrix(B)


def random_prior(rng):
    return Gmm(np.full(K, 1 / K), rng.normal(0, 2, (K, 3 * B)), rng.uniform(0.05, 0.3, (K, 3 * B)))


def speech_model(gmm):
    """With the paper's independent cepstra."""
    covariances = np.array([C.T @ np.diag(v[:B]) @ C for v in gmm.variances])
    return vts.SpeechModel.of(SpeechPrior(gmm, covariances, {}))


def test_the_prior_recovers_each_components_full_covariance():
    rng = np.random.default_rng(0)
    gmm, factors = random_prior(rng), rng.normal(0, 0.2, (K, B, B))
    states = rng.integers(K, size=40000)
    frames = gmm.means[states]
    frames[:, :B] += np.einsum("tij,tj->ti", factors[states], rng.standard_normal((40000, B))) @ C.T
    assert_allclose(band_covariances(gmm, frames), factors @ factors.transpose(0, 2, 1), atol=0.02)


def noisy_cepstra(speech, noise):
    """Equation 1 as printed."""
    return C @ np.log(np.exp(C.T @ speech) + np.exp(C.T @ noise))


def by_differences(function, point):
    return np.array([function(point + d) - function(point - d) for d in 1e-5 * np.eye(B)]).T / 2e-5


def test_jacobians_match_finite_differences():
    speech, noise = np.random.default_rng(0).normal(0, 2, (2, B))
    shares = vts.speech_shares(C.T @ speech, C.T @ noise)
    assert_allclose(
        (C * shares) @ C.T, by_differences(lambda s: noisy_cepstra(s, noise), speech), atol=1e-6
    )
    assert_allclose(
        (C * (1 - shares)) @ C.T,
        by_differences(lambda n: noisy_cepstra(speech, n), noise),
        atol=1e-6,
    )


def test_posteriors_and_estimate_match_the_paper_written_out_in_cepstra():
    rng = np.random.default_rng(1)
    gmm, (noise, channel), frames = (
        random_prior(rng),
        rng.normal(0, 1, (2, B)),
        rng.normal(0, 1, (9, 3 * B)),
    )
    noise_variances, scores, estimates = rng.uniform(0.1, 0.4, (3, B)), [], []
    for means, variances in zip(
        gmm.means.reshape(K, 3, B), gmm.variances.reshape(K, 3, B), strict=True
    ):
        f = by_differences(lambda s: noisy_cepstra(s, noise), means[0] + channel)
        g, mean = np.eye(B) - f, noisy_cepstra(means[0] + channel, noise)
        spreads = [
            (f * s) @ f.T + (g * n) @ g.T for s, n in zip(variances, noise_variances, strict=True)
        ]
        score = multivariate_normal(mean, spreads[0]).logpdf(frames[:, :B])
        for d in (1, 2):
            score += (
                norm(f @ means[d], np.sqrt(np.diag(spreads[d])))
                .logpdf(frames[:, d * B : (d + 1) * B])
                .sum(1)
            )
        scores.append(score)
        estimates.append(
            means[0] + (frames[:, :B] - mean) @ np.linalg.inv(spreads[0]) @ f * variances[0]
        )
    gamma = scipy.special.softmax(0.5 * np.array(scores).T, axis=1)

    speech = speech_model(gmm)
    bands = frames[:, :B] @ C - speech.centre
    model = vts.combine(
        speech, vts.NoiseModel(noise @ C - speech.centre, noise_variances), channel @ C
    )
    ours = vts.log_likelihoods(model, vts.expanded(bands, frames[:, B:]))
    assert_allclose(ours - 1.5 * B * np.log(2 * np.pi), np.array(scores).T, rtol=1e-4)
    estimate = vts.mmse_estimate(speech, model, bands, gamma) + speech.centre
    assert_allclose(estimate @ C.T, np.einsum("tk,ktb->tb", gamma, estimates), atol=1e-3)


def test_a_known_channel_is_recovered_and_stays_put_in_noise():
    """Figure 3, on frames drawn from the model."""
    rng = np.random.default_rng(2)
    gmm, channel = random_prior(rng), np.linspace(-0.8, 0.8, B)
    gmm.means[0, :B] = C @ np.full(B, -15)  # Silence, which the utterance starts with.
    states = np.append(np.zeros(100, int), rng.integers(K, size=1400))
    speech = rng.normal(gmm.means[states, :B], np.sqrt(gmm.variances[states, :B])) @ C + channel
    config = ConvMbfeConfig(num_filters=B, output="fbank", dynamic_features=False)
    enhancement = Enhancement(config, speech_model(gmm))
    enhancement(
        Observation(np.logaddexp(speech, rng.normal(-7, 0.3, speech.shape)), 0, np.arange(90))
    )
    before = enhancement.channel.value
    assert_allclose(before, channel, atol=0.15)
    enhancement(Observation(rng.normal(3, 0.3, (1000, B)) + 5, 0, np.arange(1000)))
    assert_allclose(enhancement.channel.value, before, atol=0.05)


def literal_channels(gmm, frames, noise, noise_variances, blocks):
    """Equations 10 to 16 in cepstra, a frame and a Gaussian at a time: h after each block.

    Both brackets are weighted exponentially. The second is kept about h = 0, since each step
    linearises about another h.
    """
    h, old_matrix, old_vector, found = np.zeros(B), np.zeros((B, B)), np.zeros(B), []
    for block, iterations, memory in blocks:
        for _ in range(iterations):
            states = []
            for mu_s, variances in zip(gmm.means[:, :B], gmm.variances[:, :B], strict=True):
                f = C @ np.diag(1 / (1 + np.exp(C.T @ (noise - mu_s - h)))) @ C.T
                g = np.eye(B) - f
                sigma = f @ np.diag(variances) @ f.T + g @ np.diag(noise_variances) @ g.T
                states.append((f, noisy_cepstra(mu_s + h, noise), sigma))
            roots = [multivariate_normal(mu, s).logpdf(frames[block]) / 2 for _, mu, s in states]
            gammas = scipy.special.softmax(np.transpose(roots) + np.log(gmm.weights), axis=1)
            matrix, vector = memory * old_matrix, memory * (old_vector - old_matrix @ h)
            for (f, mu_x, sigma), gamma in zip(states, gammas.T, strict=True):
                pull = f.T @ np.linalg.inv(sigma)
                for weight, x in zip(gamma, frames[block], strict=True):
                    matrix = matrix + weight * pull @ f
                    vector = vector + weight * pull @ (x - mu_x)
            h = h + np.linalg.solve(matrix, vector)
        old_matrix, old_vector = matrix, matrix @ h
        found.append(h)
    return found


@pytest.mark.parametrize(("is_regularised", "tolerance"), [(False, 1e-4), (True, 0.02)])
def test_the_channels_em_matches_the_paper_written_out(monkeypatch, is_regularised, tolerance):
    if not is_regularised:
        monkeypatch.setattr("frontends.stouten.enhancement._CHANNEL_STIFFNESS", 0.0)
    rng = np.random.default_rng(3)
    gmm, states = random_prior(rng), rng.integers(K, size=800)
    speech = rng.normal(gmm.means[states, :B], np.sqrt(gmm.variances[states, :B])) @ C
    speech[:500] += np.linspace(-1, 1, B)  # Then the microphone changes.
    bands = np.logaddexp(speech, rng.normal(-1, 0.3, speech.shape))
    bands[::100], variances = -1, np.full((3, B), 0.09)
    blocks = [(slice(500), 10, 1), *((slice(t, t + 100), 5, 0.9) for t in (500, 600, 700))]
    expected = literal_channels(gmm, bands @ C.T, C @ np.full(B, -1), variances[0], blocks)

    config = ConvMbfeConfig(num_filters=B, output="fbank", dynamic_features=False)
    enhancement = Enhancement(config, speech_model(gmm), variances)
    for utterance, channel in [(slice(500), expected[0]), (slice(500, 800), expected[-1])]:
        enhancement(Observation(bands[utterance], 0, np.array([0])))
        assert_allclose(C @ enhancement.channel.value, channel, atol=tolerance)
    assert np.abs(expected[-1] - expected[0]).max() > 0.3


def distance_from_clean(name, gain=1.0, **options):
    clean, noisy = (gain * speech_like(3, noise=level) for level in (0.001, 0.02))
    target = frontends.create("plain-fbank").extract(clean, 16000)
    options |= {} if name == "plain-fbank" else {"output": "fbank"}
    return np.mean((frontends.create(name, **options).extract(noisy, 16000) - target) ** 2)


@pytest.mark.parametrize("name", MODEL_BASED)
def test_enhancement_works_alike_at_any_level(name):
    usual = distance_from_clean(name)
    assert usual < 0.7 * distance_from_clean("plain-fbank")
    assert_allclose([distance_from_clean(name, gain) for gain in (0.1, 10)], usual, rtol=0.05)


def test_a_session_carries_the_channel_and_an_extractor_does_not(tmp_path):
    extractor, samples = frontends.create("conv-mbfe"), speech_like(3)
    alone, session = extractor.extract(samples, 16000), extractor.session()
    assert_array_equal(session.extract(samples, 16000), alone)
    assert np.abs(session.channel).max() > 0.1
    assert not np.array_equal(session.extract(samples, 16000), alone)
    pooled = extractor.session(write_cuts(tmp_path, [speech_like(seed=seed) for seed in (1, 2)]))
    assert not np.array_equal(pooled.extract(samples, 16000), alone)
    assert_array_equal(extractor.extract(samples, 16000), alone)


def test_another_microphone_starts_the_channel_again_and_keeps_the_noise_variance(tmp_path):
    cuts, samples = write_cuts(tmp_path, [speech_like(seed=1)]), speech_like(3)
    session = frontends.create("conv-mbfe").session(cuts)
    first = session.extract(samples, 16000)
    session.extract(speech_like(6, seed=2), 16000)
    session.change_microphone()
    assert not session.channel.any()
    assert_array_equal(session.extract(samples, 16000), first)


def test_a_prior_refuses_another_analysis(tmp_path):
    cuts = write_cuts(tmp_path, [speech_like(3)])
    fitted = frontends.create("mbfe", num_gaussians=4, high_freq=0).fit(
        cuts, tmp_path / "prior.npz"
    )
    with pytest.raises(InputError, match=r"trained with high_freq=0\.0, not -400"):
        frontends.create("pa-pf", prior=fitted.config.prior).extract(speech_like(), 16000)
    with pytest.raises(InputError, match="too few for 128 Gaussians"):
        frontends.create("mbfe").fit(cuts, tmp_path / "other.npz")


def test_em_finds_a_known_mixture():
    rng = np.random.default_rng(0)
    frames = np.vstack([rng.normal(-3, 0.5, (3000, 2)), rng.normal(2, 1, (7000, 2))])
    gmm = train_mixture(frames, 2, rng)
    order = np.argsort(gmm.weights)
    assert_allclose(gmm.weights[order], [0.3, 0.7], atol=0.01)
    assert_allclose(gmm.means[order], [[-3, -3], [2, 2]], atol=0.05)


@pytest.mark.parametrize("method", ["lda", "mida"])
def test_a_projection_keeps_what_tells_classes_apart(method, tmp_path):
    rng = np.random.default_rng(0)
    labels = rng.integers(5, size=5000)
    hidden = rng.standard_normal((5000, 8))
    hidden[:, :2] += rng.normal(0, 3, (5, 2))[labels]
    features = hidden @ rng.standard_normal((8, 8))
    getattr(Projection, method)([(features, labels)], 2).save(tmp_path / "p.npz")
    projected = Projection.load(tmp_path / "p.npz")(features)
    design = np.column_stack([projected, np.ones(5000)])
    residuals = hidden[:, :2] - design @ np.linalg.lstsq(design, hidden[:, :2])[0]
    assert residuals.std() < 0.15


def test_the_printed_method_has_independent_cepstra_and_an_absolute_level():
    extractor = frontends.create("paper/mbfe", normalize="none")
    dct, prior = dct_matrix(24), extractor._prior
    expected = prior.static.variances[:, :, None] * np.eye(24)
    assert_allclose(dct @ prior.band_covariances @ dct.T, expected, atol=1e-9)
    quiet, loud = (extractor.extract(gain * speech_like(), 16000)[:, :22] for gain in (0.1, 1))
    assert np.abs(loud - quiet - np.log(100)).mean() > 0.1


@pytest.mark.parametrize("normalize_level", [True, False])
def test_a_prior_refuses_the_other_treatment_of_the_level(tmp_path, normalize_level):
    extractor = frontends.create("mbfe", num_gaussians=2, normalize_level=normalize_level)
    prior = extractor.fit(write_cuts(tmp_path, [speech_like()]), tmp_path / "a.npz").config.prior
    other = frontends.create("mbfe", prior=prior, normalize_level=not normalize_level)
    with pytest.raises(InputError, match=f"trained with normalize_level={normalize_level}"):
        other.extract(speech_like(), 16000)
