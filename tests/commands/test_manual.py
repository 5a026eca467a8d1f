"""The manual's shell examples, and the Python examples of its pages on methods, as printed."""

import json
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import click
import numpy as np
import pytest
import soundfile

import frontends
from frontbench.cli import frontbench
from support import (
    ROOT,
    call,
    examples,
    run_script,
    speech_like,
    toy_model,
    write_cuts,
    write_noises,
)
from tones import write, write_kaldi_directory

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("recipes/**/*.md"))]
POSITIONS = [[-0.1, 0, 0], [0, -0.1, 0], [0.1, 0, 0], [0, 0.1, 0]]
#: Only parsed here. They train or download a model, or need what the tests of their own set up.
PARSED = re.compile(
    r"compare|transcribe|fit |icefall|export|make-feats|lhotse|tuned/|[:*$'>]|chime| - -|INPUT"
)


def printed(program):
    """Each call of ``program`` in a shell block, without a comment or the rest of its pipeline."""
    blocks = [block for p in PAGES for block in re.findall(r"(?s)```sh\n(.*?)```", p.read_text())]
    text = "".join(blocks).replace("\\\n", "")
    calls = re.findall(rf"(?m)(?:^|\| ) *{re.escape(program)} ([^|#\n]+)", text)
    return sorted({" ".join(line.split()) for line in calls} - {""})


@pytest.mark.parametrize("line", printed("frontbench"))
def test_a_printed_command_parses(line):
    name, *arguments = shlex.split(line.partition(" > ")[0])
    context = click.Context(frontbench)
    with frontbench.get_command(context, name).make_context(name, arguments, context) as parsed:
        assert parsed.params or name == "lhotse"


@cache
def help_of(recipe):
    return run_script(recipe, "--help").stdout


@pytest.mark.parametrize("line", printed("./run.sh"))
def test_a_printed_recipe_has_its_options_and_configs(line):
    recipe = line.split()[0]
    if recipe not in ("RECIPE", "paper", "test", "setup"):
        flags = set(re.findall(r"(?<= )--[\w-]+", line)) - {"--help"}
        assert flags <= set(help_of(recipe).split())
    assert all((ROOT / name).is_file() for name in re.findall(r"conf/[^, ]+", line))


def channels(count):
    talker, noise = speech_like(2), np.random.default_rng(0).normal(0, 0.01, (count, 32000))
    return (np.stack([np.roll(talker, k) for k in range(count)]) + noise).astype(np.float32)


@pytest.fixture(scope="module")
def named_files(tmp_path_factory):
    """What the examples take for granted."""
    home, array = tmp_path_factory.mktemp("manual"), channels(4)
    for name in ("in.wav", "talk.wav", "speech/a.wav"):
        write(home / name, array[0])
    for name in ("meeting.wav", "recorded_by_array/a.wav"):
        write(home / name, array.T)
    for number, samples in enumerate(array, 1):
        write(home / f"mic{number}.wav", samples)
    decay = np.random.default_rng(0).normal(0, 0.1, (1600, 2)) / np.arange(1, 1601)[:, None]
    write(home / "responses/room.wav", decay)
    write(home / "talk.srt", "1\n00:00:00,200 --> 00:00:01,700\nHello\n")
    write_noises(home / "noisex92", ["babble", "pink", "factory1"])
    write_noises(home / "noises", ["hiss"])
    text = write_kaldi_directory(home / "data/test", "y", takes=2) / "text"
    keys = [line.split()[0] for line in text.read_text().splitlines()]
    write(home / "before.jsonl", "".join(json.dumps({"id": k, "text": "a"}) + "\n" for k in keys))
    write(home / "after.ctm", "".join(f"{key} 1 0.1 0.2 a\n" for key in keys))
    return home


@pytest.fixture
def workplace(named_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(named_files, tmp_path / "work"))


@pytest.mark.parametrize("line", [own for own in printed("frontbench") if not PARSED.search(own)])
def test_a_printed_command_writes_its_output(line, workplace):
    count = line.count("mic") or len(POSITIONS)
    write(Path("array.txt"), "".join(f"{x} {y} {z}\n" for x, y, z in POSITIONS[:count]))
    before = set(Path().rglob("*"))
    arguments = shlex.split(line)
    call(frontbench, *arguments, *["--nj=1"] * (arguments[0] in ("extract", "mix")))
    assert any(path.is_file() and path.stat().st_size for path in set(Path().rglob("*")) - before)


def run_examples(page, **names):
    names |= {"frontends": frontends, "positions": POSITIONS}
    exec("".join(examples(page)), names)
    return names


def test_the_array_examples_give_audio_features_and_a_steered_file(workplace):
    names = run_examples("arrays", channels=channels(4))
    assert names["cleaned"].shape == names["first"].shape == names["second"].shape == (32000,)
    assert names["features"].shape == (200, 13)
    write(Path("north.yaml"), examples("arrays", "yaml")[0])
    call(frontbench, "enhance", "north.yaml", "meeting.wav", "north.wav")
    assert soundfile.read("north.wav")[0].shape == (32000,)


def test_the_examples_of_localisation_and_mixing(workplace):
    assert run_examples("localization")["active"].shape == (125, 18)
    speech = speech_like(2)
    assert 0 < np.std(run_examples("noise", speech=speech)["noisy"] - speech) < speech.std()


def test_the_examples_of_a_prior_and_a_session(workplace):
    cuts = write_cuts(Path("cuts"), [speech_like(12, seed=seed) for seed in range(3)])
    fitted = run_examples("priors", clean_cuts=cuts)["extractor"]
    names = run_examples("stouten", extractor=fitted, cuts=cuts.subset(first=1))
    assert [features.shape for features in names["features"]] == [(1200, 13)]
    assert names["session"].channel.shape == (40,)


def test_the_example_of_a_steering_model(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(home / "exp/models", "exp/an4/models")
    extractor = run_examples("couvreur", module=toy_model())["extractor"]
    assert extractor.extract(channels(2), 16000).shape == (200, 13)
