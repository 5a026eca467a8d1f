"""The hybrid recogniser's part of a recipe's YAML file."""

from dataclasses import dataclass, field
from typing import Annotated

from frontbase.errors import InputError
from frontbase.options import Options, Range, added
from frontbench.backends.base import BackendConfig
from frontbench.backends.hybrid.gmm.training import GmmSchedule, TreeConfig
from frontbench.backends.hybrid.inputs import InputConfig
from frontbench.backends.hybrid.nnet.dnn_training import DnnConfig
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig

Weight = Annotated[float, Range(0.1, 100)]


@dataclass(frozen=True, kw_only=True)
class AlignmentConfig(Options):
    """The GMM/HMM whose tree and alignments every system starts from."""

    frontend: str = "plain-mfcc"
    monophone: GmmSchedule = field(
        default_factory=lambda: GmmSchedule(
            gaussians=600, iterations=20, realign=(1, 2, 3, 4, 5, 6, 8, 10, 13, 16)
        )
    )
    tree: TreeConfig = field(default_factory=TreeConfig)
    triphone: GmmSchedule = field(default_factory=GmmSchedule)


@dataclass(frozen=True, kw_only=True)
class TuningConfig(Options):
    """What is tried on the dev set.

    Attributes:
        gmm_weights, dnn_weights: Of the language model.
        penalties: For each word.
        variance_floors: For a trained GMM, as shares of the overall variance.
    """

    gmm_weights: tuple[Weight, ...] = (8, 11, 15, 20)
    dnn_weights: tuple[Weight, ...] = (5.5, 7.5, 10, 13)
    penalties: tuple[Annotated[float, Range(-100, 100)], ...] = (0, 2)
    variance_floors: tuple[Annotated[float, Range(0, 10)], ...] = added(())

    def check(self) -> None:
        if not (self.gmm_weights and self.dnn_weights and self.penalties):
            raise InputError("a list is empty. Give at least one value in each.")


@dataclass(frozen=True, kw_only=True)
class HybridConfig(BackendConfig):
    """docs/recogniser.md describes each option."""

    language_model: str = "lm"
    training_margin: Annotated[float, Range(0, 10)] = added(0.0)
    training_speeds: tuple[Annotated[float, Range(0.5, 2)], ...] = added(())
    trained_on: str | None = added(None)
    input: InputConfig = field(default_factory=InputConfig)
    alignment: AlignmentConfig = field(default_factory=AlignmentConfig)
    gmm: GmmSchedule = field(default_factory=lambda: GmmSchedule(gaussians=3500, realign=(8,)))
    adaptive_rounds: Annotated[int, Range(0, 100)] = 4
    dnn: DnnConfig = field(default_factory=DnnConfig)
    search: SearchConfig = field(default_factory=SearchConfig)
    tuning: TuningConfig = field(default_factory=TuningConfig)
