"""``frontbench enhance`` with ``-`` for a file."""

import io
import os
import select
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.io.pipes import SUBTYPES, WavFormat
from support import ROOT, call, speech_like, write

RATE = 16000
STEREO = np.stack([speech_like(1, seed=seed, noise=0.02) for seed in (0, 1)])
COMMAND = [sys.executable, "-m", "frontbench", "enhance"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


class Trickle(io.RawIOBase):
    """A pipe whose pieces end in the middle of samples."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(buffer[:1001])


def halve(samples, rate):
    print("chatter")
    return samples / 2


def encoded(subtype="PCM_16", form="WAV"):
    data = io.BytesIO()
    soundfile.write(data, STEREO.T, RATE, subtype, format=form)
    return data.getvalue()


@pytest.fixture
def piped(monkeypatch, capsysbinary):
    def run(name, data, output="-"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(data), 16)))
        call(frontbench, "enhance", name, "-", output)
        return io.BytesIO(capsysbinary.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("form", "subtype"),
    [*(("WAV", own) for own in SUBTYPES), ("WAVEX", "PCM_24"), ("FLAC", "PCM_24")],
)
def test_a_pipe_keeps_the_sample_type(piped, form, subtype):
    data = encoded(subtype, form)
    with soundfile.SoundFile(piped(f"{__name__}:halve", data)) as result:
        assert (result.samplerate, result.subtype) == (RATE, subtype)
        tolerance = 0.006 if SUBTYPES[subtype][1] == 8 else 2**-16
        assert_allclose(result.read(), soundfile.read(io.BytesIO(data))[0] / 2, atol=tolerance)


@pytest.mark.parametrize(
    ("length", "trailer"),
    [(None, b""), (0, b""), (5000, b""), (10**6, b""), (RATE, b"LIST\4\0\0\0INFO")],
)
def test_all_the_audio_is_read_whatever_length_the_header_states(piped, length, trailer, tmp_path):
    form = WavFormat(2, RATE, "FLOAT")
    data = form.header(length) + STEREO.T.tobytes() + trailer
    piped(f"{__name__}:halve", data, tmp_path / "out.wav")
    assert_array_equal(soundfile.read(tmp_path / "out.wav")[0].T, STEREO / 2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "^standard input: is empty"),
        (encoded()[:30], "^standard input: has a WAV header without samples"),
        (encoded()[:44], "^standard input: holds no samples"),
        (bytes(range(256)), "^standard input: not readable as audio"),
    ],
)
def test_a_pipe_without_audio_is_refused(piped, data, message):
    with pytest.raises(frontends.InputError, match=message):
        piped("robust-stream", data)


def test_robust_stream_answers_before_its_input_ends():
    form, half = WavFormat(2, RATE, "FLOAT"), RATE // 4
    command = [*COMMAND, "robust-stream", "-", "-"]
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=ENVIRONMENT, bufsize=0, **streams) as process:
        process.stdin.write(form.header(None) + STEREO[:, :half].T.tobytes())
        early, due = b"", len(form.header(None)) + form.frame_bytes * (half - 512)
        while len(early) < due:
            assert select.select([process.stdout], [], [], 120)[0]
            piece = process.stdout.read(due)
            assert piece
            early += piece
        rest, _ = process.communicate(STEREO[:, half:].T.tobytes())
    expected = frontends.enhancer("robust-stream").enhance(STEREO, RATE)
    assert_allclose(soundfile.read(io.BytesIO(early + rest))[0].T, expected, atol=1e-5)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_it_works_between_two_ffmpegs_whatever_a_function_prints(tmp_path):
    soundfile.write(tmp_path / "in.flac", STEREO.T, RATE, "PCM_24")
    noisy = (
        "import os\ndef halve(samples, rate):\n    os.write(1, b'noise')\n    return samples / 2"
    )
    write(tmp_path / "mine.py", noisy)
    line = (
        f"ffmpeg -v error -i in.flac -c:a pcm_s24le -f wav - | {shlex.join(COMMAND)} "
        "mine:halve - - | ffmpeg -v error -i - out.flac"
    )
    shell = ["bash", "-o", "pipefail", "-c", line]
    subprocess.run(shell, cwd=tmp_path, env=ENVIRONMENT, stdin=subprocess.DEVNULL, check=True)
    assert_allclose(soundfile.read(tmp_path / "out.flac")[0].T, STEREO / 2, atol=1e-6)
