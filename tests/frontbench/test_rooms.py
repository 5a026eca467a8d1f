import numpy as np
import pytest
import scipy.io
import scipy.signal
import soundfile
from lhotse import CutSet
from logged import warnings_of
from numpy.testing import assert_allclose

from frontbench.cli import frontbench
from frontbench.io.csvfile import read_csv
from frontbench.noise import active_level, apply_channel, mean_level
from frontbench.noise.decay import why_no_response
from frontbench.noise.rooms import find_responses, load_response, reverberate
from frontbench.noise.sources import check_noises
from frontends import InputError
from support import call, speech_like, write_cuts, write_noises
from tones import write

RATE = 16000
#: By name, the gain at each tap. In the hall, a reflection is louder than the direct sound.
ROOMS = {"hall": {300: 0.2, 700: -0.4, 5100: 0.1}, "booth": {10: -0.5, 90: 0.1}}


def response(taps):
    samples = np.zeros(RATE)
    samples[list(taps)] = list(taps.values())
    return samples


def echoed(speech, taps):
    """Delayed copies, counted from the first, at the speech's energy."""
    first, last = min(taps), max(taps)
    heard = sum(gain * np.pad(speech, (tap - first, last - tap)) for tap, gain in taps.items())
    return heard * np.linalg.norm(speech) / np.linalg.norm(heard)


@pytest.mark.parametrize("taps", ROOMS.values())
def test_the_direct_sound_stays_in_place_and_the_tail_is_kept(taps):
    speech = speech_like().astype(float)
    assert_allclose(reverberate(speech, response(taps), RATE), echoed(speech, taps), atol=1e-9)


def test_an_aachen_file_reads_as_its_audio_does(tmp_path):
    taps = np.random.default_rng(0).normal(0, 0.1, 4800).astype(np.float32)
    scipy.io.savemat(tmp_path / "a.mat", {"h_air": taps, "air_info": {"fs": 48000}})
    soundfile.write(tmp_path / "b.wav", taps, 48000, subtype="FLOAT")
    a, b = (load_response(path, RATE) for path in find_responses(tmp_path).values())
    assert_allclose(a, b, atol=1e-6)
    scipy.io.savemat(tmp_path / "c.mat", {"other": taps})
    with pytest.raises(InputError, match=r"c\.mat: has no h_air"):
        load_response(tmp_path / "c.mat", RATE)
    with pytest.raises(InputError, match="no impulse response matches 'lecture"):
        find_responses(tmp_path, ["a", "lecture*"])


def test_mix_records_each_room_and_sets_the_snr_after_it(tmp_path):
    speech = [speech_like(seed=seed) for seed in range(6)]
    write_cuts(tmp_path / "speech", speech)
    (tmp_path / "rooms").mkdir()
    for name, taps in ROOMS.items():
        soundfile.write(tmp_path / f"rooms/{name}.wav", response(taps), RATE, subtype="FLOAT")
    command = ["mix", tmp_path / "speech", tmp_path / "out", "--rooms", tmp_path / "rooms"]
    call(frontbench, *command, "--nj", 1)
    noise = write_noises(tmp_path / "noise", ["hiss"])
    call(frontbench, *command, "--noise", noise, "--snr", 6, "--nj", 1)
    quiet, noisy = tmp_path / "out/room", tmp_path / "out/hiss_6dB_room"
    rooms = [row["room"] for row in read_csv(quiet / "mixtures.csv")]
    assert rooms == [row["room"] for row in read_csv(noisy / "mixtures.csv")]
    assert set(rooms) == set(ROOMS)
    cuts = [CutSet.from_file(folder / "cuts.jsonl.gz") for folder in (quiet, noisy)]
    for dry, room, wet, mixed in zip(speech, rooms, *cuts, strict=True):
        heard = echoed(dry.astype(float), ROOMS[room])
        assert_allclose(wet.load_audio()[0], heard, atol=1e-5)
        added = mixed.load_audio()[0] - heard
        assert active_level(heard, RATE) - mean_level(added) == pytest.approx(6, abs=0.05)


def test_mix_needs_something_to_add(tmp_path):
    with pytest.raises(InputError, match="Give --noise with --snr, or --rooms"):
        call(frontbench, "mix", tmp_path, tmp_path / "out", "--snr", 5)


TIMES = np.arange(3 * RATE) / RATE
HISS = np.random.default_rng(0).normal(0, 0.1, len(TIMES))
SWEEP = 0.5 * scipy.signal.chirp(TIMES, 20, 3, 8000, "logarithmic")


def decaying(t60):
    return HISS * 10 ** (-3 * TIMES / t60)


@pytest.mark.parametrize(
    "samples",
    [
        decaying(0.1),
        decaying(5),
        decaying(1)[:4096],
        decaying(0.5) + HISS[::-1] / 100,
        np.pad(decaying(0.5), 2 * RATE) + 0.01,
        decaying(1.5) * np.minimum(TIMES / 0.1, 1),
        response({100: 0.5, 12000: 0.5}),
    ],
    ids=["dry", "a cathedral", "cut off", "noisy", "late, with an offset", "far", "one echo"],
)
def test_responses_of_every_shape_are_accepted(samples):
    assert why_no_response(samples, RATE) is None


@pytest.mark.parametrize(
    ("samples", "flaw"),
    [
        (HISS, "does not decay"),
        (HISS[: RATE // 2], "does not decay"),
        (np.pad(HISS[:RATE], (0, 5 * RATE)), "does not decay"),
        (SWEEP, "does not decay"),
        (SWEEP[::-1] * 10 ** (-TIMES / 2), "another time"),
        (decaying(0.3) + 0.5 * np.roll(decaying(0.3), RATE), "grows loud again"),
        (scipy.signal.sawtooth(2 * np.pi * 120 * TIMES) * 10 ** (-4 * TIMES), "pitch of a voice"),
        (speech_like(), ""),
        (np.zeros(RATE), "silent"),
        (np.full(RATE, 0.1), "silent"),
    ],
)
def test_other_sounds_are_no_response(samples, flaw):
    assert flaw in why_no_response(samples, RATE)


def test_real_noises_and_sentences_are_no_response(real_data):
    sentences = sorted((real_data / "an4/wav/an4test_clstk").glob("*/cen8*"))
    files = [*real_data.glob("noisex92/*.wav"), *real_data.glob("aurora-noise/*.wav"), *sentences]
    assert sentences and all(why_no_response(*soundfile.read(file)) for file in files)


def test_noise_among_the_rooms_is_passed_over_and_by_itself_refused(tmp_path):
    write(tmp_path / "hall.wav", decaying(0.5))
    noise = write(tmp_path / "hall_noise.wav", HISS)
    with warnings_of() as said:
        assert list(find_responses(tmp_path)) == ["hall"]
    assert "hall_noise.wav does not decay" in said[0]
    with pytest.raises(InputError, match=r"hall_noise\.wav does not decay"):
        find_responses(noise)
    with pytest.raises(InputError, match=r"hall_noise\.wav: does not decay"):
        apply_channel(HISS, RATE, noise)


def test_responses_and_silence_among_the_noises_are_named(tmp_path):
    sounds = {"hall": decaying(0.5), "hiss": HISS, "short": HISS[:800], "dither": HISS / 8000}
    with warnings_of() as said:
        check_noises([write(tmp_path / f"{name}.wav", sound) for name, sound in sounds.items()])
    assert [line.startswith("1 noise(s)") for line in said] == [True, True]
    assert "hall.wav" in said[0] and "dither.wav" in said[1]
    with pytest.raises(InputError, match=r"none\.wav: the noise is silent"):
        check_noises([write(tmp_path / "none.wav", np.zeros(RATE))])
