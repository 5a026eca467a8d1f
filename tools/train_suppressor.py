"""Retrain the networks that `robust-v2` and `robust-stream` ship.

.venv/bin/python tools/train_suppressor.py exp/suppressor
"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import torch
from suppressor import sources
from suppressor.losses import spectral_loss
from suppressor.optimizer import Optimizer
from suppressor.scenes import Scenes

from frontbench.cli.common import PATH, run
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontends.arrayfile import load_arrays, save_arrays
from frontends.enhancers.neural.cleaning import cleaned
from frontends.enhancers.neural.extractors import RobustStream, RobustV2
from frontends.enhancers.neural.network import Network

BATCH, VARIETY = 8, 600
LEARNING_RATE, WARM_UP, MAX_GRADIENT = 0.004, 60, 0.2
CHECKPOINT, CHECKPOINT_STEPS = ("suppressor checkpoint", 1), 50


class Phase(NamedTuple):
    """``anneals`` says whether the learning rate falls to zero over its ``steps``."""

    name: str
    steps: int
    is_causal: bool
    anneals: bool


#: Both networks go on from the shared phase.
SHARED = Phase("shared", 5000, is_causal=False, anneals=False)
PHASES = {
    RobustV2: Phase(RobustV2.name, 5000, is_causal=False, anneals=True),
    RobustStream: Phase(RobustStream.name, 3000, is_causal=True, anneals=True),
}


def learning_rate(step: int, phase: Phase) -> float:
    falling = 1 - step / phase.steps if phase.anneals else 1
    return LEARNING_RATE * min((step + 1) / WARM_UP, falling)


def train(network: Network, phase: Phase, scenes: Callable[[], Scenes], folder: Path) -> None:
    """Each step has its own seed, so a run that resumes ends as an unbroken one does."""
    network.is_causal = phase.is_causal
    optimizer, checkpoint = Optimizer(network), folder / f"{phase.name}.npz"
    if checkpoint.exists():
        stored = load_arrays(checkpoint, *CHECKPOINT)
        optimizer.load_state_dict({name: torch.from_numpy(own) for name, own in stored.items()})
    losses = []
    for step in range(int(optimizer.steps), phase.steps):
        degraded, wanted, rate = scenes().batch(BATCH, stream(0, phase.name, str(step)))
        found = cleaned(network, degraded, torch.full((BATCH,), degraded.shape[1]), rate)
        loss = spectral_loss(found, wanted, rate)
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT, error_if_nonfinite=True)
        optimizer.step(learning_rate(step, phase))
        losses.append(loss.item())
        if (done := step + 1) % CHECKPOINT_STEPS == 0 or done == phase.steps:
            state = {name: own.numpy() for name, own in optimizer.state_dict().items()}
            save_arrays(checkpoint, *CHECKPOINT, state)
            click.echo(f"{phase.name}: step {done} of {phase.steps}, loss {np.mean(losses):.4f}")
            losses.clear()


@click.command()
@click.argument("work_dir", type=PATH)
@click.option("--only", type=click.Choice([own.name for own in PHASES]), help="[default: both]")
@click.option("--output-dir", type=PATH, help="[default: the package's own folder]")
def train_suppressor(work_dir: Path, only: str | None, output_dir: Path | None) -> None:
    """Fetch the audio into WORK_DIR, and train. A second run goes on from the checkpoints there."""
    audio = work_dir / "audio"
    for name, source in sources.SOURCES.items():
        sources.fetch(source, audio / name, "https://github.com")
    scenes = cache(partial(Scenes, audio, VARIETY, seed=0))
    torch.set_flush_denormal(True)
    for frontend, phase in PHASES.items():
        if only not in (None, frontend.name):
            continue
        torch.manual_seed(0)
        network, output = Network(is_causal=False), frontend.supplied_weights()
        with single_threaded():
            train(network, SHARED, scenes, work_dir)
            train(network, phase, scenes, work_dir)
        if output_dir:
            output_dir.mkdir(parents=True, exist_ok=True)
            output = output_dir / output.name
        network.save(output)


if __name__ == "__main__":
    run(train_suppressor)
