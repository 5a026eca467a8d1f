from itertools import permutations

import kaldi_native_fbank as knf
import numpy as np
import pytest
from lhotse import Fbank, FbankConfig
from numpy.testing import assert_allclose

import frontends
from frontends.dsp.postprocess import add_deltas, postprocess
from support import speech_like


def kaldi_features(options, computer, config, samples):
    frame, mel = options.frame_opts, options.mel_opts
    frame.samp_freq, frame.dither, frame.snip_edges = config.sampling_rate, 0, False
    frame.frame_length_ms = 1000 * config.frame_length
    frame.frame_shift_ms = 1000 * config.frame_shift
    frame.window_type, frame.preemph_coeff = config.window_type, config.preemph_coeff
    frame.remove_dc_offset = config.remove_dc_offset
    mel.num_bins, mel.low_freq, mel.high_freq = (
        config.num_filters,
        config.low_freq,
        config.high_freq,
    )
    options.use_energy = False
    online = computer(options)
    online.accept_waveform(config.sampling_rate, (32768 * samples).tolist())
    online.input_finished()
    return np.array([online.get_frame(index) for index in range(online.num_frames_ready)])


SETTINGS = [
    {},
    {"sampling_rate": 8000, "frame_length": 0.032, "frame_shift": 0.0125, "low_freq": 100},
    {"window_type": "povey", "num_filters": 80, "high_freq": 0},
    {"window_type": "hanning", "remove_dc_offset": False, "preemph_coeff": 0},
]


@pytest.mark.parametrize("options", SETTINGS)
def test_fbank_is_kaldis(options):
    extractor = frontends.create("plain-fbank", **options)
    rate = extractor.config.sampling_rate
    samples = speech_like(1.234, rate)
    expected = kaldi_features(knf.FbankOptions(), knf.OnlineFbank, extractor.config, samples)
    assert_allclose(extractor.extract(samples, rate) + 2 * np.log(32768), expected, atol=2e-3)


@pytest.mark.parametrize("options", SETTINGS)
def test_mfcc_is_kaldis(options):
    extractor = frontends.create("plain-mfcc", **options)
    rate = extractor.config.sampling_rate
    samples = speech_like(1.234, rate)
    expected = kaldi_features(knf.MfccOptions(), knf.OnlineMfcc, extractor.config, samples)
    expected[:, 0] -= 2 * np.log(32768) * np.sqrt(extractor.config.num_filters)
    assert_allclose(extractor.extract(samples, rate), expected, atol=5e-3)


def test_deltas_of_a_parabola_are_its_derivatives():
    t = np.arange(30.0)[:, None]
    expected = np.hstack([t**2, 2 * t, np.full_like(t, 2)])
    assert_allclose(add_deltas(t**2, 2)[4:-4], expected[4:-4])


def test_cmn_and_cmvn():
    features = np.random.default_rng(0).normal(5, 3, (200, 4))
    assert_allclose(postprocess(features, "cmn", 0), features - features.mean(0), atol=1e-5)
    assert_allclose(postprocess(features, "cmvn", 0).std(0), 1, atol=1e-5)


def test_128_bands_are_fbanks():
    samples = speech_like(noise=0.03)
    expected = Fbank(FbankConfig(num_mel_bins=128)).extract(samples, 16000)
    extractor = frontends.create("plain-fbank", num_mel_bins=128, window_type="povey")
    floor = np.log(np.finfo(np.float32).eps)  # Fbank's, which is higher than ours.
    assert_allclose(np.maximum(extractor.extract(samples, 16000), floor), expected, atol=0.02)


def test_an_override_wins_under_either_name_for_the_number_of_bands(tmp_path):
    for written, given in permutations(["num_filters", "num_mel_bins"]):
        (tmp_path / "a.yaml").write_text(f"feature_type: robust\n{written}: 40")
        assert frontends.create(tmp_path / "a.yaml").config.num_filters == 40
        assert frontends.create(tmp_path / "a.yaml", **{given: 80}).config.num_filters == 80
    with pytest.raises(frontends.InputError, match="two names for one option"):
        frontends.create("robust", num_filters=40, num_mel_bins=80)
