"""``Enhance`` wherever Lhotse takes a transform."""

import numpy as np
import pytest
from lhotse import CutSet, Fbank, FbankConfig, SupervisionSegment, fastcopy
from lhotse.dataset import AudioSamples, OnTheFlyFeatures
from lhotse.features.io import NumpyFilesWriter
from numpy.testing import assert_allclose

import frontends
from frontends import Enhance, InputError
from support import speech_like, write_cuts

RATE = 16000
SPEECH = speech_like(2)
HALVE = f"{__name__}:halve"
#: For each public method of a MixedCut that returns audio of the whole mixture, its arguments.
OPERATIONS = [
    ("truncate", {"duration": 0.8}),
    ("truncate", {"offset": 1.5}),  # Only one track is left.
    ("pad", {"duration": 3}),
    ("pad", {"duration": 3, "direction": "both"}),
    ("resample", {"sampling_rate": 8000}),
    ("perturb_speed", {"factor": 1.1}),
    ("perturb_volume", {"factor": 0.5}),
    ("clip_amplitude", {}),
    ("move_to_memory", {"audio_format": "wav"}),
    ("to_mono", {"encoding": "wav"}),
    ("with_recording_path_prefix", {"path": "/"}),
    ("with_id", {"id_": "other"}),
    ("drop_features", {}),
    ("drop_supervisions", {}),
    ("drop_alignments", {}),
    ("fill_supervision", {}),
    ("merge_supervisions", {}),
]


def halve(samples, rate):
    return samples / 2


def by_rate(samples, rate):
    return samples * rate / 16000


def average(samples, rate):
    return samples.mean(axis=0)


average.max_channels = 2


@pytest.fixture(scope="module")
def mixtures(tmp_path_factory):
    """A mixture, and the same enhanced and read back from a manifest."""
    folder = tmp_path_factory.mktemp("mixtures")
    speech, noise = write_cuts(folder, [SPEECH, speech_like(1, seed=1, noise=0.1)])
    speech = fastcopy(speech, supervisions=[SupervisionSegment("s", speech.recording_id, 0.5, 1)])
    mixed = speech.mix(noise)
    Enhance(HALVE).on_cuts(CutSet.from_cuts([mixed])).to_file(folder / "cuts.jsonl")
    return mixed, next(iter(CutSet.from_file(folder / "cuts.jsonl")))


@pytest.mark.parametrize(("name", "options"), OPERATIONS)
def test_a_mixture_stays_enhanced_once_whatever_is_done_to_it(mixtures, name, options):
    plain, enhanced = (getattr(cut, name)(**options).load_audio() for cut in mixtures)
    assert_allclose(enhanced, plain / 2, atol=1e-4)


@pytest.mark.parametrize(
    "divide",
    [
        lambda cuts: cuts.cut_into_windows(0.7),
        lambda cuts: cuts.trim_to_supervisions(),
        lambda cuts: cuts.pad(duration=3).cut_into_windows(1.1),
        lambda cuts: cuts.map(lambda cut: cut.append(cut).truncate(offset=1.2, duration=1.5)),
    ],
)
def test_the_parts_of_an_enhanced_mixture_are_enhanced_in_a_batch(mixtures, divide):
    plain, enhanced = (divide(CutSet.from_cuts([cut])).to_eager() for cut in mixtures)
    assert_allclose(AudioSamples()(enhanced)[0], AudioSamples()(plain)[0] / 2, atol=1e-6)


def test_features_of_separate_tracks_are_refused(mixtures, tmp_path):
    plain, enhanced = mixtures
    with NumpyFilesWriter(tmp_path) as storage:
        assert plain.compute_and_store_features(Fbank(), storage, mix_eagerly=False).has_features
        with pytest.raises(InputError, match="mix_eagerly"):
            enhanced.compute_and_store_features(Fbank(), storage, mix_eagerly=False)


def test_among_wave_transforms_the_rate_is_stated_or_its_assumption_told(tmp_path):
    extractor = Fbank(FbankConfig(sampling_rate=8000, num_filters=20))
    cuts = write_cuts(tmp_path, [SPEECH], rate=8000)
    stated = Enhance(f"{__name__}:by_rate", sampling_rate=8000)
    features, _ = OnTheFlyFeatures(extractor, wave_transforms=[stated])(cuts)
    assert_allclose(features[0], extractor.extract(SPEECH / 2, 8000), atol=1e-4)

    cuts = write_cuts(tmp_path, [SPEECH])
    with pytest.warns(UserWarning, match="taken to be at 16000 Hz"):
        features, _ = OnTheFlyFeatures(Fbank(), wave_transforms=[Enhance("robust-v2")])(cuts)
    cleaned = frontends.enhancer("robust-v2").enhance(SPEECH, RATE)
    assert_allclose(features[0], Fbank().extract(cleaned, RATE), atol=1e-3)


def test_an_object_cleans_cuts_but_cannot_be_saved(tmp_path):
    cuts = Enhance(frontends.enhancer(HALVE)).on_cuts(write_cuts(tmp_path, [SPEECH]))
    assert_allclose(next(iter(cuts)).load_audio()[0], SPEECH / 2)
    with pytest.raises(InputError, match="cannot hold an object"):
        cuts.to_file(tmp_path / "cuts.jsonl")


def test_an_array_is_no_transform_of_a_recording(tmp_path):
    with pytest.raises(InputError, match="makes one channel of several"):
        Enhance(f"{__name__}:average").on_cuts(write_cuts(tmp_path, [np.stack([SPEECH] * 2)]))
