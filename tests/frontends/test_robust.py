import numpy as np
import pytest
import scipy.signal
import torch
from numpy.testing import assert_allclose

import frontends
from frontbench.io import audio
from frontbench.noise import load_noise, mix
from frontends.dsp.mel import FLOOR
from frontends.dsp.resampling import resample
from frontends.robust import inference, network
from support import speech_like


def spectrogram(samples, rate=16000, **options):
    features = frontends.create("robust", output="fbank", sampling_rate=rate, **options).extract(
        samples, rate
    )
    return features - features.mean(axis=0)


@pytest.mark.parametrize("gain", [0.05, 4])
def test_level_only_scales_the_energy_above_the_absolute_floor(gain):
    samples, extractor = speech_like(3, noise=0.01), frontends.create("robust", output="fbank")
    scaled, original = (np.exp(extractor.extract(g * samples, 16000)) - FLOOR for g in (gain, 1))
    assert_allclose(scaled, gain**2 * original, rtol=1e-3)


def test_a_smooth_channel_only_shifts_each_band():
    samples = speech_like(3, noise=0.01)
    assert (
        np.abs(
            spectrogram(scipy.signal.lfilter([1, 0.5], 1, samples)) - spectrogram(samples)
        ).mean()
        < 0.03
    )


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("trim", [0, 0.5], ids=["whole", "speech from the first frame"])
def test_the_network_brings_noisy_speech_closer_to_clean(real_data, rate, trim):
    noise, errors = load_noise(real_data / "everyday-noise", "street", rate, (0, 0.5)), []
    for path in sorted(real_data.glob("an4/wav/an4test_clstk/*/cen7*.wav")):
        clean = resample(audio.read_audio(path)[0][0], 16000, rate)[round(trim * rate) :]
        noisy, target = (
            mix(clean, noise, 5, key=path.name).samples,
            spectrogram(clean, rate, suppress_noise=False),
        )
        errors.append(
            [
                np.mean((spectrogram(noisy, rate, suppress_noise=on) - target) ** 2)
                for on in (True, False)
            ]
        )
    with_network, without = np.mean(errors, axis=0)
    assert with_network < 0.6 * without


@pytest.mark.parametrize("length", [1, 16, 17, 100])
def test_the_fast_network_is_the_one_that_was_trained(length):
    ratios = np.random.default_rng(0).standard_normal((length, 80), np.float32)
    trained, weights = network.GainNetwork(), network.load_weights(network.WEIGHTS)
    trained.load_state_dict({name: torch.from_numpy(value) for name, value in weights.items()})
    expected = trained(torch.from_numpy(ratios)[None])[0].exp().detach()
    assert_allclose(inference.gain_function(network.WEIGHTS)(ratios), expected, atol=1e-4)
