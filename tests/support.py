"""Signals and small corpora that many tests share."""

import contextlib
import importlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
import torch
from lhotse import CutSet, Recording

from frontbench.cli import frontbench
from frontbench.io.csvfile import read_csv
from tones import LEXICON, SMALL_MODELS, write, write_kaldi_directory

ROOT = Path(__file__).parent.parent


def speech_like(seconds=1.5, rate=16000, seed=0, noise=0.003):
    """Buzzes through changing resonances, with pauses, over white noise."""
    rng = np.random.default_rng(seed)
    length, burst = round(seconds * rate), rate // 5
    samples = noise * rng.standard_normal(length)
    for start in range(rate // 3, length - burst - rate // 4, 3 * burst // 2):
        buzz = (np.arange(burst) % (rate // rng.integers(100, 200)) == 0).astype(float)
        for centre in (rng.uniform(300, 800), rng.uniform(1000, 2400)):
            pole = np.exp((-np.pi * 150 + 2j * np.pi * centre) / rate)
            buzz = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, buzz)
        samples[start : start + burst] += 0.3 * np.hanning(burst) * buzz / np.abs(buzz).max()
    return samples.astype(np.float32)


def write_cuts(folder, signals, rate=16000):
    """A cut for each of (N,) or (channels, N) ``signals``, stored exactly."""
    folder.mkdir(parents=True, exist_ok=True)
    cuts = []
    for index, samples in enumerate(signals):
        soundfile.write(folder / f"u{index}.wav", samples.T, rate, subtype="FLOAT")
        cuts.append(Recording.from_file(folder / f"u{index}.wav").to_cut())
    return CutSet.from_cuts(cuts)


def examples(page, language="python"):
    """The code blocks of a page of the manual."""
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / f"docs/{page}.md").read_text())


def run_script(*arguments, cwd=None, venv=sys.prefix):
    """Run ./run.sh, by default in the environment that runs the tests."""
    environment = os.environ | {"ROBUST_FRONTENDS_VENV": venv}
    command = ["bash", str(ROOT / "run.sh"), *map(str, arguments)]
    return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True)


def recipe_commands(recipe, options, cwd):
    """The arguments that ./run.sh gives Python, call by call."""
    with tempfile.TemporaryDirectory() as folder:
        calls = Path(folder, "calls")
        recorder = f"#!/bin/bash\nprintf '%s\\0' \"$@\" >>{calls}\necho >>{calls}\n"
        write(Path(folder, "bin", "python"), recorder).chmod(0o755)
        result = run_script(recipe, *options, cwd=cwd, venv=folder)
        assert result.returncode == 0, result.stderr
        return [line.split("\0")[:-1] for line in calls.read_text().splitlines()]


def run_recipe(recipe, options, cwd):
    """Every stage into ``cwd/exp``, in this process: starting Python takes most of the time."""
    options = [*options.split(), "--exp-dir", cwd / "exp", "--nj", 1]
    with contextlib.chdir(cwd):
        for arguments in recipe_commands(recipe, options, cwd):
            if arguments[:3] == ["-P", "-m", "frontbench"]:
                call(frontbench, *arguments[3:])
            else:
                call(preparer(Path(arguments[0]).stem), *arguments[1:])


def call(command, *arguments):
    """Run a click command in this process; errors arrive as exceptions."""
    return command.main([str(argument) for argument in arguments], standalone_mode=False)


def write_comparison(home):
    """All that ``compare`` takes."""
    write_kaldi_directory(home / "train", "abcdef")
    write_kaldi_directory(home / "test", "yz", seed=1)
    write_noises(home / "noise", ["hiss"])
    write(home / "lexicon.txt", LEXICON)
    write(home / "small.yaml", SMALL_MODELS)
    return home


def compare_arguments(home, exp_dir, *options):
    """For the data in ``home``. Later options replace earlier ones."""
    files = {"train": "train", "test": "test", "noise": "noise", "config": "small.yaml"}
    files["lexicon"] = "lexicon.txt"
    usual = [f"--{option}={home / name}" for option, name in files.items()]
    usual += ["--frontends=plain-mfcc,psil", "--snr=-10", "--nj=1", f"--exp-dir={exp_dir}"]
    return ["compare", *usual, *map(str, options)]


def compare(home, exp_dir, *options):
    call(frontbench, *compare_arguments(home, exp_dir, *options))
    return read_results(exp_dir)


class ToyModel(torch.nn.Module):
    """Log posteriors of four made-up classes, from any number of log sub-band energies."""

    def __init__(self, sharpness):
        super().__init__()
        self.sharpness = sharpness
        self.priors = torch.tensor([0.7, 0.1, 0.1, 0.1])

    def forward(self, log_energies):
        classes = torch.stack([part.mean(1) for part in log_energies.tensor_split(4, dim=1)], 1)
        return (self.sharpness * (classes - classes.mean(0))).log_softmax(1)


def toy_model():
    return ToyModel(1.0)


def other_toy_model():
    return ToyModel(5.0)


def preparer(name):
    """The command of a script in local/."""
    return importlib.import_module(name).main


def read_results(exp_dir):
    return read_csv(exp_dir / "report" / "results.csv")


def write_noises(folder, names, rate=16000):
    folder.mkdir(parents=True, exist_ok=True)
    for seed, name in enumerate(names):
        soundfile.write(
            folder / f"{name}.wav", np.random.default_rng(seed).normal(0, 0.1, 4 * rate), rate
        )
    return folder
