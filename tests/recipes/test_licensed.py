"""The recipes of the licensed corpora, through every stage, on miniatures."""

import mc_wsj_av
import numpy as np
import pytest
import shorten_coder
import wsj
from lhotse import CutSet
from numpy.testing import assert_array_equal

import miniatures
from frontbench.data import corpus
from frontbench.data.preparers.converting import AudioStore
from frontends import InputError
from frontends.couvreur.model import SubbandModel
from support import call, preparer, read_results, recipe_commands, run_recipe, write_noises
from tones import LEXICON, shrunk, write

MODELS = "wsj0/11-13.1/wsj0/doc/lng_modl/base_lm"


def clean_wers(home, condition="clean"):
    rows = [row for row in read_results(home / "exp") if row["condition"] == condition]
    return {(r["frontend"], r["train"], r["passes"]): float(r["wer"]) for r in rows}


def page(home):
    """Which must have all the paper's rows and columns."""
    text = (home / "exp/report/RESULTS.md").read_text()
    assert "that were not run" not in text
    return text


def test_aurora4(tmp_path):
    miniatures.write_aurora4(tmp_path / "a4")
    miniatures.write_wsj0(tmp_path / "wsj0")
    configs = [shrunk(f"aurora4_{name}.yaml", tmp_path) for name in ("ganapathy", "stouten")]
    options = f"--corpus-dir a4 --wsj0-dir wsj0 --partial --config {','.join(configs)}"
    run_recipe("aurora4", options, tmp_path)
    assert len(read_results(tmp_path / "exp")) == 14 * (7 + 2 * 6)
    assert clean_wers(tmp_path)["mida", "clean", "1"] < 15
    assert clean_wers(tmp_path)["plain-fbank", "clean", "1"] < 15
    assert page(tmp_path).count("in brackets the paper's") == 2
    assert " - (" not in page(tmp_path)
    for key, words in corpus.read_table(tmp_path / "exp", "dev", "text").items():
        assert words == miniatures.said(key)
    cut = CutSet.from_file(tmp_path / "exp/data/cuts_train_multi.jsonl.gz")[0]
    assert_array_equal(32768 * cut.load_audio()[0], miniatures.spoken(cut.id))


@pytest.mark.parametrize(
    ("lost", "options", "message"),
    [
        (None, [], "should have 330 utterances, but has 3.*--partial"),
        ("a4/lists/test09_0330_16k.list", ["--partial"], "has no lists/test09"),
        ("a4/TEST_CAR_WV1/440_16K/440C0202.WV1", ["--partial"], r"test02.*440c0202.wv1 \(line 3"),
        (f"{MODELS}/bcb05cnp.z", ["--partial", "--needs=bigram"], "no bcb05cnp.z.*disc 11-13.1"),
        ("wsj0/11-14.1/WSJ0/SI_ET_05/440/440C0200.DOT", ["--partial"], "transcripts of 440c0201"),
    ],
)
def test_an_incomplete_aurora4_stops_in_stage_1(tmp_path, lost, options, message):
    folders = miniatures.write_aurora4(tmp_path / "a4"), miniatures.write_wsj0(tmp_path / "wsj0")
    if lost:
        (tmp_path / lost).unlink()
    with pytest.raises(InputError, match=message):
        call(preparer("aurora4"), *folders, tmp_path / "exp", *options)


@pytest.mark.parametrize(
    ("lost", "kept", "note"),
    [
        ("TCB05CNP.Z", "stouten", "no tcb05cnp.z, the trigram, so Ganapathy's table is skipped"),
        ("bcb05cnp.z", "ganapathy", "no bcb05cnp.z, the bigram, so Stouten et al.'s table is"),
    ],
)
def test_aurora4_runs_the_table_that_its_one_language_model_allows(tmp_path, lost, kept, note):
    folders = miniatures.write_aurora4(tmp_path / "a4"), miniatures.write_wsj0(tmp_path / "wsj0")
    (tmp_path / MODELS / lost).unlink()
    lexicon = write(tmp_path / "lexicon", LEXICON)
    arguments = [*folders, tmp_path / "exp", "--partial", "--lexicon", lexicon, "--nj", 1]
    call(preparer("aurora4"), *arguments)
    assert note in (tmp_path / "exp/data/notes.txt").read_text()
    options = ["--corpus-dir", "a4", "--wsj0-dir", "wsj0", "--exp-dir", "exp"]
    _, _, *later = recipe_commands("aurora4", options, tmp_path)
    configs = [word.rpartition("/")[2] for own in later for word in own if "--config" in word]
    assert configs == [f"aurora4_{kept}.yaml"]

    next((tmp_path / MODELS).iterdir()).unlink()
    with pytest.raises(InputError, match=r"no bcb05cnp\.z or tcb05cnp\.z"):
        call(preparer("aurora4"), *arguments)


def test_wsj_markup():
    line = r"The firm\'s U\. K\. [door_slam] <arm> grew:: five \%PERCENT ~ . [/tap]"
    assert " ".join(wsj.normalize(line)) == "THE FIRM'S U. K. ARM GREW FIVE PERCENT"


def test_mc_wsj_av(tmp_path):
    miniatures.write_mc_wsj_av(tmp_path / "av")
    miniatures.write_wsj0(tmp_path / "wsj0")
    miniatures.write_wsjcam0(tmp_path / "cam")
    write_noises(tmp_path / "noise", ["factory2", "destroyerops", "destroyerengine"])
    write(tmp_path / "beep", f"# BEEP\n#\n</s> sil\n{LEXICON.lower()}")
    folders = "--corpus-dir av --wsj0-dir wsj0 --wsjcam0-dir cam --noise-dir noise"
    config = shrunk("mc_wsj_av.yaml", tmp_path)
    run_recipe("mc_wsj_av", f"{folders} --lexicon beep --partial --config {config}", tmp_path)
    assert len(read_results(tmp_path / "exp")) == 10 * 5 * 2
    assert clean_wers(tmp_path)["plain-mfcc", "clean", "2"] < 15
    assert " - (" not in page(tmp_path)
    speakers = corpus.read_table(tmp_path / "exp", "test", "utt2spk")
    assert {speaker for (speaker,) in speakers.values()} == {"t7", "t10"}
    assert len(corpus.read_table(tmp_path / "exp", "train", "text")) == 30 + 9


def test_a_label_of_another_kind_takes_its_words_with_it(tmp_path):
    labels = ['"*/T7c0201.lab"', "RED", ".", '"*/T7a0101.lab"', "BLUE", ".", '"*/*T10c020a*.lab"']
    path = write(tmp_path / "WSJ.mlf", "\n".join(["#!MLF!#", *labels, "U.", "S", "."]))
    found = mc_wsj_av.read_mlf([path], {"RED", "BLUE", "U.", "S.", "S"})
    assert found == {"t7c0201": ["RED"], "t10c020a": ["U.", "S."]}


def test_wsj_audio_is_unshortened_or_taken_from_a_wav_beside_it(tmp_path):
    samples = miniatures.spoken("011c0201")[:4000, None]
    stream = shorten_coder.encode(samples, version=1)
    data = shorten_coder.sphere(stream, samples.shape, "pcm,embedded-shorten-v1.09")
    files = {"a": write(tmp_path / "si_tr/a.wv1", data)}
    files["b"] = write(tmp_path / "si_tr/b.wv1", data[:2000])
    copy = write(tmp_path / "si_tr/b.wav", samples)
    assert mc_wsj_av.training_files(tmp_path, "si_tr", "") == {"a": files["a"], "b": copy}
    recordings = AudioStore(tmp_path, tmp_path, 16000).recordings("train", files)
    found = np.vstack([recordings[name].load_audio() for name in "ab"])
    assert_array_equal(32768 * found, np.vstack([samples.T, samples.T]))


# A block of 20 frames may be too little for EM to settle on.
@pytest.mark.filterwarnings("ignore:the spectrogram model's EM has not converged")
def test_ogi_numbers(tmp_path):
    miniatures.write_ogi_numbers(tmp_path / "numbers")
    write_noises(tmp_path / "noise", ["factory1", "lynx"])
    config = shrunk("ogi_numbers_lynx.yaml", tmp_path)
    run_recipe("ogi_numbers", f"--corpus-dir numbers --noise-dir noise --config {config}", tmp_path)
    assert len(clean_wers(tmp_path)) == 13
    assert clean_wers(tmp_path)["baseline", "clean", "1"] < 15
    assert "Word accuracy" in page(tmp_path)
    assert " - (" not in page(tmp_path)
    assert all(int(k[:5]) % 5 == 4 for k in corpus.read_table(tmp_path / "exp", "test", "text"))
    assert (tmp_path / "exp/data/other_words.txt").read_text().count("\n") == 2


def test_ogi_numbers_release_1_with_the_users_lists(tmp_path):
    root = miniatures.write_ogi_numbers(tmp_path / "numbers", form="NIST")
    train = write(tmp_path / "train", "".join(f"NU-{n}.zipcode\n" for n in range(100, 130)))
    test = write(tmp_path / "test", "speech/1/NU-131.zipcode.wav\n")
    arguments = [
        preparer("ogi_numbers"),
        root,
        tmp_path,
        "--train-list",
        train,
        "--test-list",
        test,
    ]
    call(*arguments, "--nj", 1)
    assert list(corpus.read_table(tmp_path, "test", "text")) == ["00131-zipcode"]
    write(test, "NU-131.zipcode\nNU-96.zipcode\n")
    with pytest.raises(InputError, match=r"test:2: .*30 words"):
        call(*arguments)


def test_aurora2(tmp_path):
    miniatures.write_aurora2(tmp_path / "a2")
    write_noises(tmp_path / "noise", ["babble", "airport"], 8000)
    (tmp_path / "couvreur").mkdir()
    names = ("couvreur/aurora2-energies.yaml", "aurora2.yaml")
    configs = ",".join(shrunk(name, tmp_path, "array: {snrs: [-15]}") for name in names)
    run_recipe("aurora2", f"--corpus-dir a2 --noise-dir noise --config {configs}", tmp_path)
    wers = {
        (r["condition"], r["frontend"]): float(r["wer"]) for r in read_results(tmp_path / "exp")
    }
    assert len(wers) == (6 + 9) * 4
    for (condition, receiver), wer in wers.items():
        if receiver in ("one-mic", "oracle-geometry"):  # They are among its vectors.
            assert wers[condition, "oracle-wer"] <= wer
    exact, clean = "energies_located_-15dB_diffuse_-15dB", "energies_located_none_diffuse_none"
    assert wers[exact, "oracle-geometry"] == wers[clean, "one-mic"] < wers[exact, "one-mic"]
    priors = SubbandModel.load(tmp_path / "exp/models/mfcc/dnn/acoustic_model.npz").priors
    assert priors.sum() == pytest.approx(1, abs=1e-3)
    assert max(clean_wers(tmp_path, "located_none_diffuse_none").values()) < 20
    noisy = clean_wers(tmp_path, "located_-15dB_diffuse_none")
    assert noisy["subband-ica", "clean", "1"] < noisy["one-mic", "clean", "1"]
    assert len(corpus.read_table(tmp_path / "exp", "test", "text")) <= 10
