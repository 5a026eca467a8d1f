"""``extractor.module()``, against ``extract``, which for the plain front-ends is NumPy."""

import numpy as np
import pytest
import torch
from lhotse.utils import LOG_EPSILON
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from support import speech_like

NAMES = [name for name in frontends.names() if hasattr(frontends.create(name), "module")]
every_name = pytest.mark.parametrize("name", NAMES)


def batch_of(items, filler=np.nan):
    waves = torch.full((len(items), max(map(len, items)) + 333), filler)
    for row, item in zip(waves, items, strict=True):
        row[: len(item)] = torch.from_numpy(item)
    return waves, torch.tensor([len(item) for item in items])


def awkward_items(rate):
    speech = speech_like(1.2, rate, noise=0.01)
    gapped = np.hstack([np.pad(speech[:5000], (900, 2000)), np.pad(speech[5000:], (0, 777))])
    return [speech, speech[: rate // 2 + 7], gapped, speech[:90], speech[:0], 0 * speech[:2000]]


@every_name
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sampling_rate": 8000, "deltas": 2},
        {"normalize": "cmn", "frame_shift": 0.0125, "remove_dc_offset": False},
        {"normalize": "cmvn", "deltas": 1, "num_filters": 80, "window_type": "povey"},
    ],
)
def test_a_padded_batch_gives_each_items_own_features(name, options):
    extractor = frontends.create(name, **options)
    rate = extractor.config.sampling_rate
    items = awkward_items(rate)
    features, counts = extractor.module()(*batch_of(items))
    assert features.shape[1] == counts.max()
    for item, found, count in zip(items, features.detach(), counts, strict=True):
        expected = extractor.extract(item, rate)
        assert count == len(expected)
        if count > 1 and item.any():  # CMVN of a constant magnifies rounding.
            assert_allclose(found[:count], expected, atol=5e-3)
        assert (found[count:] == LOG_EPSILON).all()


def test_magnitudes_in_place_of_powers():
    extractor, samples = frontends.create("plain-fbank", use_fft_mag=True), speech_like()
    found, _ = extractor.module()(torch.from_numpy(samples)[None])
    assert_allclose(found[0], extractor.extract(samples, 16000), atol=1e-3)


@every_name
def test_the_gradient_is_the_slope(name):
    module = frontends.create(name, normalize="cmn", deltas=1).module().double()
    waves = torch.from_numpy(speech_like(0.4, noise=0.02)).double()[None].requires_grad_()
    assert torch.autograd.gradcheck(lambda x: module(x)[0], waves, eps=1e-8, fast_mode=True)


@every_name
def test_gradients_are_finite_in_silence_and_zero_in_padding(name):
    waves, lengths = batch_of(awkward_items(16000))
    features, _ = frontends.create(name, normalize="cmvn").module()(waves.requires_grad_(), lengths)
    features.square().sum().backward()
    assert waves.grad.isfinite().all()
    assert not waves.grad[waves.isnan()].any()
    assert waves.grad[0].any()


@every_name
def test_it_runs_on_its_inputs_device(name):
    """The meta device refuses any tensor that was left on the CPU."""
    module = frontends.create(name, normalize="cmvn", deltas=1).module()
    features, counts = module(torch.zeros(2, 8000, device="meta"), [8000, 4000])
    assert features.is_meta
    assert counts.tolist() == [50, 25]


@every_name
def test_mixed_precision_does_not_reach_the_features(name):
    module, waves = frontends.create(name).module(), torch.from_numpy(speech_like())[None]
    with torch.no_grad():
        with torch.autocast("cpu"):
            found, _ = module(waves)
        assert_array_equal(found, module(waves)[0])


@every_name
def test_extract_batch_keeps_gradients(name):
    extractor, items = frontends.create(name), awkward_items(16000)[:3]
    waves, lengths = batch_of(items, filler=0.0)
    results = extractor.extract_batch(waves.requires_grad_(), 16000, lengths)
    for found, item in zip(results, items, strict=True):
        assert_allclose(found.detach(), extractor.extract(item, 16000), atol=5e-3)
    results[1].sum().backward()
    assert waves.grad.any(dim=1).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((torch.zeros(800),), r"waves\[None\]"),
        ((np.zeros((1, 800)),), "expected a Tensor"),
        ((torch.zeros(1, 800, dtype=torch.int16),), "32768"),
        ((torch.zeros(2, 800), [800]), "do not fit"),
        ((torch.zeros(1, 800), [801]), "do not fit"),
        ((torch.zeros(1, 800), [0.5]), "whole number"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(frontends.InputError, match=message):
        frontends.create("plain-fbank").module()(*arguments)


def test_a_normalisation_without_a_gradient_is_refused():
    with pytest.raises(frontends.InputError, match=r"plain-mfcc: normalize='warp'.*Use cmn"):
        frontends.create("plain-mfcc", normalize="warp").module()
