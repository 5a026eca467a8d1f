"""What Lhotse and its users expect of an extractor, checked for every registered name."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Annotated, Literal, get_args, get_origin

import numpy as np
import pytest
import torch
from contract_cases import (
    BEAMFORMERS,
    OTHER_VALUES,
    REQUIRES,
    audio_for,
    create,
    create_ready,
    fitted_prior,
)
from hypothesis import given
from hypothesis import strategies as st
from lhotse import validate
from lhotse.dataset import OnTheFlyFeatures
from lhotse.features.base import FeatureExtractor
from lhotse.features.io import NumpyFilesWriter
from lhotse.utils import LOG_EPSILON, compute_num_frames_from_samples
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbase.options import annotations
from frontends import InputError
from support import ROOT, speech_like, write_cuts

every_name = pytest.mark.parametrize("name", frontends.names())
every_option = pytest.mark.parametrize(
    ("name", "option"),
    [
        (name, option)
        for name in frontends.names()
        for option in annotations(create(name).config_type)
    ],
)


def signals(name):
    return [audio_for(name, speech_like(s, seed=i)) for i, s in enumerate([1.5, 0.7, 1.013])]


@pytest.fixture(scope="module")
def workers():
    """Spawned as Lhotse spawns its own, but only once, and on one thread as this process is."""
    context = multiprocessing.get_context("spawn")
    with pytest.MonkeyPatch.context() as patch, ProcessPoolExecutor(2, context) as pool:
        for library in ("OMP", "OPENBLAS", "MKL"):
            patch.setenv(f"{library}_NUM_THREADS", "1")
        yield pool


@every_name
@pytest.mark.parametrize("rate", [8000, 16000])
@given(length=st.integers(0, 400) | st.integers(400, 20000))
def test_frame_count_is_lhotses(name, rate, length):
    extractor = create(name, sampling_rate=rate)
    features = extractor.extract(audio_for(name, speech_like(3, rate)[:length]), rate)
    rows = compute_num_frames_from_samples(length, extractor.frame_shift, rate)
    assert features.shape == (rows, extractor.feature_dim(rate))
    assert features.dtype == np.float32
    assert np.isfinite(features).all()


@every_name
def test_numpy_gives_numpy_and_a_tensor_gives_a_tensor(name):
    extractor, samples = create(name), signals(name)[0]
    before = samples.copy()
    expected = extractor.extract(samples=samples, sampling_rate=16000)
    assert isinstance(expected, np.ndarray)
    assert_array_equal(samples, before)
    assert_array_equal(extractor.extract(np.atleast_2d(samples).astype(float), 16000), expected)
    result = extractor.extract(torch.from_numpy(samples).requires_grad_(), 16000)
    assert isinstance(result, torch.Tensor)
    assert_array_equal(result, expected)


@every_name
def test_same_features_alone_in_any_order_or_in_a_padded_batch(name):
    extractor, items = create(name), signals(name)
    alone = [create(name).extract(item, 16000) for item in items]
    lengths = [item.shape[-1] for item in items]
    rows = torch.zeros(len(items), *items[0].shape)
    for row, item in zip(rows, items, strict=True):
        row[..., : item.shape[-1]] = torch.from_numpy(item)
    for batch in (
        extractor.extract_batch(tuple(items[::-1]), 16000)[::-1],
        extractor.extract_batch(rows, 16000, lengths=torch.tensor(lengths)),
    ):
        for result, expected in zip(batch, alone, strict=True):
            assert_array_equal(result, expected)
    assert_array_equal(extractor.extract_batch(rows[:1], 16000, lengths[:1])[0], alone[0])


@every_name
def test_yaml_and_pickle_round_trips(name, tmp_path):
    extractor, samples = create(name, deltas=1), signals(name)[1]
    expected = extractor.extract(samples, 16000)
    extractor.to_yaml(tmp_path / "config.yaml")
    for copy in (
        FeatureExtractor.from_yaml(tmp_path / "config.yaml"),
        frontends.create(tmp_path / "config.yaml"),
        pickle.loads(pickle.dumps(extractor)),
    ):
        assert copy.config == extractor.config
        assert_array_equal(copy.extract(samples, 16000), expected)


@every_name
def test_lhotse_can_build_it_without_arguments(name):
    assert type(create(name))().frame_shift == 0.01


@every_name
def test_every_lhotse_path_gives_the_same_features(name, tmp_path, workers):
    extractor, items = create(name), signals(name)
    cuts = write_cuts(tmp_path / "audio", items)
    expected = {f"u{i}": extractor.extract(item, 16000) for i, item in enumerate(items)}
    in_parallel = cuts.compute_and_store_features(
        extractor, tmp_path / "a", num_jobs=2, executor=workers, storage_type=NumpyFilesWriter
    )
    in_batches = cuts.compute_and_store_features_batch(
        extractor, tmp_path / "b", num_workers=0, collate=True, storage_type=NumpyFilesWriter
    )
    for stored in (in_parallel.to_eager(), in_batches.to_eager()):
        validate(stored, read_data=True)
        assert set(stored.ids) == set(expected)
        for cut in stored:
            assert_array_equal(cut.load_features(), expected[cut.id])
    batch, lengths = OnTheFlyFeatures(extractor)(cuts)
    for cut, matrix, length in zip(cuts, batch, lengths, strict=True):
        assert_array_equal(matrix[:length], expected[cut.id])


@every_name
def test_stored_features_can_be_appended_and_padded_but_not_overlaid(name, tmp_path):
    cuts = write_cuts(tmp_path, [audio_for(name, speech_like(0.7, seed=seed)) for seed in (0, 1)])
    a, b = cuts.compute_and_store_features(create(name), tmp_path, storage_type=NumpyFilesWriter)
    gap = np.full((30, a.num_features), LOG_EPSILON, np.float32)
    joined = a.pad(1.3, direction="both").append(b)
    assert_array_equal(
        joined.load_features(), np.vstack([gap, a.load_features(), gap, b.load_features()])
    )
    with pytest.raises(InputError, match="Mix the audio"):
        a.mix(b).load_features()


def test_lhotses_own_worker_pool(tmp_path):
    cuts = write_cuts(tmp_path / "audio", signals("psil"))
    stored = cuts.compute_and_store_features(create("psil"), tmp_path / "feats", num_jobs=2)
    assert sorted(cut.num_frames for cut in stored) == [70, 101, 150]


def other_values(name, annotation, option, default):
    if annotation is bool:
        return [not default]
    if get_origin(annotation) is Literal:
        return [value for value in get_args(annotation) if value != default]
    return [OTHER_VALUES[option](name) if callable(OTHER_VALUES[option]) else OTHER_VALUES[option]]


@every_option
def test_every_option_has_an_effect(name, option):
    def features(**options):
        extractor = create_ready(
            name, **REQUIRES.get((name, option), REQUIRES.get(option, {})) | options
        )
        return extractor.extract(samples, extractor.config.sampling_rate), extractor.config

    samples = audio_for(name, speech_like(3, noise=0.01) + np.float32(0.05))
    usual, config = features()
    annotation = annotations(type(config))[option]
    for value in other_values(name, annotation, option, getattr(config, option)):
        changed, _ = features(**{option: value})
        assert changed.shape != usual.shape or np.abs(changed - usual).max() > 1e-4, value


@every_option
def test_bad_values_are_refused_by_name(name, option):
    annotation = annotations(create(name).config_type)[option]
    values = [{"a": 1}]
    if get_origin(annotation) is Annotated:
        bounds = get_args(annotation)[1]
        values += [bounds.low - 1, bounds.high + 1, float("nan"), "many"]
    for value in values:
        with pytest.raises(InputError, match=f"{name}: {option}: "):
            create(name, **{option: value})


@every_name
@pytest.mark.parametrize("bands", [80, 128])
def test_many_bands_need_no_fitting_and_go_by_fbanks_name_too(name, bands):
    if "num_filters" not in annotations(create(name).config_type):
        with pytest.raises(InputError, match="unknown option 'num_mel_bins'"):
            create(name, num_mel_bins=bands)
        return
    assert create(name, num_mel_bins=bands).config == create(name, num_filters=bands).config
    options = {} if name.startswith("plain") else {"output": "fbank"}
    features = create(name, num_filters=bands, **options).extract(signals(name)[1], 16000)
    assert features.shape == (70, 13 if name == "plain-mfcc" else bands)
    assert np.isfinite(features).all()


def padded(samples, before=0, after=0):
    return np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(before, after)])


@every_name
@pytest.mark.parametrize("normalize", ["none", "cmvn"])
def test_zeros_before_after_or_between_change_no_frame_of_the_sound(name, normalize):
    extractor = create(name, normalize=normalize, deltas=1)
    first, second = signals(name)[1:]
    expected = extractor.extract(np.hstack([first, second]), 16000)
    found = extractor.extract(
        np.hstack([padded(first, 8000, 4800), padded(second, 0, 7777)]), 16000
    )
    sound = np.r_[50:120, 150:251]
    assert len(found) == 300
    if extractor.is_framewise and normalize == "none":  # Kaldi's frames, which reach the zeros.
        inner = np.r_[4:66, 74:167]
        assert_allclose(found[sound][inner], expected[inner], atol=1e-3)
    elif name == "robust-stream" and normalize == "none":  # A stream hears the gap go by.
        assert np.median(np.abs(found[sound] - expected)) < 0.05 * expected.std()
    else:
        assert_array_equal(found[sound], expected)
        silent = np.delete(found, sound, axis=0)
        assert (silent == silent[0]).all()
        assert not silent[0, extractor.static_dim :].any()


AWKWARD = {
    "silence": np.zeros(16000),
    "clipping": np.clip(100 * speech_like(), -1, 1),
    "dc": np.full(16000, 0.5),
    "100 samples": speech_like()[:100],
    "padded with zeros": np.pad(speech_like(), 20000),
    "one click": np.eye(1, 16000, 8000)[0],
    "pure tone": np.sin(np.arange(16000) * np.pi / 8),
    "very quiet": 1e-12 * speech_like(),
    "16-bit scale": 32768 * speech_like(),
}


@every_name
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("rate", [8000, 16000])
def test_awkward_audio_gives_finite_features(name, kind, rate):
    extractor = create(name, sampling_rate=rate, normalize="cmvn", deltas=2)
    features = extractor.extract(audio_for(name, AWKWARD[kind]), rate)
    assert len(features) > 0
    assert np.isfinite(features).all()


@every_name
def test_bad_input_gives_a_clear_error(name):
    extractor, samples = create(name), signals(name)[0]
    with pytest.raises(InputError, match=r"8000 Hz.*16000 Hz\. Resample"):
        extractor.extract(samples, 8000)
    misshapen = samples[0] if samples.ndim == 2 else np.stack([samples] * 2)
    with pytest.raises(InputError, match="channel"):
        extractor.extract(samples.T if name in BEAMFORMERS else misshapen, 16000)
    with pytest.raises(InputError, match="32768"):
        extractor.extract(samples.astype(np.int16), 16000)
    samples[..., 77] = np.nan
    with pytest.raises(InputError, match=r"NaN.*index 77"):
        extractor.extract(samples, 16000)
    with pytest.raises(InputError, match="Did you mean 'frame_shift'"):
        create(name, frameshift=0.01)
    with pytest.raises(InputError, match="whole number"):
        create(name, sampling_rate=22050)


CONFIGS = [
    path for path in sorted(ROOT.glob("conf/**/*.yaml")) if "feature_type" in path.read_text()
]


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_papers_configs_work(path):
    extractor = frontends.create(path)
    rate = extractor.config.sampling_rate
    if hasattr(extractor, "fit"):
        extractor = frontends.create(path, prior=fitted_prior(**extractor.config.analysis))
    features = extractor.extract(speech_like(2, rate), rate)
    assert features.shape == (round(2 / extractor.frame_shift), extractor.feature_dim(rate))


def test_importing_frontends_leaves_the_heavy_parts_alone():
    code = "import frontends, sys; sys.exit('frontbench' in sys.modules or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
