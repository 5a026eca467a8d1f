"""A step's record of the files that it wrote, and replacing those files and no others."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, Self

from frontbase.errors import InputError, blame, check_format_version, some
from frontbench.io.fingerprint import digest_file

FORMAT_VERSION = 1
FINISHED = "step.json"
#: The record has this name while its files are out of date or being replaced.
WITHDRAWN = ".frontbench.unfinished"
#: The command of an experiment's steps, whether a recipe or ``compare`` runs them.
STAGES = "stages"
#: Records up to release 0.2.0 name no command. The first of these settings that one has tells it.
_COMMAND_BY_SETTING = {
    "fit_seed": "fit",
    "strength": "enhance",
    "rate": "extract",
    "threshold": "localize",
    "home": "mix",
}


@dataclass(frozen=True, kw_only=True)
class Record:
    """What made a folder, and what it held then.

    Attributes:
        key: What the steps that read this one store of it.
        home: Where it was built, which paths inside its files refer to.
        files: Each one's size, by its path within the folder.
        stamps: Each one's modification time and digest. Releases up to 0.2.0 stored none.
    """

    key: str
    home: str
    command: str
    settings: dict[str, Any]
    inputs: list[str]
    sources: dict[str, str]
    probes: dict[str, str] = field(default_factory=dict)
    files: dict[str, int]
    stamps: dict[str, tuple[int, str]] = field(default_factory=dict)

    @classmethod
    def of_files(cls, folder: Path, **description: Any) -> Self:
        paths = sorted(path for path in folder.rglob("*") if path.is_file())
        named = {path.relative_to(folder).as_posix(): path for path in paths}
        return cls(
            **description,
            files={name: path.stat().st_size for name, path in named.items()},
            stamps={n: (path.stat().st_mtime_ns, digest_file(path)) for n, path in named.items()},
        )

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if there is no such file, or if it is someone else's of the same name."""
        if not path.is_file():
            return None
        with blame(path):
            return cls._parsed(path.read_bytes())

    @classmethod
    @lru_cache(maxsize=64)  # A corpus's is long, and every job that rests on it asks for its key.
    def _parsed(cls, data: bytes) -> Self | None:
        try:
            stored = json.loads(data)
            version, stored["files"] = stored["format_version"], dict(stored["files"])
        except (ValueError, KeyError, TypeError):
            return None
        check_format_version(version, FORMAT_VERSION)
        try:
            stored.setdefault("command", _inferred_command(stored))
            return cls(**{name: stored[name] for name in cls.__annotations__ if name in stored})
        except (KeyError, TypeError):
            return None

    def write(self, path: Path) -> None:
        stored = {"format_version": FORMAT_VERSION, **vars(self)}
        path.write_text(json.dumps(stored, indent=1), encoding="utf-8")

    def is_intact(self, folder: Path, name: str) -> bool:
        """Whether a file is as it was written. It is read only if its time has changed."""
        path = folder / name
        if not path.is_file() or path.stat().st_size != self.files[name]:
            return False
        if name not in self.stamps:
            return True
        time, digest = self.stamps[name]
        return path.stat().st_mtime_ns == time or digest_file(path) == digest

    def changed_files(self, folder: Path) -> list[str]:
        """Those that someone has edited, or replaced by a link or a folder."""
        found = (name for name in self.files if _is_taken(folder / name))
        return [name for name in found if not self._is_untouched(folder, name)]

    def _is_untouched(self, folder: Path, name: str) -> bool:
        path = folder / name
        if path.resolve() != folder.resolve() / name or PurePosixPath(name).is_absolute():
            return False
        if not self.is_intact(folder, name):
            return False
        if name in self.stamps:
            return digest_file(path) == self.stamps[name][1]
        # The record was written last, unless the folder is a copy.
        is_copy = folder.resolve() != Path(self.home).resolve()
        written = next(own for own in (folder / FINISHED, folder / WITHDRAWN) if own.exists())
        return is_copy or path.stat().st_mtime_ns <= written.stat().st_mtime_ns


def _inferred_command(stored: dict[str, Any]) -> str:
    commands = (own for name, own in _COMMAND_BY_SETTING.items() if name in stored["settings"])
    return STAGES if stored["inputs"] else next(commands, STAGES)


def latest_record(folder: Path) -> Record | None:
    """The one that says which files are ours, whether or not they are finished."""
    return Record.read(folder / FINISHED) or Record.read(folder / WITHDRAWN)


def withdraw(folder: Path) -> None:
    """Have the files count as unfinished. They stay until new ones are ready."""
    if Record.read(folder / FINISHED):
        (folder / FINISHED).replace(folder / WITHDRAWN)


def check_replaceable(folder: Path, command: str, names: Iterable[str]) -> None:
    """Refuse unless ``command`` can remove its old files from ``folder``, and write ``names``."""
    record = latest_record(folder)
    if record and record.command != command:
        maker = "an experiment" if record.command == STAGES else f"'frontbench {record.command}'"
        raise InputError(f"{folder}: holds the output of {maker}. Choose another output folder.")
    if changed := record.changed_files(folder) if record else []:
        raise InputError(
            f"{folder}: holds files that were changed after frontbench wrote them "
            f"({some(changed)}). Move them away or delete them, or choose another output folder."
        )
    files = {*record.files} if record else set()
    if Record.read(folder / FINISHED):
        files.add(FINISHED)
    folders = {parent.as_posix() for name in files for parent in PurePosixPath(name).parents}
    taken = (name for name in {*names, FINISHED} - files - folders if _is_taken(folder / name))
    if foreign := sorted(taken):
        raise InputError(
            f"{folder}: holds files that frontbench did not write ({some(foreign)}). "
            "Move them away, or choose another output folder."
        )


def replace_files(folder: Path, made: Path, command: str) -> None:
    """Move the files and record of ``made`` into ``folder``, in place of those of its record.

    The folder itself stays, as it may be a mount point or a shell's working folder. Whenever this
    is interrupted, a withdrawn record lists the files that are ours.
    """
    paths = sorted(path.relative_to(made) for path in made.rglob("*") if path != made / FINISHED)
    check_replaceable(folder, command, (path.as_posix() for path in paths))
    old = latest_record(folder)
    withdraw(folder)
    _remove(folder, old.files if old else ())
    (made / FINISHED).replace(folder / WITHDRAWN)
    for path in paths:
        if (made / path).is_dir():
            (folder / path).mkdir(exist_ok=True)
        else:
            (made / path).rename(folder / path)
    (folder / WITHDRAWN).rename(folder / FINISHED)


def _remove(folder: Path, names: Iterable[str]) -> None:
    """Files, and the folders that this leaves empty."""
    parents: set[Path] = set()
    for name in names:
        (folder / name).unlink(missing_ok=True)
        parents.update(Path(name).parents[:-1])
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _is_taken(path: Path) -> bool:
    """Whether anything but an empty folder is there."""
    if path.is_symlink():
        return True
    return any(path.iterdir()) if path.is_dir() else path.exists()
