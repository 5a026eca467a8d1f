"""``compare --recognizer``, with functions whose error rates are known in advance."""

import base64
import io
import re
import shlex
from functools import partial

import numpy as np
import pytest
import scipy.signal
import soundfile

from frontbench.cli import frontbench
from frontbench.experiment import stored_config
from frontbench.io.csvfile import read_csv, write_csv
from frontends import InputError
from support import call, read_results, write_noises
from tones import write

RATE = 16000
#: Each word is a quarter of a second of its tone.
WORDS = {"red": 400, "green": 700, "blue": 1000}
SLOT = RATE // 4
CALLS = []


def listen(samples, rate):
    """Hears the loudest tone of each slot, and takes a whistle for a word."""
    CALLS.append(len(samples))
    tones = WORDS | {"whistle": 3000}
    spectra = np.abs(np.fft.rfft(samples.reshape(-1, SLOT)))
    loudest = spectra[:, [hz // 4 for hz in tones.values()]].argmax(axis=1)
    return " ".join(list(tones)[index] for index in loudest).capitalize() + "."


def stammer(samples, rate):
    return listen(samples, rate) + " and so on" * 10


def count(samples, rate):
    return len(samples)


def low_pass(samples, rate):
    return scipy.signal.sosfiltfilt(scipy.signal.butter(8, 1800, fs=rate, output="sos"), samples)


def muffle(samples, rate):
    return samples / 2


def tone(hz, length):
    return 0.1 * np.sin(2 * np.pi * hz * np.arange(length) / RATE)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home, rng = tmp_path_factory.mktemp("pretrained"), np.random.default_rng(0)
    rows = ["audio,text,speaker"]
    for index in range(32):
        words = rng.choice(list(WORDS), 4)
        write(home / f"u{index}.wav", np.concatenate([tone(WORDS[word], SLOT) for word in words]))
        rows.append(f"u{index}.wav,{' '.join(words).upper()},s{index % 8}")
    write(home / "test.csv", "\n".join(rows))
    write(home / "noise" / "whistle.wav", tone(3000, 8 * RATE))
    return home


def compare(home, exp, recognizer, frontends, *options):
    named = ",".join(f"{__name__}:{name}" for name in frontends.split())
    call(
        frontbench,
        *("compare", "--test", home / "test.csv", "--exp-dir", exp, "--nj", 1),
        *("--recognizer", f"{__name__}:{recognizer}", "--frontends", named or "none", *options),
    )
    return {(row["frontend"], row["condition"]): row for row in read_results(exp)}


def in_noise(home):
    """The whistle has 2.2 times a word's amplitude, so more than 0.55 of it must go."""
    return "--noise", home / "noise", "--snr=-7"


@pytest.fixture(scope="module")
def results(home):
    return compare(home, home / "exp", "listen", "low_pass muffle", *in_noise(home))


def page(exp, name="RESULTS.md"):
    return (exp / "report" / name).read_text()


def test_unprocessed_audio_is_the_baseline_and_both_sides_are_normalised(results):
    assert {key: float(row["wer"]) for key, row in results.items()} == {
        ("none", "clean"): 0,
        ("none", "whistle_-7dB"): 100,
        ("low_pass", "clean"): 0,
        ("low_pass", "whistle_-7dB"): 0,
        ("muffle", "clean"): 0,
        ("muffle", "whistle_-7dB"): 100,
    }


def test_every_utterance_is_scored_at_a_strength_chosen_without_its_speaker(home, tmp_path):
    """Only one speaker has the whistle, which the usual strength of 0.4 does not remove."""
    rows = ["audio,text,speaker"]
    for index in range(32):
        whistle = 2.2 * tone(3000, SLOT) * (index % 4 == 0)
        write(tmp_path / f"u{index}.wav", tone(400, SLOT) + whistle)
        rows.append(f"u{index}.wav,red,s{index % 4}")
    write(tmp_path / "test.csv", "\n".join(rows))
    row = compare(tmp_path, tmp_path / "exp", "listen", "low_pass")["low_pass", "clean"]
    assert (row["words"], row["errors"]) == ("32", "8")
    experiment = stored_config.read(tmp_path / "exp", "cpu")
    assert experiment.tuned(experiment.systems[1])["strength"] == 0.6


def test_without_cautious_tuning_other_speakers_are_held_out(home, tmp_path):
    config = write(tmp_path / "bold.yaml", "cautious_tuning: false")
    for options in (["--config", config], []):  # The folder then keeps its way.
        results = compare(home, tmp_path / "exp", "listen", "muffle", *options)
        assert results["none", "clean"]["words"] == "96"
    experiment = stored_config.read(tmp_path / "exp", "cpu")
    speakers = [set(experiment.speakers(split).values()) for split in ("dev", "test")]
    assert not speakers[0] & speakers[1]


def test_without_transcripts_the_disagreements_are_listed_to_be_corrected(tmp_path, capsys):
    for index in range(12):
        whistle = 1.3 * tone(3000, 3 * SLOT) * (np.arange(3 * SLOT) < index % 4 * SLOT)
        write(tmp_path / f"raw/u{index}.wav", tone(400, 3 * SLOT) + whistle)
    compare_on = partial(call, frontbench, "compare", "--exp-dir", tmp_path / "exp", "--nj", 1)
    options = ["--recognizer", f"{__name__}:listen", "--frontends", f"{__name__}:low_pass"]
    compare_on(*options, "--test", tmp_path / "raw")
    assert "disagree on 9 of the 12" in capsys.readouterr().out
    table = tmp_path / "exp/to_transcribe/sample.csv"
    rows = read_csv(table)
    assert [row["text"].lower().count("whistle") for row in rows] == [3, 3, 3, 2, 2, 2, 1, 1, 1]
    write_csv(table, (row | {"text": "red red red"} for row in rows))
    compare_on(*options, "--test", table)
    said = capsys.readouterr().out
    assert "use low_pass" in said
    assert "not the error rate of the whole data" in said


def test_the_report_opens_with_a_command_that_cleans_the_audio(home, results, tmp_path):
    text = page(home / "exp")
    assert re.match(r"# .*\n\n\*\*For .*listen, use low_pass at strength (0.6|0.8|1)\.", text)
    command = re.search("frontbench (enhance .*)", text)[1]
    noisy = write(tmp_path / "in" / "a.wav", tone(700, RATE) + 2.2 * tone(3000, RATE))
    folders = {"INPUT": noisy.parent, "OUTPUT": tmp_path / "out"}
    call(frontbench, *(folders.get(word, word) for word in shlex.split(command)), "--nj", 1)
    (cleaned,) = (tmp_path / "out").rglob("*.wav")
    assert listen(*soundfile.read(cleaned)) == "Green green green green."


def test_the_players_hold_the_audio_before_and_after(home, results):
    html = page(home / "exp", "report.html")
    players = re.findall(r'aria-label="(\w+)[^"]*" src="data:audio/wav;base64,([^"]+)"', html)
    assert [label for label, _ in players] == ["unprocessed", "low_pass", "muffle"] * 3
    before, after = (
        listen(*soundfile.read(io.BytesIO(base64.b64decode(data)))) for _, data in players[:2]
    )
    assert "whistle" in before
    assert "whistle" not in after


def test_a_second_run_recognises_only_three_probes(home, results):
    CALLS.clear()
    assert compare(home, home / "exp", "listen", "low_pass muffle", *in_noise(home)) == results
    assert len(CALLS) == 3


def test_transcribe_applies_the_tuned_denoiser(home, results, tmp_path, capsys):
    noisy = write(tmp_path / "a.wav", tone(400, RATE // 2) + 2.2 * tone(3000, RATE // 2))
    call(frontbench, "transcribe", home / "exp", noisy)
    assert capsys.readouterr().out == "a Red red.\n"


def test_without_a_clear_gain_the_advice_is_none_and_transcribe_follows_it(home, tmp_path, capsys):
    hiss = write_noises(tmp_path / "noise", ["hiss"])
    compare(home, tmp_path / "exp", "listen", "low_pass", "--noise", hiss, "--snr", 10)
    assert "use none.**" in page(tmp_path / "exp")
    assert "frontbench enhance" not in page(tmp_path / "exp")
    call(frontbench, "transcribe", tmp_path / "exp", home / "u0.wav")
    assert "transcribing with none/" in capsys.readouterr().err


def test_runaways_count_as_errors_and_with_nothing_to_tune_all_is_scored(home, tmp_path):
    (row,) = compare(home, tmp_path, "stammer", "").values()
    assert (row["words"], row["insertions"]) == ("128", "960")
    assert re.search(r"repetition loops +\| +32", page(tmp_path))


@pytest.mark.parametrize(
    ("recognizer", "options", "message"),
    [
        ("count", [], "returned a int. Return the text"),
        ("RATE", [], "is not a function"),
        ("listen", ["--lexicon", "cmudict"], "--lexicon has no use with --recognizer"),
        ("listen", ["--frontends", "psil"], "features only"),
    ],
)
def test_mistakes_are_named(home, tmp_path, recognizer, options, message):
    with pytest.raises(InputError, match=message):
        compare(home, tmp_path, recognizer, "", *options)


def test_some_recogniser_is_needed(home, tmp_path):
    with pytest.raises(InputError, match=r"give --train .* or name one with --recognizer"):
        call(frontbench, "compare", "--test", home / "test.csv", "--exp-dir", tmp_path)


def test_a_model_of_the_hub_is_compared_and_known_by_its_revision(home, tmp_path):
    table = write(tmp_path / "test.csv", f"audio,text\n{home / 'u0.wav'},red")
    options = ["--test", table, "--exp-dir", tmp_path / "exp", "--frontends", "none", "--nj", 1]
    call(frontbench, "compare", "--recognizer", "facebook/wav2vec2-base-960h", *options)
    experiment = stored_config.read(tmp_path / "exp", "cpu")
    probes = experiment.tuning_step(experiment.systems[0]).record().probes
    assert re.fullmatch("[0-9a-f]{40}", probes["revision"])
