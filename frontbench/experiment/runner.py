"""Stages 2 to 8, which all recognition recipes share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import yaml

from frontbench.backends.hybrid.store import Store
from frontbench.engine import logs
from frontbench.engine.steps import exclusive
from frontbench.engine.workers import Workers
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.decoding import decode_sets
from frontbench.experiment.extraction import extract_features
from frontbench.experiment.layout import Experiment
from frontbench.experiment.mixing import make_conditions, noise_sources
from frontbench.experiment.reporting import write_report
from frontbench.experiment.scores import score_systems
from frontbench.experiment.training import prepare_backends, train_models
from frontbench.features.candidate import Candidate
from frontbench.io.configfile import FORMAT_VERSION, read_config
from frontbench.io.paths import write_atomically
from frontbench.report.papers import PaperTable
from frontends.errors import InputError

CONFIG = "config.yaml"
STAGES = {
    2: "noisy conditions",
    3: "GMM/HMM, alignments and graph",
    4: "features",
    5: "acoustic models",
    6: "tune and decode",
    7: "score",
    8: "report",
}


@dataclass(frozen=True)
class Run:
    """One or more configs on a corpus that stage 1 prepared.

    Attributes:
        folds: Sub-folders of ``exp_dir`` that each hold a corpus; the report pools them.
        command: What the report cites.
        publish: A folder that gets a copy of the report.
    """

    configs: Sequence[ExperimentConfig]
    exp_dir: Path
    noise_dir: Path
    command: str
    device: str = "cpu"
    folds: Sequence[str] = ("",)
    publish: Path | None = None

    def setups(self) -> list[list[Experiment]]:
        """For each config, its folds."""
        return [
            [Experiment(self.exp_dir / fold, config, self.device) for fold in self.folds]
            for config in self.configs
        ]

    def check(self, with_noises: bool) -> None:
        """Raise now what would otherwise go wrong hours later."""
        if len({config.setup for config in self.configs}) < len(self.configs):
            raise InputError("two configs have the same 'setup'. Give each its own.")
        for experiment, *_ in self.setups():
            for system in experiment.systems:
                system.frontend.require_one_microphone()
                experiment.backend(system).check()
            for name in experiment.config.tables:
                read_config(PaperTable, Path(name))
            if with_noises:
                noise_sources(experiment, self.noise_dir)

    def stages(self, numbers: Sequence[int], workers: Workers) -> Iterator[str]:
        """Run them, yielding what is meant for standard output."""
        setups = self.setups()
        actions: dict[int, Callable[[Experiment], str | None]] = {
            2: lambda experiment: make_conditions(experiment, self.noise_dir, workers),
            3: lambda experiment: prepare_backends(experiment, workers),
            4: lambda experiment: extract_features(experiment, workers),
            5: lambda experiment: train_models(experiment, workers),
            6: lambda experiment: decode_sets(experiment, workers),
            7: score_systems,
        }
        with exclusive(self.exp_dir):
            for number in numbers:
                with logs.stage(self.exp_dir, number, STAGES[number]):
                    if number == 8:
                        yield write_report(setups, self.exp_dir, self.command, self.publish)
                        continue
                    for experiment in (fold for folds in setups for fold in folds):
                        yield actions[number](experiment) or ""
                        if number == 6:
                            _store_config(experiment)


def _store_config(experiment: Experiment) -> None:
    """Leave a config that needs no file outside the folder, for repeating and transcribing."""

    def stored(frontend: Candidate, folder: str) -> str:
        (experiment.home / folder).mkdir(parents=True, exist_ok=True)
        name = f"{folder}/{frontend.label}.yaml"
        write_atomically(experiment.home / name, yaml.safe_dump(frontend.options).encode())
        return name

    aligner = stored(Store(experiment).aligner, "frontends/aligner")
    config = replace(
        experiment.config,
        frontends=tuple(stored(frontend, "frontends") for frontend in experiment.candidates),
        alignment=replace(experiment.config.alignment, frontend=aligner),
        tables=(),
    )
    text = yaml.safe_dump({"format_version": FORMAT_VERSION, **config.to_dict()}, sort_keys=False)
    write_atomically(experiment.home / CONFIG, text.encode())


def stored_experiment(home: Path, device: str) -> Experiment:
    """The experiment that last decoded in ``home``."""
    if not (home / CONFIG).is_file():
        raise InputError(f"{home}: holds no trained experiment. Give one that has run stage 6.")
    config = read_config(ExperimentConfig, home / CONFIG)
    return Experiment(home.resolve().parent if config.setup else home, config, device)
