from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from frontbase.errors import InputError
from frontbench.experiment.config import SceneGrid
from frontbench.noise.scene import SPEED_OF_SOUND, Scene
from support import write_noises

RATE = 8000
TIMES = np.arange(RATE) / RATE


def pulse(hertz, delay=0.0):
    return np.exp(-(((TIMES - delay - 0.5) / 0.05) ** 2)) * np.sin(
        2 * np.pi * hertz * (TIMES - delay)
    )


def test_each_source_arrives_later_and_weaker_with_distance():
    scene = Scene(speech_distances=(1, 1.5, 3), noise_distances=(2, 1.2, 0.7))
    expected = [
        pulse(440, (s - 1) / SPEED_OF_SOUND) / s + pulse(3000, (v - 1) / SPEED_OF_SOUND) / v
        for s, v in zip(scene.speech_distances, scene.noise_distances, strict=True)
    ]
    found = scene.record(pulse(440), pulse(3000), pulse(90), RATE)
    assert_allclose(found, expected + pulse(90), atol=1e-9)


def test_delay_and_sum_keeps_the_talker_in_phase():
    channels = Scene().record(pulse(440), 0 * TIMES, 0 * TIMES, RATE)
    assert_allclose(
        Scene().delay_and_sum(channels, RATE), pulse(440) * (1 + 1 / 1.5) / 2, atol=1e-9
    )


def test_the_mixing_matrix_holds_the_energies_that_each_source_alone_leaves():
    scene = Scene(speech_distances=(1, 1.5, 3), noise_distances=(2, 1.2, 0.7))
    source = pulse(440)
    alone = [scene.record(*np.outer(row, source), RATE) for row in np.eye(3)]
    assert_allclose(scene.mixing_matrix, np.square(alone).sum(axis=2).T / (source @ source))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"diffuse_snr": 0}, [1.8, -1.8]),
        ({"located_snr": 5, "diffuse_snr": 0, "noise_distances": (3, 3)}, [1.8, -1.8]),
        ({"located_snr": 0}, np.array([1, -0.36]) / 0.84),
        ({}, np.array([81, 36]) / 97),
    ],
)
def test_the_cancelling_vector_keeps_the_talker_and_removes_a_lone_noise(options, expected):
    assert_allclose(Scene(**options).cancelling_vector(), expected, rtol=1e-6)


def test_between_two_noises_the_cancelling_vector_does_as_well_as_a_scan():
    scene = Scene(located_snr=0, diffuse_snr=7)
    second = np.linspace(-3, 1, 4001)
    first = 1 - second / 1.5**2
    left = (first / 2**2 + second / 1.2**2) ** 2 + (10**-0.7 * (first + second)) ** 2
    best = left.argmin()
    assert_allclose(scene.cancelling_vector(), [first[best], second[best]], atol=1e-3)


def test_a_scene_of_energies_stores_the_sources_that_its_twin_records(tmp_path):
    write_noises(tmp_path, ["babble", "airport"], RATE)
    scene, speech = Scene(located_snr=10, diffuse_snr=0), 0.1 * pulse(440)
    arguments = speech, scene.noises(tmp_path, RATE), RATE, 0, "utterance"
    sources, _ = replace(scene, mixing="energies").stored(*arguments)
    assert_allclose(np.square(sources).sum(axis=1) / (speech @ speech), [1, 0.1, 1], rtol=1e-3)
    assert_allclose(scene.stored(*arguments)[0], scene.record(*sources, RATE))


def test_delay_and_sum_is_refused_for_a_scene_of_energies():
    with pytest.raises(InputError, match="delay-and-sum needs waveforms"):
        SceneGrid(scene=Scene(mixing="energies"))
