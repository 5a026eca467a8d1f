"""The data sets of an experiment."""

from dataclasses import dataclass, replace
from typing import Self

from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene


@dataclass(frozen=True)
class DataSet:
    """One split of the corpus under one condition, or under a mix of them (None).

    Attributes:
        speed: Its audio is played this much faster as it is read, and is stored only once.
    """

    split: str
    condition: Condition | Scene | None
    speed: float = 1

    @property
    def condition_name(self) -> str:
        return self.condition.name if self.condition else "multi"

    @property
    def name(self) -> str:
        name = f"{self.split}_{self.condition_name}"
        return name if self.speed == 1 else f"{name}_sp{self.speed:g}"

    @property
    def first_microphone(self) -> Self:
        """Equal for sets whose first channels are the same audio."""
        if isinstance(self.condition, Condition) and self.condition.simulated:
            return replace(self, condition=self.condition.first_microphone)
        return self

    @property
    def unperturbed(self) -> Self:
        return replace(self, speed=1)


TRAIN = DataSet("train", Condition())
MULTI = DataSet("train", None)
DEV = DataSet("dev", Condition())
DEV_MULTI = DataSet("dev", None)
