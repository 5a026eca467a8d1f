"""``frontbench icefall``, and the examples of docs/icefall.md."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from lhotse import CutSet, Fbank, fastcopy, load_manifest_lazy, validate
from lhotse.dataset import CutConcatenate, CutMix, K2SpeechRecognitionDataset, OnTheFlyFeatures
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.features.icefall import manifest_dir
from frontbench.features.icefall.manifest_dir import SetName
from frontbench.noise.copies import Augmentation
from frontends import InputError
from icefall_data import PARTS, TRAIN, manifest, run_manual, write_prepared
from support import call, examples, write_cuts
from tones import write, write_kaldi_directory

RATE = 16000
#: Half of lilcom's step, and a little for float32.
ROUNDING = 1 / 64 + 1e-3
ON_THE_FLY, ENHANCE = examples("icefall")


@pytest.fixture(scope="module")
def egs(tmp_path_factory):
    return run_manual(write_prepared(tmp_path_factory.mktemp("egs")))


def read(path):
    return load_manifest_lazy(path).to_eager()


def icefall(*arguments):
    call(frontbench, "icefall", *arguments, "--nj", 1)


def batch_features(dataset, cuts):
    """Each cut's frames, by id."""
    batch = dataset[cuts]
    said = batch["supervisions"]
    places = zip(
        said["cut"], said["sequence_idx"], said["start_frame"], said["num_frames"], strict=True
    )
    return {
        cut.id: batch["inputs"][row, start : start + count] for cut, row, start, count in places
    }


def test_training_cuts_keep_their_order_and_are_followed_by_noisy_copies(egs):
    given, stored = (read(manifest(egs, folder, TRAIN)) for folder in ("fbank", "robust"))
    assert list(given.ids) != sorted(given.ids)
    assert list(stored.ids) == [*given.ids, *(f"{name}_noisy1" for name in given.ids)]
    assert len({cut.supervisions[0].id for cut in stored}) == len(stored)
    validate(stored, read_data=True)

    extractor = frontends.create("robust-v2", output="fbank", num_filters=80)
    found = batch_features(K2SpeechRecognitionDataset(return_cuts=True), stored)
    for cut in given:
        copy = stored[f"{cut.id}_noisy1"]
        assert_allclose(found[cut.id], cut.compute_features(extractor), atol=ROUNDING)
        assert not np.allclose(found[copy.id], found[cut.id], atol=0.5)
        assert copy.supervisions[0].text == cut.supervisions[0].text
        assert 10 <= copy.mixture["snr"] <= 20
        assert not copy.has_recording
    assert [len(read(manifest(egs, "robust", part))) for part in PARTS] == [12, 2, 1, 2, 1]


def test_stored_features_can_be_concatenated_and_mixing_them_names_the_remedy(egs):
    cuts = read(manifest(egs, "robust", TRAIN))
    joined = K2SpeechRecognitionDataset(cut_transforms=[CutConcatenate(duration_factor=3)])[cuts]
    assert len(joined["inputs"]) < len(joined["supervisions"]["text"]) == len(cuts)
    with pytest.raises(InputError, match="frontbench icefall --noise"):
        K2SpeechRecognitionDataset(cut_transforms=[CutMix(cuts, p=1)])[cuts]


def test_on_the_fly_the_features_are_those_of_the_mixed_audio(egs):
    exec(ON_THE_FLY, names := {})
    mixer = CutMix(read(egs / "data/fbank/musan_cuts.jsonl.gz"), p=1, preserve_id=True)
    strategy = OnTheFlyFeatures(names["extractor"])
    dataset = K2SpeechRecognitionDataset(True, [mixer], input_strategy=strategy)
    batch = dataset[read(manifest(egs, "fbank", "dev-clean"))]
    for features, cut in zip(batch["inputs"], batch["supervisions"]["cut"], strict=True):
        assert len(cut.tracks) > 1
        assert_allclose(features, names["extractor"].extract(cut.load_audio(), RATE), atol=2e-3)


def test_a_pretrained_model_gets_fbank_of_cleaned_audio_both_ways(egs):
    given = read(manifest(egs, "fbank", "test-clean"))
    exec(ENHANCE, names := {"test_clean_cuts": given})
    on_the_fly = K2SpeechRecognitionDataset(True, input_strategy=OnTheFlyFeatures(Fbank()))
    live = batch_features(on_the_fly, names["test_clean_cuts"].to_eager())
    stored = read(manifest(egs, "enhanced", "test-clean"))
    for cut in given:
        cleaned = frontends.enhancer("robust-v2").enhance(cut.load_audio()[0], RATE)
        expected = Fbank().extract(cleaned, RATE)
        assert not np.allclose(cut.load_features(), expected, atol=0.5)
        assert_allclose(stored[cut.id].load_features(), expected, atol=ROUNDING)
        # In a batch, Fbank takes the last frames from the padding.
        assert_allclose(live[cut.id][:-2], expected[:-2], atol=2e-3)


def test_strength_0_gives_icefalls_own_features(egs, tmp_path):
    source = manifest(egs, "fbank", "test-other")
    icefall("robust-v2", source, tmp_path, "--enhance", "--strength", 0)
    found, expected = (read(path)[0].load_features() for path in (tmp_path / source.name, source))
    assert_allclose(found, expected, atol=2 * ROUNDING)


def test_a_copy_has_its_snr_and_passes_over_silent_noise(egs, tmp_path):
    tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(24000) / 8000)
    noises = list(write_cuts(tmp_path, [np.zeros(8000), tone, tone[:800]], rate=8000))
    speech = list(read(manifest(egs, "fbank", TRAIN)))
    copies = list(Augmentation(noises, 2, (0, 5), seed=0).copies(speech))
    assert any(copy.stretches[0].noise is noises[0] for copy in copies)
    assert len({copy.snr for copy in copies}) == len(copies) == 2 * len(speech)
    for copy in copies:
        (samples, record), clean = copy.load(RATE), copy.speech.load_audio()[0]
        added = samples - clean
        assert 0 <= record["snr"] <= 5
        assert 10 * np.log10(np.sum(clean**2) / np.sum(added**2)) == pytest.approx(
            record["snr"], abs=0.01
        )
        assert np.abs(np.fft.rfft(added, RATE)).argmax() == 1000
    with pytest.raises(InputError, match="silent"):
        next(Augmentation(noises[:1], 1, (0, 5), seed=0).copies(speech)).load(RATE)


def test_results_depend_on_the_seed_but_not_on_order_or_parts(egs, tmp_path, monkeypatch):
    def features(source, name, *options):
        options += ("--noise", egs / "musan", "--storage-type", "numpy_files")
        icefall("plain-fbank", source, tmp_path / name, *options)
        return {cut.id: cut.load_features() for cut in read(tmp_path / name / source.name)}

    source = manifest(egs, "fbank", TRAIN)
    CutSet.from_cuts(list(read(source))[::-1]).to_file(tmp_path / source.name)
    whole, other = features(source, "whole"), features(source, "other", "--seed", 1)
    monkeypatch.setattr(manifest_dir, "SHARD_SECONDS", 3)
    parts = features(tmp_path / source.name, "parts")
    assert len(list(tmp_path.glob("parts/*/feats-*"))) > 3
    assert parts.keys() == whole.keys()
    for name, matrix in whole.items():
        assert matrix.shape[1] == 80
        assert_array_equal(parts[name], matrix)
        assert np.array_equal(other[name], matrix) != name.endswith("_noisy1")


def test_a_second_run_reuses_a_set_unless_its_options_or_noises_changed(egs, tmp_path, caplog):
    noise = shutil.copytree(egs / "musan", tmp_path / "noise")
    train, dev = (manifest(egs, "fbank", part) for part in (TRAIN, "dev-other"))

    def version(*options):
        icefall("plain-fbank", train, tmp_path / "out", "--noise", noise, *options)
        return (tmp_path / "out" / train.name).stat().st_mtime_ns

    first = version()
    assert version() == first
    assert (second := version("--snr", 0)) != first
    soundfile.write(noise / "hum.wav", soundfile.read(noise / "hum.wav")[0][::-1], RATE)
    assert version("--snr", 0) != second
    assert "other features" not in caplog.text
    icefall("kaldi-fbank", dev, tmp_path / "out")
    assert f"delete them: librispeech_feats_{TRAIN}" in caplog.text


@pytest.mark.parametrize(
    ("source", "corpus", "name"),
    [
        ("librispeech_cuts_dev-clean.jsonl.gz", None, "librispeech_cuts_dev-clean"),
        ("my_corpus_supervisions_train_sp0.9.jsonl", None, "my_corpus_cuts_train_sp0.9"),
        ("cuts_DEV.jsonl.gz", None, "cuts_DEV"),
        ("exp/cuts_test.jsonl.gz", "an4", "an4_cuts_test"),
        ("babble_6dB/cuts.jsonl.gz", None, "cuts_babble_6dB"),
        ("valid.csv", "mine", "mine_cuts_valid"),
    ],
)
def test_manifests_get_icefalls_names(source, corpus, name):
    assert SetName.of(Path(source), corpus).manifest == f"{name}.jsonl.gz"


def test_a_kaldi_directory_becomes_a_set_and_untranscribed_speech_is_not_lost(tmp_path):
    folder = write_kaldi_directory(tmp_path / "test", "y", takes=2)
    write(folder / "text", "y-0 HELLO\n")
    with pytest.raises(InputError, match="y-1"):
        icefall("plain-fbank", folder, tmp_path / "out", "--corpus", "an4")
    icefall("plain-fbank", folder, tmp_path / "out", "--corpus", "an4", "--skip-bad")
    (cut,) = read(tmp_path / "out/an4_cuts_test.jsonl.gz")
    assert (cut.supervisions[0].text, cut.supervisions[0].speaker) == ("HELLO", "y")
    assert "y-1" in (tmp_path / "out/an4_feats_test/skipped.txt").read_text()


def test_segments_and_mixtures_at_another_rate_keep_their_times(egs, tmp_path, caplog):
    first, second = read(manifest(egs, "fbank", "dev-clean")).drop_features().resample(22050)
    said = fastcopy(first.supervisions[0], start=0.1, duration=0.4)
    segment = fastcopy(first, start=0.3, duration=0.6, supervisions=[said])
    given = CutSet.from_cuts([segment, second.pad(duration=2, direction="left")])
    given.to_file(tmp_path / "cuts_odd.jsonl")
    icefall("plain-fbank", tmp_path / "cuts_odd.jsonl", tmp_path / "out")
    assert "22050 Hz is resampled to 16000 Hz" in caplog.text
    stored = read(tmp_path / "out/cuts_odd.jsonl.gz")
    validate(stored, read_data=True)
    assert [len(cut.load_features()) for cut in stored] == [60, 200]
    for cut, expected in zip(stored, given, strict=True):
        assert cut.supervisions[0].start == pytest.approx(expected.supervisions[0].start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plain-fbank DEV data/fbank", "did not write it"),
        ("plain-fbank DEV out/cuts.jsonl.gz", "Give a folder"),
        ("plain-fbank DEV DEV out", "two inputs"),
        ("plain-fbank DEV out --copies 2", "Give --noise"),
        ("plain-fbank DEV out --noise musan --snr 20:10", "not valid"),
        ("plain-fbank DEV out --corpus ../up", "plain word"),
        ("plain-fbank data/fbank/musan_cuts.jsonl.gz out", "no transcript"),
        ("robust-v2 DEV out --strength 0.5", "Give --enhance"),
        ("subband-ica DEV out", "several microphones"),
    ],
)
def test_bad_requests_are_refused_before_any_work(egs, monkeypatch, arguments, message):
    monkeypatch.chdir(egs)
    dev = manifest(Path(), "fbank", "dev-clean")
    with pytest.raises(InputError, match=message):
        icefall(*arguments.replace("DEV", str(dev)).split())
    assert not (egs / "out").exists()
    assert not dev.is_symlink()
