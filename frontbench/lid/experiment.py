"""The stages of the lid recipe."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from frontbase.errors import InputError
from frontbench.engine.jobs import Job, run_jobs, shards
from frontbench.engine.stages import Stage
from frontbench.engine.steps import Step, require
from frontbench.engine.workers import Workers
from frontbench.features.candidate import Candidate, create_candidates
from frontbench.features.extraction import (
    FEATURES,
    Source,
    archive_job,
    checked_features,
    probed,
    write_part,
)
from frontbench.io.archive import Archive
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.lid import recordings, report
from frontbench.lid.config import LidConfig
from frontbench.lid.model import Identifier
from frontbench.lid.segments import Segment, cut_segments
from frontbench.lid.trials import Trials
from frontbench.report import files
from frontbench.report.papers import PaperTable
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.postprocess import postprocess

STAGES = {1: "recordings", 2: "segments", 4: "features", 5: "models", 6: "scores", 8: "report"}
_LIST, _MODEL, _SCORES = "list.json", "model.npz", "scores.npz"
_KIND, _VERSION = "table of language scores", 1
_SHARD_SECONDS = 3600


@dataclass(frozen=True)
class LidExperiment:
    root: Path
    config: LidConfig
    paper: PaperTable = field(default_factory=PaperTable)

    @cached_property
    def candidates(self) -> list[Candidate]:
        return create_candidates(self.config.frontends, self.config.sampling_rate)

    def step(self, stage: int, frontend: Candidate | None = None) -> Step:
        """The folder of stage 1 or 2, or of a front-end's stage 4, 5 or 6."""
        options = {
            2: ("train_channels", "test_channels", "durations"),
            4: ("sampling_rate", "seed"),
            5: ("gaussians", "ivector_dim", "hidden_units", "iterations", "epochs"),
        }
        settings = {name: getattr(self.config, name) for name in options.get(stage, ())}
        path = self.root / STAGES[stage]
        if frontend and stage >= 4:
            path, settings["frontend"] = path / frontend.label, frontend.settings
        inputs = [self.step(earlier, frontend) for earlier in STAGES if earlier < stage][-1:]
        return Step(path, f"Run stage {stage}", settings, tuple(inputs))

    def segments(self, split: str | None = None) -> list[Segment]:
        require([self.step(2)])
        found = (Segment(**row) for row in json.loads((self.step(2).path / _LIST).read_bytes()))
        return [segment for segment in found if split in (None, segment.split)]

    def stages(self, source: Path | None, command: str, publish: Path | None) -> list[Stage]:
        def stage(number: int, jobs: Callable[[], Iterable[Job]]) -> Stage:
            name = STAGES[number]
            return Stage(number, name, name, lambda workers: run_jobs(name, list(jobs()), workers))

        return [
            stage(1, lambda: [self._recordings_job(source)]),
            stage(2, lambda: [Job(self.step(2), self._cut)]),
            stage(4, self._feature_jobs),
            stage(5, lambda: self._job_for_each(5, self._train)),
            stage(6, lambda: self._job_for_each(6, self._score)),
            Stage(8, "report", "report", partial(self._finish, command, publish)),
        ]

    def _job_for_each(self, stage: int, make: Callable[[Candidate, Path], None]) -> list[Job]:
        return [Job(self.step(stage, c), partial(make, c)) for c in self.candidates]

    def _finish(self, command: str, publish: Path | None, workers: Workers) -> str:
        settings = self.config.settings() | {"command": command, "paper": self.paper.settings()}
        inputs = tuple(self.step(6, frontend) for frontend in self.candidates)
        step = Step(self.root / "report", "Run stage 8", settings, inputs)
        run_jobs("report", [Job(step, partial(self._report, command))], workers)
        return files.finish(step.path, publish)

    def _recordings_job(self, source: Path | None) -> Job:
        if source is None:
            raise InputError("stage 1 needs the recordings. Give their tree or table as --corpus.")
        listed = recordings.list_recordings(source)

        def write(folder: Path) -> None:
            _write_list(recordings.with_splits(recordings.measured(listed)), folder)

        sources = {"list": digest(repr(listed)), "audio": stamp_files(Path(r.file) for r in listed)}
        return Job(replace(self.step(1), sources=sources), write)

    def _cut(self, folder: Path) -> None:
        rows = json.loads((self.step(1).path / _LIST).read_bytes())
        _write_list(
            cut_segments([recordings.Recording(**row) for row in rows], self.config), folder
        )

    def _feature_jobs(self) -> Iterator[Job]:
        segments = self.segments()
        groups = shards(segments, [segment.duration for segment in segments], _SHARD_SECONDS)
        rate = self.config.sampling_rate
        for frontend in self.candidates:
            extract = partial(_warped, frontend)
            parts = [[self._source(frontend, segment) for segment in group] for group in groups]
            step = probed(self.step(4, frontend), extract, parts[0][0], rate)
            yield archive_job(step, [partial(write_part, extract, part, rate) for part in parts])

    def _source(self, frontend: Candidate, segment: Segment) -> Source:
        load = partial(segment.load, self.config.sampling_rate, self.config.seed)
        return Source(segment.id, f"{frontend.label}: {segment.pieces[0][0]}", load)

    def _train(self, frontend: Candidate, folder: Path) -> None:
        spoken = {segment.id: segment.language for segment in self.segments("train")}
        features = Archive(self.step(4, frontend).path / FEATURES)
        Identifier.train(features, spoken, self.config, folder).save(folder / _MODEL)

    def _score(self, frontend: Candidate, folder: Path) -> None:
        model = Identifier.load(self.step(5, frontend).path / _MODEL)
        keys = [segment.id for segment in self.segments("test")]
        scores = model.scores(Archive(self.step(4, frontend).path / FEATURES), keys)
        save_arrays(
            folder / _SCORES, _KIND, _VERSION, {"scores": scores, "languages": model.languages}
        )

    def _report(self, command: str, folder: Path) -> None:
        segments, trials = self.segments("test"), {}
        speakers = np.unique([segment.speaker for segment in segments], return_inverse=True)[1]
        for frontend in self.candidates:
            stored = load_arrays(self.step(6, frontend).path / _SCORES, _KIND, _VERSION)
            targets = stored["languages"] != self.config.non_target
            is_target = np.array([[s.language] for s in segments]) == stored["languages"][targets]
            trials[frontend.label] = Trials(stored["scores"][:, targets], is_target, speakers)
        report.write_report(
            self.config, segments, trials, paper=self.paper, command=command, folder=folder
        )


def _write_list(items: Sequence[Segment | recordings.Recording], folder: Path) -> None:
    (folder / _LIST).write_text(json.dumps([asdict(item) for item in items]), encoding="utf-8")


def _warped(frontend: Candidate, samples: np.ndarray, rate: int) -> np.ndarray:
    """Features that are warped, as in the paper, and then given derivatives."""
    static = checked_features(frontend.extractor, samples, rate)
    return postprocess(static, "warp", 0 if frontend.options.get("deltas") else 2)
