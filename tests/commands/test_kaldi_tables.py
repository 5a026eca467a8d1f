"""Kaldi's specifiers in ``extract`` and ``enhance``. tests/extras has the same with real Kaldi."""

import gzip
import io
import os
import subprocess
import sys

import kaldiio
import numpy as np
import pytest
import soundfile
from logged import warnings_of
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontends import InputError
from support import ROOT, call, speech_like
from tones import write

#: Not in sorted order.
KEYS = ("b", "a", "c")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, key in enumerate(KEYS):
        write(tmp_path / f"{key}.wav", speech_like(1 + seed / 10, seed=seed))
    write(tmp_path / "wav.scp", "b b.wav\na cat a.wav |\nc c.wav\n")
    archive = b"".join(f"{key} ".encode() + (tmp_path / f"{key}.wav").read_bytes() for key in KEYS)
    write(tmp_path / "wav.ark", archive)
    return tmp_path


def expected(key, name="plain-mfcc", **options):
    samples, rate = soundfile.read(f"{key}.wav", dtype="float32")
    return frontends.create(name, **options).extract(samples, rate)


def extract(*arguments, name="plain-mfcc"):
    call(frontbench, "extract", name, *arguments)


def assert_features(found, keys=KEYS, **options):
    found = dict(found)
    assert tuple(found) == tuple(keys)
    for key, matrix in found.items():
        assert_array_equal(matrix, expected(key, **options))


@pytest.mark.parametrize(
    "source",
    ["scp:wav.scp", "wav.scp", "p,scp:cat wav.scp |", "ark,s,cs:wav.ark", "ark:cat wav.ark|"],
)
def test_each_input_gives_the_same_archive_and_nothing_else(source, capfdbinary):
    extract(source, "ark:-")
    assert_features(kaldiio.load_ark(io.BytesIO(capfdbinary.readouterr().out)))


def test_a_data_directory_streams_too_and_an_scp_fills_a_folder(home):
    extract(".", "ark:out.ark")
    assert_features(kaldiio.load_ark("out.ark"), sorted(KEYS))
    extract("scp:wav.scp", "folder", "--nj=1")
    assert_features(kaldiio.load_scp("folder/feats.scp"), sorted(KEYS))


@pytest.mark.parametrize("form", ["ark,scp", "ark,t,scp"])
def test_an_index_and_the_side_tables_describe_the_archive(home, form):
    sides = ["--write-num-frames=ark,t:frames", "--write-utt2dur=ark,t:| cat > seconds"]
    for _ in range(2):  # It may replace its own files.
        extract(*sides, "scp:wav.scp", f"{form}:f.ark,f.scp")
    assert_features(kaldiio.load_scp("f.scp"))
    assert (home / "frames").read_text() == "b 100\na 110\nc 120\n"
    assert (home / "seconds").read_text() == "b 1.0\na 1.1\nc 1.2\n"


def test_compression_keeps_each_value_within_its_step(home):
    extract("scp:wav.scp", "ark:| gzip > f.gz", "--compress=true")
    data = gzip.decompress((home / "f.gz").read_bytes())
    assert len(data) < 1.2 * 330 * 13
    for key, matrix in kaldiio.load_ark(io.BytesIO(data)):
        exact = expected(key)
        assert (np.abs(matrix - exact) < np.ptp(exact, axis=0) / 100).all()


def test_kaldis_options_come_from_a_file_and_then_the_command_line(home):
    lines = (
        "# hires\n--use-energy=false  # c0\n--num-mel-bins=30\n--num_ceps=30\n--frame-shift=20\n"
    )
    write(home / "mfcc.conf", lines)
    with warnings_of() as lines:
        extract("--num-ceps=20", "--dither=1", "--config=mfcc.conf", "scp:wav.scp", "ark:f.ark")
    assert lines == ["Warning: --dither=1 is ignored, as plain-mfcc has no such option"]
    assert_features(kaldiio.load_ark("f.ark"), num_filters=30, num_ceps=20, frame_shift=0.02)


def test_sessions_give_what_they_give_in_a_folder():
    extract("scp:wav.scp", "ark:f.ark", "--sessions", name="conv-mbfe")
    extract("scp:wav.scp", "folder", "--sessions", "--nj=1", name="conv-mbfe")
    found, stored = dict(kaldiio.load_ark("f.ark")), kaldiio.load_scp("folder/feats.scp")
    for key in KEYS:
        assert_array_equal(found[key], stored[key])
    assert not np.allclose(found["c"], expected("c", "conv-mbfe"))


def test_a_bad_utterance_leaves_no_file_unless_the_input_is_permissive(home):
    write(home / "bad.scp", "b b.wav\nx lost.wav\ny false |\nc c.wav\n")
    before = set(home.iterdir())
    with pytest.raises(InputError, match=r"bad.scp:2 \(x\).*no such audio file"):
        extract("scp:bad.scp", "ark,scp:f.ark,f.scp")
    assert set(home.iterdir()) == before
    with warnings_of() as lines:
        extract("scp,p:bad.scp", "ark,scp:f.ark,f.scp")
    assert_features(kaldiio.load_scp("f.scp"), "bc")
    assert [line.split(": ")[1] for line in lines[:2]] == [
        "left out bad.scp:2 (x)",
        "left out bad.scp:3 (y)",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["scp:wav.scp", "ark:a.wav"], "a.wav: exists"),
        (["scp:wav.scp", "ark,scp:f.ark,wav.scp"], "is also the input"),
        (["scp:wav.scp", "arc:-"], "not a Kaldi specifier"),
        (["scp:wav.scp", "scp,ark:f.scp,f.ark"], "as in ark,scp:"),
        (["scp:wav.scp", "ark,scp:-,f.scp"], "cannot point into a pipe"),
        (["scp:wav.scp", "ark:gzip |"], "begins with '|'"),
        (["scp:wav.scp", "-"], "write ark:-"),
        (["scp:wav.scp", "f.ark"], "write ark:f.ark"),
        (["scp:wav.scp", "ark:| cat >/dev/null; exit 3"], "ended with status 3"),
        (["scp:wav.scp", "ark:-", "--write-utt2dur=ark,t:-"], "two tables"),
        (["scp:wav.scp", "ark:-", "--nj=2"], "Leave out --nj"),
        (["scp:wav.scp", "folder", "--compress=true"], "Leave out --compress"),
        (["scp:wav.scp", "ark:-", "--snip-edges=true"], "cannot do --snip-edges=true"),
        (["scp:wav.scp", "ark:-", "--config=wav.scp"], "wav.scp:1: expected --name=value"),
        (["scp:lost.scp", "ark:-"], "lost.scp: no such file"),
        (["scp:.", "ark:-"], "is a folder"),
        (["ark:wav.scp", "ark:-"], "or scp: for a list"),
        (["ark:wav.ark", "folder"], "read only once"),
        (["ark:true |", "ark:-"], "holds no utterance"),
        (["ark,p:cat wav.ark; exit 2 |", "ark:f.ark"], "ended with status 2"),
        (["ark:head -c 40000 wav.ark |", "ark:f.ark"], "ends in the middle of 'a'"),
    ],
)
def test_a_mistake_is_named_and_leaves_nothing(home, arguments, message):
    before = {path: path.read_bytes() for path in home.iterdir()}
    with pytest.raises(InputError) as caught:
        extract(*arguments)
    assert message in str(caught.value)
    assert {path: path.read_bytes() for path in home.iterdir()} == before


def test_a_command_that_stops_reading_is_named(home):
    write(home / "long.scp", "".join(f"u{number} a.wav\n" for number in range(40)))
    with pytest.raises(InputError, match="'head -c 1 >/dev/null' stopped reading"):
        extract("scp:long.scp", "ark:| head -c 1 >/dev/null")


def test_enhance_writes_16_bit_wav_whatever_it_reads(home):
    samples, rate = soundfile.read("b.wav", dtype="float32")
    soundfile.write("b.wav", samples, rate, subtype="PCM_24")
    call(frontbench, "enhance", "postfilt", "scp:wav.scp", "ark,scp:clean.ark,clean.scp")
    found_rate, found = kaldiio.load_scp("clean.scp")["b"]
    assert (found_rate, found.dtype) == (rate, np.int16)
    assert_allclose(
        found / 32768, frontends.enhancer("postfilt").enhance(samples, rate), atol=2**-15
    )


def test_a_pipe_is_answered_before_it_ends_and_may_be_closed(home):
    write(home / "chatty.py", "def same(samples, rate):\n    print('hello')\n    return samples\n")
    command = [sys.executable, "-m", "frontbench", "extract", "chatty:same", "ark:-", "ark:-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, **pipes) as process:
        process.stdin.write(b"b " + (home / "b.wav").read_bytes())
        process.stdin.flush()
        key, matrix = next(kaldiio.load_ark(process.stdout))
        assert (key, matrix.shape) == ("b", (100, 13))
        process.stdout.close()
        process.stdin.write(b"a " + (home / "a.wav").read_bytes())
        process.stdin.close()
        assert set(process.stderr.read().split()) == {b"hello"}
    assert process.returncode == 1
