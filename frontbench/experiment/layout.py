"""An experiment folder: where each step lives, and what it depends on."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path

from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.tree import Tree
from frontbench.backends.systems import DEV, MULTI, TRAIN, DataSet, System
from frontbench.data import corpus
from frontbench.data.language.lexicon import Lexicon
from frontbench.engine.steps import Step
from frontbench.experiment.config import ExperimentConfig
from frontbench.features import fitting
from frontbench.features.candidate import Candidate, create_candidates
from frontbench.io.archive import Archive
from frontbench.noise.conditions import CUTS, Condition
from frontends.errors import InputError

FEATURES, MODEL, TREE, LABELS = "feats.ark", "model.npz", "tree.npz", "alignments.npz"
WEIGHTS, HYPOTHESES = "weights.json", "hyp.txt"
PROJECTION, TRANSFORMS, EXPORTED = "projection.npz", "transforms.npz", "acoustic_model.npz"


@dataclass(frozen=True)
class Experiment:
    """A config and its folder. Picklable, so that jobs can carry it to other processes."""

    root: Path
    config: ExperimentConfig
    device: str = "cpu"

    @property
    def home(self) -> Path:
        """Stages 4 to 8 write here. Several setups can share the work of stages 1 to 3."""
        return self.root / self.config.setup

    @cached_property
    def candidates(self) -> list[Candidate]:
        return create_candidates(self.config.frontends, self.config.sampling_rate)

    @cached_property
    def aligner(self) -> Candidate:
        return Candidate.create(self.config.alignment.frontend, self.config.sampling_rate)

    @cached_property
    def trained_systems(self) -> list[System]:
        """Those that the config asks for, and the GMM/HMMs that their adaptation needs."""
        config = self.config
        grid = product(range(1, config.passes + 1), config.train, config.backends, self.candidates)
        wanted = [System(c, backend, train, passes) for passes, train, backend, c in grid]
        wanted = [
            s for s in wanted if not config.only or any(o.matches(s.cell) for o in config.only)
        ]
        if not wanted:
            raise InputError("'only' leaves no system. Check it against the front-ends' names.")
        needed = [s.gmm(passes) for s in wanted if s.passes == 2 for passes in (1, 2)]
        repeats = [
            replace(system, repeat=number)
            for number in range(1, config.repeats)
            for system in wanted
            if system.backend == "dnn" and config.repeated.matches(system.cell)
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

    def sets_for(self, frontend: Candidate) -> list[DataSet]:
        """The data whose features stage 4 stores. An array's depend on the trained model."""
        training = [s.training_set for s in self.trained_systems if s.frontend == frontend]
        tests = [] if self.config.array else self.test_sets
        return list(dict.fromkeys([*training, DEV, *tests])) if training else []

    # The steps, in stage order.

    def is_prepared(self, data: DataSet) -> bool:
        """Whether stage 1 supplies the audio."""
        return data.condition == Condition() or self.config.premixed

    def audio_step(self, data: DataSet) -> Step:
        prepared, config = corpus.corpus_step(self.root), self.config
        if self.is_prepared(data):
            return prepared
        settings = (
            data.condition.settings()
            if data.condition
            else {"conditions": [c.settings() for c in config.training_conditions()]}
        )
        path = self.root / "conditions" / data.name
        return Step(path, "Run stage 2", settings | {"seed": config.seed}, (prepared,))

    def alignment_features_step(self) -> Step:
        path = self.root / "align" / "features"
        return Step(path, "Run stage 3", self.aligner.settings, (self.audio_step(TRAIN),))

    def alignment_step(self) -> Step:
        settings = self.config.alignment.settings() | {"seed": self.config.seed}
        del settings["frontend"]  # Its options count, through the features; its name does not.
        inputs = (self.alignment_features_step(),)
        return Step(self.root / "align" / "gmm", "Run stage 3", settings, inputs)

    def graph_step(self) -> Step:
        path = self.root / "align" / f"graph_{self.config.language_model}"
        return Step(
            path, "Run stage 3", {"lm": self.config.language_model}, (self.alignment_step(),)
        )

    def fitting_step(self, frontend: Candidate) -> Step:
        settings = {"frontend": frontend.settings, "seed": self.config.seed}
        path = self.home / "fitted" / frontend.label
        return Step(path, "Run stage 4", settings, (self.audio_step(TRAIN),))

    def features_step(self, frontend: Candidate, data: DataSet) -> Step:
        path = self.home / "features" / frontend.label / data.name
        fitted = [self.fitting_step(frontend)] if fitting.is_trainable(frontend.extractor) else []
        settings = frontend.settings | {"(set)": data.name}
        return Step(path, "Run stage 4", settings, (self.audio_step(data), *fitted))

    def model_step(self, system: System) -> Step:
        config, system = self.config, replace(system, receiver=None)
        settings = getattr(config, system.backend).settings()
        settings |= {"input": config.input.settings(), "seed": config.seed + system.repeat}
        inputs = [self.features_step(system.frontend, system.training_set), self.alignment_step()]
        if system.passes == 2:
            settings["adaptive_rounds"] = config.adaptive_rounds
            inputs.append(self.model_step(system.gmm(1 if system.backend == "gmm" else 2)))
        return Step(self.home / "models" / system.name, "Run stage 5", settings, tuple(inputs))

    def adaptation_step(self, system: System, data: DataSet) -> Step:
        """The speaker transforms, which all second passes over these features share."""
        inputs = (self.decoding_step(system.gmm(1), data), self.model_step(system.gmm(2)))
        path = self.home / "adapt" / system.gmm(2).name / data.name
        return Step(path, "Run stage 6", {}, inputs)

    def _input_step(self, system: System, data: DataSet) -> Step:
        if system.receiver:
            return self.audio_step(data)
        if system.passes == 2:
            return self.adaptation_step(system, data)
        return self.features_step(system.frontend, data)

    def tuning_step(self, system: System) -> Step:
        system = replace(system, receiver=None)
        settings = self.config.search.settings() | {
            "weights": sorted(getattr(self.config.tuning, f"{system.backend}_weights")),
            "penalties": sorted(self.config.tuning.penalties),
        }
        inputs = (self.model_step(system), self.graph_step(), self._input_step(system, DEV))
        return Step(self.home / "decode" / system.name / "tuning", "Run stage 6", settings, inputs)

    def decoding_step(self, system: System, data: DataSet) -> Step:
        inputs = (self.tuning_step(system), self._input_step(system, data))
        settings = {"receiver": system.receiver}
        return Step(self.home / "decode" / system.name / data.name, "Run stage 6", settings, inputs)

    def scoring_step(self) -> Step:
        cells = list(product(self.systems, self.test_sets))
        settings = {"cells": [f"{system.name}/{data.name}" for system, data in cells]}
        inputs = tuple(self.decoding_step(*cell) for cell in cells)
        return Step(self.home / "scores", "Run stage 7", settings, inputs)

    # What the steps hold.

    def cuts(self, data: DataSet) -> list[MonoCut]:
        step, is_clean = self.audio_step(data), data.condition == Condition()
        name = corpus.manifest_name(data.split if is_clean else data.name)
        if self.is_prepared(data) and not (step.path / name).exists():
            raise InputError(f"{step.path}: has no {data.name} set. Remove it from the config.")
        return corpus.load_cuts(step, name if self.is_prepared(data) else CUTS)

    def transcripts(self, split: str) -> dict[str, list[str]]:
        return corpus.read_table(self.root, split, "text")

    def speakers(self, split: str) -> dict[str, str]:
        return {k: v[0] for k, v in corpus.read_table(self.root, split, "utt2spk").items()}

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

    def inputs(self, frontend: Candidate, data: DataSet) -> Inputs:
        """Stored features with the back-end's processing, up to any trained transform."""
        stored = Archive(self.features_step(frontend, data).path / FEATURES)
        # A speaker's utterances differ in channel and noise there, so each stands alone.
        speakers = {key: key for key in stored} if data == MULTI else self.speakers(data.split)
        return Inputs(stored, self.config.input.after(frontend.extractor), speakers)
