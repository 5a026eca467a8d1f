"""``frontbench lid``: what the lid recipe's run.sh calls."""

from dataclasses import replace
from pathlib import Path

import click

from frontbench.cli.common import PATH, recipe_options, split_list
from frontbench.engine.workers import Workers
from frontbench.io.configfile import read_config
from frontbench.lid.config import LidConfig
from frontbench.lid.experiment import STAGES, LidExperiment
from frontends.errors import InputError


@click.command()
@click.option("--corpus", type=PATH, help="A <language>/<speaker>/audio tree, or a table.")
@recipe_options
def lid(
    corpus: Path | None,
    config_files: tuple[Path, ...],
    exp_dir: Path,
    first: int,
    last: int,
    frontends: str | None,
    seed: int | None,
    command: str,
    publish: Path | None,
    nj: int,
    scheduler: str | None,
) -> None:
    """Compare front-ends at identifying languages over radio channels."""
    if len(config_files) > 1:
        raise InputError("language identification takes one --config. Run the others separately.")
    config = read_config(LidConfig, config_files[0])
    config = replace(
        config,
        frontends=split_list(frontends) if frontends else config.frontends,
        seed=config.seed if seed is None else seed,
    )
    stages = [stage for stage in STAGES if first <= stage <= last]
    with Workers(nj, scheduler) as workers:
        click.echo(
            LidExperiment(exp_dir, config).run(corpus, stages, workers, command, publish), nl=False
        )
