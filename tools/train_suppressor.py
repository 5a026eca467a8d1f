"""Retrain the networks that `robust-v2` and `robust-stream` ship.

.venv/bin/python tools/train_suppressor.py exp/suppressor
"""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import click
import denoiser_corpus
import numpy as np
import torch

from frontbench.cli.common import PATH, run
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontends.enhancers.neural.extractors import RobustStream, RobustV2
from frontends.enhancers.neural.mixer import Conditions, Mixer
from frontends.enhancers.neural.network import MaskNetwork, Network
from frontends.enhancers.neural.simulation import draw_rooms, generated_noises
from frontends.enhancers.neural.training import Schedule, Trainer, denoised, spectral_loss

BATCH, NUM_ROOMS = 8, 600
LEARNING_RATE, WARM_UP, CHECKPOINT_STEPS = 0.004, 60, 50


class Phase(NamedTuple):
    name: str
    schedule: Schedule
    is_causal: bool


#: Both networks go on from the shared phase.
SHARED = Phase("shared", Schedule(5000, LEARNING_RATE, WARM_UP, anneals=False), is_causal=False)
PHASES = {
    RobustV2: Phase(RobustV2.name, Schedule(5000, LEARNING_RATE, WARM_UP), is_causal=False),
    RobustStream: Phase(RobustStream.name, Schedule(3000, LEARNING_RATE, WARM_UP), is_causal=True),
}


def load_mixer(root: Path, num_rooms: int) -> Mixer:
    rng = stream(0, "suppressor", "banks")
    noises, responses = denoiser_corpus.sounds(root)
    rooms = draw_rooms(responses, num_rooms, rng)
    noises |= generated_noises(num_rooms // 2, rng)
    return Mixer(denoiser_corpus.speakers(root), noises, rooms, rng)


def train(network: Network, phase: Phase, mixer: Callable[[], Mixer], folder: Path) -> None:
    def loss_at(step: int) -> torch.Tensor:
        degraded, wanted, rate = mixer().batch(
            BATCH, Conditions(), stream(0, phase.name, str(step))
        )
        return spectral_loss(denoised(network, degraded, rate), wanted, rate)

    network.is_causal = phase.is_causal
    trainer, checkpoint = Trainer(network, phase.schedule, loss_at), folder / f"{phase.name}.npz"
    trainer.resume(checkpoint)
    total = phase.schedule.steps
    for loss in map(np.mean, trainer.finish(checkpoint, CHECKPOINT_STEPS)):
        click.echo(f"{phase.name}: step {trainer.steps_done} of {total}, loss {loss:.4f}")


def save_weights(network: MaskNetwork, supplied: Path, output_dir: Path | None) -> None:
    """In place of the ``supplied`` ones, or under their name in ``output_dir``."""
    folder = output_dir or supplied.parent
    folder.mkdir(parents=True, exist_ok=True)
    network.save(folder / supplied.name)


@click.command()
@click.argument("work_dir", type=PATH)
@click.option("--only", type=click.Choice([own.name for own in PHASES]), help="[default: both]")
@click.option("--output-dir", type=PATH, help="[default: the package's own folder]")
def train_suppressor(work_dir: Path, only: str | None, output_dir: Path | None) -> None:
    """Fetch the audio into WORK_DIR, and train. A second run goes on from the checkpoints there."""
    audio = work_dir / "audio"
    for name, source in denoiser_corpus.SOURCES.items():
        denoiser_corpus.fetch(source, audio / name, "https://github.com")
    mixer = cache(partial(load_mixer, audio, NUM_ROOMS))
    torch.set_flush_denormal(True)
    for frontend, phase in PHASES.items():
        if only not in (None, frontend.name):
            continue
        torch.manual_seed(0)
        network = Network(is_causal=False)
        with single_threaded():
            train(network, SHARED, mixer, work_dir)
            train(network, phase, mixer, work_dir)
        save_weights(network, frontend.supplied_weights(), output_dir)


if __name__ == "__main__":
    run(train_suppressor)
