"""The an4 recipe, and with it the shared stages, on a miniature whose speech is tones."""

import shutil
import tarfile

import numpy as np
import pytest
import scipy.io
from lhotse import CutSet
from numpy.testing import assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.io.archive import Archive
from frontends import InputError
from support import call, preparer, read_results, run_script
from tones import SMALL_MODELS, write_miniature_an4

CONFIG = f"""
conditions: [{{noises: [pink], snrs: [-5, 20]}}, {{channel: telephone}}]
frontends: [plain-mfcc]
backends: [gmm, dnn]
{SMALL_MODELS}"""
an4 = preparer("an4")


def write_pink(folder):
    samples = np.random.default_rng(0).normal(0, 3000, 60000).astype(np.int16)
    scipy.io.savemat(folder / "pink.mat", {"pink": samples[:, None]})


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A finished run of the script with two workers, in a folder with a space in its name."""
    home = tmp_path_factory.mktemp("an4 run")
    write_miniature_an4(home / "corpus")
    (home / "noise").mkdir()
    write_pink(home / "noise")
    (home / "config.yaml").write_text(CONFIG)
    options = "--corpus-dir corpus --noise-dir noise --exp-dir exp --config config.yaml --nj 2"
    result = run_script("an4", *options.split(), cwd=home)
    assert result.returncode == 0, result.stderr
    (home / "stdout").write_text(result.stdout)
    return home


def run_stages(home, exp_dir, *options):
    common = ["--config", home / "config.yaml", "--noise-dir", home / "noise", "--nj", 1]
    call(frontbench, "stages", *common, "--exp-dir", exp_dir, *options)


def wers(exp_dir):
    rows = read_results(exp_dir)
    return {(r["frontend"], r["backend"], r["condition"]): float(r["wer"]) for r in rows}


def test_both_back_ends_recognise_clean_speech_and_suffer_in_noise(home):
    found = wers(home / "exp")
    assert len(found) == 8
    for backend in ("gmm", "dnn"):
        assert found["plain-mfcc", backend, "clean"] < 7
    assert found["plain-mfcc", "gmm", "pink_-5dB"] > found["plain-mfcc", "gmm", "clean"]
    assert (home / "stdout").read_text().count("%WER") == 8
    assert (home / "exp/report/results.png").read_bytes().startswith(b"\x89PNG")


def test_features_come_from_the_mixture(home):
    stored = Archive(home / "exp/features/plain-mfcc/test_pink_20dB/feats.ark")
    cut = CutSet.from_file(home / "exp/conditions/test_pink_20dB/cuts.jsonl.gz")[0]
    assert_array_equal(stored[cut.id], cut.compute_features(frontends.create("plain-mfcc")))


def test_one_worker_gives_the_same_results(home, tmp_path):
    call(an4, "prepare", home / "corpus", tmp_path)
    run_stages(home, tmp_path)
    for name in ("report/results.csv", "features/plain-mfcc/train_clean/feats.ark"):
        assert (tmp_path / name).read_bytes() == (home / "exp" / name).read_bytes()


def test_adding_a_front_end_with_another_shift_computes_only_that_one(home, tmp_path):
    exp = shutil.copytree(home / "exp", tmp_path / "moved")
    frontends.create("psil", frame_shift=0.0125).to_yaml(tmp_path / "slow.yaml")
    before = {path: path.stat().st_mtime_ns for path in exp.rglob("step.json")}
    run_stages(home, exp, "--frontends", f"plain-mfcc,{tmp_path / 'slow.yaml'}")
    redone = {path.parent.name for path, time in before.items() if path.stat().st_mtime_ns != time}
    assert redone == {"scores", "report"}
    assert wers(exp)["slow", "gmm", "clean"] < 10
    assert wers(exp)["slow", "dnn", "clean"] < 10


def test_a_stale_stage_is_named(home):
    with pytest.raises(InputError, match=r"other settings\. Run stage 3"):
        run_stages(home, home / "exp", "--seed", 1, "--first", 6)


@pytest.mark.parametrize("suffix", [".sph", ".raw"])
def test_other_distributions_give_the_same_audio(home, tmp_path, suffix):
    call(an4, "prepare", write_miniature_an4(tmp_path / "an4", suffix), tmp_path / "exp")
    ours, theirs = (CutSet.from_file(p / "exp/data/cuts_dev.jsonl.gz") for p in (tmp_path, home))
    for a, b in zip(ours, theirs, strict=True):
        assert a.supervisions == b.supervisions
        assert_array_equal(a.load_audio(), b.load_audio())


def test_downloading_and_what_is_said_when_it_fails(home, tmp_path, server):
    speech = [an4, "download", tmp_path / "an4", "--mirror", server.url]
    noise = [
        preparer("noises"),
        "noisex92",
        tmp_path / "noisex",
        home / "config.yaml",
        "--mirror",
        server.url,
    ]
    with pytest.raises(InputError, match=f"save it as {tmp_path}/an4_sphere.*--corpus-dir"):
        call(*speech)
    with pytest.raises(InputError, match=f"(?s)save it as {tmp_path}/noisex/pink.*--noise-dir"):
        call(*noise)
    write_pink(server.folder)
    with tarfile.open(server.folder / "an4_sphere.tar.gz", "w:gz") as tar:
        tar.add(home / "corpus", "an4")
    call(*speech)
    call(*noise)
    assert len(list((tmp_path / "an4").rglob("*.wav"))) == 45
    assert (tmp_path / "noisex/pink.mat").read_bytes() == (server.folder / "pink.mat").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("an5", "no recipe called 'an5'"),
        ("an4 --stages 1", "unknown option"),
        ("an4 --stage 5 --stop-stage 2", "comes after"),
        ("an4 --frontends psill", "Did you mean 'psil'"),
    ],
)
def test_mistakes_get_one_message_and_no_traceback(arguments, message):
    result = run_script(*arguments.split())
    assert result.returncode != 0
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_the_real_corpus_is_prepared_whole(real_data, tmp_path):
    call(an4, "prepare", real_data / "an4", tmp_path)
    train, dev, test = (
        CutSet.from_file(tmp_path / f"data/cuts_{split}.jsonl.gz").to_eager()
        for split in ("train", "dev", "test")
    )
    assert (len(train) + len(dev), len(test)) == (948, 130)
    assert sum(len(cut.supervisions[0].text.split()) for cut in test) == 773
    assert len(train.speakers | dev.speakers) == len(train.speakers) + len(dev.speakers) == 74
