"""The data sets of an experiment."""

from dataclasses import dataclass

from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene


@dataclass(frozen=True)
class DataSet:
    """One split of the corpus under one condition, or under a mix of them (None)."""

    split: str
    condition: Condition | Scene | None

    @property
    def condition_name(self) -> str:
        return self.condition.name if self.condition else "multi"

    @property
    def name(self) -> str:
        return f"{self.split}_{self.condition_name}"


TRAIN = DataSet("train", Condition())
MULTI = DataSet("train", None)
DEV = DataSet("dev", Condition())
DEV_MULTI = DataSet("dev", None)
