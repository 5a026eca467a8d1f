"""Enhancing a folder or a table into a copy that has its names, formats and columns."""

import codecs
import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from frontbase.errors import InputError, some
from frontbase.textfile import read_text
from frontbench.data.entries import Entry, fingerprints
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.readers import kaldi, microphones, records, subtitles, tables
from frontbench.engine.jobs import Job, shards, write_outputs
from frontbench.engine.records import FINISHED
from frontbench.engine.workers import Workers
from frontbench.features.enhancing import OutputFolder
from frontbench.features.extraction import SHARD_SECONDS, Notes, settle_parts
from frontbench.io import audio, encoding, folders
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.io.paths import exists, printable

log = logging.getLogger(__name__)

#: Files with these endings describe the audio beside them, and are copied along.
_TEXTS = (*tables.SUFFIXES, *subtitles.SUFFIXES, ".lab", ".json", ".jsonl", ".textgrid", ".rttm")
#: Holds a table's audio that lies outside the table's folder, and a part's audio.
_AUDIO = "audio"


@dataclass(frozen=True)
class _Row:
    """A row's ``lines`` in its table, and its ``cells`` up to the one that names the audio."""

    lines: slice
    cells: list[str]
    source: Path


@dataclass(frozen=True, kw_only=True)
class MirrorFolder(OutputFolder):
    """Each audio file of ``source`` is cleaned whole, so that times in its listings stay true."""

    source: Path

    def write(self, workers: Workers) -> None:
        problems, rows = Problems(), []
        if self.source.is_dir():
            files, texts = self._folder_files()
            root = self.source
        else:
            rows, texts = _read_rows(self.source, problems), [self.source]
            files, root = list(dict.fromkeys(row.source for row in rows)), self.source.parent
        targets = _targets(files, root)
        entries = [Entry(printable(str(file)), file, str(file)) for file in files]
        if self.enhancement.is_for_arrays and microphones.has_microphone_files(entries):
            raise InputError(
                f"{self.source}: has a file for each microphone, and an array gives one file for "
                "all. Leave out --mirror."
            )
        usable = self._usable(entries, problems)
        sources = fingerprints(entries) | {"texts": stamp_files(texts), "bad": digest(problems)}
        written = [*targets.values(), *(text.relative_to(root) for text in texts)]
        step = self._step("mirror", usable, sources, sorted({own.as_posix() for own in written}))

        good = [(entry, targets[Path(entry.where)]) for entry, _ in usable]
        groups = shards(good, [seconds for _, seconds in usable], SHARD_SECONDS)
        makers = [partial(self._write_part, group) for group in groups]
        join = partial(self._join, good, texts, rows, problems)
        # Each part would otherwise look for every name.
        job = replace(Job.in_parts(replace(step, names=()), makers, join), step=step)
        write_outputs(self.enhancement.enhancer.name, [job], [self.source, *files], workers)
        warn_of_skipped(self.home)

    def _folder_files(self) -> tuple[list[Path], list[Path]]:
        """The audio, and the text files that stay true beside it."""
        if kaldi.is_data_directory(self.source):
            raise InputError(
                f"{self.source}: is a Kaldi directory. Leave out --mirror to get one back."
            )
        everything = [
            path
            for path in audio.find_files(self.source)
            if path not in (self.source / FINISHED, self.source / SKIPPED)
        ]
        files = [path for path in everything if folders.playable([path])]
        if not files:
            raise InputError(
                f"{self.source}: holds no audio. Its files end in {', '.join(audio.SUFFIXES)}."
            )
        # One that names the source would lead back to the noisy audio.
        here = os.fsencode(self.source.name) + b"/"
        texts = [path for path in everything if path.suffix.lower() in _TEXTS and path.is_file()]
        texts = [path for path in texts if here not in path.read_bytes()]
        if others := sorted(set(everything) - {*files, *texts}):
            log.warning(
                "%d file(s) are not copied, as they are neither audio nor text, or hold the "
                "input's path: %s",
                len(others),
                some([printable(str(path.relative_to(self.source))) for path in others]),
            )
        return files, texts

    def _write_part(self, files: Sequence[tuple[Entry, Path]], folder: Path) -> None:
        notes = Notes()
        for entry, target in files:
            with notes.problems.noting(entry.label):
                path = folder / _AUDIO / target
                path.parent.mkdir(parents=True, exist_ok=True)
                seconds = self.enhancement.write(Path(entry.where), path, self.home / target)
                notes.durations[entry.id] = seconds
        notes.write(folder)

    def _join(
        self,
        files: Sequence[tuple[Entry, Path]],
        texts: Sequence[Path],
        rows: Sequence[_Row],
        earlier: Problems,
        parts: list[Path],
        folder: Path,
    ) -> None:
        durations = settle_parts(parts, earlier, self.skip_bad, folder)
        for made in (part / _AUDIO for part in parts):
            for path in [own for own in made.rglob("*") if own.is_file()]:
                path.rename(_with_folder(folder / path.relative_to(made)))
        if rows:
            done = {Path(entry.where): target for entry, target in files if entry.id in durations}
            (folder / self.source.name).write_bytes(self._table(rows, done))
            return
        for text in texts:
            _with_folder(folder / text.relative_to(self.source)).write_bytes(text.read_bytes())

    def _table(self, rows: Sequence[_Row], done: Mapping[Path, Path]) -> bytes:
        """The same bytes if they name the new audio too. Rows whose audio was skipped go."""
        original, lines = self.source.read_bytes(), read_text(self.source).split("\n")
        kept, position = [], 0
        for row in rows:
            kept += lines[position : row.lines.start]
            position = row.lines.stop
            if row.source in done:
                text = "\n".join(lines[row.lines])
                kept.append(_with_cell(text, row.cells, self._cell(row, done[row.source])))
        table = "\n".join(kept + lines[position:])
        if table == "\n".join(lines):
            return original
        has_mark = original.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return table.encode("utf-8-sig" if has_mark else "utf-8", errors="surrogateescape")

    def _cell(self, row: _Row, target: Path) -> str:
        """What names ``target`` in the new table, in the manner of the old cell."""
        cell = row.cells[-1]
        if Path(cell).is_absolute():
            return str(self.home / target)
        # Common Voice and LJSpeech name a file without its folder, or its ending.
        is_bare = cell in (target.name, target.stem) and not exists(Path(cell))
        is_same = target == Path(cell.replace("\\", "/"))
        is_beside = self.source.parent / target == row.source
        return cell if is_same or (is_bare and is_beside) else target.as_posix()


def _read_rows(table: Path, problems: Problems) -> list[_Row]:
    if table.suffix.lower() not in tables.SUFFIXES or not table.is_file():
        raise InputError(
            f"{table}: is neither a folder nor a CSV or TSV table. Check the path, or leave out "
            "--mirror."
        )
    sheet = records.read_sheet(table)
    name = tables.named_columns(sheet.header, records.COLUMNS)["audio"]
    found = dict(sheet.complete_rows([name], problems))
    # A row that cannot be read would still name the noisy audio.
    problems.refuse("Mend the table.")
    rows = []
    for number, cells in sheet.rows:
        source = _normal(tables.audio_path(found[f"{table}:{number}"][name], table))
        lines = slice(number - 1 - sum(cell.count("\n") for cell in cells), number)
        rows.append(_Row(lines, cells[: sheet.header.index(name) + 1], source))
    if not rows:
        raise InputError(f"{table}: has no rows. List the audio under its header.")
    return rows


def _normal(path: Path) -> Path:
    """Links keep their own names, unless a ``..`` leads through one."""
    return path.parent.resolve() / path.name if ".." in path.parts else path


def _targets(files: Iterable[Path], root: Path) -> dict[Path, Path]:
    """Each file's path in the mirror: that within ``root``, or else one under ``audio/``."""
    files = list(files)
    outside = [file.parent for file in files if not file.is_relative_to(root)]
    common = os.path.commonpath(outside) if outside else root
    targets: dict[Path, Path] = {}
    for file in files:
        is_inside = file.is_relative_to(root)
        target = file.relative_to(root) if is_inside else _AUDIO / file.relative_to(common)
        is_writable = file.suffix.lower() in encoding.SUFFIXES
        targets[file] = target if is_writable else target.parent / f"{target.name}.wav"
    if renamed := [own for own in files if own.is_file() and own.name != targets[own].name]:
        listed = some([printable(file.name) for file in renamed])
        log.warning(
            "%d file(s) get .wav added, as their format is not written: %s", len(renamed), listed
        )
    owners: dict[Path, Path] = {}
    for file, target in targets.items():
        if owners.setdefault(target, file) != file:
            raise InputError(f"{owners[target]} and {file} would both be {target}. Rename one.")
    return targets


def _with_cell(text: str, cells: Sequence[str], new: str) -> str:
    """A row's ``text`` with ``new`` for the last of its first ``cells``."""
    *before, old = cells
    if new == old:
        return text
    if old not in text:
        old, new = old.replace('"', '""'), new.replace('"', '""')
    pattern = re.compile(rf'(?<![^\s",;|]){re.escape(old)}(?![^\s",;|])')
    earlier = sum(len(pattern.findall(cell)) for cell in before)
    start, stop = list(pattern.finditer(text))[earlier].span()
    if re.search(r"[,;|\t]", new) and not text[:start].endswith('"'):
        new = f'"{new}"'
    return text[:start] + new + text[stop:]


def _with_folder(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
