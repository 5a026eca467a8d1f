"""Showing how far a long loop has come."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

log = logging.getLogger(__name__)

#: Without a terminal to draw a bar on, progress is logged at most this often.
_SECONDS_BETWEEN_LINES = 15

Item = TypeVar("Item")


def with_progress(title: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """``items``, counted in a bar or, where there is no terminal, in the log."""
    last_line = time.monotonic()
    with tqdm(total=total, desc=title, disable=None, leave=False) as bar:
        for done, item in enumerate(items, start=1):
            yield item
            bar.update()
            is_due = time.monotonic() - last_line > _SECONDS_BETWEEN_LINES
            if bar.disable and is_due and done < total:
                log.info("%s: %d of %d", title, done, total)
                last_line = time.monotonic()


def counted(title: str, total: int) -> Iterator[int]:
    """The numbers from 1 to ``total``, with their progress shown."""
    return with_progress(title, range(1, total + 1), total)
