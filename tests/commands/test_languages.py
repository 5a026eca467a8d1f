"""What ``compare`` makes of transcripts, lexicons and models in any language."""

import json

import numpy as np
import pytest

from frontbench.cli import compare as command
from frontbench.cli import frontbench
from frontbench.data import corpus
from frontbench.data.language import words
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.case import TURKIC, UPPER, usual_case
from frontbench.data.language.graphemes import MAX_PHONES, grapheme_lexicon
from frontbench.data.language.lexicon import Lexicon
from frontends import InputError
from support import call, compare, read_results
from tones import say, write


@pytest.fixture
def prepare(tmp_path, monkeypatch, capsys):
    """Stage 1 alone, from lists of transcripts. It returns the test tokens and the log."""
    monkeypatch.setattr(command, "run_stages", lambda *_, **__: None)
    monkeypatch.chdir(tmp_path)
    audio = write(tmp_path / "a.wav", say(["E"], np.random.default_rng(0)))

    def prepare(train, test, *options):
        for split, texts in {"train": train, "dev": train[:1], "test": test}.items():
            rows = [f'{split}{n},{audio},"{text}"\n' for n, text in enumerate(texts)]
            write(tmp_path / f"{split}.csv", "".join(["id,audio,text\n", *rows]))
        data = [f"--{split}={split}.csv" for split in corpus.SPLITS]
        call(frontbench, "compare", *data, "--exp-dir=.", "--frontends=plain-mfcc", *options)
        tokens = corpus.read_table(tmp_path, "test", "text").values()
        return [" ".join(own) for own in tokens], capsys.readouterr().err

    return prepare


def stored(tmp_path, name):
    return (tmp_path / "data" / name).read_text()


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("don\u2019t it\u02bcs l\u00b4eau", "DON'T IT'S L'EAU"),
        (
            "blue。 \u2018pink\u2019 — red। green؟ «so» ¿no? ok። - ...",
            "BLUE PINK RED GREEN SO NO OK",
        ),
        ("red—blue,green--pink...so、no", "RED BLUE GREEN PINK SO NO"),
        ("1,000 5% R&B well\u2010known U.S.A.", "1,000 5% R&B WELL-KNOWN U.S.A"),
        ("<s> [noise], <unk> (noise) </s>", "[NOISE] <UNK> NOISE"),
        ("soft\u00adly \u200fso\u200bno\u00a0! \uff2f\uff2b cafe\u0301", "SOFTLY SO NO OK CAFÉ"),
        ("Maße Masse", "MAẞE MASSE"),
        ("\u0645\u06cc\u200c\u0631\u0648\u0645\u060c", "\u0645\u06cc\u200c\u0631\u0648\u0645"),
    ],
)
def test_punctuation_and_typography_do_not_make_new_words(text, wanted):
    assert words.split_words(text) == wanted.split()


def test_known_spellings_are_kept():
    known = {"'TIS", "U.S.", "DOGS", "DOGS'", "STRASSE", "10_000"}
    text = "“\u2019Tis U.S., dogs\u2019 \u2018dogs\u2019 Straße 10\u00a0000"
    assert words.split_words(text, known) == ["'TIS", "U.S.", "DOGS'", "DOGS", "STRASSE", "10_000"]


@pytest.mark.parametrize(
    ("word", "phones"),
    [("की", "क ी"), ("கொடு", "க ொ ட ு"), ("น้ำ", "น ้ ำ"), ("Ẹ́", "Ẹ ́"), ("IT'S", "I T S"),
     ("한", "\u1112 \u1161 \u11ab"), ("&", "&")],
)  # fmt: skip
def test_every_letter_and_mark_is_a_phone(word, phones):
    assert grapheme_lexicon([word]).entries == {word: [tuple(phones.split(" "))]}


def test_thousands_of_characters_need_few_phones_and_stay_distinct():
    han = [chr(0x4E00 + index) for index in range(5000)]
    lexicon = grapheme_lexicon(han, text=han[-1:])
    assert len(lexicon.phones) < MAX_PHONES
    assert len({variants[0] for variants in lexicon.entries.values()}) == len(han)
    assert lexicon.entries[han[-1]] == [(han[-1],)]


@pytest.mark.parametrize(
    ("text", "tokens", "written"),
    [
        ("红绿\uff0c蓝 白。", "红 绿 蓝 白", "红绿蓝白"),
        ("「コーヒー」をiPhone Xで", "コ ー ヒ ー を IPHONE X で", "コーヒーをIPHONE Xで"),
        ("กินน้ำ", "กิ น น้ ำ", "กินน้ำ"),
    ],
)
def test_unspaced_scripts_go_by_character(prepare, tmp_path, text, tokens, written):
    assert prepare([text], [text])[0] == [tokens]
    assert corpus.error_rate_name(tmp_path) == "CER"
    assert corpus.as_text(tmp_path, tokens.split()) == written
    assert "by character" in stored(tmp_path, corpus.NOTES)


@pytest.mark.parametrize("option", ["--segmented", "--lexicon=words.txt", "--lm=words.arpa"])
def test_segmented_text_can_go_by_word(prepare, tmp_path, option):
    write(tmp_path / "words.txt", "你好 n i3 h ao3\n世界 sh i4 j ie2\n")
    LanguageModel.uniform(["你好", "世界"]).write(tmp_path / "words.arpa")
    assert prepare(["你好 世界"], ["世界 你好"], option)[0] == ["世界 你好"]
    assert corpus.error_rate_name(tmp_path) == "WER"
    assert corpus.as_text(tmp_path, ["世界", "你好"]) == "世界 你好"


def test_a_model_of_words_is_refused_for_unsegmented_text(prepare, tmp_path):
    LanguageModel.uniform(["你好", "世界"]).write(tmp_path / "words.arpa")
    with pytest.raises(InputError, match=r"words\.arpa: is a model of words.*--segmented"):
        prepare(["你好世界"], ["世界你好"], "--lm=words.arpa")


def test_characters_are_recognised_as_well_as_words(home, tmp_path):
    han = {"SAW": "红", "SEA": "绿", "OOZE": "蓝", "E": "白", "AWE": "黑"}
    options = ["--frontends=plain-mfcc", "--lexicon="]
    for split in ("train", "test"):
        rows = ["id,audio,text,speaker\n"]
        for key, *said in map(str.split, (home / split / "text").read_text().splitlines()):
            rows.append(
                f"{key},{home / split}/wav/{key}.wav,{''.join(map(han.get, said))},{key[0]}\n"
            )
        options += [f"--{split}", write(tmp_path / f"{split}.csv", "".join(rows))]
    clean = compare(home, tmp_path / "exp", *options)[0]
    assert clean["words"] == read_results(home / "exp")[0]["words"]
    assert float(clean["wer"]) < 20


def test_turkish_keeps_its_two_letters_i(prepare, tmp_path):
    text = "K\u0131r kir İki iki KIR"
    write(tmp_path / "tr.txt", "k\u0131r k 1 r\nkir k i r\niki i k i\n")
    tokens, log = prepare([text], [text], "--lexicon=tr.txt")
    assert tokens == ["KIR KİR İKİ İKİ KIR"]
    assert stored(tmp_path, "lexicon.txt") == "KIR K 1 R\nKİR K I R\nİKİ I K I\n"
    assert "Turkish" in log
    assert "different words" not in log
    assert usual_case("İKİ KIR") == TURKIC
    assert usual_case("It is in İzmir, I think. " + "It is nice in spring. " * 9) == UPPER


def test_folding_is_announced_and_can_be_turned_off(prepare):
    text = "US us Straße STRASSE"
    tokens, log = prepare([text], [text])
    assert tokens == ["US US STRAẞE STRASSE"]
    assert "--case keep: US/us" in log
    assert "different words: STRASSE/STRAẞE" in log
    assert prepare([text], [text], "--case=keep")[0] == [text]


@pytest.mark.parametrize(
    "text",
    [
        "red 1 r eh d\nblue 1e-05 b l uw\n",
        "red 1 r eh d\nblue 1 b l uw\n",
        "red\t0.99\t0.12\t1.05\t0.98\tr eh d\nblue\t1\t0.3\t1\t1\tb l uw\n",
        "red 1 0 1 1 r eh d\nblue 1 0 1 1 b l uw\n",
        "red\t1\t0.1\t1.0\t2\tr eh d\nblue\tb l uw\nblue\t.5\tb l uw\n",
        "red [RED] r eh d\nblue [] 0,5 b l uw\n",
        "red [the colour] 1.0 r eh1 d\nblue(2) -0.7 b l uw0\n",
    ],
)
def test_columns_of_a_lexicon_are_not_phones(tmp_path, text):
    entries = words.read_lexicon(write(tmp_path / "lexicon", text)).entries
    assert entries == {"RED": [("R", "EH", "D")], "BLUE": [("B", "L", "UW")]}


@pytest.mark.parametrize(
    "text", ["EUX 2\nOEUF 9 F\nOU U\n", "A 1 7\nB 12 3\n", "[NOISE] [N]\n", "A AI1\nB AI2\nC AI4\n"]
)
@pytest.mark.parametrize("column", ["", " 1.0"])
def test_phones_that_look_like_columns_or_stress_stay(tmp_path, text, column):
    rows = [line.split() for line in text.splitlines()]
    path = write(tmp_path / "lexicon", "".join(f"{w}{column} {' '.join(p)}\n" for w, *p in rows))
    assert words.read_lexicon(path).entries == {word: [tuple(phones)] for word, *phones in rows}


@pytest.mark.parametrize("line", ["red 0.9 0.25 r eh d", "red r eh d 0.25"])
def test_an_unknown_column_is_refused(tmp_path, line):
    with pytest.raises(InputError, match=r"lexicon:1: the column that holds 0\.25"):
        words.read_lexicon(write(tmp_path / "lexicon", line))


def test_a_models_words_may_hold_other_spaces(prepare, tmp_path):
    LanguageModel.uniform(["red", "10\u00a0000", "\u3000"]).write(tmp_path / "a.arpa")
    assert prepare(["red"], ["red 10\u00a0000"], "--lm=a.arpa")[0] == ["RED 10_000"]
    assert Lexicon.read(tmp_path / "data/lexicon.txt").entries["10_000"] == [tuple("10000")]


@pytest.mark.parametrize(("kind", "order"), [("witten-bell-bigram", 2), ("kneser-ney-trigram", 3)])
def test_unknown_words_are_trained_through_and_counted(prepare, tmp_path, kind, order):
    write(tmp_path / "words.txt", "a x\nb y\nc z\n")
    options = ["--lexicon=words.txt", f"--lm-type={kind}"]
    _, log = prepare(["a b a", "a zebra yak"], ["a c zebra b"], *options)
    assert stored(tmp_path, "train.text") == "train0 A B A\ntrain1 A <UNK> <UNK>\n"
    assert stored(tmp_path, "lexicon.txt") == "<UNK> SPN\nA X\nB Y\n"
    assert "2 of 6 training words, in 1 of 2 utterances" in log
    for text in (log, stored(tmp_path, corpus.NOTES)):
        assert "never output 50.0% of the test words (2 of 4)" in text
    model = LanguageModel.read(tmp_path / "data/lm.arpa")
    assert (model.vocabulary, len(model.ngrams)) == ({"A", "B"}, order)
    prepare(["a b a", "a zebra yak"], ["a"], *options, "--lm-prune=1")
    assert len(LanguageModel.read(tmp_path / "data/lm.arpa").ngrams) == 1


def test_lost_bandwidth_is_announced(prepare):
    _, log = prepare(["a"], ["a"], "--sampling-rate=8000")
    assert "3 of 3 utterance(s), sampled at up to 16000 Hz, lose" in log


@pytest.mark.parametrize(
    ("text", "is_new"),
    [("Don't, “sir”.", False), ("Größe café", False), ("红 绿", False), ("红绿", True),
     ("की", True), ("it's it\u2019s", True), ("k\u0131r", True)],
)  # fmt: skip
def test_only_words_that_were_misread_outdate_a_stored_corpus(prepare, tmp_path, text, is_new):
    prepare([text], [text])
    assert ("language" in json.loads(stored(tmp_path, "step.json"))["sources"]) == is_new
