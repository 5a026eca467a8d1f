"""The options that a recipe's run.sh passes to its stages, whatever it measures."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from frontbench.cli.common import FOLDER, PATH, options, redo_option, worker_options
from frontbench.engine.stages import Stage, run_stages, select
from frontbench.engine.workers import Workers

recipe_options = options(
    click.argument("names", metavar="[STAGE]...", nargs=-1),
    click.option("--config", "config_files", type=PATH, multiple=True, required=True),
    click.option("--exp-dir", type=FOLDER, required=True, help="The experiment folder."),
    click.option("--first", type=click.IntRange(0, 8), default=0, help="The first stage to run."),
    click.option("--last", type=click.IntRange(0, 8), default=8, help="The last stage to run."),
    click.option(
        "--frontends", help="Names or YAML files, comma-separated; replaces the config's."
    ),
    click.option("--seed", type=int, help="Replaces the config's."),
    click.option("--command", default="frontbench", help="What the report cites."),
    click.option("--publish", type=FOLDER, help="A folder that gets a copy of the report."),
    redo_option,
    worker_options,
)


@dataclass(frozen=True, kw_only=True)
class RecipeOptions:
    """The values of :data:`recipe_options`."""

    names: tuple[str, ...]
    config_files: tuple[Path, ...]
    exp_dir: Path
    first: int
    last: int
    frontends: str | None
    seed: int | None
    command: str
    publish: Path | None
    nj: int
    scheduler: str | None

    def chosen(self, stages: Sequence[Stage]) -> list[Stage]:
        return select(stages, self.names, first=self.first, last=self.last)

    def run(self, stages: Sequence[Stage]) -> None:
        """Run the chosen ones."""
        run_and_print(self.exp_dir, self.chosen(stages), nj=self.nj, scheduler=self.scheduler)


def run_and_print(folder: Path, stages: Sequence[Stage], *, nj: int, scheduler: str | None) -> None:
    with Workers(nj, scheduler) as workers:
        for text in run_stages(folder, stages, workers):
            click.echo(text, nl=False)
