"""Digital silence. The contract suite checks that it changes no other frame."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.dsp.silence import without_silence
from frontends.dsp.spectrum import num_frames
from support import speech_like, write_cuts


@given(lengths=st.lists(st.integers(0, 900), min_size=1, max_size=7), hop=st.integers(40, 400))
def test_no_sound_is_lost_and_every_frame_keeps_its_time(lengths, hop):
    is_sound = np.repeat(np.arange(len(lengths)) % 2, lengths)
    audio = is_sound * np.arange(1.0, len(is_sound) + 1)
    sound = without_silence(audio, 16000, hop)
    assert_array_equal(sound.samples[sound.samples > 0], audio[audio > 0])
    assert len(sound.is_kept) == num_frames(len(audio), hop)
    assert sound.is_kept.sum() == num_frames(len(sound.samples), hop)
    centres = sound.samples[(hop - 1) // 2 :: hop]
    assert_array_equal(centres, audio[(hop - 1) // 2 :: hop][sound.is_kept])


def test_short_runs_of_zeros_and_a_dead_channel_are_not_silence():
    audio = np.stack([speech_like(), 0 * speech_like()])
    audio[:, :159] = audio[:, 5000:5399] = audio[:, -159:] = 0
    assert without_silence(audio, 16000, 160).samples is audio


@pytest.mark.parametrize("normalize", ["none", "cmn", "cmvn", "mva", "warp"])
@pytest.mark.parametrize("name", ["robust", "psil", "afe", "pncc", "mbfe", "arma-spectrogram"])
def test_silence_is_as_quiet_as_a_pause(name, normalize):
    extractor = frontends.create(name, output="fbank", normalize=normalize)
    features = extractor.extract(np.pad(speech_like(), (0, 8000)), 16000)
    assert_array_equal(features[:150], extractor.extract(speech_like(), 16000))
    assert features[-1].mean() < np.median(features[:150].mean(axis=1))


def test_robust_gives_silence_its_floor():
    features = frontends.create("robust", output="fbank").extract(
        np.pad(speech_like(), (0, 8000)), 16000
    )
    depth = np.log(np.exp(features[:150]).mean(axis=0)) - features[-1]
    assert_allclose(10 * depth / np.log(10), 32, atol=0.1)


def test_padding_reaches_neither_a_session_nor_a_prior(tmp_path):
    items = [speech_like(seed=seed) for seed in range(2)]
    padded = [np.zeros(8000, np.float32), *(np.pad(item, (1600, 5000)) for item in items)]
    results = []
    for folder, signals in ((tmp_path / "plain", items), (tmp_path / "padded", padded)):
        cuts = write_cuts(folder, signals)
        extractor = frontends.create("conv-mbfe", num_gaussians=4).fit(cuts, folder / "prior.npz")
        session = extractor.session(cuts)
        features = [session.extract(samples, 16000) for samples in signals]
        results.append((features[-1], session.channel))
    (expected, expected_channel), (found, channel) = results
    assert_array_equal(found[10:160], expected)
    assert_array_equal(channel, expected_channel)
