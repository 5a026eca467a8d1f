"""Stages 4 and 8 of the av16_3 recipe: each weighting's activity, and Lathoud et al.'s table 1."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

import frontends
from frontbase.options import Options, Range, added
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.seeding import stream
from frontbench.engine.stages import Stage
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.localization import report
from frontbench.localization.activity import AVERAGED_FRAMES, detect, sector_activity
from frontbench.localization.scoring import Scored, measures, misses_at, over_draws, threshold_for
from frontbench.localization.sequences import ArraySequence, read_sequences, sequences_step
from frontbench.localization.tracks import plot_tracks, write_tracks
from frontbench.report import files
from frontbench.report.papers import PaperTable
from frontends.arrayfile import load_arrays, save_arrays
from frontends.lathoud.activity import SectorActivity, SectorConfig


class Row(NamedTuple):
    """One row of the table.

    Attributes:
        is_uncalibrated: The microphones get random gains.
        is_printed: As in the paper, EM converges on all frames, and detection does not average.
    """

    weighting: str
    is_uncalibrated: bool = False
    is_printed: bool = False

    @property
    def calibrated(self) -> "Row":
        return self._replace(is_uncalibrated=False)

    @property
    def stored(self) -> "Row":
        """The row whose activity it has. Only w_POST runs EM."""
        return self._replace(is_printed=self.is_printed and self.weighting == "posterior")


_OURS = {
    "baseline": Row("none"),
    "w_MAG": Row("magnitude"),
    "w_MAG, uncalibrated": Row("magnitude", is_uncalibrated=True),
    "w_POST": Row("posterior"),
    "w_POST, uncalibrated": Row("posterior", is_uncalibrated=True),
}
ROWS = {f"{name} (printed)": row._replace(is_printed=True) for name, row in _OURS.items()} | _OURS
_NAMES = {row: name for name, row in ROWS.items()}
_EM_OPTIONS = ("fitted_frames", "em_iterations", "em_tolerance")
_ACTIVITY, _KIND, _VERSION = "activity.npz", "set of sector activities", 1
_PICTURED = 4


def _key(row: Row, draw: int) -> str:
    """The name of a stored activity."""
    name = _NAMES[row.stored]
    return f"{name}, draw {draw}" if draw else name


@dataclass(frozen=True, kw_only=True)
class LocalizationConfig(Options):
    """The YAML file of the av16_3 recipe.

    Attributes:
        dev_share: This first part of each annotated sequence is for setting thresholds only.
        dev_far: The false alarm rate in percent that a threshold gives there.
        gain_db: Uncalibrated gains are drawn from this far below 0 dB to this far above.
        gain_draws: How many times they are drawn for w_MAG. They do not change w_POST.
    """

    sectors: SectorConfig = field(default_factory=lambda: SectorConfig(frame_shift=0.016))
    dev_share: Annotated[float, Range(0.01, 0.9)] = 0.2
    dev_far: Annotated[float, Range(0, 100)] = 1.5
    gain_db: Annotated[float, Range(0, 60)] = 12.0
    gain_draws: Annotated[int, Range(1, 1000)] = added(1)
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

    @cached_property
    def _activities(self) -> dict[str, dict[str, np.ndarray]]:
        """By sequence, and then by :func:`_key`."""
        return {
            sequence.name: load_arrays(self._step(sequence).path / _ACTIVITY, _KIND, _VERSION)
            for sequence in self._sequences()
        }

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
        path = self.root / "activity" / sequence.name
        inputs = (sequences_step(self.root),)
        return Step(path, "Run stage 4", settings, inputs, sources={"rows": str(len(ROWS))})

    def _draws(self, row: Row) -> range:
        is_random = row.is_uncalibrated and row.weighting != "posterior"
        return range(self.config.gain_draws if is_random else 1)

    def _measure(self, sequence: ArraySequence, folder: Path) -> None:
        config, arrays = self.config, {}
        rng = stream(config.seed, "gains", sequence.name)
        shape = (config.gain_draws, len(config.sectors.microphones))
        gains = 10 ** (rng.uniform(-1, 1, shape) * config.gain_db / 20)
        preset = frontends.create("paper/sector-activity").to_dict()
        rows = [row for row in ROWS.values() if row == row.stored]
        for row in rows if sequence.group else [ROWS["w_POST"]]:
            options = {name: preset[name] for name in _EM_OPTIONS if row.is_printed}
            options["weighting"] = row.weighting
            extractor = SectorActivity(replace(config.sectors, **options))
            for draw in self._draws(row):
                own = gains[draw] if row.is_uncalibrated else None
                arrays[_key(row, draw)] = sector_activity(sequence.files, extractor, own)
        save_arrays(folder / _ACTIVITY, _KIND, _VERSION, arrays)

    def _parts(
        self, sequences: list[ArraySequence], row: Row, *, is_dev: bool, draw: int = 0
    ) -> list[Scored]:
        parts = []
        for sequence in sequences:
            activity = self._activities[sequence.name][_key(row, draw)]
            whole = Scored.of(activity, sequence.events, self.config.sectors.frame_shift)
            whole = whole._replace(averaged=1 if row.is_printed else AVERAGED_FRAMES)
            border = max(1, round(self.config.dev_share * len(activity)))
            parts.append(whole.part(slice(border) if is_dev else slice(border, None)))
        return parts

    def _scored(self, sequences: list[ArraySequence], row: Row) -> list[list[Scored]]:
        """For each draw of the gains, the parts that count."""
        return [self._parts(sequences, row, is_dev=False, draw=draw) for draw in self._draws(row)]

    def _report(self, sequences: list[ArraySequence], command: str, folder: Path) -> None:
        groups = {g: own for g in report.GROUPS if (own := [s for s in sequences if s.group == g])}
        stored = next((self._activities[own[0].name] for own in groups.values()), {})
        rows = {name: row for name, row in ROWS.items() if _key(row, 0) in stored}
        far = self.config.dev_far
        thresholds, found, misses = {}, {}, {}
        for name, row in rows.items():
            # An uncalibrated array keeps the calibrated one's threshold.
            dev = self._parts(next(iter(groups.values())), row.calibrated, is_dev=True)
            threshold = thresholds[_NAMES[row.calibrated]] = threshold_for(dev, far)
            for group, own in groups.items():
                draws = self._scored(own, row)
                each = np.array([measures(parts, threshold) for parts in draws])
                found[name, group] = np.column_stack([over_draws(x.T) for x in each.T])
                if group == report.LOUDSPEAKERS:
                    misses[name] = over_draws([misses_at(parts, far) for parts in draws])
        shift, pictured = self.config.sectors.frame_shift, dict[str, np.ndarray]()
        for sequence in sorted(sequences, key=lambda sequence: bool(sequence.group)):
            activity = self._activities[sequence.name]["w_POST"]
            home = folder / "tracks" / sequence.name
            detected = detect(activity, thresholds.get("w_POST"))
            home.mkdir(parents=True)
            write_tracks(activity, detected, shift, home)
            plot_tracks({sequence.name: detected}, shift, home / "azimuth.png")
            if len(pictured) < _PICTURED and (
                not sequence.group or sequence is groups[sequence.group][0]
            ):
                pictured[sequence.name] = detected
        plot_tracks(pictured, shift, folder / report.PICTURE)
        method = report.Method(self.config.dev_share, far, self.config.gain_draws, thresholds)
        report.write_report(
            sequences,
            found,
            method,
            misses=misses,
            paper=self.paper,
            provenance=files.provenance(self.config.seed, command),
            folder=folder,
        )
