"""The one runner of a recipe's numbered stages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from frontbase.errors import unknown
from frontbench.engine import logs
from frontbench.engine.steps import exclusive
from frontbench.engine.workers import Workers


@dataclass(frozen=True)
class Stage:
    """One numbered part of a recipe.

    Attributes:
        name: What a command line calls it.
        title: What the log calls it.
        run: Does the work, and returns any text for standard output.
        is_empty: Whether this experiment gives it nothing to do, so that it is passed over.
    """

    number: int
    name: str
    title: str
    run: Callable[[Workers], str | None]
    is_empty: bool = False


def select(stages: Sequence[Stage], names: Sequence[str], first: int, last: int) -> list[Stage]:
    """Those from number ``first`` to ``last``, and of them only the ``names`` if any are given."""
    known = [stage.name for stage in stages]
    for name in names:
        if name not in known:
            raise unknown("stage", name, known)
    wanted = names or known
    return [stage for stage in stages if first <= stage.number <= last and stage.name in wanted]


def run_stages(folder: Path, stages: Sequence[Stage], workers: Workers) -> Iterator[str]:
    """Run them in turn with ``folder`` locked, and yield what is meant for standard output."""
    with exclusive(folder):
        for stage in (own for own in stages if not own.is_empty):
            with logs.stage(folder, stage.number, stage.title):
                yield stage.run(workers) or ""
