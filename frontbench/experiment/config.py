"""A recipe's YAML file: its conditions, front-ends and back-ends."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal, Self

from frontbench.asr.dnn_training import DnnConfig
from frontbench.asr.frames import InputConfig
from frontbench.asr.gmm_training import GmmSchedule, TreeConfig
from frontbench.asr.search import SearchConfig
from frontbench.noise.conditions import Condition, Decibels
from frontbench.noise.mixing import Level
from frontends.errors import InputError, blame, check_format_version
from frontends.options import Options, Range
from frontends.textfile import read_yaml

FORMAT_VERSION = 1

Backend = Literal["gmm", "dnn"]
Weight = Annotated[float, Range(0.1, 100)]


@dataclass(frozen=True, kw_only=True)
class ConditionGrid(Options):
    """Each of ``noises`` at each of ``snrs``; the other options are those of a Condition."""

    noises: tuple[str, ...] = ()
    snrs: tuple[Decibels, ...] = ()
    level: Level = "active"
    channel: str | None = None
    span: tuple[float, ...] = (0.0, 1.0)

    def check(self) -> None:
        self.conditions()

    def conditions(self) -> list[Condition]:
        shared = Condition(level=self.level, channel=self.channel, span=self.span)
        if not (self.noises and self.snrs):
            return [replace(shared, noises=self.noises, snr=self.snrs)]
        return [replace(shared, noises=(n,), snr=(s,)) for n in self.noises for s in self.snrs]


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
    """The language-model weights and word insertion penalties tried on the dev set."""

    gmm_weights: tuple[Weight, ...] = (8, 11, 15, 20)
    dnn_weights: tuple[Weight, ...] = (4, 5.5, 7.5, 10)
    penalties: tuple[Annotated[float, Range(-100, 100)], ...] = (0, 2, 4)

    def check(self) -> None:
        if not (self.gmm_weights and self.dnn_weights and self.penalties):
            raise InputError("a list is empty. Give at least one value in each.")


@dataclass(frozen=True, kw_only=True)
class ExperimentConfig(Options):
    """Everything that shapes the results; docs/recipes.md describes each option."""

    title: str = "Results"
    description: str = ""
    sampling_rate: Annotated[int, Range(4000, 192000)] = 16000
    evaluate: Literal["dev", "test"] = "test"
    conditions: tuple[ConditionGrid, ...] = ()
    frontends: tuple[str, ...] = ("plain-mfcc",)
    baseline: str = "plain-mfcc"
    backends: tuple[Backend, ...] = ("dnn",)
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0
    input: InputConfig = field(default_factory=InputConfig)
    alignment: AlignmentConfig = field(default_factory=AlignmentConfig)
    gmm: GmmSchedule = field(default_factory=lambda: GmmSchedule(gaussians=3500, realign=(8,)))
    dnn: DnnConfig = field(default_factory=DnnConfig)
    search: SearchConfig = field(default_factory=SearchConfig)
    tuning: TuningConfig = field(default_factory=TuningConfig)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a file, in which each section lists only its departures from the defaults."""
        data = read_yaml(path)
        with blame(path):
            check_format_version(data.pop("format_version", 1), FORMAT_VERSION)
            return cls.from_dict(_merged(cls().to_dict(), data))

    def all_conditions(self) -> list[Condition]:
        """The clean condition first, then the others."""
        return [Condition(), *(c for grid in self.conditions for c in grid.conditions())]

    def check(self) -> None:
        conditions = [condition.name for condition in self.all_conditions()]
        lists = {"condition": conditions, "front-end": self.frontends, "back-end": self.backends}
        for kind, names in lists.items():
            if not names:
                raise InputError(f"no {kind} is given. Name at least one.")
            if repeated := [name for name in names if names.count(name) > 1]:
                raise InputError(f"{kind} {repeated[0]!r} occurs twice. Remove one.")


def _merged(defaults: dict, changes: dict) -> dict:
    return defaults | {
        key: _merged(defaults[key], value)
        if isinstance(value, dict) and isinstance(defaults.get(key), dict)
        else value
        for key, value in changes.items()
    }
