"""The stages of the av16_3 recipe, on the corpus, on a simulated room, or on both."""

from dataclasses import replace
from pathlib import Path

import av16_3_corpus
import av16_3_room
import click

from frontbench.cli.common import FOLDER, recipe_options, run
from frontbench.engine import logs
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import exclusive
from frontbench.engine.workers import Workers
from frontbench.io.configfile import read_config
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.localization.experiment import LocalizationConfig, LocalizationExperiment
from frontbench.localization.sequences import sequences_step, write_sequences
from frontends.errors import InputError


def prepare(corpus_dir: Path | None, simulate: bool, exp_dir: Path) -> None:
    if not (corpus_dir or simulate):
        raise InputError("give the corpus as --corpus-dir, or use --simulate.")
    real = av16_3_corpus.find_sequences(corpus_dir) if corpus_dir else []
    if simulate and any(sequence.group for sequence in real):
        raise InputError("real and simulated scores must not be pooled. Leave out --simulate.")
    sources = {
        "real": digest([repr(real), stamp_files(Path(file) for s in real for file in s.files)]),
        "simulated": av16_3_room.REVISION if simulate else "",
    }

    def write(folder: Path) -> None:
        write_sequences([*(av16_3_room.simulate(folder) if simulate else ()), *real], folder)

    with exclusive(exp_dir), logs.stage(exp_dir, 1, "sequences and ground truth"):
        run_jobs("sequences", [Job(replace(sequences_step(exp_dir), sources=sources), write)])


@click.command()
@click.option("--corpus-dir", type=FOLDER)
@click.option("--simulate", is_flag=True)
@recipe_options
def main(
    corpus_dir: Path | None,
    simulate: bool,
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
    """Run the stages from FIRST to LAST."""
    if frontends or len(config_files) > 1:
        raise InputError("this recipe takes one --config, and no --frontends. Remove the rest.")
    config = read_config(LocalizationConfig, config_files[0])
    experiment = LocalizationExperiment(
        exp_dir, config if seed is None else replace(config, seed=seed)
    )
    if first <= 1 <= last:
        prepare(corpus_dir, simulate, exp_dir)
    with Workers(nj, scheduler) as workers:
        click.echo(experiment.run(first, last, workers, command, publish), nl=False)


if __name__ == "__main__":
    run(main)
