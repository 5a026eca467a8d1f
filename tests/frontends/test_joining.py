"""Appending and padding stored features. The contract suite does the plainest case for all."""

import numpy as np
import pytest
from lhotse import CutSet
from lhotse.dataset import CutConcatenate
from lhotse.features.io import NumpyFilesWriter
from lhotse.utils import LOG_EPSILON
from numpy.testing import assert_array_equal

import frontends
from support import speech_like, write_cuts


def stored(folder, durations, **options):
    cuts = write_cuts(folder, [speech_like(s, seed=i) for i, s in enumerate(durations)])
    extractor = frontends.create("plain-mfcc", **options)
    return list(cuts.compute_and_store_features(extractor, folder, storage_type=NumpyFilesWriter))


@pytest.mark.parametrize("value", [LOG_EPSILON, 0.0, -5000.0])
@pytest.mark.parametrize(("direction", "start"), [("left", 100), ("both", 50), ("right", 0)])
def test_padding_with_any_value_on_any_side(tmp_path, direction, start, value):
    (cut,) = stored(tmp_path, [1.0])
    expected = np.full((200, 13), value, np.float32)
    expected[start : start + 100] = cut.load_features()
    found = cut.pad(2.0, direction=direction, pad_feat_value=value).load_features()
    assert_array_equal(found.astype(np.float32), expected)


@pytest.mark.parametrize("seconds", [0.5, 0.504, 0.505, 0.506])
def test_concatenation_keeps_each_cut_where_rounding_leaves_a_gap_or_an_overlap(tmp_path, seconds):
    cuts = stored(tmp_path, [seconds] * 4)
    (joined,) = CutConcatenate(gap=0.104, duration_factor=6)(CutSet.from_cuts(cuts))
    found = joined.load_features()
    assert len(found) == joined.num_frames
    assert found.min() > -1000
    for track in joined.tracks[::2]:
        start = int(100 * track.offset + 0.5)
        own = track.cut.load_features()[: len(found) - start]
        assert_array_equal(found[start : start + len(own)], own)
    appended = cuts[0].append(cuts[1]).append(cuts[2]).append(cuts[3]).load_features()
    known = np.vstack([*(cut.load_features() for cut in cuts), np.full(13, LOG_EPSILON)])
    assert np.isin(appended, known.astype(np.float32)).all()


@pytest.mark.parametrize("num_ceps", [1, 13])
def test_overlaying_and_scaling_are_refused(tmp_path, num_ceps):
    a, b = stored(tmp_path, [1.0, 0.7], num_ceps=num_ceps)
    assert len(a.append(b).pad(2.0, direction="left").load_features()) == 200
    for cut in (a.mix(b), a.mix(b, snr=10), a.mix(b, offset_other_by=0.95), a.append(b, snr=0)):
        with pytest.raises(frontends.InputError, match="Mix the audio and then extract"):
            cut.load_features()
