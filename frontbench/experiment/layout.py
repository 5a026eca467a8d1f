"""An experiment folder: where each step lives, and what it depends on."""

import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from pathlib import Path

import numpy as np
from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbase.errors import InputError
from frontbench.backends.base import Backend
from frontbench.backends.systems import System
from frontbench.data import corpus
from frontbench.engine.steps import Step
from frontbench.experiment.config import ExperimentConfig
from frontbench.features import fitting
from frontbench.features.candidate import Candidate, create_candidates, create_enhancer_candidates
from frontbench.features.extraction import FEATURES, has_sessions
from frontbench.io.archive import Archive
from frontbench.noise.conditions import Condition
from frontbench.noise.sets import DEV, DEV_MULTI, MULTI, TRAIN, DataSet
from frontbench.noise.writing import CUTS
from frontbench.scoring.selection import Selector

WEIGHTS = "weights.json"
HYPOTHESES = "hyp.txt"


@dataclass(frozen=True)
class Experiment:
    """A config and its folder: the :class:`~frontbench.backends.base.Bench` of its back-ends."""

    root: Path
    config: ExperimentConfig
    device: str = "cpu"

    @property
    def home(self) -> Path:
        """Stages 4 to 8 write here. Several setups can share the work of stages 1 to 3."""
        return self.root / self.config.setup

    @cached_property
    def candidates(self) -> list[Candidate]:
        if self.config.heard == "audio":
            return create_enhancer_candidates(self.config.frontends)
        return create_candidates(self.config.frontends, self.config.sampling_rate)

    @cached_property
    def _backends(self) -> dict[str, Backend]:
        return {}

    def backend(self, system: System) -> Backend:
        name = system.backend
        return self._backends.setdefault(name, self.config.backend_type(name)(self, name))

    @cached_property
    def trained_systems(self) -> list[System]:
        """Those that the config asks for, those that they rest on, and any further seeds."""
        config = self.config
        passes = range(1, config.passes + 1)
        grid = product(passes, config.train, config.backend_names, self.candidates)
        wanted = [System(c, backend, train, passes) for passes, train, backend, c in grid]
        wanted = [system for system in wanted if self._selected_sets(system)]
        if not wanted:
            raise InputError("'only' leaves no system. Check it against the front-ends' names.")
        needed = [helper for system in wanted for helper in self.backend(system).helpers(system)]
        repeats = [
            replace(system, repeat=number)
            for number in range(1, config.repeats)
            for system in wanted
            if self.backend(system).varies_with_seed and config.repeated.matches(system.cell)
        ]
        return list({system.name: system for system in wanted + needed + repeats}.values())

    @property
    def systems(self) -> list[System]:
        """What is decoded and scored."""
        receivers = self.config.array.receivers if self.config.array else [None]
        return [replace(s, receiver=r) for s in self.trained_systems for r in receivers]

    @cached_property
    def test_sets(self) -> list[DataSet]:
        return [DataSet(self.config.evaluate, c) for c in self.config.test_conditions()]

    def test_sets_of(self, system: System) -> list[DataSet]:
        """Those that the config selects for it, or all if it only serves another system."""
        return self._selected_sets(replace(system, receiver=None)) or self.test_sets

    def _selected_sets(self, system: System) -> list[DataSet]:
        only = self.config.only or (Selector(),)
        cells = {d: system.cell._replace(condition=d.condition_name) for d in self.test_sets}
        return [data for data, cell in cells.items() if any(own.matches(cell) for own in only)]

    @property
    def cells(self) -> list[tuple[System, DataSet]]:
        """Each system with each set on which it is scored."""
        return [(system, data) for system in self.systems for data in self.test_sets_of(system)]

    def stand_in(self, frontend: Candidate, data: DataSet) -> DataSet:
        """The first test set that sounds to the front-end as ``data`` does, and shares its work."""
        if frontend.is_multichannel:
            return data
        return next(
            (d for d in self.test_sets if d.first_microphone == data.first_microphone), data
        )

    def tuning_sets(self, system: System) -> list[DataSet]:
        if not self.backend(system).grid(system):
            return []
        if self.config.begins_with_array and self.config.dev_conditions:
            return [DEV_MULTI]
        return [DEV, DEV_MULTI] if self.config.dev_conditions else [DEV]

    @property
    def data_sets(self) -> list[DataSet]:
        """All that any system hears."""
        sets = [self.heard(data) for own in self.candidates for data in self.sets_for(own)]
        if any(
            fitting.is_trainable(own.extractor) for own in self.candidates if self.sets_for(own)
        ):
            sets.append(self.heard(TRAIN))
        return list(dict.fromkeys(data.unperturbed for data in sets + self.test_sets))

    def sets_for(self, frontend: Candidate) -> list[DataSet]:
        """The data whose features stage 4 stores. An array's depend on the trained model."""
        sets = []
        for system in self.trained_systems:
            if system.frontend == frontend and self.backend(system).reads_features(system):
                sets += self.backend(system).training_sets(system)
                sets += self.tuning_sets(system)
                sets += [] if self.config.array else self.test_sets_of(system)
        return list(dict.fromkeys(self.stand_in(frontend, data) for data in sets))

    def heard(self, data: DataSet) -> DataSet:
        """The audio that the front-ends get for a set. Stage 3 aligns training speech as it is."""
        if data.unperturbed == TRAIN:
            return replace(data, condition=Condition(margin=self.config.training_margin))
        return data

    # The steps, in stage order.

    def is_prepared(self, data: DataSet) -> bool:
        """Whether stage 1 supplies the audio."""
        return data.condition == Condition() or (self.config.premixed and data != DEV_MULTI)

    def drawn_from(self, data: DataSet) -> list[Condition]:
        """The conditions of which each of the set's utterances gets one."""
        if isinstance(data.condition, Condition):
            return [data.condition]
        if data == DEV_MULTI:
            return self.config.tuning_conditions()
        return self.config.training_conditions()

    def audio_step(self, data: DataSet) -> Step:
        prepared, config, data = corpus.corpus_step(self.root), self.config, data.unperturbed
        if self.is_prepared(data):
            return prepared
        settings = (
            data.condition.settings()
            if data.condition
            else {"conditions": [c.settings() for c in self.drawn_from(data)]}
        )
        # Setups share their test sets, but not what a set's name leaves unsaid.
        is_part = isinstance(data.condition, Condition) and data.condition.part
        is_own = is_part or data == DEV_MULTI or (data == MULTI and config.training_margin)
        path = (self.home if is_own else self.root) / "conditions" / data.name
        return Step(path, "Run stage 2", settings | {"seed": config.seed}, (prepared,))

    def fitting_step(self, frontend: Candidate) -> Step:
        settings = {"frontend": frontend.settings, "seed": self.config.seed}
        path = self.home / "fitted" / frontend.label
        return Step(path, "Run stage 4", settings, (self.audio_step(self.heard(TRAIN)),))

    def features_step(self, frontend: Candidate, data: DataSet) -> Step:
        data = self.stand_in(frontend, data)
        path = self.home / "features" / frontend.label / data.name
        fitted = [self.fitting_step(frontend)] if fitting.is_trainable(frontend.extractor) else []
        settings = frontend.settings | {"(set)": data.name}
        if self.config.session_channel == "speaker" and has_sessions(frontend.extractor):
            settings["(channel)"] = "speaker"
        return Step(path, "Run stage 4", settings, (self.audio_step(self.heard(data)), *fitted))

    def tuning_step(self, system: System) -> Step:
        """A back-end with nothing to tune has one too, which stands for its model and options."""
        system = replace(system, receiver=None)
        backend = self.backend(system)
        heard = [backend.input_step(system, data) for data in self.tuning_sets(system)]
        path = self.home / "decode" / system.name / "tuning"
        inputs = (*backend.model_steps(system), *heard)
        return Step(path, "Run stage 6", backend.search_settings(system), inputs)

    def decoding_step(self, system: System, data: DataSet) -> Step:
        data = self.stand_in(system.frontend, data)
        inputs = (self.tuning_step(system), self.backend(system).input_step(system, data))
        settings = {"receiver": system.receiver}
        return Step(self.home / "decode" / system.name / data.name, "Run stage 6", settings, inputs)

    def scoring_step(self) -> Step:
        cells = self.cells
        settings = {"cells": [f"{system.name}/{data.name}" for system, data in cells]}
        inputs = tuple(self.decoding_step(*cell) for cell in cells)
        return Step(self.home / "scores", "Run stage 7", settings, inputs)

    # What the steps hold.

    def cuts(self, data: DataSet) -> list[MonoCut]:
        if data.speed != 1:
            cuts = self.cuts(data.unperturbed)
            return [cut.perturb_speed(data.speed, affix_id=False) for cut in cuts]
        step, is_clean = self.audio_step(data), data.condition == Condition()
        name = corpus.manifest_name(data.split if is_clean else data.name)
        if self.is_prepared(data) and not (step.path / name).exists():
            raise InputError(f"{step.path}: has no {data.name} set. Remove it from the config.")
        manifest = step.path / (name if self.is_prepared(data) else CUTS)
        return list(_cuts(manifest.absolute(), manifest.stat().st_ctime_ns))

    def keys(self, data: DataSet) -> list[str]:
        """The ids of a test set's utterances, which may be a part of its split's."""
        keys = list(self.transcripts(data.split))
        return keys[data.condition.utterances] if isinstance(data.condition, Condition) else keys

    def transcripts(self, split: str) -> dict[str, list[str]]:
        return corpus.read_table(self.root, split, "text")

    @property
    def measure(self) -> str:
        """WER, or CER for a script without spaces."""
        return corpus.error_rate_name(self.root)

    def speakers(self, split: str) -> dict[str, str]:
        return {k: v[0] for k, v in corpus.read_table(self.root, split, "utt2spk").items()}

    def extractor(self, frontend: Candidate) -> FeatureExtractor:
        """The front-end ready for use: as stage 4 fitted it, if it is one that learns."""
        if not fitting.is_trainable(frontend.extractor):
            return frontend.extractor
        step = self.fitting_step(frontend)
        return fitting.load_fitted(step.path, step.home)

    def features(self, frontend: Candidate, data: DataSet) -> Archive:
        path = self.features_step(frontend, data).path / FEATURES
        return _archive(path.absolute(), path.stat().st_ctime_ns)

    def enhanced(self, frontend: Candidate, data: DataSet, key: str) -> np.ndarray:
        """An utterance's samples (N,) at strength 1. Release 0.2.0 stored them as a column."""
        return self.features(frontend, data)[key].ravel()

    def tuned(self, system: System) -> dict[str, float]:
        """The best value on each axis of the back-end's grid, and the ``dev_wer`` there."""
        return dict(json.loads((self.tuning_step(system).path / WEIGHTS).read_bytes()))

    def hypotheses(self, system: System, data: DataSet) -> dict[str, list[str]]:
        text = (self.decoding_step(system, data).path / HYPOTHESES).read_text(encoding="utf-8")
        return {key: words for key, *words in map(str.split, text.splitlines())}


@lru_cache(maxsize=8)
def _cuts(manifest: Path, version: int) -> list[MonoCut]:
    """Parsed once in each process, and not for each of a large set's many jobs."""
    return corpus.load_cuts(Step(manifest.parent, "Run stage 2"), manifest.name)


@lru_cache(maxsize=8)
def _archive(path: Path, version: int) -> Archive:
    return Archive(path)
