"""The training of the U-Net, on a generated miniature."""

import shutil

import denoiser_corpus
import denoiser_rooms
import denoiser_singing
import numpy as np
import pytest
import scipy.signal
import torch
import train_unet
from numpy.testing import assert_allclose

from frontends.enhancers.neural.training import Schedule, Trainer
from support import speech_like
from tones import write

RATE = 16000


def test_no_volunteer_of_a_test_language_is_trained_on_in_any_language(tmp_path):
    for code in denoiser_corpus.TEST_LANGUAGES:
        write(tmp_path / code / "validated.tsv", f"client_id\tpath\n{code}-speaker\ta.mp3\n")
    write(tmp_path / "cy/validated.tsv", "client_id\tpath\nde-speaker\tb.mp3\nother\tc.mp3\n")
    groups = denoiser_corpus.common_voice(tmp_path)
    assert [path for own in groups for path in own] == [tmp_path / "cy/clips/c.mp3"]


@pytest.mark.parametrize(("snr", "seconds"), [(15, 0), (30, 1.375)])
def test_a_target_loses_its_long_pauses_and_is_dropped_if_noisy(snr, seconds):
    samples = np.random.default_rng(0).normal(size=5 * RATE)
    samples[2 * RATE : 3 * RATE] *= 10 ** (snr / 20)
    assert len(denoiser_corpus.as_target(samples)) == seconds * RATE


def test_a_voice_has_equal_harmonics_of_its_pitch():
    spectrum = np.abs(
        np.fft.rfft(denoiser_singing.voice(np.full(RATE, 300), np.random.default_rng(0)))
    )
    peaks = np.flatnonzero(spectrum > spectrum.max() / 5)
    assert peaks.tolist() == list(range(300, 8000, 300))
    assert_allclose(spectrum[peaks], spectrum.max(), rtol=0.05)


def test_a_song_is_longer_than_its_speech_and_has_its_formant():
    rng = np.random.default_rng(0)
    resonance = scipy.signal.iirpeak(2000, 5, RATE)
    song = denoiser_singing.sung(scipy.signal.lfilter(*resonance, rng.normal(size=RATE)), rng)
    assert len(song) > 1.4 * RATE
    frequencies, powers = scipy.signal.welch(song, RATE, nperseg=32)
    assert frequencies[powers.argmax()] == 2000


@pytest.mark.parametrize("seed", range(3))
def test_a_shoebox_starts_with_its_direct_sound_and_has_unit_energy(seed):
    response = np.fft.irfft(denoiser_rooms.shoebox_room(np.random.default_rng(seed)).heard)
    assert np.linalg.norm(response) == pytest.approx(1, rel=1e-4)
    assert np.abs(response[:20]).max() > 0.25 * np.abs(response).max()


def test_a_run_that_is_stopped_ends_as_an_unbroken_one(tmp_path, monkeypatch):
    phases = [train_unet.Phase(name, Schedule(2, 0.002, 1)) for name in "ab"]
    for name, value in {"BATCH": 1, "VARIETY": 3, "CHECKPOINT_STEPS": 1, "PHASES": phases}.items():
        monkeypatch.setattr(train_unet, name, value)
    noise = [np.random.default_rng(0).normal(size=9000).astype(np.float32)]
    recordings = train_unet.Recordings([speech_like(2)], {"recorded": noise, "music": noise}, noise)

    def trained(name):
        (tmp_path / name).mkdir(exist_ok=True)
        network = train_unet.train_phases(recordings, tmp_path / name)
        return torch.nn.utils.parameters_to_vector(network.parameters())

    def save_and_stop(trainer, checkpoint, save=Trainer.save):
        save(trainer, checkpoint)
        if checkpoint.name.startswith("b"):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Trainer, "save", save_and_stop)
        trained("broken")
    assert torch.equal(trained("broken"), trained("whole"))
    assert (tmp_path / "whole/a.npz").read_bytes() != (tmp_path / "whole/b.npz").read_bytes()


def test_the_weights_of_a_phase_spare_all_those_before_it(tmp_path, monkeypatch):
    supplied = shutil.copy(train_unet.RobustV3.supplied_weights(), tmp_path / "second.npz")
    trained = {}

    def note(network, phase, *_):
        trained[phase.name] = network.into_full.weight

    monkeypatch.setattr(train_unet, "draw_mixer", lambda *_: None)
    monkeypatch.setattr(train_unet, "train", note)
    train_unet.train_phases(None, tmp_path)
    assert list(trained) == ["third"]
    assert torch.equal(trained["third"], train_unet.UNet.load(supplied).into_full.weight)


def test_the_command_ends_with_the_last_phases_weights_under_the_supplied_name(
    tmp_path, monkeypatch
):
    last = shutil.copy(train_unet.RobustV3.supplied_weights(), tmp_path / "third.npz")
    monkeypatch.setattr(denoiser_corpus, "fetch", lambda *_: None)
    monkeypatch.setattr(denoiser_corpus, "fetch_package", lambda *_: None)
    monkeypatch.setattr(train_unet, "load_recordings", lambda _: None)
    train_unet.train_unet.callback(tmp_path, tmp_path / "new")
    written, expected = map(train_unet.UNet.load, [tmp_path / "new/robust-v3.npz", last])
    torch.testing.assert_close(written.state_dict(), expected.state_dict(), rtol=0, atol=0)
