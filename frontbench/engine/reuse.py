"""Saying what a command took over from an earlier run, and having it made again instead."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

log = logging.getLogger(__name__)


@dataclass
class _Run:
    redo: bool
    seen: set[Path] = field(default_factory=set)
    reused: Counter[str] = field(default_factory=Counter)


_CURRENT: ContextVar[_Run | None] = ContextVar("run", default=None)


@contextmanager
def tracked(redo: bool) -> Iterator[None]:
    """Around a command. With ``redo``, each of its steps is made once more."""
    run = _Run(redo)
    token = _CURRENT.set(run)
    try:
        yield
    finally:
        _CURRENT.reset(token)
    if run.reused:
        listed = ", ".join(f"{title} ({count})" for title, count in run.reused.items())
        log.info(
            "Reused from an earlier run, as no change was seen: %s. --redo makes all again.", listed
        )


def must_redo(step: Path) -> bool:
    run = _CURRENT.get()
    return bool(run and run.redo and step not in run.seen)


def note(title: str, steps: Sequence[Path], made: Sequence[Path]) -> None:
    """Of ``steps``, those that this run has neither ``made`` nor met before are reused."""
    if run := _CURRENT.get():
        run.reused += Counter({title: len(set(steps) - set(made) - run.seen)})
        run.seen.update(steps)
