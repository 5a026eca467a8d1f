"""``frontbench stages``: what a recognition recipe's run.sh calls."""

from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from frontbench.backends.hybrid.nnet.dnn import checked_device
from frontbench.backends.hybrid.search.kaldi_search import DecoderName
from frontbench.cli.common import PATH, device_option, options, split_list, split_names
from frontbench.cli.recipe import RecipeOptions, recipe_options, run_and_print
from frontbench.engine.stages import select
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.runner import Run
from frontbench.io.configfile import read_config

backend_options = options(
    click.option("--backend", help="gmm, dnn or gmm,dnn; replaces the config's."),
    click.option(
        "--decoder", type=click.Choice(get_args(DecoderName)), help="Replaces the config's."
    ),
    device_option,
)


def _with_trained_on(config: ExperimentConfig, frontends: str) -> list[str]:
    """The named ones, after the config's own whose acoustic model they share, if they lack it."""
    names = list(split_names(frontends, ("{input}", "{output}")))
    if any(Path(name).stem == config.trained_on for name in names):
        return names
    return [own for own in config.frontends if Path(own).stem == config.trained_on] + names


def overridden(
    config: ExperimentConfig,
    frontends: str | None,
    backend: str | None,
    seed: int | None,
    decoder: str | None,
) -> ExperimentConfig:
    changes = {
        "frontends": frontends and _with_trained_on(config, frontends),
        "backends": backend and split_list(backend),
        "only": () if frontends or backend else None,
        "seed": seed,
        "search": decoder and config.search.to_dict() | {"decoder": decoder},
    }
    return replace(config, **{k: v for k, v in changes.items() if v is not None})  # type: ignore[arg-type]


def sparing_the_gpu(run: Run, scheduler: str | None) -> Run:
    """Unless ``--nj`` asks for it, workers do not each load a pretrained model onto one GPU."""
    is_default = click.get_current_context().get_parameter_source("nj") == ParameterSource.DEFAULT
    is_pretrained = any(config.recognizers for config in run.configs)
    is_shared = run.device != "cpu" and not scheduler
    return replace(run, decodes_alone=is_default and is_pretrained and is_shared)


def run_stages(run: Run, first: int, last: int, nj: int, scheduler: str | None) -> None:
    run = sparing_the_gpu(run, scheduler)
    run_and_print(run.exp_dir, select(run.stages(), (), first, last), nj=nj, scheduler=scheduler)


@click.command()
@recipe_options
@backend_options
@click.option("--train", help="clean, multi or clean,multi; replaces the config's.")
@click.option("--noise-dir", type=PATH, default="noise", help="Where stage 2 finds noises.")
@click.option("--room-dir", type=PATH, help="Where stage 2 finds impulse responses.")
@click.option("--folds", default="", help="Sub-folders that each hold a corpus, comma-separated.")
@click.option("--check", is_flag=True, help="Only validate the options, before any long work.")
def stages(
    backend: str | None,
    decoder: str | None,
    device: str,
    train: str | None,
    noise_dir: Path,
    room_dir: Path | None,
    folds: str,
    check: bool,
    **shared: Any,
) -> None:
    """Run stages 2 to 8 of a recipe, or the named ones, on a corpus prepared in the folder.

    They are mix, align, extract, train, decode, score and report.
    """
    recipe = RecipeOptions(**shared)
    configs = [
        overridden(
            read_config(ExperimentConfig, path), recipe.frontends, backend, recipe.seed, decoder
        )
        for path in recipe.config_files
    ]
    if train:
        changes = {"train": split_list(train), "only": ()}
        configs = [ExperimentConfig.from_dict(config.to_dict() | changes) for config in configs]
    run = Run(
        configs=configs,
        exp_dir=recipe.exp_dir,
        noise_dir=noise_dir,
        command=recipe.command,
        device=str(checked_device(device)),
        folds=split_list(folds) or [""],
        publish=recipe.publish,
        room_dir=room_dir,
    )
    will_mix = any(stage.name == "mix" for stage in recipe.chosen(run.stages()))
    # Before stage 0 has run, the noises and rooms may still be missing.
    are_there = all(folder.exists() for folder in (noise_dir, room_dir) if folder)
    run.check(with_noises=will_mix and (are_there or not check))
    if not check:
        recipe.run(sparing_the_gpu(run, recipe.scheduler).stages())
