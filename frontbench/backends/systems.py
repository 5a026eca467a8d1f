"""The two axes of an experiment: its data sets and its systems."""

from dataclasses import dataclass

from frontbench.experiment.config import Backend, Receiver, Training
from frontbench.features.candidate import Candidate
from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene
from frontbench.scoring.selection import Cell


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


TRAIN, DEV = DataSet("train", Condition()), DataSet("dev", Condition())
MULTI = DataSet("train", None)


@dataclass(frozen=True)
class System:
    """A front-end and the back-end that is trained on it; the fields are those of a Cell.

    Attributes:
        receiver: What stands between an array's microphones and this model.
    """

    frontend: Candidate
    backend: Backend
    train: Training = "clean"
    passes: int = 1
    repeat: int = 0
    receiver: Receiver | None = None

    @property
    def cell(self) -> Cell:
        label = self.receiver or self.frontend.label
        return Cell(label, self.backend, self.train, self.passes, self.repeat)

    @property
    def name(self) -> str:
        return f"{self.cell.frontend}/{self.cell.back_end}"

    @property
    def training_set(self) -> DataSet:
        return MULTI if self.train == "multi" else TRAIN

    def gmm(self, passes: int) -> "System":
        """The GMM/HMM on the same features and training set."""
        return System(self.frontend, "gmm", self.train, passes)
