"""``frontbench stage``."""

from pathlib import Path

import click

from frontbench import logs
from frontbench.asr.dnn import checked_device
from frontbench.cli.common import FOLDER, PATH, jobs_option, split_list
from frontbench.experiment.alignment import make_alignments
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.decoding import decode_sets
from frontbench.experiment.extraction import extract_features
from frontbench.experiment.layout import Experiment
from frontbench.experiment.mixing import make_conditions
from frontbench.experiment.report import write_report
from frontbench.experiment.scores import score_systems
from frontbench.experiment.training import train_models
from frontbench.steps import exclusive

_STAGES = ("check", "conditions", "align", "extract", "train", "decode", "score", "report")


@click.command()
@click.argument("name", type=click.Choice(_STAGES))
@click.option("--config", "config_file", type=PATH, required=True, help="The recipe's YAML file.")
@click.option("--exp-dir", type=FOLDER, required=True, help="The experiment folder.")
@click.option("--noise-dir", type=PATH, default="noise", help="Where 'conditions' finds noises.")
@click.option("--frontends", help="Names or YAML files, comma-separated; replaces the config's.")
@click.option("--backend", help="gmm, dnn or gmm,dnn; replaces the config's.")
@click.option("--seed", type=int, help="Replaces the config's.")
@click.option("--device", default="cpu", show_default=True, help="Torch device for the DNN.")
@click.option("--command", default="frontbench stage report", help="What the report cites.")
@click.option("--publish", type=FOLDER, help="A folder that gets a copy of the report.")
@jobs_option
def stage(
    name: str,
    config_file: Path,
    exp_dir: Path,
    noise_dir: Path,
    frontends: str | None,
    backend: str | None,
    seed: int | None,
    device: str,
    command: str,
    publish: Path | None,
    nj: int,
) -> None:
    """Run one of the stages that all recipes share, on a corpus prepared in the experiment folder.

    'check' only validates the options, so that a recipe can stop before any long work.
    """
    config = ExperimentConfig.read(config_file)
    changes = {
        "frontends": frontends and split_list(frontends),
        "backends": backend and split_list(backend),
        "seed": seed,
    }
    config = config.from_dict(vars(config) | {k: v for k, v in changes.items() if v is not None})
    experiment = Experiment(exp_dir, config, str(checked_device(device)))
    if name == "check":
        labels = [frontend.label for frontend in experiment.candidates]
        click.echo(
            f"{', '.join(labels)} with {' and '.join(config.backends)}, aligned by "
            f"{experiment.aligner.label}, on {len(experiment.test_sets)} conditions in {exp_dir}"
        )
        return
    with exclusive(exp_dir):
        logs.configure(exp_dir / "log" / f"{name}.log")
        match name:
            case "conditions":
                make_conditions(experiment, noise_dir, nj)
            case "align":
                make_alignments(experiment)
            case "extract":
                extract_features(experiment, nj)
            case "train":
                train_models(experiment, nj)
            case "decode":
                decode_sets(experiment, nj)
            case "score":
                click.echo(score_systems(experiment), nl=False)
            case "report":
                click.echo(write_report(experiment, command, publish), nl=False)
