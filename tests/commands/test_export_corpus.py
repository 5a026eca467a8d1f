"""``frontbench export --for kaldi``. tests/extras trains on the result with real Kaldi."""

import gzip
import shutil

import kaldiio
import numpy as np
import pytest
import soundfile
from logged import warnings_of
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.cli import frontbench
from frontbench.io.archive import Archive
from frontbench.io.csvfile import read_csv
from frontends import InputError
from support import call
from tones import write

SETS = {"train_clean", "dev_clean", "dev_multi", "test_clean", "test_hiss_-10dB"}


def export(exp_dir, output, *options):
    with warnings_of() as warnings:
        call(frontbench, "export", exp_dir, output, "--for=kaldi", "--nj=1", *options)
    return warnings


def table(path):
    return dict(line.split(" ", 1) for line in path.read_text().splitlines())


def test_every_set_comes_with_its_noises_and_the_language(home, tmp_path):
    export(home / "exp", tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {*SETS, "local"}
    assert table(tmp_path / "test_clean/text") == table(home / "test/text")
    for key, path in table(tmp_path / "test_clean/wav.scp").items():
        assert_array_equal(soundfile.read(path)[0], soundfile.read(home / f"test/wav/{key}.wav")[0])
    assert set(table(tmp_path / "test_clean/utt2snr").values()) == {"inf"}

    rows = read_csv(home / "exp/conditions/dev_multi/mixtures.csv")
    for name in ("noise", "snr"):
        assert table(tmp_path / f"dev_multi/utt2{name}") == {row["id"]: row[name] for row in rows}
    for key, path in table(tmp_path / "dev_multi/wav.scp").items():
        mixed, _ = soundfile.read(home / f"exp/conditions/dev_multi/audio/{key}.wav")
        assert soundfile.info(path).subtype == "PCM_16"
        assert_allclose(soundfile.read(path)[0], mixed, rtol=0, atol=2**-16)

    folder = tmp_path / "local/dict"
    assert table(folder / "lexicon.txt") == table(home / "exp/data/lexicon.txt") | {"<UNK>": "SPN"}
    assert (folder / "nonsilence_phones.txt").read_text().split() == ["AA", "IY", "S", "UW"]
    model = gzip.decompress((tmp_path / "local/lm/lm.arpa.gz").read_bytes())
    assert model == (home / "exp/data/lm.arpa").read_bytes()


@pytest.mark.parametrize("by", ["speaker", "condition", "utterance"])
def test_statistics_span_several_noises_only_with_a_warning(home, tmp_path, by):
    options = ["--sets=dev_multi", "--frontends=psil", f"--cmvn-by={by}"]
    for _ in range(2):  # Also when nothing is left to write.
        warnings = export(home / "exp", tmp_path, *options)
        assert ["CMVN averages over them" in line for line in warnings] == [True] * (
            by == "speaker"
        )

    folder, stored = (
        tmp_path / "psil/dev_multi",
        Archive(home / "exp/features/psil/dev_multi/feats.ark"),
    )
    features, cmvn = (kaldiio.load_scp(str(folder / name)) for name in ("feats.scp", "cmvn.scp"))
    original = table(folder / "utt2original") if (folder / "utt2original").exists() else {}
    assert len(features) == len(stored)
    for name, matrix in features.items():
        assert_array_equal(matrix, stored[original.get(name, name)])
    noises, speakers = table(folder / "utt2noise"), table(folder / "spk2utt")
    for speaker, names in speakers.items():
        frames = np.vstack([features[name] for name in names.split()])
        assert_allclose(cmvn[speaker][0], [*frames.sum(0, float), len(frames)], atol=1e-6)
        assert (len({noises[name] for name in names.split()}) > 1) == (by == "speaker")
    counts = {"speaker": 1, "condition": len(set(noises.values())), "utterance": len(noises)}
    assert len(speakers) == counts[by]


def test_extract_announces_a_pooled_set_too(home, tmp_path):
    source = home / "exp/conditions/dev_multi/cuts.jsonl.gz"
    with warnings_of() as warnings:
        call(frontbench, "extract", "plain-mfcc", source, tmp_path, "--format=kaldi", "--nj=1")
    assert any("CMVN averages over them" in line for line in warnings)
    assert len(set(table(tmp_path / "utt2noise").values())) > 1


def test_a_condition_of_an_earlier_corpus_is_left_out_and_named(home, tmp_path):
    copy = shutil.copytree(home / "exp", tmp_path / "exp")
    record = copy / "conditions/dev_multi/step.json"
    record.write_text(record.read_text().replace('"inputs": [\n  "', '"inputs": [\n  "old'))
    assert any("make them again: dev_multi" in line for line in export(copy, tmp_path / "data"))
    assert not (tmp_path / "data/dev_multi").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "did not write .text."),
        (["--sets=test"], "unknown set 'test'.*test_clean"),
        (["--frontends=mbfe"], "no current features of 'mbfe'.*plain-mfcc, psil"),
        (["--strength=0.5"], "Leave out --strength"),
        (["--for=onnxruntime"], "pass --for kaldi"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(home, tmp_path, options, message):
    mine = write(tmp_path / "test_clean/text", "mine")
    with pytest.raises(InputError, match=message):
        export(home / "exp", tmp_path, *options)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mine]
