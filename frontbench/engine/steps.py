"""Output folders that are built whole, and reused only while what made them is unchanged."""

import json
import logging
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from frontbase.errors import InputError
from frontbench.engine import records
from frontbench.engine.records import Record
from frontbench.io.fingerprint import digest
from frontbench.io.outputs import naming_full_disk

log = logging.getLogger(__name__)


def scratch(folder: Path, purpose: str) -> Path:
    """A hidden path on the disk of ``folder``: inside it or, while it does not exist, beside it."""
    if folder.is_dir():
        return folder / f".frontbench.{purpose}"
    return folder.with_name(f".{folder.name}.{purpose}")


@contextmanager
def exclusive(folder: Path, *, create: bool = True) -> Iterator[None]:
    """Keep other runs out of ``folder``. The lock dies with the process."""
    (folder if create else folder.parent).mkdir(parents=True, exist_ok=True)
    path = scratch(folder, "lock")
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another run is using this folder. Wait for it, or choose another folder."
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        lock.release()


@dataclass(frozen=True)
class Step:
    """One output folder and what it depends on.

    Attributes:
        path: The folder.
        remedy: What makes it, for error messages: "Run stage 3".
        settings: The config that shapes it.
        inputs: The steps that it reads.
        sources: Fingerprints of what it reads from outside the experiment. They are compared only
            by the stage that builds the step, so later stages run without the originals.
        probes: More such fingerprints, which a folder of release 0.2.0 or earlier may lack.
        command: The sub-command that builds it, and that alone may replace its files.
        names: What it writes at the top of a folder that may also hold the user's files. Without
            them, the first build needs a folder with nothing visible in it.
    """

    path: Path
    remedy: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple["Step", ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    probes: Mapping[str, str] = field(default_factory=dict)
    command: str = records.STAGES
    names: tuple[str, ...] = ()

    def record(self) -> Record | None:
        """What was stored when the step finished, if it did."""
        return Record.read(self.path / records.FINISHED)

    @property
    def key(self) -> str:
        """Changes whenever the finished step's settings, inputs or sources do."""
        record = self.record()
        return str(record and record.key)

    @property
    def home(self) -> Path:
        """Where the finished step was built, which paths inside its files refer to."""
        record = self.record()
        assert record, f"{self.path} is not finished"
        return Path(record.home)

    def _description(self) -> dict[str, Any]:
        inputs = [step.key for step in self.inputs]
        return {"settings": json.loads(json.dumps(self.settings)), "inputs": inputs}

    def _problem(self) -> str | None:
        record = self.record()
        if record is None:
            return "has not been made"
        for part, current in self._description().items():
            if getattr(record, part) != current:
                return f"was made with other {part}"
        for name in record.files:
            if not record.is_intact(self.path, name):
                return f"has a missing or altered {name}"
        return None

    def is_current(self) -> bool:
        record = self.record()
        if record is None or self._problem() or record.sources != self.sources:
            return False
        return record.probes == self.probes or not record.stamps

    def withdraw(self) -> None:
        """Have it made again, and with it every step that reads it."""
        records.withdraw(self.path)

    def check_replaceable(self) -> None:
        """Refuse, before any work, a folder in which building would cost the user a file."""
        names = list(self.names)
        if not names and not records.latest_record(self.path):
            names = [path.name for path in self.path.glob("[!.]*")]
        records.check_replaceable(self.path, self.command, names)

    def build(self, make: Callable[[Path], None]) -> None:
        """Have ``make`` fill an empty folder, then move its files into place."""
        self.check_replaceable()
        partial = scratch(self.path, "partial")
        shutil.rmtree(partial, ignore_errors=True)
        start = time.monotonic()
        try:
            with naming_full_disk(self.path):
                partial.mkdir(parents=True)
                make(partial)
                self._write_record(partial)
                if self.path.is_dir():
                    records.replace_files(self.path, partial, self.command)
                else:
                    partial.rename(self.path)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
        log.debug("made %s in %.1f s", self.path, time.monotonic() - start)

    def _write_record(self, folder: Path) -> None:
        description = self._description() | {"sources": dict(self.sources)}
        # What rests on a withdrawn build must be made again, though the description is the same.
        withdrawn = Record.read(self.path / records.WITHDRAWN)
        further = {"probes": dict(self.probes), "replaces": withdrawn and withdrawn.key}
        record = Record.of_files(
            folder,
            key=digest(description | {name: own for name, own in further.items() if own}),
            home=str(self.path.absolute()),
            command=self.command,
            probes=dict(self.probes),
            **description,
        )
        record.write(folder / records.FINISHED)


def require(steps: Iterable[Step]) -> None:
    """Raise unless these steps, and all that they rest on, match the present settings."""
    checked: set[Path] = set()

    def visit(step: Step) -> None:
        if step.path in checked:
            return
        checked.add(step.path)
        for earlier in step.inputs:
            visit(earlier)
        if problem := step._problem():
            raise InputError(f"{step.path} {problem}. {step.remedy} first.")

    for step in steps:
        visit(step)


def check_not_read(output: Path, command: str, inputs: Iterable[Path]) -> None:
    """Refuse ``inputs`` that ``command`` wrote in or below ``output``, and so may replace."""
    root = output.resolve()
    owners: dict[Path, Record | None] = {}
    for given in inputs:
        path = given.resolve()
        for folder in (own for own in path.parents if own.is_relative_to(root)):
            if folder not in owners:
                owners[folder] = records.latest_record(folder)
            record = owners[folder]
            if record and record.command == command and _lists(record, path.relative_to(folder)):
                raise InputError(
                    f"{given}: is read by this run, but is also what it would replace in {output}. "
                    "Choose another output folder."
                )


def _lists(record: Record, path: Path) -> bool:
    """As a file, or as a folder of some."""
    name = path.as_posix()
    return name in record.files or any(own.startswith(f"{name}/") for own in record.files)
