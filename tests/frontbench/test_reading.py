"""Users' lists of utterances: the audio matches the text, and their own formats are read."""

import gzip
import json

import kaldiio
import numpy as np
import pytest
from lhotse import CutSet, Recording, SupervisionSegment, fastcopy
from logged import warnings_of
from numpy.testing import assert_array_equal

from frontbase.textfile import other_encoding
from frontbench.data.entries import audio_files, fingerprints
from frontbench.data.problems import Problems
from frontbench.data.readers import jsonfile
from frontbench.data.readers.reading import read_entries
from frontends import InputError
from tones import write

#: Three seconds, in which each sample tells its place.
RAMP = (np.arange(48000) // 2).astype(np.int16)


@pytest.fixture
def wav(tmp_path):
    return write(tmp_path / "a.wav", RAMP)


def read(path, **options):
    problems = Problems()
    entries = read_entries(path, problems, **options)
    problems.refuse()
    return entries


def samples(entry):
    return 32768 * entry.load()[0][0]


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("offset,duration", "1,0.5"),
        ("start_time,end_time", "1,1.5"),
        ("start,stop", "1,1.5"),
        ("Start (s),End (s)", "1,1.5"),
        ("startTime,endTime", "1,1.5"),
        ("Begin Time - hh:mm:ss.ms,End Time - hh:mm:ss.ms", "00:00:01.000,00:00:01.500"),
        ("Begin Time - ss.msec,End Time - ss.msec", "1.000,1.500"),
        ("start_ms,duration[ms]", "1000,500"),
        ("start_sample,end_sample", "16000,24000"),
        ("onset,offset", "1,1.5"),
        ("from,to", "0:01,0:01.5"),
        ("tmin,tmax", "1s,1500 ms"),
        ("t_start,length", "1,0.5"),
        ("duration,start,stop", "0.5,16000,24000"),
        ("start,end,duration,start_date", "1,1.5,3,2020-01-02"),
    ],
)
def test_spellings_of_time_columns(wav, names, values):
    (entry,) = read(write(wav.with_name("t.csv"), f"audio,{names}\na.wav,{values}\n"))
    assert entry.id == "a-00001000"
    assert_array_equal(samples(entry), RAMP[16000:24000])


@pytest.mark.parametrize(
    ("duration", "end"), [("3", None), ("2.96", None), ("3000", None), ("", None), ("1.0", 1)]
)
def test_a_duration_alone_is_the_files_or_its_first_part(wav, duration, end):
    (entry,) = read(write(wav.with_name("t.csv"), f"audio,duration\na.wav,{duration}\n"))
    assert (entry.id, entry.end) == ("a", end)


@pytest.mark.parametrize("name", ["start_frame", "speech_end_min", "t1", "word_offset"])
def test_a_time_column_that_is_not_understood_is_refused(wav, name):
    with pytest.raises(InputError, match=f"t.csv:1: the column '{name}' looks like a time"):
        read(write(wav.with_name("t.csv"), f"audio,{name}\na.wav,1\n"))


@pytest.mark.parametrize("cell", ["n/a", "NaN", "about 1"])
def test_a_bad_first_cell_does_not_hide_a_time_column(wav, cell):
    with pytest.raises(InputError, match=f"t.csv:2: '{cell}' is not a time"):
        read(write(wav.with_name("t.csv"), f"id,audio,offset\nu,a.wav,{cell}\nv,a.wav,1\n"))


def test_times_under_any_other_name_get_a_warning(wav):
    rows = "id,audio,anfang,timestamp,text\nu,a.wav,0,0,red\nv,a.wav,1,1,blue\n"
    with warnings_of() as said:
        read(write(wav.with_name("t.csv"), rows))
    assert "'timestamp' looks like a time" in said[0]
    assert "1 recording(s) have several transcripts" in said[1]


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("t.csv", "Recordings;;\n;;\naudio;text;\n;;\nclips/b.wav;red;\n", "red"),
        ("t.csv", 'Audio\n"Notes, 5" disks\nsep=;\nfile;text\nclips\\b.wav;red\n', "red"),
        ("t.tsv", 'audio\ttext\nclips/b.wav\t"red\n""blue"""\n', 'red\n"blue"'),
        ("t.tsv", 'client_id\tpath\tsentence\nx\tb.wav\t"Red" or "blue"\n', '"Red" or "blue"'),
        ("t.tsv", 'path\tsentence\tid\nb.wav\t"Red\tu\nb.wav\tblue"\tv\n', '"Red'),
        ("t.txt", "path|text\nb.wav|red, blue\n", "red, blue"),
        ("t.json", '{"audio_filepath": "clips/b.wav", "duration": 3.0, "text": "red"}\n', "red"),
        ("t.json", '[\n {"file_name": "clips/b.wav", "transcription": 7}\n]', "7"),
    ],
)
def test_tables_as_spreadsheets_and_corpora_write_them(tmp_path, name, content, text):
    source = write(tmp_path / "clips/b.wav", RAMP)
    entry, *_ = read(write(tmp_path / name, content))
    assert (entry.source, entry.text, entry.end) == (source, text, None)
    assert "\\" not in entry.id


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp1252", "café"), ("shift_jis", "青い"), ("utf-16-le", "red")]
)
def test_a_named_encoding_serves_for_the_files_that_are_not_utf8(wav, encoding, text):
    write(wav.with_name("wav.scp"), f"u {write(wav.with_name('é.wav'), RAMP)}\n")
    write(wav.with_name("text"), f"u {text}\n".encode(encoding))
    with pytest.raises(InputError, match="--encoding"):
        read(wav.parent)
    with other_encoding(encoding):
        (entry,) = read(wav.parent)
    assert (entry.source.name, entry.text) == ("é.wav", text)


def test_nemo_segments_and_fields(wav):
    item = {"audio_filepath": "a.wav", "offset": 1, "duration": 0.5, "lang": "en", "speaker": 0}
    path = write(wav.with_name("m.json"), f"{json.dumps(item)}\n{{broken\n")
    problems = Problems()
    (entry,) = read_entries(path, problems)
    assert (entry.speaker, entry.fields) == ("0", {"language": "en"})
    assert_array_equal(samples(entry), RAMP[16000:24000])
    assert [line.split(": ")[0] for line in problems] == [f"{path}:2"]


def dialogue(wav):
    said = [
        SupervisionSegment("s1", "a", 0, 1.2, text="red one", speaker="p"),
        SupervisionSegment("s2", "a", 1.1, 1, text="blue two", speaker="q"),
    ]
    return CutSet.from_cuts([fastcopy(Recording.from_file(wav).to_cut(), supervisions=said)])


def test_a_neighbours_words_are_no_part_of_a_trimmed_cut(wav):
    dialogue(wav).trim_to_supervisions().to_file(wav.with_name("c.jsonl"))
    with warnings_of() as said:
        entries = read(wav.with_name("c.jsonl"))
    assert sorted(((e.text, e.speaker) for e in entries), reverse=True) == [
        ("red one", "p"),
        ("blue two", "q"),
    ]
    assert "in 2 cut(s)" in said[0]


def test_windows_that_split_a_sentence_have_no_transcript(wav):
    dialogue(wav).cut_into_windows(1.5).to_file(wav.with_name("c.jsonl"))
    with pytest.raises(InputError, match=r"2 problems(.|\n)*keep_overlapping=False"):
        read(wav.with_name("c.jsonl"))
    assert [e.text for e in read(wav.with_name("c.jsonl"), uses_text=False)] == [None, None]


def test_a_cut_that_ends_long_after_its_audio_is_refused(wav):
    CutSet.from_cuts([fastcopy(dialogue(wav)[0], duration=9)]).to_file(wav.with_name("c.jsonl"))
    with pytest.raises(InputError, match="0 to 9 s is not a part of the 3 s"):
        read(wav.with_name("c.jsonl"))[0].shape()


@pytest.mark.parametrize("name", ["c.json", "c.yaml", "c.jsonl.gz"])
def test_each_of_lhotses_file_formats(wav, name):
    dialogue(wav).to_file(wav.with_name(name))
    assert read(wav.with_name(name))[0].text == "red one blue two"


def test_a_manifest_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(jsonfile, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to over 1 MiB"):
        read(write(tmp_path / "c.jsonl.gz", gzip.compress(b" " * 2**21)))


def test_shar(wav):
    cuts = dialogue(wav).trim_to_supervisions(keep_overlapping=False).to_eager()
    for cut in cuts:
        cut.room = "hall"
    folder = wav.with_name("shar")
    folder.mkdir()
    cuts.to_shar(folder, {"recording": "flac", "room": "jsonl"}, shard_size=1)
    first, second = read(folder)
    assert (first.text, second.speaker, second.cut.room) == ("red one", "q", "hall")
    assert_array_equal(samples(second), RAMP[17600:33600])


@pytest.mark.parametrize("options", [{}, {"write_function": "soundfile"}])
def test_audio_in_a_kaldi_archive(tmp_path, options):
    waves = {"u": (16000, RAMP), "v": (16000, RAMP[::-1].copy())}
    kaldiio.save_ark(str(tmp_path / "wav.ark"), waves, scp=str(tmp_path / "wav.scp"), **options)
    for entry in read(tmp_path):
        assert_array_equal(samples(entry), waves[entry.id][1])


def test_features_in_place_of_audio_are_named(tmp_path):
    kaldiio.save_ark(str(tmp_path / "a.ark"), {"u": np.ones((9, 9))}, scp=str(tmp_path / "wav.scp"))
    with pytest.raises(InputError, match="holds features, not audio"):
        read(tmp_path)


def test_a_librispeech_folder(tmp_path):
    write(tmp_path / "19/198/19-198-0000.flac", RAMP, form="FLAC")
    listing = write(tmp_path / "19/198/19-198.trans.txt", "19-198-0000 RED BLUE\n")
    assert [(entry.text, entry.speaker) for entry in read(tmp_path)] == [("RED BLUE", "19")]
    write(listing, "19-198-0001 GREEN\n")
    with pytest.raises(InputError, match=r"trans.txt:1: no audio file is called '19-198-0001'"):
        read(tmp_path)


def test_an_entrys_repr_is_that_which_stored_fingerprints_hash(wav):
    table = write(wav.with_name("t.csv"), "audio,text,duration,age\na.wav,red,3.0,9\n")
    assert repr(read(table)) == (
        f"[Entry(id='a', source={wav!r}, where='{table}:2', speaker=None, text='red', start=0.0, "
        "end=None, channels=None)]"
    )


@pytest.mark.parametrize(
    "command",
    [
        "cat a.wav | tee copy.wav 2>log",
        "cat <a.wav",
        "dd if=a.wav 2>>log",
        "cat a.w*",
        "cat $HOME/a.wav",
        "cat ~/a.wav",
        "sh -c 'cat \"a.wav\" >/dev/stdout'",
        "cat a.wav; true ark:a.wav:12",
    ],
)
def test_piped_audio_is_stamped_by_the_files_that_its_command_reads(wav, monkeypatch, command):
    monkeypatch.chdir(wav.parent)
    monkeypatch.setenv("HOME", str(wav.parent))
    (entry,) = read(write(wav.with_name("wav.scp"), f"u {command} |\n").parent)
    before = fingerprints([entry])
    assert_array_equal(samples(entry), RAMP)
    assert (audio_files([entry]), fingerprints([entry])) == ([wav], before)
    write(wav, RAMP[:100])
    assert fingerprints([entry]) != before
    assert_array_equal(samples(entry), RAMP[:100])


def test_a_command_that_names_no_file_gets_a_warning(tmp_path):
    with warnings_of() as said:
        stamps = fingerprints(read(write(tmp_path / "wav.scp", "u fetch-audio u |\n").parent))
    assert list(stamps) == ["(entries)", "(audio)"]
    assert "1 command(s) name no file" in said[0]
