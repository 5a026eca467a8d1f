import hashlib
import shutil
import tarfile
import zipfile
from collections import Counter
from itertools import product
from pathlib import Path

import librispeech
import novels
import numpy as np
import pytest
import rooms

from frontbase.textfile import read_yaml
from frontbench.backends.systems import Cell
from frontbench.cli.stage import overridden
from frontbench.data import corpus
from frontbench.data.language import english
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.lexicon import Lexicon
from frontbench.experiment.config import ExperimentConfig
from frontbench.io.audio import read_audio
from frontbench.io.configfile import read_config
from frontbench.io.csvfile import read_csv
from frontends import InputError
from support import ROOT, call, read_results, run_recipe, write_noises
from tones import LEXICON, SMALL_MODELS, WORDS, say, sentence, write

SPEAKERS = [9, 61, 121, 237, 260, 672, 908, 1089, 1188, 1221]
REPEAT = ["SAW", "SEA", "HELD", "E", "AWE", "SAW", "SEA", "OOZE"]


def write_part(folder, speakers, extra):
    """Six utterances a speaker in LibriSpeech's layout, then that speaker's ``extra`` sentences."""
    rng = np.random.default_rng(0)
    for speaker in speakers:
        chapter, lines = folder / str(speaker) / "7", []
        for take, words in enumerate([*(sentence(rng) for _ in range(6)), *extra.get(speaker, [])]):
            name = f"{speaker}-7-{take:04d}"
            samples = say([word for word in words if word in WORDS], rng)
            write(chapter / f"{name}.flac", samples, form="FLAC")
            lines.append(f"{name} {' '.join(words)}\n")
        write(chapter / f"{speaker}-7.trans.txt", "".join(lines))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("librispeech")
    extra = {19: [["SAW", "ZORP"], ["SAWS"], ["OOZE", *REPEAT]]}
    write_part(home / "a/LibriSpeech/train-clean-5", [19, 32], extra)
    extra = {9: [[*REPEAT, "ZORP"]], 237: [["SEA", "SPARE"]]}
    write_part(home / "b/LibriSpeech/test-clean", SPEAKERS, extra)
    write(home / "lexicon.txt", f"{LEXICON}HELD S\nSPARE S UW\n")
    return home


def prepare(home, exp_dir, *options):
    arguments = [home / "a", exp_dir, "--test-dir", home / "b", "--lexicon", home / "lexicon.txt"]
    call(librispeech.main, "prepare", *arguments, "--nj", 1, *options)
    return LanguageModel.read(exp_dir / "data/lm.arpa")


def test_the_task_is_split_by_speaker_and_its_model_sees_no_held_out_text(home, tmp_path):
    sizes = {"dev": 12, "test": 40}
    model = prepare(home, tmp_path, "--dev-words", sizes["dev"], "--test-words", sizes["test"])
    for split, wanted in {"test": {9, 121, 260, 908, 1188}, "dev": {61, 672}}.items():
        text, said = corpus.read_table(tmp_path, split, "text"), Counter()
        for name, words in text.items():
            said[int(name.split("-")[0])] += len(words)
            assert model.vocabulary.issuperset(words)
        assert said.keys() == wanted
        assert 0 < said.total() - sizes[split] <= 4
        assert max(said.values()) - min(said.values()) <= 4
        assert (
            f" {model.perplexity(text.values()):.0f} on the {split}"
            in (tmp_path / "data/notes.txt").read_text()
        )
    assert model.vocabulary == {*WORDS, "SAWS", "SPARE"}
    train = corpus.read_table(tmp_path, "train", "text")
    assert len(train) == 15
    assert train["19-7-0006"] == ["SAW", "<UNK>"]
    entries = Lexicon.read(tmp_path / "data/lexicon.txt").entries
    assert (entries["<UNK>"], entries["SAWS"]) == ([("SPN",)], [("S", "AA", "Z")])
    cut = corpus.load_cuts(corpus.corpus_step(tmp_path), corpus.manifest_name("test"))[0]
    assert cut.load_audio().shape == (1, cut.num_samples)
    assert corpus.error_rate_name(tmp_path) == "WER"


def test_the_vocabulary_is_filled_with_the_most_frequent_words(monkeypatch):
    monkeypatch.setattr(librispeech, "VOCABULARY_SIZE", 3)
    lexicon = Lexicon({word: [("S",)] for word in "ABCZ"})
    assert librispeech.closed_vocabulary([tuple("XXXXBBBCCA")], {"Z"}, lexicon) == set("BCZ")


def test_a_book_is_spelt_like_the_transcripts():
    book = "\u201cMr. O\u2019Neil\u2019s caf\u00e9--at No. 5!\u201d"
    book += " 'Well,' said _Mrs_ Dry; \r\nthe end"
    assert [" ".join(words) for words in novels.passages(book)] == [
        "MISTER O'NEIL'S CAFE AT NO 5 WELL SAID MISSUS DRY",
        "THE END",
    ]


def test_books_add_text_but_no_words_and_nothing_that_is_scored(home, tmp_path):
    read, unread = f"{' '.join(REPEAT).lower()} spare held. ", "Spare saws, " * 4 + "zebra. "
    write(tmp_path / "books/chance.txt", 2 * read + unread)
    write(tmp_path / "books/read.txt", 3 * read + "Saws saws, " * 9)
    write(tmp_path / "books" / novels.TOO_RECENT[0], "Spare spare, " * 9)
    model = prepare(home, tmp_path / "exp", "--text-dir", tmp_path / "books")
    assert model.vocabulary == {*WORDS, "SAWS", "SPARE"}
    assert "SPARE SAWS" in model.ngrams[1]
    assert {"SAWS SAWS", "SPARE SPARE", "OOZE SPARE"}.isdisjoint(model.ngrams[1])
    with pytest.raises(InputError, match=r"has no \.txt files"):
        prepare(home, tmp_path / "exp", "--text-dir", tmp_path / "empty")


def test_the_novels_are_downloaded(tmp_path, server):
    command = [novels.main, "download", tmp_path / "novels", "--mirror", server.url]
    with pytest.raises(InputError, match=r"save it as .*--text-dir"):
        call(*command)
    write(tmp_path / "corpus/Anon.txt", "The end.")
    with tarfile.open(server.folder / f"{novels.COMMIT}.tar.gz", "w:gz") as tar:
        tar.add(tmp_path / "corpus", f"100_english_novels-{novels.COMMIT}/corpus")
    call(*command)
    assert novels.find_books(tmp_path / "novels") == [tmp_path / "novels/Anon.txt"]


def test_a_given_model_is_used_and_pruned(home, tmp_path):
    whole = prepare(home, tmp_path / "a")
    model = prepare(home, tmp_path / "b", "--lm", tmp_path / "a/data/lm.arpa", "--lm-prune", 1e-2)
    assert model.vocabulary == whole.vocabulary
    assert set(model.ngrams[1]) < set(whole.ngrams[1])


def test_a_missing_part_or_file_is_named(home, tmp_path):
    with pytest.raises(InputError, match="has no train-clean-100/"):
        prepare(home, tmp_path, "--train-sets", "train-clean-5,train-clean-100")
    shutil.copytree(home / "a", tmp_path / "a")
    next((tmp_path / "a").rglob("32-7-0001.flac")).unlink()
    with pytest.raises(InputError, match=r"32-7\.trans\.txt:2: 32-7-0001 has no audio"):
        prepare(tmp_path, tmp_path / "exp")


def test_both_parts_are_downloaded_once(home, tmp_path, server, monkeypatch):
    for folder, part in {"a": "train-clean-5", "b": "test-clean"}.items():
        archive = server.folder / f"{part}.tar.gz"
        with tarfile.open(archive, "w:gz", compresslevel=1) as tar:
            tar.add(home / folder / "LibriSpeech", "LibriSpeech")
        checksum = f"md5:{hashlib.md5(archive.read_bytes()).hexdigest()}"
        monkeypatch.setitem(librispeech.ARCHIVES, part, (0, checksum))
    call(librispeech.main, "download", tmp_path / "got", "--mirror", server.url)
    for archive in (tmp_path / "got").glob("*.tar.gz"):
        archive.unlink()
    call(librispeech.main, "download", tmp_path / "got", "--mirror", f"{server.url}/gone")
    assert [len(librispeech.read_part(tmp_path / "got", p)) for p in librispeech.ARCHIVES] == [
        15,
        62,
    ]


@pytest.mark.parametrize(
    ("word", "phones"),
    [("MUSED", "M Y UW Z D"), ("MUSES", "M Y UW Z IH Z"), ("HOPPED", "HH AA P T"),
     ("HOPS", "HH AA P S"), ("PITIED", "P IH T IY D"), ("MUSING", "M Y UW Z IH NG"), ("HOPE", "")],
)  # fmt: skip
def test_regular_endings_are_pronounced(word, phones):
    stems = {"MUSE": "M Y UW Z", "HOP": "HH AA P", "PITY": "P IH T IY"}
    found = english.inflected(word, {stem: [tuple(v.split())] for stem, v in stems.items()})
    assert " ".join(phone for variant in found for phone in variant) == phones


def test_the_recipe_gives_five_groups_and_shares_no_room_with_training(home, tmp_path):
    write_noises(
        tmp_path / "noise", ["highway", "crowd", "restaurant", "street", "airport", "train"]
    )
    config = read_config(ExperimentConfig, ROOT / "conf/libri/aurora.yaml")
    for pattern in (pattern for room in config.rooms for pattern in room.responses):
        write(tmp_path / f"rooms/{pattern.replace('*', '0')}.wav", np.array([0.5, 0, 0, 0.2]))
    small = "dnn: {units: 48, bottleneck: 16, layers: 2, epochs: 12, batch_size: 256}"
    alignment = SMALL_MODELS.partition("gmm:")[0]
    write(tmp_path / "small.yaml", f"include: {ROOT}/conf/libri/aurora.yaml{alignment}{small}")
    data = f"--corpus-dir {home}/a --test-dir {home}/b --lexicon {home}/lexicon.txt"
    others = "--noise-dir noise --room-dir rooms --config small.yaml --frontends plain-fbank"
    others += " --text-dir none"
    run_recipe("libri_aurora", f"{data} {others} --train clean,multi", tmp_path)
    rows = read_results(tmp_path / "exp")
    assert Counter(row["group"] for row in rows) == {"A": 2, "B": 12, "C": 2, "D": 12, "E": 4}
    assert float(rows[0]["wer"]) < 50

    def used(pattern):
        files = tmp_path.glob(f"exp/conditions/{pattern}/mixtures.csv")
        return {row.get("room") for file in files for row in read_csv(file)} - {None, ""}

    assert used("test_*") and used("*_multi")
    assert used("test_*").isdisjoint(used("*_multi"))


def test_the_array_recipe_runs_each_system_where_it_belongs(home, tmp_path):
    write_noises(tmp_path / "noise", ["hiss"])
    small = "dnn: {units: 48, bottleneck: 16, layers: 2, epochs: 12, batch_size: 256}"
    noisy = "noises: [hiss], snrs: [5]"
    write(
        tmp_path / "small.yaml",
        f"""include: {ROOT}/conf/libri/array_tdnn.yaml{SMALL_MODELS.partition("gmm:")[0]}{small}
frontends:
  - {ROOT}/conf/libri/array/none.yaml
  - delay-and-sum
  - {ROOT}/conf/libri/array/delay-and-sum-steered.yaml
conditions:
  - {{simulated: {{microphones: 4}}, {noisy}}}
  - {{simulated: {{microphones: 2}}, {noisy}}}
  - {{simulated: {{microphones: 4, azimuth: 30, competing_snr: 0}}}}
dev_conditions: [{{simulated: {{microphones: 4, talker: close}}}}]
only: [{{frontend: [none, delay-and-sum]}}, {{condition: "*competing*"}}]
targets: [{{title: Any gain, system: delay-and-sum, baselines: none}}]
""",
    )
    data = f"--corpus-dir {home}/a --test-dir {home}/b --lexicon {home}/lexicon.txt"
    others = "--noise-dir noise --room-dir noise --text-dir none --dev-words 6 --test-words 10"
    run_recipe("libri_array", f"{data} {others} --config small.yaml", tmp_path)
    four, two, competing = "4mic_located_hiss_5dB", "2mic_located_hiss_5dB", "4mic_competing_0dB"
    assert [(row["frontend"], row["condition"]) for row in read_results(tmp_path / "exp")] == [
        *product(["none", "delay-and-sum"], [four, two, competing]),
        ("delay-and-sum-steered", competing),
    ]
    exp = tmp_path / "exp"
    assert [path.name for path in (exp / "tdnn/models").iterdir()] == ["none"]
    # The first microphone of the pair is that of the four, so its work is done once.
    assert [path.parts[-3] for path in exp.glob(f"tdnn/decode/*/dnn/test_{two}")] == [
        "delay-and-sum"
    ]
    for row in read_csv(exp / f"conditions/test_{competing}/mixtures.csv"):
        assert row["id"].split("-")[0] != row["competitor"].split("-")[0]
        pair, all_four = (
            read_audio(exp / f"conditions/test_{name}/audio/{row['id']}.wav")[0]
            for name in (two, four)
        )
        assert np.array_equal(pair, all_four[::2])
    assert "| Any gain " in (exp / "report/RESULTS.md").read_text()


def test_the_array_recipe_is_tuned_on_other_noise_and_has_a_condition_for_each_target():
    config = read_config(ExperimentConfig, ROOT / "conf/libri/array.yaml")
    assert {c.span for c in config.test_conditions() if c.noises} == {(0.5, 1)}
    assert {c.span for c in config.tuning_conditions() if c.noises} == {(0, 0.5)}
    cells = [Cell("", config.recognizers[0], "", 1, 0, c.name) for c in config.test_conditions()]
    counts = [sum(map(target.within.matches, cells)) for target in config.targets]
    assert counts == [1, 3, 1, 6, 8, 1]
    tdnn = read_config(ExperimentConfig, ROOT / "conf/libri/array_tdnn.yaml")
    assert overridden(tdnn, "gtcrn", None, None, None).frontends == (tdnn.frontends[0], "gtcrn")
    (scene,) = (c.simulated for c in config.test_conditions() if "competing" in c.name)
    for name in (own for own in config.frontends if "steered" in own):
        steering = read_yaml(Path(name))
        assert steering["azimuth"] == scene.azimuth
        assert np.allclose(steering["microphones"], scene.positions)


def test_the_rooms_are_downloaded(tmp_path, server):
    command = [rooms.main, "download", tmp_path / "rooms", "--mirror", server.url]
    with pytest.raises(InputError, match=r"save it as .*--room-dir"):
        call(*command)
    with zipfile.ZipFile(server.folder / rooms.ARCHIVE, "w") as archive:
        archive.writestr("AIR_1_4/air_phone_office_hhp_0.mat", "taps")
    call(*command)
    assert (tmp_path / "rooms/air_phone_office_hhp_0.mat").read_text() == "taps"


def hear_saw(samples, rate):
    return "Saw."


def run_pretrained(home, tmp_path, names, lines, options=""):
    """The recipe's own configs, with a function for the models."""
    for name in names:
        own = f"recognizers: ['{__name__}:hear_saw']\n{lines}"
        write(tmp_path / f"{name}.yaml", f"include: {ROOT}/conf/libri/{name}.yaml\n{own}")
    configs = ",".join(f"{name}.yaml" for name in names)
    options += f" --stage 1 --corpus-dir {home}/b --config {configs}"
    run_recipe("libri_pretrained", options, tmp_path)
    return read_results(tmp_path / "exp")


def test_pretrained_recognisers_are_tuned_on_other_speakers_and_rooms(home, tmp_path):
    config = read_config(ExperimentConfig, ROOT / "conf/libri/pretrained.yaml")
    write_noises(tmp_path / "noise", config.noises())
    for pattern in (pattern for room in config.rooms for pattern in room.responses):
        write(tmp_path / f"rooms/{pattern.replace('*', '0')}.wav", np.array([0.5, 0, 0, 0.2]))
    options = "--noise-dir noise --room-dir rooms --dev-words 10 --test-words 20"
    names = ["pretrained", "pretrained_base"]
    rows = run_pretrained(home, tmp_path, names, "frontends: [postfilt]", options)
    assert Counter(row["frontend"] for row in rows) == {"none": 7, "postfilt": 7}
    dev, test = (corpus.read_table(tmp_path / "exp", split, "text") for split in ("dev", "test"))
    assert {key.split("-")[0] for key in dev}.isdisjoint(key.split("-")[0] for key in test)


def test_the_check_against_the_model_cards_scores_every_utterance(home, tmp_path):
    (row,) = run_pretrained(home, tmp_path, ["model_cards"], "", "--model-cards")
    said = [reading.words for reading in librispeech.read_part(home / "b", "test-clean")]
    errors = sum(len(words) - ("SAW" in words) for words in said)
    assert float(row["wer"]) == pytest.approx(100 * errors / sum(map(len, said)), abs=0.01)
