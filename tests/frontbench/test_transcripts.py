"""Transcripts as people have them: tables in folders, text files, subtitles and STM."""

import csv
import html
import io
import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from logged import warnings_of
from numpy.testing import assert_array_equal

from frontbase.errors import InputError
from frontbench.data.problems import Problems
from frontbench.data.readers import tables
from frontbench.data.readers.reading import read_entries
from frontbench.data.readers.subtitles import read_cues
from tones import write

#: Three seconds, in which each sample tells its place.
RAMP = (np.arange(48000) // 2).astype(np.int16)
SRT = "1\n00:00:00,500 --> 00:00:01,000\nred\n\n2\n00:00:01,250 --> 00:00:02,000\nblue\ngreen\n"
VTT = "WEBVTT\n\n00:00.500 --> 00:01.000\nred\n\n00:01.250 --> 00:02.000\nblue\ngreen\n"
STM = ";; a comment\na 1 p 0.5 1 <o,f0,male> red\na 1 q 1.25 2 blue green\n"
TIMED = {"a.srt": SRT, "a.vtt": VTT, "a.stm": STM}
many = settings(max_examples=50, suppress_health_check=[HealthCheck.function_scoped_fixture])


def corpus(folder, files, audio=("a.wav",)):
    for name in audio:
        write(folder / name, RAMP)
    for name, text in files.items():
        write(folder / name, text)
    return folder


def read(path, **options):
    problems = Problems()
    entries = read_entries(path, problems, **options)
    problems.refuse()
    return entries


def texts(path, **options):
    return {entry.id: entry.text for entry in read(path, **options)}


def cues(path, text):
    problems = Problems()
    found = read_cues(write(path, text), problems)
    problems.refuse()
    return found


def test_a_hugging_face_folder_with_a_table_in_each_split(tmp_path):
    files = {
        "train/metadata.csv": "id,file_name,transcription,age\n0,a.wav,red,9\n",
        "test/metadata.jsonl": json.dumps({"id": 0, "file_name": "x/a.wav", "sentence": "blue"}),
    }
    corpus(tmp_path, files, ["train/a.wav", "test/x/a.wav"])
    assert texts(tmp_path) == {"test-x-a": "blue", "train-a": "red"}
    assert read(tmp_path / "train")[0].fields == {"id": "0", "age": "9"}


def test_a_split_finds_the_table_above_it(tmp_path):
    table = "file_name,text\ndata/train/a.wav,red\ndata/test/caf\xe9.wav,blue\n"
    corpus(tmp_path, {"metadata.csv": table}, ["data/train/a.wav", "data/test/cafe\u0301.wav"])
    assert texts(tmp_path / "data/train") == {"a": "red"}
    assert list(texts(tmp_path / "data/test").values()) == ["blue"]


def test_a_folders_table_may_give_times(tmp_path):
    corpus(tmp_path, {"metadata.csv": "file_name,start,end,text\na.wav,0,1,red\na.wav,1,2,blue\n"})
    assert texts(tmp_path) == {"a-00000000": "red", "a-00001000": "blue"}


def test_neither_unlisted_audio_nor_a_row_without_audio_is_lost(tmp_path):
    table = "file_name,text\na.wav,red\ngone.wav,blue\n"
    with warnings_of() as said:
        found = texts(corpus(tmp_path, {"metadata.csv": table}, ["a.wav", "b.wav"]))
    assert found == {"a": "red", "b": None, "gone": "blue"}
    assert "1 file(s) have no transcript: b" in said[0]


@pytest.mark.parametrize("name", ["metadata.csv", "validated.tsv", "a.TextGrid", "txt/a.txt"])
def test_what_may_hold_transcripts_and_is_not_read_is_named(tmp_path, name):
    with warnings_of() as said:
        assert texts(corpus(tmp_path, {name: "x,y\n1,2\n", "README.txt": "hi"})) == {"a": None}
    assert len(said) == 1 and name in said[0] and "README" not in said[0]


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("a.txt", "red\n\nblue\n", "red blue"),
        ("a.lab", "RED BLUE", "RED BLUE"),
        ("a.wav.txt", " red", "red"),
        ("a.normalized.txt", "red", "red"),
        ("a.txt", "", ""),
        ("a.txt", "1914 1918 were years of war", "1914 1918 were years of war"),
        ("a.txt", "0 1 2 3", "0 1 2 3"),
        ("a.TXT", "0 48000 She had red.", "She had red."),
        ("a.lab", "0 5000000 sil\n5000000 9000000 red\n9000000 20000000 blue\n", "red blue"),
        ("a.txt", "0.500000\t1.000000\tred blue\n", "red blue"),
    ],
)
def test_a_text_file_beside_the_audio(tmp_path, name, content, text):
    corpus(tmp_path, {name: content})
    assert texts(tmp_path) == texts(tmp_path / "a.wav") == {"a": text}


def test_an_unreadable_text_file_stops_only_what_needs_its_words(tmp_path):
    corpus(tmp_path, {"a.txt": b"caf\xe9"})
    with pytest.raises(InputError, match=r"a\.txt:1: byte 0xe9"):
        read(tmp_path)
    with warnings_of() as said:
        assert texts(tmp_path, uses_text=False) == {"a": None}
    assert "a.txt" in said[0]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('a|"Red," 1|"Red," one\nb|2 blue"|two blue"', [('"Red," one', None), ('two blue"', None)]),
        ("a|red|\nb|2|two\n", [("red", None), ("two", None)]),
        ("a|red, file, audio\nb.wav|blue\n", [("red, file, audio", None), ("blue", None)]),
        ("wavs/a.wav|red|0\nwavs/b.wav|blue|1\n", [("red", "0"), ("blue", "1")]),
        ("a|ann|red\nb|ann|blue\n", [("red", "ann"), ("blue", "ann")]),
        ('id|text\na|"red\nb|blue"\n', [('"red', None), ('blue"', None)]),
        ('audio|text\na|"Red," she said\nb|blue\n', [('"Red," she said', None), ("blue", None)]),
    ],
)
@pytest.mark.parametrize("given_as", ["metadata.csv", ".", "wavs"])
def test_ljspeechs_table_and_its_kin(tmp_path, table, expected, given_as):
    corpus(tmp_path, {"metadata.csv": table}, ["wavs/a.wav", "wavs/b.wav"])
    entries = read(tmp_path / given_as)
    assert [(entry.text, entry.speaker) for entry in entries] == expected
    assert [entry.source.name for entry in entries] == ["a.wav", "b.wav"]


def rows_of(path, text):
    problems = Problems()
    rows = tables.read_rows(write(path, text), {"id": ["id"], "text": ["text"]}, problems)
    return [(row["id"], row["text"]) for _, row in rows], problems


@many
@given(
    said=st.lists(st.text('ab "', max_size=6), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t|"),
    key=st.sampled_from(["{}.wav", "x/{}.flac", "utt{}", "{}", "{}-b"]),
    quote=st.sampled_from(["", '"']),
    is_key_first=st.booleans(),
)
def test_quotation_marks_never_merge_rows(tmp_path, said, delimiter, key, quote, is_key_first):
    rows = [(key.format(index), text) for index, text in enumerate(said)]
    lines = [(f"{quote}id{quote}", f"{quote}text{quote}"), *rows]
    step = 1 if is_key_first else -1
    table = "\n".join(delimiter.join(line[::step]) for line in lines)
    found, problems = rows_of(tmp_path / "t.csv", table)

    def bare(pairs):
        return [(name, text.replace('"', "").strip()) for name, text in pairs]

    assert (bare(found), problems) == (bare(rows), [])


@many
@given(said=st.lists(st.text('ab ",;\n', max_size=8), min_size=1, max_size=4))
def test_what_a_csv_writer_quotes_is_read_back(tmp_path, said):
    rows, file = [(f"u{index}", text.strip()) for index, text in enumerate(said)], io.StringIO()
    csv.writer(file).writerows([("id", "text"), *rows])
    assert rows_of(tmp_path / "t.csv", file.getvalue()) == (rows, [])


def test_lines_that_may_be_one_row_or_two_get_a_warning(tmp_path):
    with warnings_of() as said:
        assert rows_of(tmp_path / "t.csv", 'id,text\nann,"red\nwell, blue"\n')[0] == [
            ("ann", "red\nwell, blue")
        ]
    assert "t.csv:2: 2 lines are read as one row" in said[0]


def test_stray_marks_around_a_comma_are_a_problem_of_their_row_alone(tmp_path):
    found, problems = rows_of(tmp_path / "t.csv", 'id,text\nu1,"Red," she said\nu2,blue\n')
    assert found == [("u2", "blue")]
    assert "t.csv:2: the quotation marks" in problems[0]


@pytest.mark.parametrize("name", TIMED)
@pytest.mark.parametrize("given_as", [".", "a.wav", "itself"])
def test_a_long_recording_is_cut_at_its_times(tmp_path, name, given_as):
    corpus(tmp_path, {name: TIMED[name], "a.txt": "red blue green"})
    first, second = read(tmp_path / given_as.replace("itself", name))
    assert (first.id, first.text, second.text) == ("a-00000500", "red", "blue green")
    assert_array_equal(32768 * second.load()[0][0], RAMP[20000:32000])


def test_one_file_stays_whole_unless_its_words_are_needed(tmp_path):
    (entry,) = read(corpus(tmp_path, {"a.srt": SRT}) / "a.wav", uses_text=False)
    assert (entry.id, entry.end) == ("a", None)


def test_subtitles_in_several_languages_must_be_chosen(tmp_path):
    assert len(read(corpus(tmp_path, {"a.en-GB.vtt": VTT}))) == 2
    with pytest.raises(InputError, match=r"several subtitles \(a.de.srt, a.en-GB.vtt\)"):
        read(corpus(tmp_path, {"a.de.srt": SRT}))
    assert len(read(tmp_path / "a.de.srt")) == 2


@pytest.mark.parametrize("given_as", [".", "stm/all.stm"])
def test_stm_with_two_sides_and_unscored_segments(tmp_path, given_as):
    stm = "a A p 0 1 <o,f0,female> red\na B q 0 1 blue\na A x 1 2 IGNORE_TIME_SEGMENT_IN_SCORING\n"
    corpus(tmp_path, {"stm/all.stm": f"{stm}b.wav 1 r 2 3\n"}, ["wav/b.wav"])
    write(tmp_path / "wav/a.wav", np.column_stack([RAMP, -RAMP]))
    left, right, empty = read(tmp_path / given_as)
    assert (left.speaker, left.text, left.fields) == ("p", "red", {"gender": "female"})
    assert (right.text, empty.text) == ("blue", "")
    assert_array_equal(32768 * right.load()[0], [-RAMP[:16000]])


def test_several_stm_files_of_one_recording_are_joined_and_a_strangers_is_named(tmp_path):
    first, second = "a 1 p 0 1 red\n", "a 1 q 1 2 blue\n"
    files = {"p.stm": first, "q.stm": second, "all.stm": first + second, "x.stm": "z 1 p 0 1 no"}
    with warnings_of() as said:
        found = texts(corpus(tmp_path, files, ["a.wav", "b.wav"]))
    assert found == {"a-00000000": "red", "a-00001000": "blue", "b": None}
    assert said[0].endswith(": x.stm")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.srt", SRT.replace("00:00:01,250", "00:00:O1,250"), r"a.srt:6: '00:00:O1"),
        ("a.srt", SRT.replace("250 -->", "250 to"), r"a.srt:6: '00:00:01,250 to"),
        ("a.srt", "red blue", r"a.srt: has no line such as"),
        ("a.vtt", "WEBVTT\n", r"a.vtt: holds no words"),
        ("a.stm", "a 1 p 0.5 red\n", r"a.stm:1: expected 'recording channel"),
        ("b.srt", SRT, r"b.srt:2: no audio file is called 'b'"),
    ],
)
def test_a_fault_is_named_by_its_line(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(corpus(tmp_path, {name: content}) / name)


def test_markup_is_not_speech(tmp_path):
    text = (
        "WEBVTT - a title\nKind: captions\n\nSTYLE\n::cue {color: red}\n\nintro\n"
        "00:01.000 --> 00:02.000 align:start\n<v.loud Ann Lee>- <i>R&amp;D</i> <00:01.500><c>"
        "<unk></c>\n{\\an8}<ruby>青<rt>あお</rt></ruby> -5\n\nNOTE not\nsaid\n\n"
        "00:02.000 --> 00:03.000\n"
    )
    (cue,) = cues(tmp_path / "a.vtt", text)
    assert (cue.speaker, cue.text) == ("Ann Lee", "R&D <unk> 青 -5")


def test_rolling_captions_say_each_line_once(tmp_path):
    shown = [("0.00", "1.00", " \nred"), ("1.00", "1.01", "red\n "), ("1.01", "2.00", "red\nblue")]
    shown += [("2.00", "2.01", "blue\n "), ("2.01", "3.00", "blue\nblue")]
    text = "WEBVTT\n\n" + "".join(f"00:0{a} --> 00:0{b}\n{lines}\n\n" for a, b, lines in shown)
    found = [(cue.start, cue.text) for cue in cues(tmp_path / "a.vtt", text)]
    assert found == [(0, "red"), (1.01, "blue"), (2.01, "blue")]


WORDS = st.sampled_from(["red", "42", "1", '"Blue,"', "é青", "a&b", "x<y", "3:15", "NOTE", "(uh)"])
LINES = st.lists(st.lists(WORDS, min_size=1, max_size=3).map(" ".join), min_size=1, max_size=3)
CUES = st.lists(st.tuples(st.integers(0, 10**8), st.integers(100, 10**5), LINES), max_size=5)


def clock(milliseconds, mark):
    minutes, rest = divmod(milliseconds, 60000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest // 1000:02}{mark}{rest % 1000:03}"


@pytest.mark.parametrize("suffix", ["srt", "vtt", "stm"])
@many
@given(said=CUES, is_numbered=st.booleans(), blank_lines=st.integers(1, 3))
def test_written_cues_are_read_back(tmp_path, suffix, said, is_numbered, blank_lines):
    blocks = ["WEBVTT"] if suffix == "vtt" else []
    for number, (start, length, lines) in enumerate(said, start=1):
        mark, text = ",", "\n".join(lines)
        if suffix == "vtt":
            mark, text = ".", html.escape(text)
        block = f"{number}\n" * is_numbered
        block += f"{clock(start, mark)} --> {clock(start + length, mark)}\n{text}"
        line = f"a 1 p {start / 1000} {(start + length) / 1000} <o> {' '.join(lines)}"
        blocks.append(line if suffix == "stm" else block)
    found = cues(tmp_path / f"a.{suffix}", ("\n" * (1 + blank_lines)).join(blocks))
    assert [(cue.start, cue.end, cue.text) for cue in found] == [
        (start / 1000, (start + length) / 1000, " ".join(lines)) for start, length, lines in said
    ]
    assert len({cue.id for cue in found}) == len(said)


DAMAGEABLE = TIMED | {
    "metadata.csv": "a|2 red|two red\n",
    "metadata.jsonl": '{"file_name": "a.wav", "text": "red"}\n',
    "a.lab": "0 5000000 red\n5000000 9000000 blue\n",
}
PIECES = st.sampled_from(["nan", "1e999", "-->", '"', "\n", "|", "<v ", "\\u0000", "/", ".", "²"])


@pytest.mark.parametrize("name", DAMAGEABLE)
@many
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES | st.text(max_size=3))))
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, name, edits):
    text = DAMAGEABLE[name]
    for place, length, piece in edits[:4]:
        start = int(place * len(text))
        text = text[:start] + piece + text[start + length :]
    try:
        read(corpus(tmp_path, {name: text}))
    except InputError as error:
        assert str(tmp_path) in str(error)
