"""``frontbench make-feats``. tests/extras has the same with Kaldi's own run.pl and queue.pl."""

from types import SimpleNamespace

import kaldiio
import numpy as np
import pytest
import soundfile
from logged import warnings_of
from numpy.testing import assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.features.kaldi_jobs import FeatureJobs
from frontends import InputError
from support import ROOT, call, speech_like
from tones import write

SEGMENTS = {"a-1": ("a", 0, 0.5), "a-2": ("a", 0.5, 1.25), "b-1": ("b", 0.25, 1.5)}
#: What the command may add to a data directory.
ADDED = {"feats.scp", "utt2num_frames", "utt2dur", "frame_shift", "conf/frontend.yaml"}


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        write(tmp_path / f"{name}.wav", speech_like(seed=seed))
    tables = {
        "wav.scp": "a a.wav\nb cat b.wav |\n",
        "segments": "".join(f"{key} {' '.join(map(str, own))}\n" for key, own in SEGMENTS.items()),
        "utt2spk": "".join(f"{key} {key[0]}\n" for key in SEGMENTS),
        "notes": "mine\n",
    }
    for name, text in tables.items():
        write(tmp_path / "data/train" / name, text)
    return tmp_path / "data/train"


@pytest.fixture
def in_process(monkeypatch):
    """Each job's command runs here, as starting Python would take most of the time."""

    def start(jobs, work, job):
        command, status = jobs._command(work, job), 0
        try:
            call(frontbench, *command[4:])
        except InputError as error:
            write(jobs._log(job), f"# {command}\n{error}")
            status = 1
        return SimpleNamespace(wait=lambda: status)

    monkeypatch.setattr(FeatureJobs, "_start", start)


def make_feats(*options, name="plain-mfcc"):
    call(frontbench, "make-feats", name, *options, "data/train", "exp/log", "mfcc")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def assert_features(scp, name="plain-mfcc", **options):
    found = kaldiio.load_scp(str(scp))
    assert list(found) == list(SEGMENTS)
    for key, (recording, start, end) in SEGMENTS.items():
        samples, rate = soundfile.read(f"{recording}.wav", dtype="float32")
        piece = samples[int(start * rate) : int(end * rate)]
        assert_array_equal(found[key], frontends.create(name, **options).extract(piece, rate))


@pytest.mark.parametrize("nj", [1, 2, 9])
def test_it_adds_features_and_disturbs_nothing(data, in_process, nj):
    write(data.parents[1] / "conf/mfcc.conf", "--use-energy=false\n--num-ceps=20\n")
    before = contents(data)
    make_feats("--nj", nj, "--compress", "false")
    after = contents(data)
    assert before.items() <= after.items()
    assert after.keys() - before.keys() == ADDED
    assert_features(data / "feats.scp", num_ceps=20)
    assert after["utt2num_frames"] == b"a-1 50\na-2 75\nb-1 125\n"
    assert after["utt2dur"] == b"a-1 0.5\na-2 0.75\nb-1 1.25\n"
    assert frontends.create(data / "conf/frontend.yaml").config.num_ceps == 20
    make_feats("--nj", nj, "--compress", "false")
    assert contents(data) == after


def test_a_file_for_each_microphone_reaches_the_jobs(data, in_process):
    write(data / "wav.scp", "a b.wav a.wav\nb a.wav b.wav\n")
    make_feats("--channel", 1, "--compress", "false")
    assert_features(data / "feats.scp")


def test_earlier_features_stay_readable_from_the_backup(data, in_process):
    write(data / "feats.scp", "a-1 old.ark:4\n")
    kept = [write(data / name, "theirs\n") for name in ("cmvn.scp", "utt2dur")]
    make_feats("--compress", "false")
    write(data.parents[1] / "hires.conf", "--num-ceps=20")
    with warnings_of() as lines:
        make_feats("--mfcc-config", "hires.conf", "--write_utt2num_frames", "false")
    assert any("cmvn.scp is of the earlier features" in line for line in lines)
    assert (data / ".backup/feats.scp").read_text() == "a-1 old.ark:4\n"
    assert_features(data / ".backup/feats.scp.1")
    assert np.shape(kaldiio.load_scp(str(data / "feats.scp"))["a-1"]) == (50, 20)
    assert not (data / "utt2num_frames").exists()
    assert all(path.read_text() == "theirs\n" for path in kept)


def test_a_failed_job_changes_nothing_unless_bad_audio_may_be_skipped(data, in_process):
    write(data / "wav.scp", "a a.wav\nb cat lost.wav |\n")
    write(data / "feats.scp", "a-1 old.ark:4\n")
    before = contents(data)
    with pytest.raises(InputError, match=r"(?s)1 of 2 job.*make_plain-mfcc_train.2.log.*lost.wav"):
        make_feats("--nj", 2)
    assert contents(data) == before
    for nj in (2, 3):  # With three, one job has nothing left.
        with warnings_of() as lines:
            make_feats("--nj", nj, "--skip-bad")
        assert list(kaldiio.load_scp(str(data / "feats.scp"))) == ["a-1", "a-2"]
        assert any("left out b-1;" in line for line in lines)


def test_cmd_is_found_through_path_sh_and_gets_kaldis_arguments(data, monkeypatch):
    home = data.parents[1]
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    with pytest.raises(InputError, match="status 127, and ran no job"):
        make_feats("--cmd", "one.sh --mem 2G")
    runner = '#!/bin/bash\necho "${@:1:4}" >called\nshift 4\neval "${*//JOB/1}"\n'
    write(home / "utils/one.sh", runner).chmod(0o755)
    write(home / "path.sh", "export PATH=$PWD/utils:$PATH\n")
    make_feats("--cmd", "one.sh --mem 2G", "--nj", 1, "--compress", "false")
    called = "--mem 2G JOB=1:1 exp/log/make_plain-mfcc_train.JOB.log\n"
    assert (home / "called").read_text() == called
    assert_features(data / "feats.scp")
