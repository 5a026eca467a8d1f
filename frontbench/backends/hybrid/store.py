"""Where the hybrid recogniser's steps live in an experiment's folder, and what they hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from frontbase.errors import blame, unknown
from frontbench.backends.base import Bench
from frontbench.backends.hybrid.config import HybridConfig
from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.tree import Tree
from frontbench.backends.systems import System
from frontbench.data import corpus
from frontbench.data.language.lexicon import Lexicon
from frontbench.engine.steps import Step
from frontbench.features.candidate import Candidate
from frontbench.noise.sets import MULTI, TRAIN, DataSet
from frontends.couvreur.extractor import SubbandIca

MODEL = "model.npz"
TREE = "tree.npz"
LABELS = "alignments.npz"
PROJECTION = "projection.npz"
TRANSFORMS = "transforms.npz"
EXPORTED = "acoustic_model.npz"


def gmm_of(system: System, passes: int) -> System:
    """The GMM/HMM on the same features and training set."""
    return System(system.frontend, "gmm", system.train, passes)


def is_steered(system: System) -> bool:
    """Whether its front-end needs an acoustic model, and has none of its own."""
    extractor = system.frontend.extractor
    return (
        isinstance(extractor, SubbandIca)
        and extractor.config.steered
        and not extractor.config.model
    )


def _plain_counterpart(frontend: Candidate, candidates: Sequence[Candidate]) -> str | None:
    """The label of the first whose features are of its kind, without any unmixing."""
    name = "plain-fbank" if frontend.extractor.config.output == "fbank" else "plain-mfcc"
    return next((own.label for own in candidates if own.extractor.name == name), None)


@dataclass(frozen=True)
class Store:
    bench: Bench[HybridConfig]

    @property
    def config(self) -> HybridConfig:
        return self.bench.config

    @cached_property
    def aligner(self) -> Candidate:
        return Candidate.create(self.config.alignment.frontend, self.config.sampling_rate)

    def trained(self, system: System) -> System:
        """The system whose acoustic model it decodes with: itself, unless it borrows one."""
        label = self.config.trained_on
        candidates = {own.label: own for own in self.bench.candidates}
        if label is None and is_steered(system):
            label = _plain_counterpart(system.frontend, self.bench.candidates)
        if label is None:
            return system
        if label not in candidates:
            with blame("trained_on"):
                raise unknown("front-end", label, candidates)
        return replace(system, frontend=candidates[label])

    # The steps, in stage order.

    def alignment_features_step(self) -> Step:
        path = self.bench.root / "align" / "features"
        return Step(path, "Run stage 3", self.aligner.settings, (self.bench.audio_step(TRAIN),))

    def alignment_step(self) -> Step:
        settings = self.config.alignment.settings() | {"seed": self.config.seed}
        del settings["frontend"]  # Its options count, through the features; its name does not.
        inputs = (self.alignment_features_step(),)
        return Step(self.bench.root / "align" / "gmm", "Run stage 3", settings, inputs)

    def is_low_rate(self, system: System) -> bool:
        """Whether its model needs the graph in which a phone may last one step."""
        return system.backend == "dnn" and self.config.dnn.architecture == "tdnn"

    def graph_step(self, is_low_rate: bool) -> Step:
        name = self.config.language_model
        folder, settings = f"graph_{name}", {"lm": name}
        if is_low_rate:
            folder, settings = f"{folder}_low_rate", settings | {"rate": "low"}
        path = self.bench.root / "align" / folder
        return Step(path, "Run stage 3", settings, (self.alignment_step(),))

    def training_sets(self, system: System) -> list[DataSet]:
        """A first-pass network also hears its training set at other speeds."""
        is_perturbed = (system.backend, system.passes) == ("dnn", 1)
        speeds = sorted(set(self.config.training_speeds) - {1}) if is_perturbed else []
        return [replace(system.training_set, speed=speed) for speed in (1, *speeds)]

    def model_step(self, system: System) -> Step:
        config = self.config
        system = replace(self.trained(system), receiver=None)
        settings = getattr(config, system.backend).settings()
        settings |= {"input": config.input.settings(), "seed": config.seed + system.repeat}
        inputs = [self.bench.features_step(system.frontend, d) for d in self.training_sets(system)]
        inputs.append(self.alignment_step())
        if system.passes == 2:
            settings["adaptive_rounds"] = config.adaptive_rounds
            start = gmm_of(system, passes=1 if system.backend == "gmm" else 2)
            inputs.append(self.model_step(start))
        path = self.bench.home / "models" / system.name
        return Step(path, "Run stage 5", settings, tuple(inputs))

    def adaptation_step(self, system: System, data: DataSet) -> Step:
        """The speaker transforms, which all second passes over these features share."""
        first_pass = self.bench.decoding_step(gmm_of(system, 1), data)
        adapted = gmm_of(system, 2)
        path = self.bench.home / "adapt" / adapted.name / data.name
        return Step(path, "Run stage 6", {}, (first_pass, self.model_step(adapted)))

    # What the steps hold.

    def lexicon(self) -> Lexicon:
        return Lexicon.read(corpus.corpus_step(self.bench.root).path / corpus.LEXICON)

    def tree(self) -> Tree:
        return Tree.load(self.alignment_step().path / TREE)

    def inputs(self, frontend: Candidate, data: DataSet) -> Inputs:
        """Stored features with the back-end's processing, up to any trained transform."""
        stored = self.bench.features(frontend, data)
        # A speaker's utterances differ in channel and noise there, so each stands alone.
        alone = {key: key for key in stored}
        speakers = alone if data.unperturbed == MULTI else self.bench.speakers(data.split)
        return Inputs(stored, self.config.input.after(frontend.extractor), speakers)
