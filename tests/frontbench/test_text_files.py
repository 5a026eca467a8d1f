"""Every reader of users' text: harmless changes of form, and damage of any kind."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import frontends
from frontbench.data.language import words
from frontbench.data.problems import Problems
from frontbench.data.readers.reading import read_entries
from frontbench.experiment.config import ExperimentConfig
from frontbench.io.configfile import read_config
from frontbench.localization.geometry import read_positions
from frontends import InputError
from tones import write

KALDI = {
    "wav.scp": "rec /audio/café.wav\n",
    "segments": "a rec 0 1.5\nb rec 1.5 -1\n",
    "text": "a CAFÉ NOIR\nb\n",
    "utt2spk": "a zoé\nb zoé\n",
}
ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99 <s> -0.5\n-0.3 </s>\n-0.3 CAFÉ 0\n\n\\end\\\n"


def entries(path):
    problems = Problems()
    found = read_entries(path, problems)
    problems.refuse()
    return [(e.id, e.source, e.speaker, words.split_words(e.text or ""), e.end) for e in found]


def kaldi_directory(path):
    for name in KALDI.keys() - {path.name}:
        write(path.parent / name, KALDI[name])
    return entries(path.parent)


#: By file name, a clean example and its reader.
FILES = {name: (text, kaldi_directory) for name, text in KALDI.items()} | {
    "data.csv": ('audio,text,end\n/a.wav,"CAFÉ, NOIR",2\n', entries),
    "lexicon": ("CAFÉ K AE0 F EY1\nA AH\nA(2) EY\n", lambda p: words.read_lexicon(p).entries),
    "lm": (ARPA, words.read_language_model),
    "array": ("# à plat\n0.1 0 0\n-0.1 0 0\n", read_positions),
    "psil.yaml": ("feature_type: psil # é\ndeltas: 2\n", lambda p: frontends.create(p).config),
    "recipe.yaml": (
        "conditions:\n  - {noises: [café], snrs: [0, 6]}\ndnn: {units: 9}\n",
        lambda path: read_config(ExperimentConfig, path),
    ),
}
FORMS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "tabs": lambda text: re.sub(r"(?<=\w) (?=\S)", "\t", text),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "no last line end": str.rstrip,
}
every_file = pytest.mark.parametrize("name", FILES)


@every_file
@pytest.mark.parametrize("form", FORMS)
def test_another_form_reads_alike(tmp_path, name, form):
    text, read = FILES[name]
    expected = read(write(tmp_path / name, text))
    assert read(write(tmp_path / name, FORMS[form](text))) == expected


@pytest.mark.parametrize("name", ["text", "data.csv", "lexicon", "lm"])
def test_letter_case_does_not_matter_in_words(tmp_path, name):
    text, read = FILES[name]
    expected = read(write(tmp_path / name, text))
    assert read(write(tmp_path / name, text.lower())) == expected


@pytest.mark.parametrize("name", [name for name in FILES if not FILES[name][0].isascii()])
def test_latin_1_is_refused_by_file_and_line(tmp_path, name):
    text, read = FILES[name]
    with pytest.raises(InputError, match=rf"{name}:\d+: byte .*Save the file as UTF-8"):
        read(write(tmp_path / name, text.encode("latin-1")))


PIECES = st.sampled_from(["nan", "1e999", "-", '"', "\n", "\t", "[", "{", ": ", "(2)", "#", "~"])


@every_file
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES | st.text(max_size=3))))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, name, edits):
    text, read = FILES[name]
    for place, length, piece in edits[:4]:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        read(write(tmp_path / name, text))
    except InputError as error:
        assert str(tmp_path) in str(error)
