# ruff: noqa: RUF001
"""A right recognition has no errors however it is written, and a wrong one keeps its errors."""

import itertools
import sys

import kaldialign
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frontbench.data.language.codes import language_code
from frontbench.scoring.errors import Errors
from frontbench.scoring.text import scripts
from frontbench.scoring.text.lattice import Lattice, Variant, closest_reading
from frontbench.scoring.text.normalizers import Normalizer

#: In each line, every way of writing must match every other.
SAME = {
    "en": """
        eight three zero five | 8, 3, 0, 5. | 8305 | 8-3-0-5 | 83 05 | 8.3.0.5 | 8,305 | ８３０５
        eight three oh five | 8305 | 83.05
        eight three oh five | 8305 | 8.305
        eighty three oh five | 8305
        four one two five five five one two one two | (412) 555-1212 | 412.555.1212 | 4125551212
        zero zero seven | 007
        double oh seven triple five | 007 555
        one eight hundred twenty two | 1-800-22
        nineteen eighty-four | NINETEEN EIGHTY FOUR | 1984
        twenty twenty four | 2024
        two thousand and five | 2005 | 2,005
        a hundred and one | 101
        twenty five hundred | 2500
        one million two hundred thousand | 1,200,000 | 1 200 000 | 1.2 million
        three point one four | 3.14
        point five | 0.5
        minus five degrees celsius | -5°C | −5 °C
        the twenty first of may | the 21st of May
        may third | May 3 | May 3rd
        the nineteen eighties | the 1980s | the 1980's
        ten thirty a m | 10:30 a.m. | 10.30am | 10:30 AM
        ten o'clock | 10:00 | 10 o'clock
        five dollars | $5 | 5 dollars | $5.00
        five dollars and fifty cents | $5.50
        five million pounds | £5 million | £5,000,000
        fifty per cent | 50% | 50 %
        fifty percent | 50% | 50 percent
        ten kilometres | 10 km | 10km | ten kilometers
        five millimeters | 5 mm
        two and a half | 2½ | 2 1/2
        five to ten | 5-10
        We’re sure it isn’t | We're sure it isn't. | we are sure it is not | WEʼRE SURE IT ISN`T
        she can't come | she cannot come | she can not come
        it's been | it has been
        MISTER SMITH'S COLOURS | Mr. Smith’s colors!
        the neighbour's theatre | the neighbor's theater
        well-known | well known | well—known | “well” ‘known’…
        e-mail | email
        U.S.A. | USA | u s a | U-S-A | u._s._a.
        r and d | R&D | R & D
        john at example dot com | john@example.com
        ok | Okay.
        yes | um, yes | [background noise] yes <unk> | (laughs) yes | *sighs* yes {breath} | ♪ yes ♪
        yes | ++NOISE++ yes !SIL | %HESITATION yes | <|en|> yes | >> Yes.
        yes | \x1b[38;5;71myes\x1b[0m
        i { am / was } here | i am here
        i { am / was } here | i was here
        i { really / @ } do | i really do
        i { really / @ } do | i do
        the cat (a tabby) sat | The cat, a tabby, sat.
    """,
    "de": """
        guten [noise] Morgen <unk> | [Musik] Guten Morgen. | (Applaus) „Guten Morgen“
        einundzwanzig | 21
        ein und zwanzig | 21
        hundertfünf | 105
        neunzehnhundertvierundachtzig | 1984
        am dritten Mai | am 3. Mai
        drei Komma fünf Prozent | 3,5 % | 3.5%
        zweitausendfünfhundert Euro | 2.500 € | 2500 Euro
        fünf Euro fünfzig | 5,50 €
        null eins sieben zwo | 0172
        STRASSE | Straße
    """,
    "fr": """
        quatre-vingt-dix-sept | quatre vingt dix sept | 97
        vingt et une | 21
        septante | 70
        le premier | le 1er
        zéro six douze trente-quatre | 06 12 34 | 061234
        deux millions | 2 000 000 | 2 millions
        l’œuf | l'oeuf | l' oeuf
    """,
    "es": "doscientas treinta y una | 231\n mil novecientos noventa | 1990\n el primero | el 1º",
    "it": "ventitré | 23\n duemilaventi | 2020",
    "pt": "dezesseis por cento | 16%\n dezasseis | 16",
    "nl": "tweeëntwintig | 22",
    "pl": "dwudziestu pięciu | 25",
    "ru": """
        двадцать пять процентов | 25%
        в тысяча девятьсот сорок пятом году | в 1945 году | в 1945-м году
        двух | 2
        ещё | еще | ЕЩЁ
    """,
    "tr": "İKİ KIR | iki kır | 2 kır\n beşte | 5'te\n yüzde elli | %50 | 50%",
    "el": "ΚΑΛΟΣ | καλός",
    "ro": "știință | ştiinţă",
    "sr": "добар дан | Dobar dan.",
    "ar": "أَهْلًا | اهلا | أهـلا\n خمسة وعشرون | 25 | ٢٥\n ثلاثمئة وعشرين | 320",
    "fa": "می‌خواهم | می خواهم\n می‌خواهم | ميخواهم\n بیست و پنج | ۲۵",
    "he": "שָׁלוֹם | שלום",
    "hi": "पच्चीस | २५ | 25\n पाँच | पांच | 5\n एक लाख | 1,00,000",
    "zh": """
        这个问题很难 | 這個問題很難。 | 这个 问题 很 难 | 【音乐】这个问题很难
        二零二四年 | 二〇二四年 | 2024年
        两个 | 2个
        三百二十五 | 325
        一点五亿 | 1.5亿
        幺三八 | 138
        五万 | 5万 | 50000
        百分之三点五 | 3.5%
    """,
    "ja": "二十五人 | 25人 | ２５人\n りんご | リンゴ | ﾘﾝｺﾞ",
    "ko": "세 개 | 3개\n 이십오 년 | 25년",
    "th": "ยี่สิบห้า | 25 | ๒๕",
    "vi": "hai mươi lăm | 25",
    "id": "dua puluh lima | 25",
}
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def scored(reference, hypothesis, language="en", name="standard"):
    """Errors, and the tokens of the reference."""
    said, heard = Normalizer(name, language)(reference, hypothesis)
    return Errors.count([said], [heard]).errors.sum(), len(said)


@pytest.mark.parametrize(
    ("language", "line"),
    [(language, line.strip()) for language in SAME for line in SAME[language].strip().split("\n")],
)
def test_a_right_recognition_has_no_errors(language, line):
    pairs = itertools.permutations(line.split(" | "), 2)
    assert [pair for pair in pairs if scored(*pair, language)[0]] == []


@pytest.mark.parametrize(
    ("language", "reference", "hypothesis", "expected"),
    [
        ("en", "twenty five", "26", (1, 2)),
        ("en", "25", "twenty six", (1, 2)),
        ("en", "one hundred twenty five", "126", (1, 4)),
        ("en", "one million", "2,000,000", (1, 2)),
        ("en", "5 lakh", "5 million", (1, 2)),
        ("en", "fifteen", "50", (1, 1)),
        ("en", "3.5", "35", (1, 3)),
        ("en", "thirty five", "3.5", (2, 2)),
        ("en", "first", "1", (1, 1)),
        ("en", "twenty five", "two five", (1, 2)),
        ("en", "five dollars", "5", (1, 2)),
        ("en", "(412) 555", "555", (3, 6)),
        ("en", "we're well", "were we'll", (2, 2)),
        ("en", "a round", "around", (2, 2)),
        ("en", "he is", "he isn't", (1, 2)),
        ("en", "(a) cat sat", "cat sat a", (1, 2)),
        ("en", "[noise]", "thank you", (2, 0)),
        ("en", "我们今天没有上课", "我们今天没有上客", (1, 8)),
        ("en", "IGNORE_TIME_SEGMENT_IN_SCORING", "Thank you.", (0, 0)),
        ("de", "er kommt um acht", "kommt 8", (2, 4)),
        ("de", "eine Frau", "einen Frau", (1, 2)),
        ("fr", "il a", "il à", (1, 2)),
        ("tr", "kır", "kir", (1, 1)),
        ("hi", "नमस्ते, दुनिया।", "नमस्ता दुनिया", (1, 2)),
        ("ja", "機械", "机械", (1, 2)),
    ],
)
def test_a_wrong_recognition_keeps_its_errors(language, reference, hypothesis, expected):
    assert scored(reference, hypothesis, language) == expected


@st.composite
def written(draw, digits):
    """In words, or as numerals with any punctuation between them."""
    if draw(st.booleans()):
        return " ".join(DIGITS[digit] for digit in digits)
    return "".join(
        f"{digit}{draw(st.sampled_from(['', '', ' ', '-', ', ', '. ']))}" for digit in digits
    )


@settings(max_examples=200)
@given(st.lists(st.integers(0, 9), min_size=10, max_size=10), st.integers(0, 9), st.data())
def test_one_wrong_digit_in_ten_is_one_error_in_ten(digits, place, data):
    wrong = [*digits[:place], (digits[place] + data.draw(st.integers(1, 9))) % 10]
    wrong += digits[place + 1 :]
    reference = data.draw(written(digits))
    assert scored(reference, data.draw(written(digits))) == (0, 10)
    assert scored(reference, data.draw(written(wrong))) == (1, 10)


odd_texts = st.text("0125 .,:-/$%'()[]amst万½é\u0301", max_size=14) | st.text(max_size=8)


@settings(max_examples=200)
@given(odd_texts, odd_texts, st.sampled_from(["en", "de", "zh", "xx"]))
def test_any_text_matches_itself_and_no_hypothesis_changes_its_tokens(text, other, language):
    normalize = Normalizer(language=language)
    said, heard = normalize(text, text)
    assert said == heard == normalize(text, other)[0]
    assert all(token.split() == [token] for token in said + normalize(text, other)[1])


letters = st.lists(st.sampled_from("abc"), max_size=3).map(tuple)


@settings(max_examples=200)
@given(st.lists(st.sampled_from("abc"), max_size=6), st.lists(letters.filter(len), max_size=4))
def test_the_closest_reading_is_as_good_as_the_best_of_all(reference, others):
    variants = [Variant(n, n + 1, [own], is_exact=False) for n, own in enumerate(others)]
    found = closest_reading(Lattice(reference), Lattice(["a"] * len(others), variants))
    readings = [list(sum(path, ())) for path in itertools.product(*((("a",), o) for o in others))]
    distances = [kaldialign.edit_distance(reference, own)["total"] for own in readings]
    assert distances[readings.index(found)] == min(distances)


def test_whispers_normaliser_and_none():
    whisper = Normalizer("whisper", spellings={"colours": "colors"})
    assert whisper("TWENTY TWO COLOURS", "Mr. 22") == (["22", "colors"], ["mister", "22"])
    assert Normalizer("whisper", "zh")("你好。", "") == (["你", "好"], [])
    assert Normalizer("none")("a B.", "[c]") == (["a", "B."], ["[c]"])
    assert Normalizer("none", by_character=True)("ab你好", "") == (["ab", "你", "好"], [])


@pytest.mark.parametrize("name", ["de", "DE", "de-AT", "de_DE", "deu", "ger", "German"])
def test_the_names_of_a_language(name):
    assert language_code(name) == "de"


@pytest.mark.parametrize(
    ("language", "reference", "hypothesis", "doubt"),
    [
        ("en", "我们今天没有上课", "", "--language"),
        ("en", "schönes Wetter heute", "", "--language"),
        ("hi", "नमस्ते", "نمستے", "Devanagari script, but 100% of the output is in Arabic"),
        ("uz", "salom " * 9, "salom " * 8 + "салом", "11% of the output is in Cyrillic"),
        ("germn", "ja", "ja", "'germn' is not known"),
        ("gu", "બે", "2", "No number words are known for the language 'gu'"),
        ("en", "the café is open", "red green blue", None),
        ("en", "red green blue", "", None),
        ("ja", "漢字", "かな", None),
    ],
)
def test_doubts(language, reference, hypothesis, doubt):
    doubts = Normalizer(language=language).doubts([reference], [hypothesis])
    assert [doubt in own for own in doubts] == [True] * bool(doubt)


def test_without_the_extra_a_warning_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "opencc", None)
    monkeypatch.setattr(scripts, "_converter", scripts._converter.__wrapped__)
    assert scored("这个", "這個", "zh") == (2, 2)
    (doubt,) = Normalizer(language="zh").doubts(["这个"], ["這個"])
    assert "simplified" in doubt
    assert "'scripts' extra" in doubt
