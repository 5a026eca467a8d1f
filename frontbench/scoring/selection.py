"""Picking out some of the cells that an experiment measures."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from frontbase.options import Options
from frontbench.backends.systems import Cell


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
