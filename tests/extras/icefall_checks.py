"""The routes of docs/icefall.md through icefall's own data module.

ICEFALL=/path/to/clone ./run.sh test tests/extras/icefall_checks.py
"""

import argparse
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from lhotse import Fbank
from numpy.testing import assert_allclose

import frontends
from icefall_data import PARTS, TRAIN, manifest, run_manual, write_prepared
from support import examples

EGS = Path(os.environ["ICEFALL"], "egs/librispeech/ASR")
FBANK = "Fbank(FbankConfig(num_mel_bins=80))"
ON_THE_FLY, ENHANCE = examples("icefall")
ROBUST = frontends.create("robust-v2", output="fbank", num_filters=80)


@pytest.fixture(scope="module")
def egs(tmp_path_factory):
    counts = PARTS | {"dev-clean": 10, "test-clean": 10}  # Their samplers have ten buckets.
    return run_manual(write_prepared(tmp_path_factory.mktemp("egs"), counts))


@pytest.fixture(autouse=True)
def in_the_recipe(egs, monkeypatch):
    """The scripts take only this function from ``icefall``, which cannot be imported without k2."""
    monkeypatch.chdir(egs)
    utils = SimpleNamespace(str2bool=lambda text: text == "true")
    monkeypatch.setitem(sys.modules, "icefall.utils", utils)


def data_module(options, edit=lambda source: source):
    exec(edit((EGS / "zipformer/asr_datamodule.py").read_text()), names := {})
    kind, parser = names["LibriSpeechAsrDataModule"], argparse.ArgumentParser()
    kind.add_arguments(parser)
    return kind(parser.parse_args(f"--num-buckets 2 --drop-last false {options}".split()))


def utterances(loader):
    """Each supervision's cut and frames."""
    for batch in loader:
        said = batch["supervisions"]
        assert batch["inputs"].shape[2] == 80
        assert batch["inputs"].isfinite().all()
        for index, cut in enumerate(said["cut"]):
            start, count = said["start_frame"][index], said["num_frames"][index]
            yield cut, batch["inputs"][said["sequence_idx"][index], start : start + count]


@pytest.mark.parametrize("concatenates", ["false", "true"])
def test_an_epoch_holds_each_utterance_clean_and_noisy(concatenates):
    options = f"--enable-musan false --concatenate-cuts {concatenates} --duration-factor 3"
    module = data_module(f"--manifest-dir data/robust {options}")
    loader = module.train_dataloaders(module.train_clean_100_cuts())
    texts = [text for batch in loader for text in batch["supervisions"]["text"]]
    given = data_module("").train_clean_100_cuts()
    assert sorted(texts) == sorted(2 * [cut.supervisions[0].text for cut in given])


def test_the_manifests_pass_icefalls_validation(egs, monkeypatch):
    exec((EGS / "local/validate_manifest.py").read_text(), script := {"__name__": "validate"})
    monkeypatch.setattr(sys, "argv", ["validate", str(manifest(egs, "robust", TRAIN))])
    script["main"]()


def test_validation_gets_the_extractors_features():
    module, given = data_module("--manifest-dir data/robust"), data_module("").dev_clean_cuts()
    loader = module.valid_dataloaders(module.dev_clean_cuts() + module.dev_other_cuts())
    found = {cut.id: features for cut, features in utterances(loader)}
    assert len(found) == 11
    for cut in given:
        assert_allclose(found[cut.id], cut.compute_features(ROBUST), atol=0.02)


def test_on_the_fly_musan_is_mixed_into_the_audio():
    def edit(source):
        assert source.count(FBANK) == 3
        return ON_THE_FLY + source.replace(FBANK, "extractor")

    module = data_module("--on-the-fly-feats true --enable-spec-aug false", edit)
    found = list(utterances(module.train_dataloaders(module.train_clean_100_cuts())))
    assert len(found) == 6
    assert any(hasattr(cut, "tracks") for cut, _ in found)
    for cut, features in found:
        assert_allclose(features, cut.compute_features(ROBUST)[: len(features)], atol=2e-3)


def test_a_pretrained_model_gets_fbank_of_cleaned_audio_both_ways():
    stored, live = map(data_module, ["--manifest-dir data/enhanced", "--on-the-fly-feats true"])
    given = live.test_clean_cuts().to_eager()
    exec(ENHANCE, names := {"test_clean_cuts": live.test_clean_cuts()})
    found = [
        *utterances(stored.test_dataloaders(stored.test_clean_cuts())),
        *utterances(live.test_dataloaders(names["test_clean_cuts"])),
    ]
    assert len(found) == 20
    for cut, features in found:
        cleaned = frontends.enhancer("robust-v2").enhance(given[cut.id].load_audio()[0], 16000)
        assert_allclose(features[:-2], Fbank().extract(cleaned, 16000)[:-2], atol=0.02)
        assert not np.allclose(features, given[cut.id].load_features(), atol=0.5)


def test_flags_that_would_give_the_model_other_features_fail():
    module = data_module("--manifest-dir data/robust")
    with pytest.raises(FileNotFoundError, match="musan_cuts"):
        module.train_dataloaders(module.train_clean_100_cuts())
    module = data_module("--manifest-dir data/robust --on-the-fly-feats true --num-workers 0")
    loader = module.test_dataloaders(module.test_clean_cuts())
    with pytest.raises((AssertionError, AttributeError, TypeError)):
        list(loader)
