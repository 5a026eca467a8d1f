"""``extractor.stream()``, against ``extract``."""

import pickle
import tracemalloc

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from support import speech_like

NAMES = [name for name in frontends.names() if hasattr(frontends.create(name), "stream")]
every_name = pytest.mark.parametrize("name", NAMES)
SPEECH = speech_like(1.5, noise=0.01)
SPEECH[9000:10500] = 0
SIZES = st.lists(st.integers(0, 200) | st.integers(200, 4000), max_size=12)


def streamed(stream, samples, sizes):
    """Each piece is overwritten after the call, as a sound card's buffer is."""
    results = []
    for piece in np.split(samples.copy(), np.cumsum(sizes, dtype=int))[:-1]:
        results.append(stream.accept(piece))
        piece[:] = np.nan
    return np.concatenate([*results, stream.finish()])


@every_name
@pytest.mark.parametrize(
    "options",
    [{}, {"deltas": 2}, {"sampling_rate": 8000, "frame_length": 0.0451}, {"frame_length": 0.01}],
)
@given(sizes=SIZES)
def test_any_chunking_gives_the_features_of_extract(name, options, sizes):
    extractor, samples = frontends.create(name, **options), SPEECH[: sum(sizes)]
    found = streamed(extractor.stream(), samples, sizes)
    assert found.dtype == np.float32
    assert_allclose(found, extractor.extract(samples, extractor.config.sampling_rate), atol=5e-3)


@pytest.mark.parametrize("rate", [8000, 16000, 48000])
def test_live_and_long_pieces_go_on_from_each_other(rate):
    """NumPy takes the short pieces and torch the long ones. Digital silence lies in both."""
    extractor, samples = frontends.create("robust-stream"), np.tile(SPEECH, 4 * rate // 8000)
    sizes = [*[rate // 50] * 70, rate, *[rate // 50] * 30, rate // 2, 1, rate // 50]
    found = streamed(extractor.enhance_stream(rate), samples, sizes)
    assert_allclose(found, extractor.enhance(samples[: sum(sizes)], rate), atol=2e-6, strict=True)


def test_a_copy_of_a_stream_goes_on_alone():
    stream = frontends.create("robust-stream").stream()
    stream.accept(SPEECH[:4000])
    copy = pickle.loads(pickle.dumps(stream))
    assert_array_equal(stream.accept(SPEECH[4000:5000]), copy.accept(SPEECH[4000:5000]))


@every_name
@pytest.mark.parametrize("size", [2000, 16000])
def test_overflow_is_named(name, size):
    with pytest.raises(frontends.InputError, match="overflowed on audio that peaks"):
        frontends.create(name).stream().accept(1e30 * SPEECH[:size])


@every_name
def test_a_frame_comes_at_most_40_ms_after_its_own_10(name):
    stream, count = frontends.create(name).stream(), 0
    for end in range(8, 4000, 8):
        count += len(stream.accept(SPEECH[end - 8 : end]))
        assert count >= (end - 640) // 160


@every_name
def test_nothing_piles_up(name):
    stream = frontends.create(name, deltas=1).stream()
    stream.accept(SPEECH)
    tracemalloc.start()
    for _ in range(20):
        stream.accept(SPEECH)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 2 * SPEECH.nbytes


@every_name
def test_tensors_in_give_tensors_out(name):
    stream = frontends.create(name).stream()
    results = [stream.accept(torch.from_numpy(SPEECH)[None]), stream.finish()]
    assert len(torch.cat(results)) == 150


@every_name
def test_misuse_is_refused_and_a_bad_piece_does_no_harm(name):
    with pytest.raises(frontends.InputError, match=f"{name}: normalize='cmn' needs the whole"):
        frontends.create(name, normalize="cmn").stream()
    extractor = frontends.create(name)
    stream = extractor.stream()
    with pytest.raises(frontends.InputError, match="NaN"):
        stream.accept(SPEECH * np.nan)
    assert_allclose(streamed(stream, SPEECH, [24000]), extractor.extract(SPEECH, 16000), atol=5e-3)
    with pytest.raises(frontends.InputError, match="finished"):
        stream.accept(SPEECH)


@pytest.mark.parametrize("kind", [np.asarray, torch.from_numpy])
def test_each_channel_of_stereo_is_enhanced_as_it_is_alone(kind):
    extractor, stereo = frontends.create("robust-stream"), np.stack([SPEECH, SPEECH[::-1]])
    stream, pieces = extractor.enhance_stream(16000), np.split(stereo, [0, 1, 320, 640], axis=1)
    results = [*(stream.accept(kind(piece)) for piece in pieces), stream.finish()]
    assert {type(result) for result in results} == {type(kind(stereo))}
    expected = [extractor.enhance(channel, 16000) for channel in stereo]
    assert_allclose(np.hstack(results), expected, atol=2e-6)


@pytest.mark.parametrize("shape", [(320, 2), (48, 2), (320, 1)])
def test_samples_by_channels_are_refused(shape):
    stream = frontends.create("robust-stream").enhance_stream(16000)
    with pytest.raises(frontends.InputError, match="pass its transpose"):
        stream.accept(np.zeros(shape, np.float32))
    assert stream.accept(SPEECH[None, :1024]).shape == (768,)


def test_a_stream_keeps_its_number_of_channels():
    stream = frontends.create("robust-stream").enhance_stream(16000)
    stream.accept(np.zeros((2, 100)))
    with pytest.raises(frontends.InputError, match=r"2 channel\(s\), but a piece is shaped \(9,\)"):
        stream.accept(np.zeros(9))
    assert stream.finish().shape == (2, 100)
