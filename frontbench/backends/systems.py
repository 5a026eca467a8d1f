"""The systems of an experiment, and the names of what is measured."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from frontbench.features.candidate import Candidate
from frontbench.io.paths import safe_name
from frontbench.noise.sets import MULTI, TRAIN, DataSet

Training = Literal["clean", "multi"]
Receiver = Literal[
    "one-mic",
    "delay-and-sum",
    "subband-ica",
    "negentropy-only",
    "paper_subband-ica",
    "paper_negentropy-only",
    "equal-priors",
    "oracle-geometry",
    "oracle-wer",
]


class Cell(NamedTuple):
    """One system on one condition.

    Attributes:
        train: ``clean`` or ``multi``.
        passes: 1, or 2 with speaker adaptation.
        repeat: 0, or the number of a further training run of the network with another seed.
    """

    frontend: str
    backend: str
    train: str
    passes: int
    repeat: int
    condition: str = ""

    @property
    def system(self) -> "Cell":
        return self._replace(condition="")

    @property
    def back_end(self) -> str:
        """Such as ``dnn`` or ``gmm-multi-fmllr``."""
        extras = {"multi": self.train == "multi", "fmllr": self.passes == 2}
        extras[f"repeat{self.repeat}"] = self.repeat > 0
        return "-".join([self.backend, *(name for name, applies in extras.items() if applies)])


@dataclass(frozen=True)
class System:
    """A front-end and the back-end that recognises its features; the fields are those of a Cell.

    Attributes:
        receiver: What stands between an array's microphones and this model.
    """

    frontend: Candidate
    backend: str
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
        return f"{self.cell.frontend}/{safe_name(self.cell.back_end)}"

    @property
    def training_set(self) -> DataSet:
        return MULTI if self.train == "multi" else TRAIN
