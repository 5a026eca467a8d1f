import numpy as np
from numpy.testing import assert_allclose

from frontbench.noise.scene import SPEED_OF_SOUND, Scene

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
