"""All that an experiment and a recogniser know of each other.

A back-end says which steps it needs, and turns a set of utterances into hypotheses. The experiment
runs those steps, tunes the back-end's settings, and scores.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Generic, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
import torch
from lhotse import MonoCut
from lhotse.features.base import FeatureExtractor

from frontbase.options import Options, Range
from frontbench.backends.systems import System
from frontbench.engine.jobs import Plan
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.features.candidate import Candidate
from frontbench.noise.sets import DataSet

#: One point of a back-end's tuning grid: a value for each axis.
Setting = Mapping[str, float]
#: So many utterances are recognised again in each run, to see whether a recogniser has changed.
PROBES = 3
Heard = Literal["features", "audio"]
Precision = Literal["auto", "float32", "bfloat16"]


class Hypothesis(NamedTuple):
    """Words, and whether they reach a sentence end. A search that fails gives none."""

    words: list[str]
    complete: bool = True


class Orthography(NamedTuple):
    """The arguments of the scorer's ``Normalizer``."""

    normalizer: str
    language: str
    spellings: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class BackendConfig(Options):
    """The options of an experiment that any back-end may read."""

    sampling_rate: Annotated[int, Range(4000, 192000)] = 16000
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0


Config = TypeVar("Config", bound=BackendConfig, covariant=True)


class Bench(Protocol[Config]):
    """What an experiment offers to a back-end. It is picklable, so jobs may carry it."""

    @property
    def config(self) -> Config: ...

    @property
    def root(self) -> Path:
        """The folder for what all setups share."""

    @property
    def home(self) -> Path:
        """The folder of this setup."""

    @property
    def device(self) -> str: ...

    @property
    def candidates(self) -> list[Candidate]: ...

    def audio_step(self, data: DataSet) -> Step: ...

    def cuts(self, data: DataSet) -> list[MonoCut]: ...

    def transcripts(self, split: str) -> dict[str, list[str]]: ...

    def speakers(self, split: str) -> dict[str, str]: ...

    def extractor(self, frontend: Candidate) -> FeatureExtractor: ...

    def features_step(self, frontend: Candidate, data: DataSet) -> Step: ...

    def features(self, frontend: Candidate, data: DataSet) -> Mapping[str, np.ndarray]: ...

    def enhanced(self, frontend: Candidate, data: DataSet, key: str) -> np.ndarray: ...

    def tuned(self, system: System) -> Setting: ...

    def decoding_step(self, system: System, data: DataSet) -> Step: ...

    def hypotheses(self, system: System, data: DataSet) -> dict[str, list[str]]: ...


@dataclass(frozen=True)
class Backend(ABC, Generic[Config]):
    """One kind of recogniser. The defaults suit one that needs neither training nor tuning."""

    bench: Bench[Config]
    name: str

    #: Whether its front-ends are extractors or enhancers.
    hears: ClassVar[Heard] = "features"
    #: Stage 3's work. A function that several back-ends list is run once.
    preparations: ClassVar[tuple[Callable[[Any, Workers], None], ...]] = ()
    #: Whether training again with another seed gives another model.
    varies_with_seed: ClassVar[bool] = False
    #: What the report calls the axes of :meth:`grid`.
    axis_names: ClassVar[Mapping[str, str]] = {}
    #: For the axes that cannot go on downwards, where they end.
    least_values: ClassVar[Mapping[str, float]] = {}
    #: Whether the grid spans all that is possible, so that its edges need no warning.
    has_whole_grid: ClassVar[bool] = False
    #: Seconds of audio in one job of stage 6.
    shard_seconds: ClassVar[float] = 600

    def check(self) -> None:
        """Raise now what would otherwise go wrong hours later."""

    def check_system(self, system: System) -> None:
        """The same for one of its systems."""

    def helpers(self, system: System) -> list[System]:
        """Other systems that must exist for this one to work."""
        return []

    def preparation_plan(self, system: System) -> Plan:
        """Stage 3's jobs, which follow :attr:`preparations`."""
        return []

    def training_sets(self, system: System) -> list[DataSet]:
        """What it learns from. Stages 2 and 4 make their audio and features."""
        return []

    def training_plan(self, system: System) -> Plan:
        """Stage 5's jobs."""
        return []

    def model_steps(self, system: System) -> tuple[Step, ...]:
        """What must be finished before it can recognise anything."""
        return ()

    def reads_features(self, system: System) -> bool:
        """Whether stage 4 stores what it recognises. Otherwise it starts from the audio itself."""
        return True

    def extractor(self, system: System) -> FeatureExtractor:
        """The system's front-end, ready for audio from outside the experiment."""
        return self.bench.extractor(system.frontend)

    def input_plan(self, system: System, data: DataSet) -> Plan:
        """Stage 6's jobs, if :meth:`input_step` is not one of an earlier stage."""
        return []

    def input_step(self, system: System, data: DataSet) -> Step:
        """What it reads to recognise a set."""
        return self.bench.features_step(system.frontend, data)

    @property
    def is_external(self) -> bool:
        """Whether it calls the user's recogniser, which may be paid for and may change unseen."""
        return False

    def probes(self, data: DataSet) -> dict[str, str]:
        """Fingerprints of a recogniser that no step holds. It may be tried on some of ``data``."""
        return {}

    def search_settings(self, system: System) -> dict[str, Any]:
        """The options that shape its hypotheses, the grid among them."""
        return {}

    def grid(self, system: System) -> dict[str, Sequence[float]]:
        """By axis, the rising values to try on development speech."""
        return {}

    def start(self, system: System) -> int | None:
        """On a grid of one axis, the point that tuning leaves only on evidence, if there is one."""
        return None

    @abstractmethod
    def recognise(
        self, system: System, data: DataSet, keys: Sequence[str], settings: Sequence[Setting]
    ) -> list[dict[str, Hypothesis]]:
        """For each of ``settings``, the hypotheses of the utterances ``keys`` of a set."""

    def orthography(self) -> Orthography | None:
        """How its text is normalised for scoring. None if it writes the transcripts' own words."""
        return None

    def with_stored_frontends(self, config: Any, store: Callable[[Candidate, str], str]) -> Any:
        """``config``, with each front-end of its own options named as ``store`` says.

        ``store`` takes a front-end and its role, and returns the path of its YAML file.
        """
        return config

    @abstractmethod
    def transcribe(
        self, system: System, inputs: Mapping[str, np.ndarray], speakers: Mapping[str, str]
    ) -> dict[str, list[str]]:
        """The words of utterances from outside the experiment, at the tuned setting.

        ``inputs`` are the front-end's features or, for one that hears audio, samples (channels, N).
        """


def dtype_for(precision: Precision, device: torch.device) -> torch.dtype:
    """``auto`` is bfloat16 on a processor that has instructions for it, and otherwise float32."""
    is_fast = device.type == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    is_short = is_fast if precision == "auto" else precision == "bfloat16"
    return torch.bfloat16 if is_short else torch.float32
