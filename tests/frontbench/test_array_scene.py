"""The simulated array: its rooms and fields against closed forms, and its scenes by measurement."""

from dataclasses import replace

import numpy as np
import pyroomacoustics
import pytest
import scipy

from frontbase.errors import InputError
from frontbench.noise import Noise, active_level, mean_level, placement
from frontbench.noise.array_scene import ArrayScene, moving_source, simulate, to_and_fro
from frontbench.noise.diffuse import diffuse_noise, diffuse_paths
from frontbench.noise.shoebox import Shoebox, image_method
from frontends.lathoud.sectors import circular_array

RATE = 16000
CIRCLE = circular_array()


def white(*shape, seed=0):
    return 0.03 * np.random.default_rng(seed).standard_normal(shape)


SPEECH = white(RATE)
NOISES = [Noise(str(seed), white(10 * RATE, seed=seed), RATE) for seed in (1, 2)]


def coherence_error(first, second, metres):
    """The largest departure from a diffuse field's complex coherence, sin(kd) / kd."""
    frequencies, cross = scipy.signal.csd(first, second, RATE, nperseg=128)
    powers = [scipy.signal.welch(own, RATE, nperseg=128)[1] for own in (first, second)]
    angles = 2 * np.pi * frequencies[2:-1] * metres / 342
    return np.abs((cross / np.sqrt(np.prod(powers, axis=0)))[2:-1] - np.sin(angles) / angles).max()


def heard_azimuth(channels):
    """By pyroomacoustics' SRP-PHAT, in degrees."""
    finder = pyroomacoustics.doa.SRP(CIRCLE[:, :2].T, RATE, 256, n_grid=120)
    finder.locate_sources(scipy.signal.stft(channels, nperseg=256)[2], freq_range=[1000, 5000])
    return np.degrees(finder.azimuth_recon[0])


def apart(first, second):
    return abs((first - second + 180) % 360 - 180)


def test_diffuse_noise_has_the_closed_form_coherence_though_its_signals_differ_in_spectrum():
    signals = white(4, 8 * RATE) * [[1], [3], [1], [0.5]]
    signals[2] = scipy.signal.lfilter([1], [1, -0.7], signals[2])
    field = diffuse_noise(signals, CIRCLE[[0, 1, 2, 4]], RATE)
    assert coherence_error(field[0], field[1], 0.2 * np.sin(np.pi / 8)) < 0.08
    assert coherence_error(field[0], field[3], 0.2) < 0.08
    assert field.var(axis=1) == pytest.approx(signals.var(axis=1).mean(), rel=0.05)


def test_late_reverberation_is_diffuse_between_microphones_and_between_sources():
    sources = np.array([[1, 0, 0], [1, 0.05, 0]])
    paths = diffuse_paths(sources, CIRCLE[::4], 8 * RATE, RATE, np.random.default_rng(0))
    assert paths.var(axis=2) == pytest.approx(1, rel=0.02)
    assert coherence_error(paths[0, 0], paths[0, 1], 0.2) < 0.08
    assert coherence_error(paths[0, 0], paths[1, 0], 0.05) < 0.08


@pytest.mark.parametrize("t60", [0.3, 0.6])
def test_a_room_has_its_reverberation_time_and_continues_the_image_method(t60):
    room, rng = Shoebox((6, 5, 3), t60), np.random.default_rng(0)
    source, microphones = np.array([[4.1, 3.3, 1.4]]), CIRCLE + np.array([2.2, 1.9, 0.8])
    (responses,) = room.responses(source, microphones, RATE, rng)
    measured = [pyroomacoustics.experimental.measure_rt60(h, RATE, 30) for h in responses]
    assert np.mean(measured) == pytest.approx(t60, rel=0.05)

    distances = np.linalg.norm(microphones - source, axis=1)
    assert responses[:, :120].argmax(axis=1) == pytest.approx(distances / 343 * RATE, abs=0.6)
    assert np.sum(responses[0, :120] ** 2) == pytest.approx(distances[0] ** -2, rel=0.2)

    images = image_method(room.size, room.absorption, 20, source, microphones, RATE)
    high_pass = scipy.signal.butter(2, 80, "highpass", fs=RATE)
    late = [scipy.signal.lfilter(*high_pass, own[40:])[800:1300] for (own,) in images]
    assert mean_level(responses[:, 800:1300]) == pytest.approx(mean_level(np.array(late)), abs=2)


def test_everyone_is_inside_the_room_and_a_competitor_stands_apart():
    for seed in range(50):
        rng = np.random.default_rng(seed)
        walk = placement.draw_mouth(np.array([-15.0, 30, 75]), 2.5, rng)
        drawn = placement.draw_placement(walk, rng)
        other = placement.draw_competitor(drawn, 30, rng)
        noise = placement.draw_noise_source(drawn, rng)
        points = np.vstack([drawn.in_room(walk), drawn.in_room(other), noise])
        assert points.min() >= 0.5
        assert (drawn.room.size - points).min() >= 0.5
        distances = np.linalg.norm(points - drawn.centre, axis=1)
        assert distances[:3] == pytest.approx(2.5)
        assert distances.min() >= 1
        assert apart(np.degrees(np.arctan2(other[1], other[0])), 30) >= 60
        assert 0.3 <= drawn.room.t60 <= 0.6


@pytest.mark.parametrize("noise", ["located", "diffuse"])
def test_the_snr_holds_at_the_first_microphone_and_subsets_are_the_same_recording(noise):
    scene = ArrayScene(noise=noise)
    whole = simulate(scene, SPEECH, RATE, noises=NOISES, snr=5)
    rest = whole.samples - whole.speech
    assert active_level(whole.speech[0], RATE) - mean_level(rest[0]) == pytest.approx(5, abs=0.1)
    assert (coherence_error(rest[0], rest[4], 0.2) < 0.25) == (noise == "diffuse")
    for count, kept in {4: [0, 2, 4, 6], 2: [0, 4]}.items():
        subset = replace(scene, microphones=count)
        part = simulate(subset, SPEECH, RATE, noises=NOISES, snr=5)
        assert np.array_equal(part.samples, whole.samples[kept])
        assert np.array_equal(subset.positions, CIRCLE[kept])
    with pytest.raises(InputError, match="2, 4 or 8"):
        ArrayScene(microphones=3)


def test_both_talkers_are_heard_where_they_are_said_to_be():
    scene = ArrayScene(azimuth=30, competing_snr=3)
    made = simulate(scene, SPEECH, RATE, competitor=white(RATE // 2, seed=5), key="a")
    other = made.samples - made.speech
    assert apart(heard_azimuth(made.speech), 30) <= 5
    assert apart(heard_azimuth(other), made.competing_azimuth) <= 5
    assert mean_level(made.speech[0]) - mean_level(other[0]) == pytest.approx(3, abs=0.2)


def test_close_speech_keeps_its_timing_and_the_microphones_are_imperfect():
    made = simulate(ArrayScene(talker="close", azimuth=90), SPEECH, RATE)
    lags = scipy.signal.correlation_lags(RATE, RATE)
    assert abs(lags[scipy.signal.correlate(made.samples[0], SPEECH).argmax()]) <= 1
    self_noise = made.samples - made.speech
    assert 43 < mean_level(made.speech[0]) - mean_level(self_noise[0]) < 49
    assert 0.3 < np.std([mean_level(own) for own in self_noise]) < 2
    assert made.t60 != simulate(ArrayScene(talker="close"), SPEECH, RATE, key="other").t60


def test_a_walker_turns_at_both_ends_and_is_heard_through_each_stop_in_turn():
    stops = to_and_fro(14, 3, start=1, samples_per_stop=2)
    assert stops.tolist() == [1, 1, 2, 2, 1, 1, 0, 0, 1, 1, 2, 2, 1, 1]
    speech, responses = white(14), white(3, 2, 5, seed=1)
    literal = np.zeros((2, 18))
    for time, stop in enumerate(stops):
        literal[:, time : time + 5] += speech[time] * responses[stop]
    assert moving_source(speech, responses, stops, fade=1) == pytest.approx(literal)
    alike = moving_source(speech, responses[[0, 0, 0]], stops, fade=3)
    assert alike[0] == pytest.approx(np.convolve(speech, responses[0, 0]))


def test_a_walking_talker_changes_direction():
    made = simulate(ArrayScene(talker="walking", azimuth=100), white(4 * RATE), RATE)
    heard = [heard_azimuth(piece) for piece in np.split(made.samples, 8, axis=1)]
    assert np.ptp(heard) >= 25
    assert max(apart(own, 100) for own in heard) <= 50
