"""``compare`` and ``transcribe`` on a user's own data."""

import re
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from lhotse import CutSet, load_kaldi_data_dir

from frontbench.backends.hybrid.search.flat_search import FlatSearch
from frontbench.cli import frontbench
from frontbench.data.language.arpa import LanguageModel
from frontbench.experiment import stored_config
from frontbench.experiment.tuning import edges
from frontbench.io.csvfile import read_csv
from frontends import InputError
from support import call, compare, read_results
from tones import WORDS, say, write

ONE = ("--frontends", "plain-mfcc")


def table(path):
    return dict(line.split(" ", 1) for line in path.read_text().splitlines())


def test_a_kaldi_directory_gives_a_whole_report(home):
    rows = read_results(home / "exp")
    assert [row["condition"] for row in rows] == ["clean", "hiss_-10dB"] * 2
    assert max(float(row["wer"]) for row in rows if row["condition"] == "clean") < 10
    page = (home / "exp/report/report.html").read_text()
    for part in ("Extraction cost", "worst utterances", "seed 0", "feature_type: psil"):
        assert part in page
    assert not re.search(r'<script|<link|(src|href)="(?!data:)', page)
    assert r"\begin{tabular}" in (home / "exp/report/tables.tex").read_text()


def test_manifests_and_tables_give_the_same_results(home, tmp_path):
    recordings, supervisions, _ = load_kaldi_data_dir(home / "train", 16000)
    CutSet.from_manifests(recordings, supervisions).modify_ids(
        lambda name: name.rpartition("-")[0]
    ).to_file(tmp_path / "cuts.jsonl.gz")
    audio, text = (table(home / "test" / name) for name in ("wav.scp", "text"))
    rows = [f'{key};"{text[key].capitalize()}.";{audio[key]};{key[0]}' for key in text]
    write(tmp_path / "test.csv", "\ufeffID;Sentence;Path;Speaker\r\n" + "\r\n".join(rows))
    data = ["--train", tmp_path / "cuts.jsonl.gz", "--test", tmp_path / "test.csv"]
    assert compare(home, tmp_path / "exp", *data) == read_results(home / "exp")


def test_without_a_lexicon_words_are_spelt_and_a_given_model_is_used(home, tmp_path):
    model = LanguageModel.uniform([word.lower() for word in WORDS if word != "SAW"])
    model.write(tmp_path / "lm.arpa")
    options = ["--lexicon", "", "--lm", tmp_path / "lm.arpa", "--backend", "gmm"]
    assert float(compare(home, tmp_path / "exp", *ONE, *options)[0]["wer"]) < 60
    assert "OOZE O O Z E\n" in (tmp_path / "exp/data/lexicon.txt").read_text()
    heard = (tmp_path / "exp/decode/plain-mfcc/gmm/test_clean/hyp.txt").read_text().split()
    assert "OOZE" in heard
    assert "SAW" not in heard


def test_all_problems_come_at_once_and_skipping_leaves_a_list(home, tmp_path):
    train = shutil.copytree(home / "train", tmp_path / "train")
    bad = {
        "gone": (tmp_path / "gone.wav", "E", "no such audio file"),
        "junk": (write(tmp_path / "junk.wav", "text"), "E", "not readable as audio"),
        "stereo": (write(tmp_path / "two.wav", np.zeros((9000, 2))), "E", "--channel"),
    }
    good = {"quiet": (write(tmp_path / "q.wav", say([], np.random.default_rng(0))), "", "")}
    good["word"] = (train / "wav/a-0.wav", "ZEBRA", "")
    for key, (audio, words, _) in (bad | good).items():
        for name, value in {"wav.scp": audio, "text": words, "utt2spk": "a"}.items():
            write(train / name, (train / name).read_text() + f"{key} {value}\n")
    with pytest.raises(InputError, match=r"(?s)3 problems.*--skip-bad") as raised:
        compare(home, tmp_path / "exp", "--train", train)
    assert not (tmp_path / "exp/data").exists()
    compare(home, tmp_path / "exp", "--train", train, "--skip-bad", *ONE)
    for text in (str(raised.value), (tmp_path / "exp/data/skipped.txt").read_text()):
        for line, (key, (*_, cause)) in enumerate(bad.items(), start=31):
            assert re.search(rf"wav.scp:{line} \({key}\).*{cause}", text)
    assert "quiet\nword <UNK>\n" in (tmp_path / "exp/data/train.text").read_text()


def test_a_failed_search_counts_as_deletions(home, tmp_path, monkeypatch):
    exp = shutil.copytree(home / "exp", tmp_path / "exp")
    for name in ("decode/plain-mfcc/dnn/test_clean", "scores", "report"):
        shutil.rmtree(exp / name)
    monkeypatch.setattr(
        FlatSearch, "__call__", lambda _, scores, settings: ([[]] * len(settings), False)
    )
    clean = compare(home, exp)[0]
    assert clean["deletions"] == clean["words"] == read_results(home / "exp")[0]["words"]


def test_a_moved_experiment_transcribes_new_audio(home, tmp_path, capsys):
    exp = shutil.copytree(home / "exp", tmp_path / "elsewhere")
    samples = say(["OOZE", "SEA", "AWE", "SAW"], np.random.default_rng(5), rate=48000)
    call(frontbench, "transcribe", exp, write(tmp_path / "new.flac", samples, 48000, "FLAC"))
    assert capsys.readouterr().out == "new OOZE SEA AWE SAW\n"
    with pytest.raises(InputError, match="Choose from: plain-mfcc/dnn, psil/dnn"):
        call(frontbench, "transcribe", exp, tmp_path / "new.flac", "--system", "mbfe")
    with pytest.raises(InputError, match="no trained experiment"):
        call(frontbench, "transcribe", tmp_path, tmp_path / "new.flac")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--snr loud", "--snr: .*expected a number"),
        ("--noise-names hum", "hum"),
        ("--backend svm", "Choose from: dnn, gmm"),
        ("--frontends subband-ica", "several microphones"),
        ("--frontends nowhere:Thing", "could not be imported"),
        ("--device warp9", "Use --device cpu"),
        ("--decoder k2", "needs k2"),
        ("--frontends fbank", "'torchaudio' extra"),
    ],
)
def test_bad_options_stop_it_before_any_work(home, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        compare(home, tmp_path / "exp", *options.split())
    assert not (tmp_path / "exp").exists()


def test_rooms_join_the_noises(home, tmp_path):
    exp = shutil.copytree(home / "exp", tmp_path / "exp")
    write(tmp_path / "rooms/hall.wav", np.array([0.5, *[0] * 800, 0.3]))
    rows = compare(home, exp, *ONE, "--rooms", tmp_path / "rooms")
    groups = {"clean": "A", "hiss_-10dB": "B", "room": "E", "hiss_-10dB_room": "E"}
    assert {row["condition"]: row["group"] for row in rows} == groups
    assert {row["room"] for row in read_csv(exp / "conditions/test_room/mixtures.csv")} == {"hall"}


def test_tuning_hears_noise_that_no_test_set_has_and_warns_at_the_grids_edge(home):
    mixtures = read_csv(home / "exp/conditions/dev_multi/mixtures.csv")
    assert {row["noise"].partition("-")[0] for row in mixtures} == {"generated"}
    words = sum(len(text.split()) for text in table(home / "exp/data/dev.text").values())
    assert f"/ {2 * words}," in (home / "exp/decode/psil/dnn/tuning/wer.txt").read_text()
    assert "is at the edge of those tried" in (home / "exp/log/stage6.log").read_text()
    grid = {"inside": [1, 2, 3], "last": [1, 2], "alone": [1], "least": [0, 1]}
    best = {"inside": 2, "last": 2, "alone": 1, "least": 0}
    assert edges(grid, best, least={"least": 0}) == ["last"]


def test_a_silent_development_utterance_is_left_without_noise(home, tmp_path):
    dev = shutil.copytree(home / "test", tmp_path / "dev")
    silence = write(tmp_path / "silence.wav", np.zeros(8000))
    for name, value in {"wav.scp": silence, "text": "", "utt2spk": "z"}.items():
        write(dev / name, (dev / name).read_text() + f"z-9 {value}\n")
    compare(home, tmp_path / "exp", *ONE, "--dev", dev)
    mixtures = read_csv(tmp_path / "exp/conditions/dev_multi/mixtures.csv")
    assert [row["id"] for row in mixtures if not row["noise"]] == ["z-9"]


def test_a_folder_that_was_tuned_on_clean_speech_resumes_so(home, tmp_path):
    clean = "dev_conditions: []\nsearch: {decoder: kaldi, max_active: 7000}"
    config = write(tmp_path / "clean.yaml", f"include: {home / 'small.yaml'}\n{clean}")
    compare(home, tmp_path / "exp", *ONE, "--config", config)
    steps = {path: path.stat().st_mtime_ns for path in tmp_path.glob("exp/decode/**/step.json")}
    compare(home, tmp_path / "exp", *ONE)
    assert steps == {path: path.stat().st_mtime_ns for path in steps}


def test_a_setting_gives_the_same_words_alone_as_in_tuning(home):
    experiment = stored_config.read(home / "exp", "cpu")
    search = replace(experiment.config.search, beam=4)
    tuning = replace(experiment.config.tuning, dnn_weights=(2, 20), penalties=(-7, 7))
    experiment = replace(
        experiment, config=replace(experiment.config, search=search, tuning=tuning)
    )
    system, noisy = experiment.systems[0], experiment.test_sets[1]
    keys = list(experiment.transcripts("test"))
    recognise = partial(experiment.backend(system).recognise, system, noisy, keys)
    grid = [{"lm_weight": weight, "penalty": p} for weight in (2, 20) for p in (-7, 7)]
    together = recognise(grid)
    assert together[0] != together[-1]
    assert [recognise([setting])[0] for setting in grid] == together
