"""The noises that tuning hears."""

import numpy as np
import pytest
import scipy.signal
import soundfile
from lhotse import Recording

from frontbase.errors import InputError
from frontbench.noise.generated import generated_noise

RATE = 8000


def cut_of(samples, path):
    soundfile.write(path, samples, RATE)
    return Recording.from_file(path).to_cut()


@pytest.mark.parametrize(("name", "slope"), [("generated-hiss", -0.5), ("generated-rumble", -1.5)])
def test_a_coloured_noise_has_its_slope(name, slope):
    hertz, power = scipy.signal.welch(generated_noise(name, RATE, []).samples, RATE, nperseg=1024)
    band = (hertz > 200) & (hertz < 3500)
    assert np.polyfit(np.log(hertz[band]), np.log(power[band]), 1)[0] == pytest.approx(slope, 0.05)


def test_babble_plays_its_speech_backwards(tmp_path):
    rising = 0.5 * scipy.signal.chirp(np.arange(RATE) / RATE, 500, 1, 3000)
    babble = generated_noise("generated-babble", RATE, [cut_of(rising, tmp_path / "a.wav")])
    hertz, _, power = scipy.signal.spectrogram(babble.samples[:RATE], RATE)
    assert (np.diff(hertz[power.argmax(axis=0)]) < 0).all()


def test_babble_needs_speech():
    with pytest.raises(InputError, match="training set"):
        generated_noise("generated-babble", RATE, [])
