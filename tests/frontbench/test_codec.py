"""Telephone codecs as a condition."""

import shutil
import subprocess

import numpy as np
import pytest
import scipy.signal

from frontbench.experiment.config import ConditionGrid
from frontbench.io.audio import read_audio
from frontbench.noise.codec import through_codec
from frontbench.noise.library import Library
from frontbench.noise.writing import write_conditions
from frontends import InputError
from support import speech_like, write_cuts, write_noises


def snr(found, wanted):
    return 10 * np.log10(np.sum(wanted**2) / np.sum((found - wanted) ** 2))


@pytest.mark.parametrize("level", [1e-4, 1])
def test_g711_has_its_known_signal_to_noise_ratio_at_any_level(level):
    tone = level * np.sin(2 * np.pi * 1020 / 8000 * np.arange(8000))
    assert snr(through_codec(tone, 8000, "g711"), tone) == pytest.approx(38, abs=2)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_gsm_is_ffmpegs():
    speech = speech_like(rate=8000).astype(float)
    speech *= 0.5 / np.abs(speech).max()
    raw, gsm = ["-f", "s16le", "-ar", "8000"], ["-f", "gsm"]
    data = np.round(32767 * speech).astype("<i2").tobytes()
    for source, target in ((raw, gsm), (gsm, raw)):
        command = ["ffmpeg", *source, "-i", "-", *target, "-"]
        data = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    theirs = np.frombuffer(data, "<i2")[: len(speech)] / 32768
    ours = through_codec(speech, 8000, "gsm")
    assert snr(ours, speech) == pytest.approx(snr(theirs, speech), abs=1)


@pytest.mark.parametrize("length", [1, 161, 1000])
def test_the_length_is_kept_and_so_is_silence(length):
    assert through_codec(np.ones(length), 16000, "gsm").shape == (length,)
    assert np.array_equal(through_codec(np.zeros(length), 16000, "gsm"), np.zeros(length))


def test_the_noise_goes_through_the_codec_too(tmp_path):
    write_noises(tmp_path / "noise", ["hiss"])
    cuts = list(write_cuts(tmp_path, [speech_like()]))
    heard = {}
    for codec in (None, "gsm"):
        (condition,) = ConditionGrid(noises=("hiss",), snrs=(10,), codec=codec).conditions()
        home = tmp_path / condition.name
        home.mkdir()
        write_conditions(
            cuts, [condition], home, library=Library(tmp_path / "noise"), seed=0, home=home
        )
        heard[condition.name, condition.group] = read_audio(next(home.glob("audio/*")))[0][0]
    plain, coded = heard["hiss_10dB", "B"], heard["hiss_10dB_gsm", "D"]
    assert scipy.signal.correlate(coded, plain).argmax() == len(plain) - 1
    frequencies, (before, after) = scipy.signal.welch(np.stack([plain, coded]), 16000)
    assert after[frequencies > 5000].sum() < 1e-4 * before[frequencies > 5000].sum()


def test_an_array_is_refused():
    with pytest.raises(InputError, match="Remove codec"):
        ConditionGrid(room="office", all_channels=True, codec="gsm")
