"""An experiment folder: where each step lives, and what it depends on."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lhotse import MonoCut
from lhotse.features.base import FEATURE_EXTRACTORS, FeatureExtractor

import frontends
from frontbench import corpus, fitting
from frontbench.archive import Archive
from frontbench.asr.frames import Inputs
from frontbench.asr.lexicon import Lexicon
from frontbench.asr.tree import Tree
from frontbench.experiment.config import Backend, ExperimentConfig
from frontbench.noise.conditions import CUTS, Condition, safe_name
from frontbench.steps import Step
from frontends.errors import InputError
from frontends.projection import Projection

FEATURES, MODEL, TREE, LABELS = "feats.ark", "model.npz", "tree.npz", "alignments.npz"
GRAPH, WEIGHTS, HYPOTHESES = "HCLG.fst", "weights.json", "hyp.txt"
PROJECTION = "projection.npz"


@dataclass(frozen=True)
class Candidate:
    """A front-end under test, with the name that its folders and table rows get."""

    label: str
    extractor: FeatureExtractor

    @classmethod
    def create(cls, source: str, sampling_rate: int) -> "Candidate":
        """From a registered name, which takes the experiment's rate, or from a YAML file."""
        extractor = frontends.create(source)
        rate = extractor.to_dict().get("sampling_rate", sampling_rate)
        if source in FEATURE_EXTRACTORS:
            if rate != sampling_rate:
                extractor = frontends.create(source, sampling_rate=sampling_rate)
            return cls(safe_name(source), extractor)
        if rate != sampling_rate:
            raise InputError(
                f"{source}: is set up for {rate} Hz audio but the experiment's is "
                f"{sampling_rate} Hz. Set 'sampling_rate: {sampling_rate}' in a copy of the file."
            )
        return cls(safe_name(Path(source).stem), extractor)

    @property
    def options(self) -> dict[str, Any]:
        return dict(json.loads(json.dumps(self.extractor.to_dict(), default=str)))


@dataclass(frozen=True)
class DataSet:
    """One split of the corpus under one condition."""

    split: str
    condition: Condition

    @property
    def name(self) -> str:
        return f"{self.split}_{self.condition.name}"

    @property
    def is_clean(self) -> bool:
        return self.condition == Condition()


TRAIN, DEV = DataSet("train", Condition()), DataSet("dev", Condition())


@dataclass(frozen=True)
class System:
    """A front-end and the back-end that is trained on it."""

    frontend: Candidate
    backend: Backend

    @property
    def name(self) -> str:
        return f"{self.frontend.label}/{self.backend}"


@dataclass(frozen=True)
class Experiment:
    """A config and its folder. Picklable, so that jobs can carry it to other processes."""

    root: Path
    config: ExperimentConfig
    device: str = "cpu"

    @cached_property
    def candidates(self) -> list[Candidate]:
        found = [Candidate.create(s, self.config.sampling_rate) for s in self.config.frontends]
        labels = [candidate.label.lower() for candidate in found]
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise InputError(f"two front-ends would be called {repeated[0]!r}. Rename the file.")
        return found

    @cached_property
    def aligner(self) -> Candidate:
        return Candidate.create(self.config.alignment.frontend, self.config.sampling_rate)

    @property
    def systems(self) -> list[System]:
        return [System(c, backend) for backend in self.config.backends for c in self.candidates]

    @property
    def test_sets(self) -> list[DataSet]:
        return [DataSet(self.config.evaluate, c) for c in self.config.all_conditions()]

    def baseline_of(self, system: System) -> System:
        """The same back-end on the config's baseline or, without that, on the first front-end."""
        named = (c for c in self.candidates if c.label == self.config.baseline)
        return System(next(named, self.candidates[0]), system.backend)

    # The steps, in stage order.

    def audio_step(self, data: DataSet) -> Step:
        prepared = corpus.corpus_step(self.root)
        if data.is_clean:
            return prepared
        settings = data.condition.to_dict() | {"seed": self.config.seed}
        return Step(self.root / "conditions" / data.name, "Run stage 2", settings, (prepared,))

    def alignment_features_step(self) -> Step:
        path = self.root / "align" / "features"
        return Step(path, "Run stage 3", self.aligner.options, (self.audio_step(TRAIN),))

    def alignment_step(self) -> Step:
        settings = self.config.alignment.to_dict() | {"seed": self.config.seed}
        inputs = (self.alignment_features_step(),)
        return Step(self.root / "align" / "gmm", "Run stage 3", settings, inputs)

    def graph_step(self) -> Step:
        return Step(self.root / "align" / "graph", "Run stage 3", {}, (self.alignment_step(),))

    def fitting_step(self, frontend: Candidate) -> Step:
        settings = {"frontend": frontend.options, "seed": self.config.seed}
        path = self.root / "fitted" / frontend.label
        return Step(path, "Run stage 4", settings, (self.audio_step(TRAIN),))

    def features_step(self, frontend: Candidate, data: DataSet) -> Step:
        path = self.root / "features" / frontend.label / data.name
        fitted = [self.fitting_step(frontend)] if fitting.is_trainable(frontend.extractor) else []
        return Step(path, "Run stage 4", frontend.options, (self.audio_step(data), *fitted))

    def model_step(self, system: System) -> Step:
        config = self.config
        settings = getattr(config, system.backend).to_dict()
        settings |= {"input": config.input.to_dict(), "seed": config.seed}
        inputs = (self.features_step(system.frontend, TRAIN), self.alignment_step())
        return Step(self.root / "models" / system.name, "Run stage 5", settings, inputs)

    def tuning_step(self, system: System) -> Step:
        settings = self.config.search.to_dict() | {
            "weights": sorted(getattr(self.config.tuning, f"{system.backend}_weights")),
            "penalties": sorted(self.config.tuning.penalties),
        }
        features = self.features_step(system.frontend, DEV)
        inputs = (self.model_step(system), self.graph_step(), features)
        return Step(self.root / "decode" / system.name / "tuning", "Run stage 6", settings, inputs)

    def decoding_step(self, system: System, data: DataSet) -> Step:
        inputs = (self.tuning_step(system), self.features_step(system.frontend, data))
        return Step(self.root / "decode" / system.name / data.name, "Run stage 6", {}, inputs)

    def scoring_step(self) -> Step:
        cells = [(system, data) for system in self.systems for data in self.test_sets]
        settings = {"cells": [f"{system.name}/{data.name}" for system, data in cells]}
        settings["baseline"] = [self.baseline_of(system).name for system in self.systems]
        inputs = tuple(self.decoding_step(*cell) for cell in cells)
        return Step(self.root / "scores", "Run stage 7", settings, inputs)

    # What the steps hold.

    def cuts(self, data: DataSet) -> list[MonoCut]:
        name = corpus.manifest_name(data.split) if data.is_clean else CUTS
        return corpus.load_cuts(self.audio_step(data), name)

    def transcripts(self, split: str) -> dict[str, list[str]]:
        return corpus.transcripts(self.cuts(DataSet(split, Condition())))

    def lexicon(self) -> Lexicon:
        return Lexicon.read(corpus.corpus_step(self.root).path / corpus.LEXICON)

    def extractor(self, frontend: Candidate) -> FeatureExtractor:
        """The front-end ready for use: as stage 4 fitted it, if it is one that learns."""
        if not fitting.is_trainable(frontend.extractor):
            return frontend.extractor
        step = self.fitting_step(frontend)
        return fitting.load_fitted(step.path, step.home)

    def tree(self) -> Tree:
        return Tree.load(self.alignment_step().path / TREE)

    def inputs(
        self, frontend: Candidate, data: DataSet, projection: Projection | None = None
    ) -> Inputs:
        stored = Archive(self.features_step(frontend, data).path / FEATURES)
        return Inputs(stored, self.config.input.after(frontend.options), projection)
