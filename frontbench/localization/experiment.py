"""Stages 4 and 8 of the av16_3 recipe: each weighting's activity, and Lathoud et al.'s table 1."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np

from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.seeding import stream
from frontbench.engine.stages import Stage
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.localization import report
from frontbench.localization.activity import detect, sector_activity
from frontbench.localization.scoring import Scored, measures, threshold_for
from frontbench.localization.sequences import ArraySequence, read_sequences, sequences_step
from frontbench.localization.tracks import plot_tracks, write_tracks
from frontbench.report import files
from frontbench.report.papers import PaperTable
from frontends.arrayfile import load_arrays, save_arrays
from frontends.lathoud.activity import SectorActivity, SectorConfig
from frontends.options import Options, Range

#: Each row's weighting, and whether the microphones get random gains.
ROWS = {
    "baseline": ("none", False),
    "w_MAG": ("magnitude", False),
    "w_MAG, uncalibrated": ("magnitude", True),
    "w_POST": ("posterior", False),
    "w_POST, uncalibrated": ("posterior", True),
}
_ACTIVITY, _KIND, _VERSION = "activity.npz", "set of sector activities", 1
_PICTURED = 4


@dataclass(frozen=True, kw_only=True)
class LocalizationConfig(Options):
    """The YAML file of the av16_3 recipe.

    Attributes:
        dev_share: This first part of each annotated sequence is for setting thresholds only.
        dev_far: The false alarm rate in percent that a threshold gives there.
        gain_db: Uncalibrated gains are drawn from this far below 0 dB to this far above.
    """

    sectors: SectorConfig = field(default_factory=lambda: SectorConfig(frame_shift=0.016))
    dev_share: Annotated[float, Range(0.01, 0.9)] = 0.2
    dev_far: Annotated[float, Range(0, 100)] = 1.5
    gain_db: Annotated[float, Range(0, 60)] = 12.0
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0


@dataclass(frozen=True)
class LocalizationExperiment:
    root: Path
    config: LocalizationConfig
    paper: PaperTable

    def stages(self, command: str, publish: Path | None) -> list[Stage]:
        finish = partial(self._finish, command, publish)
        return [
            Stage(4, "activity", "sector activity", self._measure_all),
            Stage(8, "report", "thresholds, tracks and report", finish),
        ]

    def _sequences(self) -> list[ArraySequence]:
        require([sequences_step(self.root)])
        return read_sequences(sequences_step(self.root).path)

    def _measure_all(self, workers: Workers) -> None:
        jobs = [Job(self._step(s), partial(self._measure, s)) for s in self._sequences()]
        run_jobs("sequences", jobs, workers)

    def _finish(self, command: str, publish: Path | None, workers: Workers) -> str:
        sequences = self._sequences()
        settings = self.config.settings() | {"command": command, "paper": self.paper.settings()}
        inputs = tuple(self._step(sequence) for sequence in sequences)
        step = Step(self.root / "report", "Run stage 8", settings, inputs)
        run_jobs("report", [Job(step, partial(self._report, sequences, command))], workers)
        return files.finish(step.path, publish)

    def _step(self, sequence: ArraySequence) -> Step:
        settings = {k: v for k, v in self.config.settings().items() if not k.startswith("dev_")}
        return Step(
            self.root / "activity" / sequence.name,
            "Run stage 4",
            settings,
            (sequences_step(self.root),),
        )

    def _measure(self, sequence: ArraySequence, folder: Path) -> None:
        config, arrays = self.config, {}
        rng = stream(config.seed, "gains", sequence.name)
        gains = 10 ** (rng.uniform(-1, 1, len(config.sectors.microphones)) * config.gain_db / 20)
        for row in ROWS if sequence.group else ["w_POST"]:
            weighting, is_uncalibrated = ROWS[row]
            extractor = SectorActivity(replace(config.sectors, weighting=weighting))  # type: ignore[arg-type]
            arrays[row] = sector_activity(
                sequence.files, extractor, gains if is_uncalibrated else None
            )
        save_arrays(folder / _ACTIVITY, _KIND, _VERSION, arrays)

    def _activity(self, sequence: ArraySequence, row: str) -> np.ndarray:
        return load_arrays(self._step(sequence).path / _ACTIVITY, _KIND, _VERSION)[row]

    def _parts(self, sequences: list[ArraySequence], row: str, is_dev: bool) -> list[Scored]:
        parts = []
        for sequence in sequences:
            whole = Scored.of(
                self._activity(sequence, row), sequence.events, self.config.sectors.frame_shift
            )
            border = max(1, round(self.config.dev_share * len(whole.activity)))
            parts.append(whole.part(slice(border) if is_dev else slice(border, None)))
        return parts

    def _report(self, sequences: list[ArraySequence], command: str, folder: Path) -> None:
        groups = {g: own for g in report.GROUPS if (own := [s for s in sequences if s.group == g])}
        thresholds, found = dict[str, float](), {}
        for row, (weighting, _) in ROWS.items() if groups else ():
            if weighting not in thresholds:  # An uncalibrated array keeps the calibrated one's.
                dev = self._parts(next(iter(groups.values())), row, is_dev=True)
                thresholds[weighting] = threshold_for(dev, self.config.dev_far)
            for group, own in groups.items():
                found[row, group] = measures(
                    self._parts(own, row, is_dev=False), thresholds[weighting]
                )
        shift, pictured = self.config.sectors.frame_shift, dict[str, np.ndarray]()
        for sequence in sorted(sequences, key=lambda sequence: bool(sequence.group)):
            activity, home = self._activity(sequence, "w_POST"), folder / "tracks" / sequence.name
            detected = detect(activity, thresholds.get("posterior"))
            home.mkdir(parents=True)
            write_tracks(activity, detected, shift, home)
            plot_tracks({sequence.name: detected}, shift, home / "azimuth.png")
            if len(pictured) < _PICTURED and (
                not sequence.group or sequence is groups[sequence.group][0]
            ):
                pictured[sequence.name] = detected
        plot_tracks(pictured, shift, folder / report.PICTURE)
        method = (self.config.dev_share, self.config.dev_far, thresholds)
        report.write_report(
            sequences,
            found,
            method,
            paper=self.paper,
            provenance=files.provenance(self.config.seed, command),
            folder=folder,
        )
