"""Our archives, pipes and directories, as Kaldi itself reads them. Run by .ci/extras.

Kaldi's programs must be on PATH. The checks that use its scripts also need $KALDI_ROOT.
"""

import os
import subprocess
import sys
from pathlib import Path

import kaldi_cross_check
import kaldiio
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.io import tables
from frontbench.io.csvfile import read_csv
from frontbench.io.specifiers import WriteSpecifier
from support import ROOT, call, compare, speech_like, write_comparison
from tones import SMALL_MODELS, write

#: What makes Kaldi's analysis that of our plain front-ends.
CONFIG = """
--use-energy=false
--snip-edges=false
--dither=0
--window-type=hamming
--num-mel-bins=30
--high-freq=-400
"""
SEGMENTS = "a-1 a 0.00 0.61\na-2 a 0.61 1.50\nb-1 b 0.255 -1\n"
#: Runs a job array at once, as a grid engine would in time.
QSUB = """#!/bin/bash
[[ $* =~ -t\\ 1:([0-9]+) ]]
echo "$*" >qsub_called
for n in $(seq "${BASH_REMATCH[1]}"); do SGE_TASK_ID=$n bash "${@: -1}"; done
echo 'Your job-array 1.1-2:1 ("features") has been submitted'
"""


def shell(command):
    """Its output, and then its log."""
    result = subprocess.run(["bash", "-eo", "pipefail", "-c", command], capture_output=True)
    log = result.stderr.decode(errors="replace")
    assert result.returncode == 0, result.stdout.decode(errors="replace")[-2000:] + log
    assert "Traceback" not in log
    return result.stdout.decode(), log


def as_kaldi_reads(rspecifier):
    shell(f"copy-feats '{rspecifier}' ark:copy.ark")
    return dict(kaldiio.load_ark("copy.ark"))


def assert_same(found, expected, atol=0):
    assert list(found) == list(expected)
    for key, matrix in expected.items():
        assert_allclose(found[key], matrix, rtol=0, atol=atol)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -m frontbench "$@"\n'
    write(tmp_path / "bin/frontbench", command).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for seed, name in enumerate("ab"):
        write(tmp_path / f"{name}.wav", speech_like(seed=seed))
    write(tmp_path / "wav.scp", "a a.wav\nb wav-copy b.wav - |\n")
    write(tmp_path / "segments", SEGMENTS)
    write(tmp_path / "conf/mfcc.conf", CONFIG)
    return tmp_path


@pytest.fixture
def kaldi_root():
    if not (root := os.environ.get("KALDI_ROOT")):
        pytest.skip("set KALDI_ROOT to a clone of kaldi-asr/kaldi, for its steps/ and utils/")
    return Path(root)


@pytest.fixture
def recipe(home, kaldi_root):
    """The working folder, set up as a Kaldi recipe's."""
    for name in ("steps", "utils"):
        (home / name).symlink_to(kaldi_root / "egs/wsj/s5" / name)
    write(home / "path.sh", "export PATH=$PWD/utils:$PATH LC_ALL=C\n")
    return home


@pytest.mark.parametrize("kind", ["mfcc", "fbank"])
def test_plain_features_are_kaldis_but_for_the_scale_of_the_samples(kind):
    options = ["--config=conf/mfcc.conf", "scp,p:wav.scp"]
    shell(f"compute-{kind}-feats {' '.join(options)} ark:theirs.ark")
    call(frontbench, "extract", f"plain-{kind}", *options, "ark:ours.ark")
    offset = 2 * np.log(32768) * (np.sqrt(30) * np.eye(13)[0] if kind == "mfcc" else 1)
    ours = {key: matrix + offset for key, matrix in as_kaldi_reads("ark:ours.ark").items()}
    assert_same(ours, as_kaldi_reads("ark:theirs.ark"), atol=2e-3)


def test_kaldi_reads_every_form_of_output(home):
    extractor = frontends.create("plain-mfcc")
    expected = {key: extractor.extract(*soundfile.read(f"{key}.wav")) for key in "ab"}
    forms = {
        "ark,scp:f.ark,f.scp": "scp,s,cs:f.scp",
        "ark,t,scp:t.ark,t.scp": "scp:t.scp",
        "ark:| gzip -c > f.gz": "ark:gunzip -c f.gz |",
        "ark,t:| copy-feats ark:- ark:piped.ark": "ark:piped.ark",
    }
    sides = ["--write-num-frames=ark:frames", "--write-utt2dur=ark,t:seconds"]
    for written, read in forms.items():
        call(frontbench, "extract", "plain-mfcc", *sides, "scp:wav.scp", written)
        assert_same(as_kaldi_reads(read), expected)
    shell("feat-to-len scp:f.scp ark:- | cmp - frames")
    assert (
        shell("wav-to-duration scp:wav.scp ark,t:-")[0].split() == shell("cat seconds")[0].split()
    )


def test_compression_is_as_exact_as_kaldis():
    rng = np.random.default_rng(0)
    speech = frontends.create("plain-mfcc").extract(speech_like(), 16000)
    flat_columns = np.c_[np.full(50, -23.0), rng.normal(0, 0.01, 50), np.full(50, 4.0)]
    floored = np.maximum(rng.normal(0, 0.3, (200, 4)), 0.3)
    exact = {"speech": speech, "short": speech[:3], "flat": flat_columns, "floored": floored}
    exact["silent"] = np.full((20, 4), -23.0)
    outputs = [WriteSpecifier("exact.ark"), WriteSpecifier("ours.ark")]
    with tables.writing(outputs, "extract", []) as (plain, compressed):
        for key, matrix in exact.items():
            plain.write_matrix(key, matrix)
            compressed.write_matrix(key, matrix, compress=True)
    shell("copy-feats --compress=true ark:exact.ark ark:theirs.ark")
    ours, theirs = as_kaldi_reads("ark:ours.ark"), as_kaldi_reads("ark:theirs.ark")
    for key, matrix in exact.items():
        error, their_error = (np.abs(own[key] - matrix).max(axis=0) for own in (ours, theirs))
        assert (error <= 1.2 * their_error + 1e-3).all(), key


def test_extract_stands_in_the_pipe_of_make_mfcc():
    shell(
        "extract-segments scp,p:wav.scp segments ark:- |"
        "frontbench extract plain-mfcc --write-utt2dur=ark,t:utt2dur --verbose=2 ark,s,cs:- ark:- |"
        "copy-feats ark:- ark:piped.ark"
    )
    call(frontbench, "extract", "plain-mfcc", ".", "ark:direct.ark")
    assert_same(as_kaldi_reads("ark:piped.ark"), as_kaldi_reads("ark:direct.ark"))


def test_a_reader_may_stop_after_the_first_utterance(home):
    write(home / "long.scp", "".join(f"u{number} a.wav\n" for number in range(100)))
    output, log = shell("feat-to-dim 'ark:frontbench extract plain-fbank scp:long.scp ark:- |' -")
    assert output == "24\n"
    assert "Error" not in log


def test_kaldi_reads_enhanced_audio_from_pipes_and_archives(home):
    write(home / "a.flac", soundfile.read("a.wav", dtype="int16")[0], form="FLAC")
    lines = "a frontbench enhance robust-stream a.flac - |\n"
    lines += "b wav-copy b.wav - | frontbench enhance robust-stream - - |\n"
    write(home / "enhanced.scp", lines)
    shell("wav-copy scp:enhanced.scp ark:piped.ark")
    source = "ark:wav-copy scp:wav.scp ark:- |"
    call(frontbench, "enhance", "robust-stream", source, "ark,scp:clean.ark,clean.scp")
    shell("wav-copy scp:clean.scp ark:stored.ark")
    enhancer = frontends.enhancer("robust-stream")
    expected = {key: 32768 * enhancer.enhance(*soundfile.read(f"{key}.wav")) for key in "ab"}
    for name in ("piped.ark", "stored.ark"):
        assert_same({key: own for key, (_, own) in kaldiio.load_ark(name)}, expected, atol=1)


@pytest.mark.parametrize("cmd", ["run.pl", "utils/queue.pl --mem 2G"])
def test_make_feats_takes_the_place_of_make_mfcc(recipe, cmd):
    write(recipe / "bin/qsub", QSUB).chmod(0o755)
    write(recipe / "data/train/utt2spk", "a-1 a\na-2 a\nb-1 b\n")
    shell(
        "cp wav.scp data/train; sed s/-1$/1.5/ segments > data/train/segments;"
        "utils/fix_data_dir.sh data/train;"
        "steps/make_mfcc.sh --nj 2 data/train exp/make_mfcc mfcc;"
        "steps/compute_cmvn_stats.sh data/train; cp -r data/train data/theirs"
    )
    arguments = ["--nj", 2, "--cmd", cmd, "data/train", "exp/make_mfcc", "mfcc"]
    call(frontbench, "make-feats", "plain-mfcc", *arguments)
    assert (recipe / "qsub_called").exists() == ("queue" in cmd)
    shell("steps/compute_cmvn_stats.sh data/train; utils/validate_data_dir.sh --no-text data/train")
    for name in ("utt2num_frames", "utt2dur", "frame_shift", "segments", "conf/mfcc.conf"):
        shell(f"diff -b data/train/{name} data/theirs/{name}")
    ours, theirs = (
        as_kaldi_reads(f"ark:apply-cmvn-sliding --center=true scp:data/{name}/feats.scp ark:- |")
        for name in ("train", "theirs")
    )
    assert_same(ours, theirs, atol=1)  # Each is compressed, and some values are over 50.
    shell("cmp data/train/.backup/feats.scp data/theirs/feats.scp")


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    folder = write_comparison(tmp_path_factory.mktemp("comparison"))
    compare(folder, folder / "exp", "--backend=gmm")
    return folder


@pytest.mark.parametrize("by", ["speaker", "condition"])
def test_an_export_is_valid_and_has_kaldis_statistics(recipe, comparison, by):
    options = ["--for=kaldi", "--frontends=psil", f"--cmvn-by={by}", "--nj=1"]
    call(frontbench, "export", comparison / "exp", "data", *options)
    for folder in sorted((recipe / "data/psil").iterdir()):
        shell(
            f"utils/validate_data_dir.sh {folder};"
            f"utils/validate_data_dir.sh --no-feats data/{folder.name};"
            f"compute-cmvn-stats --spk2utt=ark:{folder}/spk2utt scp:{folder}/feats.scp ark:stats;"
            f"wav-to-duration --read-entire-file scp:{folder}/wav.scp ark,t:seconds"
        )
        ours = dict(kaldiio.load_scp(str(folder / "cmvn.scp")))
        for speaker, statistics in kaldiio.load_ark("stats"):
            assert_allclose(ours[speaker], statistics, rtol=1e-5, atol=1e-3)
        seconds = (np.loadtxt(path, usecols=1) for path in ("seconds", folder / "utt2dur"))
        assert_allclose(*seconds, atol=1e-5)
    shell("utils/prepare_lang.sh data/local/dict '<UNK>' data/local/lang data/lang")
    shell(
        "utils/format_lm.sh data/lang data/local/lm/lm.arpa.gz data/local/dict/lexicon.txt data/G"
    )
    shell("utils/validate_lang.pl data/G")


def test_kaldis_stock_scripts_learn_from_an_export_as_our_gmm_does(home, kaldi_root, comparison):
    conditions = "conditions: [{noises: [hiss], snrs: [0]}]\nbackends: [gmm]\n"
    # Kaldi's two silences take ten states.
    config = write(home / "check.yaml", SMALL_MODELS.replace("pdfs: 20", "pdfs: 30") + conditions)
    arguments = [
        comparison / "exp",
        "work",
        "--noise-dir",
        comparison / "noise",
        "--config",
        config,
    ]
    call(kaldi_cross_check.main, *arguments, "--stop-stage", 2)
    assert not (home / "work/kaldi/exp").exists()
    record = (home / "work/phases/ours_alignments/step.json").stat().st_mtime_ns
    call(kaldi_cross_check.main, *arguments)
    assert (home / "work/phases/ours_alignments/step.json").stat().st_mtime_ns == record
    wers = {
        (r["toolkit"], r["condition"]): r["wer"] for r in read_csv(home / "work/report/wer.csv")
    }
    assert float(wers["Kaldi", "clean"]) < 15
    assert float(wers["ours", "clean"]) < 15
