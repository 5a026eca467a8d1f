"""Signals and small corpora that many tests share."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
import torch
from lhotse import CutSet, Recording

from frontbench.csvfile import read_csv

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


def run_script(*arguments, cwd=None):
    """Run ./run.sh in the environment that runs the tests."""
    environment = os.environ | {"ROBUST_FRONTENDS_VENV": sys.prefix}
    command = ["bash", str(ROOT / "run.sh"), *map(str, arguments)]
    return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True)


def call(command, *arguments):
    """Run a click command in this process; errors arrive as exceptions."""
    return command.main([str(argument) for argument in arguments], standalone_mode=False)


#: In the miniature corpus, each phone is a pair of tones.
TONES = {"AA": (700, 1200), "IY": (300, 2300), "UW": (350, 800), "S": (2800, 3400)}
TONE_WORDS = {"SAW": "S AA", "SEA": "S IY", "OOZE": "UW S", "E": "IY", "AWE": "AA"}


def say_in_tones(words, rng, rate=16000):
    pieces = [np.zeros(rng.integers(rate // 5, rate // 3))]
    for word in words:
        for phone in TONE_WORDS[word].split():
            seconds = np.arange(rng.integers(rate // 10, rate // 6)) / rate
            tones = sum(np.sin(2 * np.pi * f * rng.normal(1, 0.02) * seconds) for f in TONES[phone])
            pieces.append(0.1 * tones * scipy.signal.windows.tukey(len(seconds), 0.4))
        pieces.append(np.zeros(rng.integers(rate // 20, rate // 8)))
    samples = np.concatenate([*pieces, np.zeros(rate // 6)])
    return samples + 0.001 * rng.standard_normal(len(samples))


def write_miniature_an4(root, suffix=".wav"):
    """AN4's layout and quirks, with tones for speech."""
    rng = np.random.default_rng(0)
    (root / "etc").mkdir(parents=True)
    for part, folder, speakers in [
        ("train", "an4_clstk", "abcdefg"),
        ("test", "an4test_clstk", "yz"),
    ]:
        lines = []
        for speaker in (f"m{letter * 3}" for letter in speakers):
            (root / "wav" / folder / speaker).mkdir(parents=True)
            for take in range(5):
                words = rng.choice(list(TONE_WORDS), rng.integers(2, 5)).tolist()
                path = root / "wav" / folder / speaker / f"an{take}-{speaker}-b{suffix}"
                samples = np.round(32768 * say_in_tones(words, rng)).astype(np.int16)
                if suffix == ".raw":
                    path.write_bytes(samples.astype(">i2").tobytes())
                else:
                    soundfile.write(
                        path, samples, 16000, format="NIST" if suffix == ".sph" else "WAV"
                    )
                marked = ["<s>", *words, "</s>"] if part == "train" else words
                lines.append(f"{' '.join(marked)} ({path.stem})\n")
        (root / "etc" / f"an4_{part}.transcription").write_text("".join(lines))
    (root / "etc" / "an4.dic").write_text("".join(f"{w}  {p}\n" for w, p in TONE_WORDS.items()))
    unigrams = "".join(f"-0.8451 {word} 0.0\n" for word in ["</s>", "<UNK>", *TONE_WORDS])
    (root / "etc" / "an4.lm").write_text(
        "The format is: \\data\\\nngram 1=nr\n\n\\data\\\nngram 1=8\nngram 2=1\n\n"
        f"\\1-grams:\n-99 <s> 0.0\n{unigrams}\n\\2-grams:\n0.0 <s> </s>\n\\end\\\n"
    )
    return root


class ToyModel(torch.nn.Module):
    """Log posteriors of four made-up classes, from any number of log sub-band energies."""

    def __init__(self, sharpness):
        super().__init__()
        self.sharpness = sharpness

    def forward(self, log_energies):
        classes = torch.stack([part.mean(1) for part in log_energies.tensor_split(4, dim=1)], 1)
        return (self.sharpness * (classes - classes.mean(0))).log_softmax(1)


def toy_model():
    return ToyModel(1.0)


def other_toy_model():
    return ToyModel(5.0)


#: Back-end settings that learn the tones in seconds.
SMALL_MODELS = """
alignment:
  monophone: {gaussians: 30, iterations: 6, realign: [1, 2, 3, 4]}
  tree: {pdfs: 20, min_frames: 30}
  triphone: {gaussians: 40, iterations: 3, realign: []}
gmm: {gaussians: 60, iterations: 4, realign: [2]}
dnn: {units: 48, layers: 1, epochs: 5, batch_size: 64, learning_rate: 0.01}
tuning: {gmm_weights: [10, 15], dnn_weights: [3, 6], penalties: [0, 2]}
"""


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
