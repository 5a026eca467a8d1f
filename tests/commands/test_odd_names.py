"""No name of a file, utterance, speaker or noise stops a run, or changes what a listing means."""

import json
import os
from pathlib import Path

import kaldiio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lhotse import CutSet
from numpy.testing import assert_allclose

from frontbench.cli import frontbench
from frontbench.io import audio
from frontbench.io.csvfile import read_csv
from frontbench.io.paths import file_name, one_word
from frontends import InputError
from support import call, speech_like
from tones import write

LATIN = os.fsdecode(b"caf\xe9")
FILES = [
    f"{LATIN}.wav",
    f"{LATIN}/a.wav",
    "b\nc echo MARK |\nd.wav",
    "e|f.wav",
    "-g h\t\x07.wav",
    "/".join(["会議の録音" * 16] * 5) + ".wav",
]
#: Only a table can name these, since they have no suffix.
BARE = ["echo MARK |", "i.wav:12", "j[0:1]", "k'"]
SPEECH = speech_like(seconds=0.9)


def write_odd(path, samples=SPEECH):
    return write(path, audio.wav_bytes(samples, 16000, "PCM_16"))


@pytest.fixture
def folder(tmp_path):
    for name in FILES:
        write_odd(tmp_path / "in" / name)
    return tmp_path / "in"


def run(*arguments):
    call(frontbench, *arguments, "--nj", 1)


def listed(scp):
    return dict(line.split(" ", 1) for line in scp.read_text(encoding="utf-8").splitlines())


def check_wav_scp(output, count):
    places = listed(output / "wav.scp")
    assert len(places) == count
    assert all(key.isprintable() for key in places)
    assert all(Path(place).is_file() and "|" not in place for place in places.values())
    return [samples / 32768 for _, samples in kaldiio.load_scp(str(output / "wav.scp")).values()]


def test_wav_scp_names_files_and_nothing_else(folder, tmp_path):
    run("extract", "plain-mfcc", folder, tmp_path / "out", "--format", "kaldi")
    assert_allclose(check_wav_scp(tmp_path / "out", len(FILES)), [SPEECH] * len(FILES), atol=1e-4)
    assert "caf%E9" in listed(tmp_path / "out/feats.scp")
    run("enhance", "postfilt", folder, tmp_path / "clean", "--format", "kaldi")
    check_wav_scp(tmp_path / "clean", len(FILES))


def test_a_manifests_odd_files_ids_speakers_and_fields(tmp_path):
    rows = [
        {"audio": write_odd(tmp_path / name).name, "id": f"u\n{name}", "speaker": "p\n\x01 |"}
        for name in BARE
    ]
    lines = [json.dumps(row | {"語" * 90: 1}) for row in rows]
    lines += [json.dumps({"audio": name}) for name in (f"{LATIN}.wav", "a\0.wav", "a" * 300)]
    manifest, output = write(tmp_path / "m.jsonl", "\n".join(lines)), tmp_path / "out"
    run("extract", "plain-mfcc", manifest, output, "--format", "kaldi", "--skip-bad")
    check_wav_scp(output, len(BARE))
    assert list(listed(output / "spk2utt")) == ["p_%01_|"]
    assert len((output / "skipped.txt").read_text().splitlines()) == 3


def test_a_listing_in_the_encoding_of_its_files_names(tmp_path):
    write(tmp_path / "in/wav.scp", b"u " + bytes(write_odd(tmp_path / f"{LATIN}.wav")))
    run("extract", "plain-mfcc", tmp_path / "in", tmp_path / "out", "--encoding", "latin-1")
    check_wav_scp(tmp_path / "out", 1)


def test_a_command_of_several_lines_is_not_listed(tmp_path):
    source = {"type": "command", "channels": [0], "source": f"true\ncat {tmp_path}/a.wav"}
    length = len(SPEECH)
    item = {"id": "a", "sources": [source], "sampling_rate": 16000, "num_samples": length}
    manifest = write(tmp_path / "r.jsonl", json.dumps(item | {"duration": length / 16000}))
    write_odd(tmp_path / "a.wav")
    run("extract", "plain-mfcc", manifest, tmp_path / "out", "--format", "kaldi")
    check_wav_scp(tmp_path / "out", 1)


@pytest.mark.parametrize("form", ["npy", "htk"])
def test_a_file_for_each_utterance_and_a_line_for_each_bad_one(folder, tmp_path, form):
    write(folder / f"bad\n{LATIN}.wav", "no audio")
    run("extract", "plain-mfcc", folder, tmp_path / "out", "--format", form, "--skip-bad")
    files = set(listed(tmp_path / "out/files.scp").values())
    assert sum(Path(file).is_file() for file in files) == len(FILES)
    (line,) = (tmp_path / "out/skipped.txt").read_text(encoding="utf-8").splitlines()
    assert "bad%0Acaf%E9.wav" in line


def test_lhotse_opens_the_cuts(tmp_path):
    for name in FILES[:-1]:  # Lhotse's own reader has less room for a path.
        write_odd(tmp_path / "in" / name)
    run("extract", "plain-mfcc", tmp_path / "in", tmp_path / "out")
    cuts = CutSet.from_file(tmp_path / "out/cuts.jsonl.gz")
    assert_allclose([cut.load_audio()[0] for cut in cuts], [SPEECH] * (len(FILES) - 1), atol=1e-4)
    assert {cut.load_features().shape for cut in cuts} == {(90, 13)}


def test_each_noise_gets_its_own_set(folder, tmp_path):
    names = [LATIN, "a b", "a_b", "a\nb", "🚗", "🚂", "騒" * 80]
    for seed, name in enumerate(names):
        write_odd(tmp_path / f"noise/{name}.wav", np.random.default_rng(seed).normal(0, 0.1, 16000))
    write_odd(tmp_path / f"rooms/{LATIN}\n.wav", np.array([0.5, 0, 0.1]))
    options = ["--noise", tmp_path / "noise", "--snr", 5, "--rooms", tmp_path / "rooms"]
    run("mix", folder, tmp_path / "out", *options)
    sets = [read_csv(path) for path in tmp_path.glob("out/*/mixtures.csv")]
    assert len({rows[0]["noise"] for rows in sets}) == len(names)
    assert {(len(rows), rows[0]["room"]) for rows in sets} == {(len(FILES), "caf%E9%0A")}


@pytest.mark.parametrize(
    ("form", "name"),
    [("kaldi", "a\nb echo MARK |\n"), ("kaldi", "a|b"), ("npy", "a\nb"), ("lhotse", LATIN)],
)
def test_an_output_folder_that_cannot_be_listed_is_refused(tmp_path, form, name):
    with pytest.raises(InputError, match="Choose another output folder"):
        run("extract", "psil", write_odd(tmp_path / "a.wav"), tmp_path / name, "--format", form)
    assert not list((tmp_path / name).glob("*.scp"))


NAMES = st.builds(
    lambda start, piece, count: start + piece * count,
    st.text(st.characters(), max_size=4),
    st.sampled_from(["a", "会", " ", "/", "\udce9"]),
    st.integers(0, 300),
)


@given(st.sets(NAMES, min_size=2))
def test_distinct_ids_get_distinct_legal_file_names(names):
    files = {file_name(name) for name in names}
    assert len(files) == len(names)
    assert all(len(file.encode()) < 230 and "/" not in file for file in files)
    assert all(len(one_word(name).encode().split()) <= 1 for name in names)
