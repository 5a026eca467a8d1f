"""Output folders that are built atomically, and reused only while what made them is unchanged."""

import json
import logging
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from frontbase.errors import InputError, blame, check_format_version, some
from frontbench.io.fingerprint import digest

FORMAT_VERSION = 1
RECORD = "step.json"

log = logging.getLogger(__name__)


@contextmanager
def exclusive(folder: Path, name: str = ".lock") -> Iterator[None]:
    """Create ``folder`` and keep other runs out of it. The lock dies with the process."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / name)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another run is using this folder. Wait for it, or choose another folder."
        ) from None
    try:
        yield
    finally:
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
    """

    path: Path
    remedy: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple["Step", ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)

    def record(self) -> dict[str, Any] | None:
        """What was stored when the step finished, if it ever did."""
        try:
            record = json.loads((self.path / RECORD).read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError):
            return None
        with blame(self.path / RECORD):
            check_format_version(record.get("format_version"), FORMAT_VERSION)
        return dict(record)

    @property
    def key(self) -> str:
        """Changes whenever the finished step's settings, inputs or sources do."""
        return str((self.record() or {}).get("key"))

    @property
    def home(self) -> Path:
        """Where the finished step was built, which paths inside its files refer to."""
        return Path((self.record() or {})["home"])

    def _description(self) -> dict[str, Any]:
        inputs = [step.key for step in self.inputs]
        return {"settings": json.loads(json.dumps(self.settings)), "inputs": inputs}

    def _problem(self) -> str | None:
        record = self.record()
        if record is None:
            return "has not been made"
        for part, current in self._description().items():
            if record[part] != current:
                return f"was made with other {part}"
        for name, size in record["files"].items():
            file = self.path / name
            if not file.is_file() or file.stat().st_size != size:
                return f"has a missing or altered {name}"
        return None

    def is_current(self) -> bool:
        return self._problem() is None and (self.record() or {})["sources"] == self.sources

    def check_replaceable(self) -> None:
        """Refuse a folder with anything in it that an earlier build did not put there."""
        ours = {RECORD, *(self.record() or {}).get("files", ())}
        files = (path.relative_to(self.path) for path in self.path.rglob("*") if path.is_file())
        if foreign := sorted(
            f.as_posix() for f in files if f.as_posix() not in ours and f.name[0] != "."
        ):
            raise InputError(
                f"{self.path}: holds files that frontbench did not write ({some(foreign)}). "
                "Move them away, or choose another output folder."
            )

    def build(self, make: Callable[[Path], None]) -> None:
        """Have ``make`` fill an empty folder, then move that folder into place."""
        self.check_replaceable()
        partial, old = (self.path.with_name(f".{self.path.name}.{x}") for x in ("partial", "old"))
        for leftover in (partial, old):
            shutil.rmtree(leftover, ignore_errors=True)
        partial.mkdir(parents=True)
        start = time.monotonic()
        try:
            make(partial)
            self._write_record(partial)
            if self.path.exists():
                self.path.rename(old)
            partial.rename(self.path)
        finally:
            for leftover in (partial, old):
                shutil.rmtree(leftover, ignore_errors=True)
        log.debug("made %s in %.1f s", self.path, time.monotonic() - start)

    def _write_record(self, folder: Path) -> None:
        description = self._description() | {"sources": dict(self.sources)}
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        record = {
            "format_version": FORMAT_VERSION,
            "key": digest(description),
            "home": str(self.path.absolute()),
            **description,
            "files": {path.relative_to(folder).as_posix(): path.stat().st_size for path in files},
        }
        (folder / RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")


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
