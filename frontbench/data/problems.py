"""Gathering what is wrong with a data set, so that it can be reported all at once."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from frontbase.errors import InputError
from frontbench.io.paths import printable

log = logging.getLogger(__name__)

SKIPPED = "skipped.txt"
_SHOWN = 25


class Problems(list[str]):
    """One line for each utterance that cannot be used."""

    @contextmanager
    def noting(self, where: object) -> Iterator[None]:
        """Turn an :class:`InputError` raised inside into a line, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.append(f"{where}: {error}")

    def refuse(self, advice: str = "") -> None:
        """Raise one error that lists them, if there are any."""
        if self:
            more = [f"... and {len(self) - _SHOWN} more"] * (len(self) > _SHOWN)
            lines = "".join(f"\n  {printable(line)}" for line in self[:_SHOWN] + more)
            count = f"{len(self)} problem{'s' * (len(self) > 1)}"
            raise InputError(f"{count} in the data:{lines}\n{advice}".rstrip())

    def listing(self) -> str:
        """One a line, whatever the names in them hold."""
        return "".join(f"{printable(line)}\n" for line in self)

    def settle(self, skip_bad: bool, folder: Path | None = None) -> None:
        """Refuse them or, with ``skip_bad``, list them in ``folder``."""
        if not skip_bad:
            self.refuse("Mend them, or pass --skip-bad to leave these utterances out.")
        if folder and not self:
            (folder / SKIPPED).unlink(missing_ok=True)
        elif folder:
            (folder / SKIPPED).write_text(self.listing(), encoding="utf-8")


def warn_of_skipped(folder: Path) -> None:
    if (folder / SKIPPED).exists():
        count = (folder / SKIPPED).read_bytes().count(b"\n")
        log.warning("left out %d bad item(s), which %s lists", count, folder / SKIPPED)
