"""A recipe's YAML file: its conditions, front-ends and back-ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from frontbase.errors import InputError
from frontbase.options import Options, Range, added
from frontbench.backends.registry import BackendsConfig, check_names
from frontbench.backends.systems import Receiver, Training
from frontbench.io.paths import safe_name
from frontbench.noise.array_scene import ArrayScene
from frontbench.noise.codec import Codec
from frontbench.noise.conditions import Condition, Decibels
from frontbench.noise.generated import GENERATED
from frontbench.noise.mixing import Level
from frontbench.noise.scene import Scene
from frontbench.scoring.selection import Selector
from frontbench.scoring.targets import Target

#: What recipes and ``compare`` start from. A bare config tunes on clean speech alone.
TUNING = Path(__file__).with_name("tuning.yaml")
_FOR_TRAINING = {
    "backends",
    "baseline",
    "multi_condition",
    "passes",
    "repeated",
    "repeats",
    "session_channel",
    "train",
    "array",
}


@dataclass(frozen=True, kw_only=True)
class ConditionGrid(Options):
    """Each of ``noises`` at each of ``snrs``, or at SNRs drawn from ``snr_range``.

    The other options are those of a Condition.

    Attributes:
        pooled: Make one set for all the noises, in which each utterance draws one.
        group: Under which heading the report pools these conditions.
    """

    noises: tuple[str, ...] = ()
    snrs: tuple[Decibels, ...] = ()
    snr_range: tuple[Decibels, ...] = ()
    level: Level = "active"
    channel: str | None = None
    span: tuple[float, ...] = (0.0, 1.0)
    room: str | None = added(None)
    responses: tuple[str, ...] = added(())
    pooled: bool = added(False)
    group: str = added("")
    room_by: Literal["utterance", "speaker"] = added("utterance")
    margin: Annotated[float, Range(0, 10)] = added(0.0)
    extend_band: bool = added(False)
    part: tuple[int, ...] = added(())
    all_channels: bool = added(False)
    simulated: ArrayScene | None = added(None)  # noqa: RUF009
    codec: Codec | None = added(None)  # noqa: RUF009

    def check(self) -> None:
        self.conditions()

    def conditions(self) -> list[Condition]:
        shared = Condition(
            level=self.level,
            channel=self.channel,
            span=self.span,
            room=self.room,
            responses=self.responses,
            room_by=self.room_by,
            margin=self.margin,
            extend_band=self.extend_band,
            part=self.part,
            all_channels=self.all_channels,
            simulated=self.simulated,
            codec=self.codec,
        )
        snrs: list[tuple[float, ...]] = [(snr,) for snr in self.snrs]
        if self.snr_range:
            snrs.append(self.snr_range)
        if not (self.noises and snrs):
            return [replace(shared, noises=self.noises, snr=self.snrs[:1] or self.snr_range)]
        noises = [self.noises] if self.pooled else [(name,) for name in self.noises]
        return [replace(shared, noises=own, snr=snr) for own in noises for snr in snrs]


@dataclass(frozen=True, kw_only=True)
class Room(Options):
    """The ``responses`` of every condition that names this room and lists none itself."""

    name: str
    responses: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class SceneGrid(Options):
    """A scene at every pair of ``snrs``, and with either noise or both left out.

    Attributes:
        receivers: The ways from its microphones to features for the one clean-trained model.
    """

    scene: Scene = field(default_factory=Scene)
    snrs: tuple[Decibels, ...] = ()
    receivers: tuple[Receiver, ...] = ("one-mic", "delay-and-sum", "subband-ica")

    def check(self) -> None:
        if self.scene.mixing == "energies" and "delay-and-sum" in self.receivers:
            raise InputError(
                "delay-and-sum needs waveforms, but the scene mixes energies. "
                "Remove it from receivers."
            )

    def scenes(self) -> list[Scene]:
        snrs = [None, *self.snrs]
        return [replace(self.scene, located_snr=v, diffuse_snr=w) for v in snrs for w in snrs]


@dataclass(frozen=True, kw_only=True)
class ExperimentConfig(BackendsConfig):
    """Everything that shapes the results; docs/recipes.md describes each option."""

    title: str = "Results"
    description: str = ""
    setup: str = ""
    evaluate: Literal["dev", "test"] = "test"
    conditions: tuple[ConditionGrid, ...] = ()
    multi_condition: tuple[ConditionGrid, ...] = ()
    dev_conditions: tuple[ConditionGrid, ...] = added(())
    rooms: tuple[Room, ...] = added(())
    premixed: bool = False
    array: SceneGrid | None = None
    frontends: tuple[str, ...] = ("plain-mfcc",)
    baseline: str = "plain-mfcc"
    train: tuple[Training, ...] = ("clean",)
    passes: Annotated[int, Range(1, 2)] = 1
    session_channel: Literal["set", "speaker"] = added("set")
    only: tuple[Selector, ...] = ()
    repeats: Annotated[int, Range(1, 100)] = 1
    repeated: Selector = field(default_factory=Selector)
    tables: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()
    targets: tuple[Target, ...] = added(())

    def used_options(self) -> dict[str, Any]:
        """All but those of the back-ends that it does not use."""
        unused = self.foreign_options() | (_FOR_TRAINING if self.heard == "audio" else set())
        return {name: value for name, value in self.to_dict().items() if name not in unused}

    @property
    def begins_with_array(self) -> bool:
        """Whether its first condition is simulated. The speech as it is, is then no test set."""
        return bool(self.conditions and self.conditions[0].simulated)

    def test_conditions(self) -> list[Condition | Scene]:
        """The clean one first. That is the speech as it is, unless the config begins with one."""
        if self.array:
            return [*self.array.scenes()]
        listed = self._expanded(self.conditions)
        has_own_start = self.begins_with_array or (listed and listed[0].is_padded_clean)
        return [*listed] if has_own_start else [Condition(), *listed]

    def training_conditions(self) -> list[Condition]:
        """What an utterance of the multi-condition set is drawn from."""
        drawn = [Condition(), *self._expanded(self.multi_condition)]
        return [replace(condition, margin=self.training_margin) for condition in drawn]

    def tuning_conditions(self) -> list[Condition]:
        """What an utterance of the degraded copy of the development set is drawn from."""
        return self._expanded(self.dev_conditions)

    def _expanded(self, grids: Sequence[ConditionGrid]) -> list[Condition]:
        listed: dict[str | None, tuple[str, ...]] = {r.name: r.responses for r in self.rooms}
        return [
            replace(condition, responses=condition.responses or listed.get(condition.room, ()))
            for grid in grids
            for condition in grid.conditions()
        ]

    def groups(self) -> dict[str, str]:
        """The group of each test condition, if the config names any. The clean one's is A."""
        named = {c.name: grid.group for grid in self.conditions for c in grid.conditions()}
        if not any(named.values()):
            return {}
        return {c.name: named.get(c.name, "A") for c in self.test_conditions()}

    def noises(self) -> set[str]:
        """The names of all the recorded noises that stage 2 mixes in."""
        grids = () if self.array else self.conditions + self.multi_condition
        names = {name for grid in grids + self.dev_conditions for name in grid.noises}
        if self.array:
            names |= {name for name, _ in self.array.scene.snrs}
        return names - set(GENERATED)

    def check(self) -> None:
        super().check()
        check_names("condition", [condition.name for condition in self.test_conditions()])
        check_names("front-end", list(self.frontends))
        check_names("kind of training", list(self.train))
        if not all(self.groups().values()):
            raise InputError("only some conditions have a group. Give one to all, or to none.")
        if "multi" in self.train and not (self.multi_condition or self.premixed):
            raise InputError("multi-condition training needs noises. List them in multi_condition.")
        if self.array and (len(self.frontends), self.backends, self.passes) != (1, ("dnn",), 1):
            raise InputError("an array shares one network. Give one front-end, dnn and one pass.")
        if self.heard == "audio" and (self.array or (self.train, self.passes) != (("clean",), 1)):
            raise InputError(
                "back-ends that hear audio learn nothing. Remove train, passes and array."
            )
        if safe_name(self.setup) != self.setup:
            raise InputError(f"setup {self.setup!r} names a folder. Use letters, digits and '-'.")
        if not all(pair.count("=") == 1 for pair in self.stand_ins):
            raise InputError("stand_ins are written as in car=highway. Correct them.")
        self._check_margins_and_parts()

    def _check_margins_and_parts(self) -> None:
        if any(grid.margin for grid in self.multi_condition):
            raise InputError("all training speech shares one margin. Give it as training_margin.")
        if self.premixed and (self.training_margin or any(g.margin for g in self.conditions)):
            raise InputError("the corpus's own mixtures cannot be padded. Remove the margins.")
        if self.evaluate == "dev" and any(
            condition.part and condition.name == "clean"
            for condition in self._expanded(self.conditions)
        ):
            raise InputError("tuning needs all the clean development speech. Remove its part.")
        can_split = self.heard == "features" and not self.premixed
        whole = self.multi_condition + self.dev_conditions + (() if can_split else self.conditions)
        if any(grid.part for grid in whole):
            raise InputError(
                "only test sets that are mixed for a trained recogniser can have a part. Remove it."
            )
