"""``frontbench fit``."""

from functools import partial
from pathlib import Path

import click

import frontends
from frontbench.cli.common import FOLDER, PATH, seed_option
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step
from frontbench.features import fitting
from frontbench.io import audio
from frontends import registry
from frontends.errors import InputError


@click.command()
@click.argument("frontend")
@click.argument("speech", type=PATH)
@click.argument("output", type=FOLDER)
@seed_option
def fit(frontend: str, speech: Path, output: Path, seed: int) -> None:
    """Train FRONTEND (a name or YAML file) on clean SPEECH (a manifest or a folder of audio).

    OUTPUT gets the model, and frontend.yaml, which serves wherever a front-end is named. A
    front-end given by name takes the speech's sampling rate.
    """
    extractor = frontends.create(frontend)
    if not fitting.is_trainable(extractor):
        trainable = [n for n in frontends.names() if fitting.is_trainable(frontends.create(n))]
        raise InputError(f"{frontend} has nothing to train. These do: {', '.join(trainable)}.")
    cuts, home = audio.read_cuts(speech), output.resolve()
    if frontend in frontends.names():
        extractor = frontends.create(frontend, sampling_rate=cuts[0].sampling_rate)
    settings = registry.settings(extractor) | {"fit_seed": seed, "home": str(home)}
    step = Step(home, "Fit it", settings, sources=audio.fingerprints(cuts))
    run_jobs(frontend, [Job(step, partial(fitting.write_fitted, extractor, cuts, seed, home))])
    click.echo(output / fitting.CONFIG)
