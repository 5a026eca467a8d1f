"""The stages of the av16_3 recipe, on the corpus, on a simulated room, or on both."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import av16_3_corpus
import av16_3_room
import click

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, run, split_names
from frontbench.cli.recipe import RecipeOptions, recipe_options
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.stages import Stage
from frontbench.io.configfile import read_config
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.localization.beamforming import BEAMFORMERS, beamform_sequences
from frontbench.localization.experiment import LocalizationConfig, LocalizationExperiment
from frontbench.localization.sequences import sequences_step, write_sequences
from frontbench.report.papers import PaperTable

TABLE = Path(__file__).parents[1] / "conf" / "tables" / "lathoud1.yaml"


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

    run_jobs("sequences", [Job(replace(sequences_step(exp_dir), sources=sources), write)])


@click.command()
@click.option("--corpus-dir", type=FOLDER)
@click.option("--simulate", is_flag=True)
@recipe_options
def main(corpus_dir: Path | None, simulate: bool, **shared: Any) -> None:
    """Run the stages sequences, activity, beamform and report, or the named ones."""
    recipe = RecipeOptions(**shared)
    if len(recipe.config_files) > 1:
        raise InputError("this recipe takes one --config. Remove the rest.")
    config = read_config(LocalizationConfig, recipe.config_files[0])
    if recipe.seed is not None:
        config = replace(config, seed=recipe.seed)
    first = Stage(
        number=1,
        name="sequences",
        title="sequences and ground truth",
        run=lambda _: prepare(corpus_dir, simulate, recipe.exp_dir),
    )
    experiment = LocalizationExperiment(recipe.exp_dir, config, read_config(PaperTable, TABLE))
    activity, report = experiment.stages(recipe.command, recipe.publish)
    names = split_names(recipe.frontends, ("{input}", "{output}")) if recipe.frontends else ()
    beamform = Stage(
        number=5,
        name="beamform",
        title="beamformed audio of the real sequences",
        run=partial(beamform_sequences, recipe.exp_dir, names or BEAMFORMERS),
    )
    recipe.run([first, activity, beamform, report])


if __name__ == "__main__":
    run(main)
