"""Array front-ends on Lhotse's cuts of several channels."""

import numpy as np
import pytest
from lhotse import Fbank, validate
from lhotse.dataset import OnTheFlyFeatures, PrecomputedFeatures
from numpy.testing import assert_allclose

import frontends
from frontends import InputError
from support import speech_like, write_cuts

RATE = 16000


def array(seconds):
    speech, rng = speech_like(seconds, noise=0), np.random.default_rng(0)
    channels = np.stack([np.roll(speech, lag) for lag in (0, 2, 5)])
    return (channels + rng.normal(0, 0.01, channels.shape)).astype(np.float32)


#: Of different lengths, so that a batch is padded.
ARRAYS = [array(1.2), array(0.9)]


@pytest.fixture(scope="module")
def cuts(tmp_path_factory):
    return write_cuts(tmp_path_factory.mktemp("arrays"), ARRAYS)


@pytest.fixture(scope="module", params=[("robust-array", {}), ("subband-ica", {"steered": False})])
def case(request):
    """An extractor, and its features of each array."""
    name, options = request.param
    extractor = frontends.create(name, **options)
    return extractor, [extractor.extract(samples, RATE) for samples in ARRAYS]


def assert_batch(batch, expected):
    for features, length, own in zip(*batch, expected, strict=True):
        assert_allclose(features[:length], own, atol=1e-4)


@pytest.mark.parametrize("collate", [None, False, True])
def test_stored_features_are_those_of_all_channels(cuts, case, collate, tmp_path):
    extractor, expected = case
    if collate is None:
        stored = cuts.compute_and_store_features(extractor, tmp_path / "feats")
    else:
        stored = cuts.compute_and_store_features_batch(
            extractor, tmp_path / "feats", num_workers=0, collate=collate
        )
    stored = stored.sort_by_duration()
    validate(stored, read_data=True)
    assert_batch(PrecomputedFeatures()(stored), expected)


@pytest.mark.parametrize("use_batch_extract", [False, True])
def test_features_on_the_fly_are_those_of_all_channels(cuts, case, use_batch_extract):
    extractor, expected = case
    assert_batch(OnTheFlyFeatures(extractor, use_batch_extract=use_batch_extract)(cuts), expected)


def test_an_arrays_enhancer_is_a_wave_transform_but_no_recordings(cuts):
    enhance = frontends.Enhance("delay-and-sum", sampling_rate=RATE)
    expected = [Fbank().extract(enhance(samples), RATE) for samples in ARRAYS]
    inputs = OnTheFlyFeatures(Fbank(), wave_transforms=[enhance], use_batch_extract=False)
    assert_batch(inputs(cuts), expected)
    with pytest.raises(InputError, match="makes one channel of several"):
        enhance.on_cuts(cuts)
