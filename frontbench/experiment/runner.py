"""Stages 2 to 8, which all recognition recipes share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from frontbase.errors import InputError
from frontbench.engine.jobs import run_plan
from frontbench.engine.stages import Stage
from frontbench.engine.workers import Workers
from frontbench.experiment import stored_config
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.decoding import decode_sets
from frontbench.experiment.extraction import extract_features
from frontbench.experiment.layout import Experiment
from frontbench.experiment.mixing import make_conditions, noise_sources
from frontbench.experiment.scores import score_systems, warn_of_transcripts
from frontbench.io.configfile import read_config
from frontbench.noise.library import Library
from frontbench.report.papers import PaperTable


@dataclass(frozen=True)
class Run:
    """One or more configs on a corpus that stage 1 prepared.

    Attributes:
        folds: Sub-folders of ``exp_dir`` that each hold a corpus; the report pools them.
        command: What the report cites.
        publish: A folder that gets a copy of the report.
        decodes_alone: Whether stage 6 runs in this process, which then holds the only model.
    """

    configs: Sequence[ExperimentConfig]
    exp_dir: Path
    noise_dir: Path
    command: str
    device: str = "cpu"
    folds: Sequence[str] = ("",)
    publish: Path | None = None
    room_dir: Path | None = None
    decodes_alone: bool = False

    @cached_property
    def library(self) -> Library:
        return Library(self.noise_dir, self.room_dir)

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
        if len(self.folds) > 1 and any(config.heard == "audio" for config in self.configs):
            raise InputError("back-ends that hear audio need no folds. Use one corpus.")
        for experiment, *_ in self.setups():
            for system in experiment.systems:
                experiment.backend(system).check_system(system)
                experiment.backend(system).check()
            stored_config.check(experiment)
            for name in experiment.config.tables:
                read_config(PaperTable, Path(name))
            if with_noises:
                noise_sources(experiment, self.library)

    def stages(self) -> list[Stage]:
        experiments = [fold for folds in self.setups() for fold in folds]

        def for_each(work: Callable[[Experiment, Workers], str | None]) -> Callable[[Workers], str]:
            return lambda workers: "".join(work(each, workers) or "" for each in experiments)

        is_audio = all(config.heard == "audio" for config in self.configs)
        is_unmixed = all(own.is_prepared(data) for own in experiments for data in own.data_sets)
        output = "enhanced audio" if is_audio else "features"
        return [
            Stage(2, "mix", "noisy conditions", for_each(self._mix), is_empty=is_unmixed),
            Stage(
                3,
                "align",
                "GMM/HMM, alignments and graph",
                for_each(prepare_backends),
                is_empty=is_audio,
            ),
            Stage(4, "extract", output, for_each(extract_features)),
            Stage(5, "train", "acoustic models", for_each(train_models), is_empty=is_audio),
            Stage(6, "decode", "tune and decode", for_each(self._decode)),
            Stage(7, "score", "score", for_each(score_systems)),
            Stage(8, "report", "report", self._report),
        ]

    def _mix(self, experiment: Experiment, workers: Workers) -> None:
        make_conditions(experiment, self.library, workers)

    def _decode(self, experiment: Experiment, workers: Workers) -> None:
        warn_of_transcripts(experiment)
        decode_sets(experiment, Workers() if self.decodes_alone else workers)
        stored_config.write(experiment)

    def _report(self, workers: Workers) -> str:
        # Matplotlib takes a second to load, which the other stages are spared.
        from frontbench.experiment.reporting import write_report

        return write_report(self.setups(), self.exp_dir, self.command, self.publish)


def prepare_backends(experiment: Experiment, workers: Workers) -> None:
    backends = [experiment.backend(system) for system in experiment.trained_systems]
    for prepare in dict.fromkeys(work for backend in backends for work in backend.preparations):
        prepare(experiment, workers)
    systems = experiment.trained_systems
    run_plan([job for s in systems for job in experiment.backend(s).preparation_plan(s)], workers)


def train_models(experiment: Experiment, workers: Workers) -> None:
    # Networks take longest, so they start first.
    systems = sorted(
        experiment.trained_systems, key=lambda s: not experiment.backend(s).varies_with_seed
    )
    run_plan([job for s in systems for job in experiment.backend(s).training_plan(s)], workers)
