"""Retrain the network that `robust` ships, on the training speakers of CMU AN4.

./run.sh an4 --stop-stage 1
.venv/bin/python tools/train_robust.py exp/an4
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import numpy as np
import torch
from synthetic_noise import Noises, wander

from frontbench.cli.common import FOLDER, PATH, run
from frontbench.data import corpus
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.engine.steps import require
from frontends.config import MelConfig
from frontends.cuts import load_samples
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import fft_size
from frontends.robust import bands
from frontends.robust.network import WEIGHTS, GainNetwork

ANALYSIS = MelConfig()
FFT = (fft_size(ANALYSIS.window_size), ANALYSIS.sampling_rate)
#: Resampling to these lengths, in twentieths, makes more voices out of each.
STRETCHES = (17, 18, 19, 20, 21, 22, 23)
BATCH_FRAMES, LEARNING_RATE = 2000, 0.002
#: The loss ignores detail this far under a band's mean power.
LOSS_FLOOR = 10 ** (-20 / 10)
NARROW_BANDS = bands.filterbank(256, 8000).shape[1]


def analyse(samples: np.ndarray) -> np.ndarray:
    return ANALYSIS.spectrogram(samples.astype(np.float32), lambda x: x @ bands.filterbank(*FFT))


def example(
    speech: np.ndarray, length: int, noises: Noises, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Clean and noisy band powers, (length, bands) each."""
    level = speech.mean()
    if len(speech) < length:
        before = rng.integers(length - len(speech) + 1)
        pause = speech[np.argsort(speech.sum(axis=1))[: len(speech) // 10]]
        filler = pause[rng.integers(len(pause), size=length - len(speech))]
        speech = np.vstack([filler[:before], speech, filler[before:]])
    clean = speech[rng.integers(len(speech) - length + 1) :][:length] / level
    clean = clean * np.exp(0.5 * wander(bands.NUM_BANDS, 5, rng), dtype=np.float32)
    if rng.random() < 0.05:
        return clean, clean
    # The SNR is set in the middle bands, where speech is, rather than in a rumble under them.
    noise, snr = noises.draw(length), rng.uniform(-8, 14) + rng.exponential(3)
    gain = np.exp(np.log(clean.mean(axis=0) / noise.mean(axis=0))[2:32].mean()) * 10 ** (-snr / 10)
    return clean, noises.add(clean, gain * noise)


def batches(
    utterances: Sequence[np.ndarray], noises: Noises, rng: np.random.Generator
) -> Iterator[tuple[torch.Tensor, ...]]:
    """The network's input, and noisy and clean powers. Some batches are cut down to 8 kHz."""
    ordered = sorted(utterances, key=len)
    while True:
        middle = rng.integers(len(ordered))
        # Cropping leaves some utterances without any pause at the ends.
        length = max(40, int(len(ordered[middle]) * rng.uniform(0.6, 1.15)))
        picks = np.clip(
            middle + rng.integers(-400, 400, BATCH_FRAMES // length), 0, len(ordered) - 1
        )
        count = NARROW_BANDS if rng.random() < 0.2 else bands.NUM_BANDS
        pairs = np.array([example(ordered[i], length, noises, rng) for i in picks], np.float32)
        clean, noisy = pairs[..., :count].swapaxes(0, 1)
        ratios = np.array([bands.network_input(power) for power in noisy])
        yield tuple(map(torch.from_numpy, (ratios, noisy, clean)))


def log_mel_loss(log_gains: torch.Tensor, noisy: torch.Tensor, clean: torch.Tensor) -> torch.Tensor:
    """The Huber distance between enhanced and clean speech in the default mel bands."""
    count = noisy.shape[2]
    weights = bands.spreading(*FFT) @ ANALYSIS.filterbank / bands.filterbank(*FFT).sum(0)[:, None]
    regroup = torch.from_numpy(weights[:count, weights[:count].any(axis=0)])
    enhanced, clean = (noisy * log_gains[..., :count].exp()) @ regroup, clean @ regroup
    floor = LOSS_FLOOR * clean.mean(dim=1, keepdim=True)
    return torch.nn.functional.huber_loss((enhanced + floor).log(), (clean + floor).log())


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.option("--steps", type=click.IntRange(min=1), default=12000, show_default=True)
@click.option("--output", type=PATH, default=WEIGHTS, help="[default: the package's own file]")
def train_robust(exp_dir: Path, steps: int, output: Path) -> None:
    """Train on the corpus that the an4 recipe prepared in EXP_DIR."""
    prepared, rng = corpus.corpus_step(exp_dir), stream(0, "robust")
    require([prepared])
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    network, losses = GainNetwork(), []
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    with single_threaded():
        utterances = [
            analyse(resample(samples, 20, stretch))
            for cut in corpus.load_cuts(prepared, corpus.manifest_name("train"))
            for samples in load_samples(cut)
            for stretch in STRETCHES
        ]
        data = batches(utterances, Noises(analyse, utterances, rng), rng)
        for step, (ratios, noisy, clean) in enumerate(itertools.islice(data, steps), start=1):
            optimizer.param_groups[0]["lr"] = LEARNING_RATE * min(step / 100, 1 - step / steps)
            loss = log_mel_loss(network(ratios), noisy, clean)
            optimizer.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimizer.step()
            losses.append(loss.item())
            if step % 500 == 0:
                click.echo(f"step {step} of {steps}: loss {np.mean(losses[-500:]):.4f}")
    network.save(output)


if __name__ == "__main__":
    run(train_robust)
