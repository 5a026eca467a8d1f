"""``frontbench lid``: what the lid recipe's run.sh calls."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from frontbase.errors import InputError
from frontbench.cli.common import PATH, split_list
from frontbench.cli.recipe import RecipeOptions, recipe_options
from frontbench.features.candidate import create_candidates
from frontbench.io.configfile import read_config
from frontbench.lid.config import LidConfig
from frontbench.lid.experiment import LidExperiment
from frontbench.report.papers import PaperTable


@click.command()
@click.option("--corpus", type=PATH, help="A <language>/<speaker>/audio tree, or a table.")
@click.option("--paper", type=PATH, help="A file of conf/tables, with figures and claims to show.")
@recipe_options
def lid(corpus: Path | None, paper: Path | None, **shared: Any) -> None:
    """Compare front-ends at identifying languages over radio channels.

    The stages are recordings, segments, features, models, scores and report.
    """
    recipe = RecipeOptions(**shared)
    if len(recipe.config_files) > 1:
        raise InputError("language identification takes one --config. Run the others separately.")
    config = read_config(LidConfig, recipe.config_files[0])
    if recipe.frontends:
        config = replace(config, frontends=split_list(recipe.frontends))
    if recipe.seed is not None:
        config = replace(config, seed=recipe.seed)
    create_candidates(config.frontends, config.sampling_rate)  # Fails before any long work.
    table = read_config(PaperTable, paper) if paper else PaperTable()
    experiment = LidExperiment(recipe.exp_dir, config, table)
    recipe.run(experiment.stages(corpus, recipe.command, recipe.publish))
