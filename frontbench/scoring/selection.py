"""Naming the measured cells of an experiment, and picking some of them out."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from frontends.options import Options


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


@dataclass(frozen=True, kw_only=True)
class Selector(Options):
    """Each option lists values or patterns such as ``babble_*``; an empty one accepts all."""

    label: str = ""
    frontend: tuple[str, ...] = ()
    backend: tuple[str, ...] = ()
    train: tuple[str, ...] = ()
    passes: tuple[int, ...] = ()
    condition: tuple[str, ...] = ()

    def matches(self, cell: Cell) -> bool:
        return all(
            any(fnmatchcase(str(getattr(cell, name)), str(pattern)) for pattern in patterns)
            for name, patterns in vars(self).items()
            if name != "label" and patterns
        )
