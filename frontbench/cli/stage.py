"""``frontbench stages``: what a recognition recipe's run.sh calls."""

from dataclasses import replace
from pathlib import Path

import click

from frontbench.backends.hybrid.dnn import checked_device
from frontbench.cli.common import PATH, device_option, options, recipe_options, split_list
from frontbench.engine.workers import Workers
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.runner import STAGES, Run
from frontbench.io.configfile import read_config

backend_options = options(
    click.option("--backend", help="gmm, dnn or gmm,dnn; replaces the config's."),
    click.option("--decoder", type=click.Choice(["kaldi", "k2"]), help="Replaces the config's."),
    device_option,
)


def overridden(
    config: ExperimentConfig,
    frontends: str | None,
    backend: str | None,
    seed: int | None,
    decoder: str | None,
) -> ExperimentConfig:
    changes = {
        "frontends": frontends and split_list(frontends),
        "backends": backend and split_list(backend),
        "only": () if frontends or backend else None,
        "seed": seed,
        "search": decoder and config.search.to_dict() | {"decoder": decoder},
    }
    return replace(config, **{k: v for k, v in changes.items() if v is not None})  # type: ignore[arg-type]


def run_stages(run: Run, first: int, last: int, nj: int, scheduler: str | None) -> None:
    with Workers(nj, scheduler) as workers:
        for text in run.stages([number for number in STAGES if first <= number <= last], workers):
            click.echo(text, nl=False)


@click.command()
@recipe_options
@backend_options
@click.option("--noise-dir", type=PATH, default="noise", help="Where stage 2 finds noises.")
@click.option("--folds", default="", help="Sub-folders that each hold a corpus, comma-separated.")
@click.option("--check", is_flag=True, help="Only validate the options, before any long work.")
def stages(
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
    backend: str | None,
    decoder: str | None,
    device: str,
    noise_dir: Path,
    folds: str,
    check: bool,
) -> None:
    """Run the stages that all recipes share, 2 to 8, on a corpus prepared in the folder."""
    configs = [
        overridden(read_config(ExperimentConfig, path), frontends, backend, seed, decoder)
        for path in config_files
    ]
    device = str(checked_device(device))
    run = Run(configs, exp_dir, noise_dir, command, device, split_list(folds) or [""], publish)
    run.check(with_noises=first <= 2 <= last and (noise_dir.exists() or not check))
    if not check:
        run_stages(run, first, last, nj, scheduler)
