"""The array's equations, against nara_wpe, closed forms and literal versions."""

import numpy as np
import pytest
from nara_wpe import wpe as nara
from numpy.testing import assert_allclose, assert_array_equal

from frontends.enhancers.array import clustering, covariance, delays, mvdr, tracking, wpe
from frontends.enhancers.array.spectra import analyse, frequencies_at, synthesise
from frontends.lathoud import sectors, voting


def gaussian(*shape, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return (real + 1j * imaginary).astype(np.complex64)


def positive_definite(*shape, seed=0):
    factors = gaussian(*shape, 3 * shape[-1], seed=seed)
    return factors @ covariance.adjoint(factors)


def outer(vectors):
    return vectors[..., None] * vectors.conj()[..., None, :]


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_synthesis_undoes_analysis(rate):
    samples = gaussian(2, 5001).real
    assert_allclose(synthesise(analyse(samples, rate)[:, 1], rate, 5001), samples[1], atol=1e-5)


@pytest.mark.parametrize(("taps", "delay"), [(5, 2), (1, 1), (3, 4)])
def test_wpe_is_nara_wpes_for_the_same_variance(taps, delay):
    spectra = gaussian(4, 3, 200)
    spectra[..., delay:] += 0.5 * spectra[:, ::-1, :-delay]
    found = wpe.prediction_error(spectra, np.mean(np.abs(spectra) ** 2, axis=1), taps, delay, 0)
    assert_allclose(found, nara.wpe(spectra.astype(complex), taps, delay, iterations=1), atol=1e-3)


def test_wpe_removes_late_echoes_and_keeps_an_early_one():
    source = gaussian(3, 2, 3000)
    source[..., 1:] += 0.3 * source[..., :-1]
    heard = source.copy()
    for frame in range(3, 3000):
        heard[..., frame] += 0.6j * heard[:, ::-1, frame - 3]
    mask = np.ones((3, 3000), np.float32) / np.abs(heard).mean(axis=1)
    error = wpe.dereverberated(heard, mask, taps=5) - source
    assert np.var(error) < 0.03 * np.var(heard - source)


def test_wpe_leaves_audio_that_is_too_short_to_learn_from():
    spectra = gaussian(3, 4, 23)
    assert wpe.dereverberated(spectra, np.ones((3, 23), np.float32), taps=5) is spectra


@pytest.mark.parametrize("reference", [0, 2])
def test_mvdr_of_a_known_steering_vector_is_capons(reference):
    steering, noise = gaussian(6, 4), positive_definite(6, 4, seed=1)
    steering /= steering[:, reference, None]
    solved = np.linalg.solve(noise, steering[..., None])[..., 0]
    expected = solved / np.sum(steering.conj() * solved, axis=1, keepdims=True)
    # The mask lets some noise into the speech's covariance.
    found = mvdr.mvdr_weights(100 * outer(steering) + 2 * noise, noise, reference)
    assert_allclose(found, expected, atol=1e-4)
    assert_allclose(np.sum(found.conj() * steering, axis=1), 1, atol=1e-4)


def test_the_beam_passes_the_talker_undistorted_and_nulls_a_noise():
    talker, other = gaussian(2, 5, 3, 1)
    speech, noise = gaussian(2, 5, 1, 320, seed=1)
    is_speech = np.tile(np.arange(320) % 2, (5, 1)).astype(np.float32)
    clean = talker * speech * is_speech[:, None]
    spectra = clean + other * noise
    background = mvdr.noise_covariance(spectra, 1 - is_speech)
    beam = mvdr.beamformed(spectra, is_speech, background, np.ones((20, 20), np.float32), 1)
    assert np.var(beam - clean[:, 1]) < 0.02 * np.var(clean[:, 1])


def test_very_little_noise_is_made_up_with_white_noise():
    spectra = np.ones((1, 2, 100), np.complex64)
    spectra[..., :50] = 0
    found = mvdr.noise_covariance(spectra, 1 - spectra[:, 0].real)
    assert_allclose(found[0], 0.02 * 0.5 * np.eye(2), rtol=1e-3)


def test_weights_are_linear_between_the_centres_of_blocks():
    weights = np.array([[[1j], [3j]]], np.complex64)
    found = mvdr.filtered(np.ones((1, 1, 30), np.complex64), weights)
    assert_allclose(found[0], -1j * np.interp(np.arange(30), [7.5, 23.5], [1, 3]), atol=1e-6)


def test_block_sums_and_their_fading_are_the_literal_ones():
    spectra, mask = gaussian(2, 3, 40), np.abs(gaussian(2, 40, seed=1))
    found = covariance.smoothed(covariance.block_sums(spectra, mask), covariance.fading(3, 0.5))
    for block in range(3):
        weights = mask * np.exp(-np.abs(np.arange(40) // 16 - block) * 0.256 / 0.5)
        expected = np.einsum("ft,fit,fjt->fij", weights, spectra, spectra.conj())
        assert_allclose(found[:, block], expected, atol=1e-3)


def test_the_memory_is_long_for_a_still_talker_and_short_for_one_who_moves():
    def weight_of_a_second_ago(radians_a_frame):
        phases = radians_a_frame * np.arange(640) * np.arange(3)[:, None]
        talker = gaussian(60, 3, 1) * np.exp(1j * phases) * gaussian(60, 1, 640, seed=1)
        spectra = (talker + 2 * gaussian(60, 3, 640, seed=2)).astype(np.complex64)
        white = np.tile(np.eye(3, dtype=np.complex64), (60, 1, 1))
        return tracking.memory_weights(spectra, np.ones((60, 640), np.float32), white)[20, 16]

    assert weight_of_a_second_ago(0) == 1
    assert weight_of_a_second_ago(0.02) == pytest.approx(np.exp(-1.024 / 0.25), rel=1e-3)


def test_the_angular_density_is_the_literal_one_and_integrates_to_a_constant():
    units, matrices = tracking.directions(gaussian(2, 3, 100_000)), positive_definite(2, 3)
    forms = np.einsum("fit,fij,fjt->ft", units.conj(), np.linalg.inv(matrices), units).real
    density = np.exp(clustering.log_density(units, matrices))
    assert_allclose(density, 1 / (np.linalg.det(matrices).real[:, None] * forms**3), rtol=1e-3)
    assert_allclose(density.mean(axis=1), 1, rtol=0.02)


def test_clustering_sharpens_a_vague_guess():
    owner = np.arange(400) % 2
    spectra = gaussian(4, 3, 2)[..., owner] + 0.1 * gaussian(4, 3, 400, seed=1)
    posteriors = np.tile(np.float32([0.6 - 0.2 * owner, 0.4 + 0.2 * owner])[:, None], (1, 4, 1))
    for _ in range(5):
        posteriors = clustering.refined(tracking.directions(spectra), posteriors, np.float32(0.5))
    assert_allclose(posteriors[1].mean(axis=0), owner, atol=0.05)


@pytest.mark.parametrize(("samples", "sign"), [(3.25, 1), (-40.5, -1)])
def test_gcc_phat_finds_a_delay_between_samples_and_an_inversion(samples, sign):
    cross = sign * np.exp(-2j * np.pi * frequencies_at(16000) * samples / 16000)
    assert delays.gcc_phat(cross * np.abs(gaussian(513)), 16000) == (samples / 16000, sign)


def test_a_plane_wave_reaches_the_nearer_microphone_first():
    microphones = np.array([[0, 0, 0], [0.342, 0, 0], [0, 0.342, 0]])
    found = delays.plane_wave_delays(microphones, 30)
    assert_allclose(found, [0, -(0.75**0.5) / 1000, -0.5 / 1000])


def test_the_votes_are_those_that_sector_activity_counts():
    points = sectors.sector_points(18, (0, 90), (0.5, 3))
    phasors = sectors.sector_phasors(sectors.circular_array(4), points, np.linspace(200, 4000, 30))
    spectra = gaussian(30, 4, 20)
    votes = sectors.leading_sectors(spectra, phasors)
    templates = np.hstack([phasors.real, phasors.imag]).swapaxes(1, 2).astype(np.float32, order="C")
    phases = np.ascontiguousarray((spectra / np.abs(spectra)).transpose(1, 2, 0))
    expected = voting.count_votes(phases, 0, 20, templates)
    assert_array_equal([np.bincount(frame, minlength=18) for frame in votes.T], expected)
