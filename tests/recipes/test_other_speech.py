"""The recipe other_speech, on miniatures of Common Voice and speechocean762."""

import tarfile
from collections import Counter

import numpy as np
import other_speech
import pytest
import soundfile

from frontbench.data import corpus
from frontbench.experiment.config import ExperimentConfig
from frontbench.io.configfile import read_config
from frontends import InputError
from support import ROOT, call, read_results, recipe_commands, run_recipe, speech_like, write_noises
from tones import write


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Eight speakers a corpus. Common Voice has a clip of each, and speechocean762 has four."""
    home = tmp_path_factory.mktemp("other_speech")
    (home / "cv/en/clips").mkdir(parents=True)
    rows = ["client_id\tpath\tsentence\tup_votes"]
    for speaker in range(8):
        soundfile.write(home / f"cv/en/clips/{speaker}.mp3", speech_like(0.8, 48000), 48000)
        rows.append(f'{speaker}abc\t{speaker}.mp3\t"Saw, sea.\t2')
    write(home / "cv/en/validated.tsv", "\n".join(rows))
    keys = [f"{speaker}{take}" for speaker in range(8) for take in range(4)]
    for key in keys:
        write(home / f"so/WAVE/{key}.WAV", speech_like(0.8))
    for name, value in {"wav.scp": "WAVE/{0}.WAV", "utt2spk": "{0[0]}", "text": "SAW SEA"}.items():
        write(home / "so/test" / name, "".join(f"{key}\t{value.format(key)}\n" for key in keys))
    return home


def prepare(home, exp_dir, dev_words, test_words, language="en"):
    sizes = ["--dev-words", dev_words, "--test-words", test_words]
    options = ["--language", language, "--speechocean-dir", home / "so", *sizes]
    call(other_speech.main, "prepare", home / "cv", exp_dir, *options)


def utterances_by_speaker(exp_dir, split):
    return Counter(own for (own,) in corpus.read_table(exp_dir, split, "utt2spk").values())


def test_the_corpora_share_the_words_and_no_speaker_is_in_both_sets(home, tmp_path):
    prepare(home, tmp_path, 3, 35)
    dev, test = (utterances_by_speaker(tmp_path, split) for split in ("dev", "test"))
    assert dev.keys().isdisjoint(test)
    assert sorted(speaker[:2] for speaker in dev.elements()) == ["cv", "so"]
    # Common Voice has only 12 of its 17 words, so speechocean762 gives 24.
    speakers = "123567"
    assert test == {f"cv-{s}abc": 1 for s in speakers} | {f"so-{s}": 2 for s in speakers}
    assert "24 words of speechocean762 by 6 speakers" in (tmp_path / "data/notes.txt").read_text()
    cut = corpus.load_cuts(corpus.corpus_step(tmp_path), corpus.manifest_name("test"))[0]
    assert cut.load_audio().shape == (1, 12800)


def test_a_missing_language_is_named(home, tmp_path):
    with pytest.raises(InputError, match=r"de/validated\.tsv: no such file"):
        prepare(home, tmp_path, 4, 4, "de")


def test_speechocean_is_downloaded(home, tmp_path, server):
    with tarfile.open(server.folder / "speechocean762.tar.gz", "w:gz") as tar:
        tar.add(home / "so", "speechocean762")
    call(other_speech.main, "speechocean", tmp_path / "got", "--mirror", server.url)
    assert len(other_speech.read_speechocean(tmp_path / "got")) == 32


def hear_saw(samples, rate):
    return "saw"


def test_the_recipe_scores_every_condition_without_punctuation(home, tmp_path):
    config = read_config(ExperimentConfig, ROOT / "conf/other_speech/en.yaml")
    assert {c.span for c in config.test_conditions() if c.noises} == {(0.5, 1)}
    assert {c.span for c in config.tuning_conditions()} == {(0, 0.5)}
    write_noises(tmp_path / "noise", config.noises())
    for pattern in (pattern for room in config.rooms for pattern in room.responses):
        write(tmp_path / f"rooms/{pattern.replace('*', '0')}.wav", np.array([0.5, 0, 0, 0.2]))
    own = f"recognizers: ['{__name__}:hear_saw']\nfrontends: [postfilt]\nstrengths: [0.5]"
    write(tmp_path / "small.yaml", f"include: {ROOT}/conf/other_speech/en.yaml\n{own}")
    data = f"--corpus-dir {home}/cv --speechocean-dir {home}/so --noise-dir noise --room-dir rooms"
    options = "--stage 1 --dev-words 4 --test-words 8 --config small.yaml"
    run_recipe("other_speech", f"{data} {options}", tmp_path)
    rows = read_results(tmp_path / "exp")
    names = ["clean", "pooled_5dB", "pooled_10dB_distant", "pooled_10dB_gsm"]
    assert [row["condition"] for row in rows] == 2 * names
    assert {float(row["wer"]) for row in rows} == {50}
    assert "was tuned" not in (tmp_path / "exp/report/RESULTS.md").read_text()


@pytest.mark.parametrize("language", ["de", "es", "fr", "it", "ru"])
def test_another_language_has_its_own_settings_and_folder(language, tmp_path):
    options = ["--language", language, "--stage", 8]
    (arguments,) = recipe_commands("other_speech", options, tmp_path)
    config = ROOT / f"conf/other_speech/{language}.yaml"
    assert {f"--config={config}", f"{ROOT}/exp/other_speech_{language}"} <= set(arguments)
    assert read_config(ExperimentConfig, config).language == language


def test_only_the_peers_that_no_option_gives_are_fetched(tmp_path):
    model = write(tmp_path / "own.onnx", "")
    calls = recipe_commands("other_speech", ["--ul-unas", model, "--stop-stage", 0], tmp_path)
    fetched = [call[1] for call in calls if call[0].endswith("peer_files.py")]
    assert fetched == ["libdeepfilter.so", "DeepFilterNet3_onnx.tar.gz"]


def test_another_language_fetches_no_peer_as_it_runs_none(tmp_path):
    calls = recipe_commands("other_speech", ["--language", "de", "--stop-stage", 0], tmp_path)
    assert calls
    assert not any(call[0].endswith("peer_files.py") for call in calls)
