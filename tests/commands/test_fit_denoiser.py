"""``frontbench fit`` on the neural denoisers."""

import os
from pathlib import Path

import numpy as np
import pytest
import yaml
from logged import warnings_of
from numpy.testing import assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.data.problems import Problems
from frontbench.data.readers.cuts import read_cuts
from frontbench.features import fine_tuning, fitting, training_audio
from frontbench.io.csvfile import read_csv
from frontends import InputError
from frontends.enhancers.neural import fine_tuning as method
from frontends.enhancers.neural.training import Trainer
from support import call, speech_like
from tones import write

RNG = np.random.default_rng(0)
#: Bursts of a harmonic sound, which the supplied networks take for speech.
BUZZER = speech_like(6, seed=9, noise=0)[::2].repeat(2) + 0.001 * RNG.normal(size=96000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("_BATCH", "_VARIETY", "_HELD_OUT_BATCHES"):
        monkeypatch.setattr(method, name, 1)
    monkeypatch.setattr(fine_tuning, "_CHECKPOINT_STEPS", 1)
    for seed in range(2):
        write(Path(f"speech/{seed}.wav"), speech_like(3, seed=seed))
    write(Path("noise/buzzer.wav"), BUZZER)


def fit(output, options="--noise noise", frontend="robust-v2", speech="speech", steps=1):
    """The weights that it wrote."""
    call(frontbench, "fit", frontend, speech, output, "--steps", steps, *options.split())
    return Path(frontends.create(f"{output}/frontend.yaml").config.weights).read_bytes()


def interrupt_step(number, monkeypatch):
    """Once. The list that it returns fills with the steps that are taken."""
    taken, step, pending = [], Trainer.step, {number}

    def counted(self):
        if self.steps_done in pending:
            pending.clear()
            raise InputError("interrupted")
        taken.append(self.steps_done)
        return step(self)

    monkeypatch.setattr(Trainer, "step", counted)
    return taken


def test_a_resumed_run_gives_the_same_weights_and_another_seed_does_not(monkeypatch):
    whole = fit("whole", steps=2)
    taken = interrupt_step(1, monkeypatch)
    with pytest.raises(InputError, match="interrupted"):
        fit("broken", steps=2)
    assert not Path("broken/frontend.yaml").exists()
    assert fit("broken", steps=2) == fit("broken", steps=2) == whole
    assert taken == [0, 1]
    assert not list(Path().rglob("*checkpoint*"))
    assert fit("broken", "--noise noise --seed 1", steps=2) != whole
    assert len(list(Path("broken").glob("*.npz"))) == 1


@pytest.mark.parametrize("change", ["--redo", "--snr 0,10", "noise"])
def test_a_checkpoint_of_another_run_is_not_resumed(monkeypatch, change):
    taken = interrupt_step(1, monkeypatch)
    with pytest.raises(InputError, match="interrupted"):
        fit("out", steps=2)
    if change == "noise":
        write(Path("noise/buzzer.wav"), BUZZER[:50000])
    fit("out", f"--noise noise {change.replace('noise', '')}", steps=2)
    assert taken == [0, 0, 1]


def test_it_learns_the_noise_and_leaves_the_supplied_weights_alone(monkeypatch):
    monkeypatch.setattr(method, "_HELD_OUT_BATCHES", 4)
    supplied = frontends.create("robust-v2")
    before = supplied.supplied_weights().read_bytes()
    write(Path("whine.wav"), 0.1 * np.sin(np.arange(32000) * 0.3) * (np.arange(32000) % 4000 < 900))
    fit("out", "--noise whine.wav --snr -5", steps=10)
    own = read_csv(Path("out/held_out.csv"))[0]
    assert float(own["after"]) > float(own["before"]) + 1
    assert supplied.supplied_weights().read_bytes() == before
    assert not fitting.is_trainable(supplied), "or experiments would train it in stage 4"


def test_a_moved_folder_keeps_its_weights_and_can_be_tuned_further():
    write(Path("mine.yaml"), "feature_type: robust-stream\ndynamic_range: 20\n")
    first = fit("out", frontend="mine.yaml")
    expected = frontends.enhancer("out/frontend.yaml").enhance(speech_like(), 16000)
    with pytest.raises(InputError, match="is read by this run"):
        fit("out", frontend="out/frontend.yaml")
    Path("out").rename("moved")
    assert fit("out", frontend="moved/frontend.yaml") != first
    assert frontends.create("out/frontend.yaml").config.dynamic_range == 20
    found = frontends.enhancer("moved/frontend.yaml").enhance(speech_like(), 16000)
    assert_array_equal(found, expected)


@pytest.mark.parametrize(("rate", "taken"), [(8000, 8000), (11025, 8000), (44100, 16000)])
def test_stereo_at_other_rates_with_one_utterance_one_noise_and_one_room(rate, taken):
    write(Path("one.wav"), np.stack([speech_like(5, rate)] * 2, axis=1), rate)
    write(Path("hiss.wav"), RNG.normal(0, 0.1, (50000, 2)), 44100)
    write(Path("room.wav"), RNG.normal(0, 0.2, 8000) * np.exp(-np.arange(8000) / 600), 48000)
    fit("out", "--noise hiss.wav --rooms room.wav --channel 0", speech="one.wav")
    assert yaml.safe_load(Path("out/frontend.yaml").read_text())["sampling_rate"] == taken
    assert all(np.isfinite(float(row["after"])) for row in read_csv(Path("out/held_out.csv")))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("robust-v2 speech out", "Give --noise, --rooms or both"),
        ("mbfe speech out --noise noise", "clean speech alone. Leave --noise out"),
        ("plain-mfcc speech out", "nothing to train.*robust-stream, robust-v2, robust-v3"),
        ("robust-v2 speech out --noise silent.wav", "silent.wav: holds nothing but silence"),
        ("robust-v2 speech out --noise click.wav", "click.wav: holds only 0.10 s of noise"),
        ("robust-v2 speech out --noise absent", "absent: no such noise"),
        ("robust-v2 speech out --noise damaged.wav", "(?s)damaged.wav.*--skip-bad"),
        ("robust-v2 speech out --rooms noise", "no impulse response"),
        ("robust-v2 speech out --noise noise --snr loud", "^--snr"),
        ("robust-v2 speech out --noise noise --span 1:0", "^--span"),
        ("robust-v2 speech noise --noise noise", "is also the input"),
        ("robust-v2 speech/0.wav out --noise noise", r"0.wav: holds only \d.\d+ s of speech"),
        ("robust-v2 silent.wav out --noise noise", "silent.wav: holds nothing but silence"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(command, message):
    write(Path("silent.wav"), np.full(90000, 0.25))
    write(Path("click.wav"), RNG.normal(0, 0.1, 1600))
    write(Path("damaged.wav"), "not audio")
    before = sorted(Path().rglob("*"))
    with pytest.raises(InputError, match=message):
        call(frontbench, "fit", *command.split())
    assert sorted(Path().rglob("*")) == before


def test_bad_and_silent_noises_among_good_ones_are_named():
    write(Path("noise/silent.wav"), np.zeros(20000))
    write(Path("noise/damaged.wav"), "not audio")
    with warnings_of() as warnings:
        fit("out", "--noise noise --skip-bad")
    assert f"passed over silent noise: noise{os.sep}silent.wav" in warnings
    assert "damaged.wav" in Path("out/skipped.txt").read_text()


@pytest.mark.parametrize(
    ("after", "warned"),
    [((9, 28, 10.5), None), ((5.1, 30, 11), "gained little"), ((9, 26, 11), "4.0 dB on clean")],
)
def test_the_report_warns_of_no_gain_and_of_forgetting(after, warned):
    rows = zip((method.OWN, method.CLEAN, method.GENERATED), (5, 30, 11), after, strict=True)
    lines = [f"{name},0,{before},{now}\n" for name, before, now in rows]
    write(Path("out/held_out.csv"), "".join(["condition,unprocessed,before,after\n", *lines]))
    with warnings_of() as warnings:
        fine_tuning.report(Path("out"))
    assert [warned in own for own in warnings] == [True] * bool(warned)


def test_long_audio_is_sampled_so_that_every_source_has_a_share(monkeypatch):
    monkeypatch.setattr(training_audio, "_MAX_SECONDS", 5)
    monkeypatch.setattr(training_audio, "_WINDOW", 1)
    for name, seconds in (("a", 40), ("b", 1)):
        write(Path(f"long/{name}.wav"), RNG.normal(0, 0.1, 16000 * seconds))
    cuts, paths = read_cuts(Path("long"), Problems()), sorted(Path("long").iterdir())
    speech = training_audio.load_speech(cuts, 0, Problems())
    assert [len(own) / 16000 for own in speech] == [4, 1]
    assert_array_equal(speech[0], training_audio.load_speech(cuts[::-1], 0, Problems())[0])
    noises = training_audio.load_noises(paths, (0, 1), 0, Problems())
    assert [len(own) / 16000 for own in noises] == [4, 1]


def test_only_the_span_of_a_noise_is_read_and_its_end_is_held_out():
    (noise,) = training_audio.load_noises([Path("noise/buzzer.wav")], (0.5, 1), 0, Problems())
    (training,), (held_out,) = training_audio.split_noises([noise])
    assert np.corrcoef(training, BUZZER[48000:86400])[0, 1] > 0.999
    assert np.corrcoef(held_out, BUZZER[86400:])[0, 1] > 0.999


@pytest.mark.parametrize(("count", "held"), [(10, 1), (16, 1), (28, 3)])
def test_held_out_speakers_are_not_trained_on_and_the_longest_is(count, held):
    training, held_out = training_audio.split_speech([np.ones(16000 + n) for n in range(count)])
    assert len(held_out) == held
    assert sorted(map(len, training + held_out)) == [16000 + n for n in range(count)]
    assert max(map(len, training)) == 16000 + count - 1
