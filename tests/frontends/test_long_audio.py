"""Long audio is worked on in parts. Their size must not show in the features."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.dsp import spectrum
from frontends.dsp.silence import Spliced
from support import speech_like

ARRAYS = ("subband-ica", "sector-activity", "delay-and-sum", "robust-array")
SPEECH = speech_like(7, noise=0.01)
SPEECH[30_000:33_000] = 0


@pytest.mark.parametrize(
    ("name", "options", "size", "small"),
    [
        ("afe", {}, "baselines.afe.denoising._FRAMES_AT_ONCE", 7),
        ("cj-rasta-plp", {}, "baselines.rasta._VALUES_AT_ONCE", 1),
        ("arma-spectrogram", {}, "ganapathy.extractors._SEGMENTS_A_BLOCK", 1),
        ("ar-spectrogram", {"segment_overlap": 0}, "ganapathy.extractors._SEGMENTS_A_BLOCK", 1),
        ("psil", {}, "lathoud.extractors._PART", 200),
        ("psil", {}, "lathoud.extractors._HELD", 200),
        *((name, {}, "dsp.silence._COPIED", 0) for name in frontends.names() if name not in ARRAYS),
        ("postfilt", {"block_length": 3, "histogram_bins": 0}, "lathoud.extractors._HELD", 200),
        ("conv-mbfe", {}, "prior.observation._PRECISE_FRAMES", 0),
        ("robust", {}, "dsp.silence._CHUNK", 1000),
        ("robust-stream", {}, "enhancers.neural.cleaning._SEGMENT", 33),
        ("robust-v2", {}, "enhancers.neural.time._BLOCK", 9),
    ],
)
def test_smaller_parts_give_the_same_features(name, options, size, small, monkeypatch):
    expected = frontends.create(name, **options).extract(SPEECH, 16000)
    monkeypatch.setattr(f"frontends.{size}", small)
    found = frontends.create(name, **options).extract(SPEECH, 16000)
    assert_allclose(found, expected, atol=1e-3 * expected.std())


@given(length=st.integers(5, 200), size=st.integers(10, 60), start=st.integers(0, 19))
def test_some_frames_are_those_of_the_whole_mirrored_signal(length, size, start):
    samples, hop = np.arange(length, dtype=np.float32), 10
    mirrored = np.pad(samples, (size // 2 - hop // 2, 2 * size), mode="symmetric")
    count = spectrum.num_frames(length, hop)
    expected = [mirrored[t * hop :][:size] for t in range(count)][start % count :][:3]
    found = spectrum.frames(samples, size, hop, slice(start % count, start % count + 3))
    assert_array_equal(found, expected)


@given(
    edges=st.lists(st.integers(0, 30), min_size=2, max_size=8),
    start=st.none() | st.integers(-35, 35),
    stop=st.none() | st.integers(-35, 35),
)
def test_spliced_audio_reads_as_a_copy_does(edges, start, stop):
    samples, edges = np.arange(30), sorted(edges)
    spans = list(map(slice, edges[::2], edges[1::2]))
    copy = np.hstack([samples[span] for span in spans])
    assert len(Spliced(samples, spans)) == len(copy)
    assert_array_equal(Spliced(samples, spans)[start:stop], copy[start:stop])
