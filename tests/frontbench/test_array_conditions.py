"""Conditions with several microphones."""

import numpy as np
import pytest
import scipy.io
import scipy.signal
import soundfile
from lhotse import CutSet
from numpy.testing import assert_allclose

from frontbench.io.csvfile import read_csv
from frontbench.noise import active_level, mean_level
from frontbench.noise.conditions import ANY_ROOM, Condition
from frontbench.noise.library import Library
from frontbench.noise.writing import write_conditions
from frontends import InputError
from support import speech_like, write_cuts

RATE = 16000
SPEECH = speech_like(2, noise=0).astype(float)
HISS = np.random.default_rng(0).normal(0, 0.05, (3, 8 * RATE))
NOISY = {"noises": ["hiss"], "snr": [5]}


def impulses(*taps):
    """A channel for each (tap, gain)."""
    response = np.zeros((len(taps), 400))
    for row, (tap, gain) in zip(response, taps, strict=True):
        row[tap] = gain
    return response


def write_wav(path, channels):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, channels.T, RATE, subtype="DOUBLE")


def write_pair(folder, name, response):
    """As the Aachen database does. ``name`` has {} for the microphone."""
    folder.mkdir(exist_ok=True)
    for side, taps in enumerate(response):
        variables = {"h_air": taps, "air_info": {"fs": RATE}}
        scipy.io.savemat(folder / f"air_{name.format(side)}.mat", variables)


def mixed(home, speech, **options):
    """The mixture (channels, N), and its record."""
    folder, library = home / "out", Library(home / "noise", home / "rooms")
    folder.mkdir()
    cuts = list(write_cuts(home / "speech", [speech]))
    write_conditions(cuts, [Condition(**options)], folder, library=library, seed=0, home=folder)
    (cut,) = CutSet.from_file(folder / "cuts.jsonl.gz")
    return cut.load_audio(), read_csv(folder / "mixtures.csv")[0]


def correlation(first, second):
    """By lag of the second."""
    values = scipy.signal.correlate(second, first) / np.linalg.norm(first) / np.linalg.norm(second)
    return dict(zip(scipy.signal.correlation_lags(len(second), len(first)), values, strict=True))


@pytest.mark.parametrize("name", [None, "binaural_aula_carolina_{}_1_3_0_3", "phone_hall1_hhp_{}"])
def test_delays_and_levels_between_microphones_are_kept(tmp_path, name):
    response = impulses((100, 0.4), (93, -0.1))
    if name:
        write_pair(tmp_path / "rooms", name, response)
    else:
        write_wav(tmp_path / "rooms/a.wav", response)
    heard, _ = mixed(tmp_path, SPEECH, **ANY_ROOM, all_channels=True)
    assert_allclose(heard[0], SPEECH, atol=1e-6)
    assert_allclose(heard[1, :-7], -SPEECH[7:] / 4, atol=1e-6)


def test_without_all_channels_a_response_gives_its_first(tmp_path):
    write_wav(tmp_path / "rooms/a.wav", impulses((100, 0.4), (93, -0.1)))
    heard, row = mixed(tmp_path, SPEECH, **ANY_ROOM)
    assert_allclose(heard, SPEECH[None], atol=1e-6)
    assert "noise_from" not in row


def test_noise_is_played_from_the_other_positions_of_the_same_room_and_pair(tmp_path):
    lags = {"hall_{}_0_1": 0, "hall_{}_0_2": 5, "hall_{}_1_1": -9, "hall_{}_1_2": 3}
    for name, lag in lags.items():
        write_pair(tmp_path / "rooms", f"binaural_{name}", impulses((50, 1), (50 + lag, 1)))
    write_wav(tmp_path / "noise/hiss.wav", HISS[:1])
    heard, row = mixed(tmp_path, SPEECH, **NOISY, **ANY_ROOM, all_channels=True)
    places = {f"air_binaural_{name.format(0)}": lag for name, lag in lags.items()}
    assert {row["room"], row["noise_from"]} in (set(list(places)[:2]), set(list(places)[2:]))
    talker = np.roll(SPEECH, places[row["room"]])
    noise = heard[:, : len(SPEECH)] - [SPEECH, talker]
    assert correlation(*noise)[places[row["noise_from"]]] > 0.99
    assert active_level(SPEECH, RATE) - mean_level(noise[0]) == pytest.approx(5, abs=0.05)


@pytest.mark.parametrize("recording", [HISS[:1], HISS[:2], HISS[[0, 1, 1]] * [[1], [1], [0.5]]])
def test_a_noise_with_too_few_different_channels_gives_independent_stretches(tmp_path, recording):
    write_wav(tmp_path / "noise/hiss.wav", recording)
    speech = SPEECH * [[1], [0.5], [0.25]]
    heard, row = mixed(tmp_path, speech, **NOISY)
    noise = heard - speech
    assert row["noise_from"] == "independent stretches"
    assert max(map(abs, correlation(noise[0], noise[1]).values())) < 0.05
    levels = [mean_level(own) for own in noise]
    assert_allclose(levels, active_level(SPEECH, RATE) - 5, atol=0.01)


def test_a_recording_with_enough_channels_is_used_as_it_is(tmp_path):
    recording = HISS * [[1], [3], [1]]
    write_wav(tmp_path / "noise/hiss.wav", recording)
    speech = np.stack([SPEECH, SPEECH])
    heard, row = mixed(tmp_path, speech, **NOISY)
    stretch = recording[:2, int(row["offset"]) :][:, : len(SPEECH)]
    assert row["noise_from"] == "recorded channels"
    assert_allclose(heard, float(row["scale"]) * (speech + float(row["gain"]) * stretch), atol=1e-3)


def test_a_missing_microphone_and_single_channels_are_refused(tmp_path):
    condition = Condition(**ANY_ROOM, all_channels=True)
    write_wav(tmp_path / "a.wav", impulses((9, 1)))
    with pytest.raises(InputError, match="each impulse response has one channel"):
        Library(tmp_path, tmp_path).fingerprints(condition)
    write_pair(tmp_path, "binaural_hall_{}_0_1", impulses((9, 1)))
    with pytest.raises(InputError, match=r"hall_1_0_1\.mat: is missing"):
        Library(tmp_path, tmp_path).fingerprints(condition)
