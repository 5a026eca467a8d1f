"""Audio files with the transcripts that lie around them.

A file's words come from the first of these that has any: a Hugging Face ``metadata`` table,
LibriSpeech's listing, subtitles or an STM file, and a text file of its own.
"""

import logging
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_text
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers import microphones, records, segments, subtitles
from frontbench.data.readers.jsonfile import read_items
from frontbench.data.readers.subtitles import Cue
from frontbench.io import audio, folders
from frontbench.io.paths import path_key

log = logging.getLogger(__name__)

_METADATA = ("metadata.csv", "metadata.jsonl", "metadata.tsv")
#: Ids come from the paths, as for any folder, since those of a table's splits may repeat.
_METADATA_COLUMNS = {name: own for name, own in records.COLUMNS.items() if name != "id"}
#: How far above a folder its table may be, as it is from ``data/train``.
_METADATA_LEVELS = 2
_TEXT_SUFFIXES = (".lab", ".normalized.txt", ".txt")
_UNREAD_SUFFIXES = (".csv", ".tsv", ".jsonl", ".parquet", ".textgrid", ".eaf", ".ctm", ".trs")
_NOT_TRANSCRIPTS = re.compile("readme|licen[cs]e|copying|skipped|mixtures", re.IGNORECASE)
_LABEL = re.compile(r"(\d+(?:\.\d+)?)\s+(\d+(?:\.\d+)?)\s+(.+)")
_PAUSES = ("sil", "sp", "pau", "h#")


def read_folder(folder: Path, problems: Problems, as_arrays: bool = False) -> list[Entry]:
    """All audio below ``folder``. A recording with timed transcripts gives an entry for each.

    With ``as_arrays``, a transcript that is named after an array goes to one of its microphones.
    """
    files = _Files(_entries(folder), problems)
    if as_arrays:
        files.name_arrays()
    others = audio.find_files(folder.absolute())
    files.add_metadata(
        folder.absolute(), [path for path in others if path.name.lower() in _METADATA]
    )
    files.add_listings()
    files.add_cues(others)
    files.add_texts(others)
    files.warn_of_unread(folder, others)
    return files.entries()


def read_file(path: Path, problems: Problems, may_cut: bool) -> list[Entry]:
    """One audio file. Only with ``may_cut`` is it cut at the times of subtitles beside it."""
    files = _Files(_entries(path), problems)
    beside = [
        other
        for other in folders.beside(path)
        if path_key(other.name).startswith(path_key(path.stem))
    ]
    timed = [other for other in beside if _is_timed(other) and files.owner(other)]
    if may_cut:
        files.add_cues(timed, of_others_too=False)
    elif timed:
        log.info("%s is taken whole. To cut it at the times in %s, give that", path, timed[0].name)
    files.add_texts(beside)
    return files.entries()


class _Files:
    """The entries that each audio file gives, which are filled in from one source after another."""

    def __init__(self, entries: Sequence[Entry], problems: Problems) -> None:
        self._whole = {Path(entry.where): entry for entry in entries}
        self._by_stem = {path_key(file.with_suffix("")): file for file in self._whole}
        self._problems = problems
        self._described: dict[Path, list[Entry]] = {}
        self._used: set[Path] = set()
        #: For each file that is one microphone, the path and stem that its array would have.
        self._arrays: dict[Path, Path] = {}

    def name_arrays(self) -> None:
        for file in self._whole:
            if named := microphones.split_name(file.stem):
                self._arrays[file] = file.with_name(named[0])
                self._by_stem.setdefault(path_key(self._arrays[file]), file)

    def entries(self) -> list[Entry]:
        return [own for file in self._whole for own in self._own(file)]

    def _own(self, file: Path) -> list[Entry]:
        return self._described.get(file, [self._whole[file]])

    def _lacks_words(self, file: Path) -> bool:
        own = self._own(file)
        return len(own) == 1 and own[0].text is None and not (own[0].start or own[0].end)

    def owner(self, other: Path) -> Path | None:
        """The audio that ``a.txt``, ``a.wav.txt`` or ``a.en.vtt`` belongs to."""
        stem = other.with_suffix("")
        if file := self._by_stem.get(path_key(stem)):
            return file
        file = self._by_stem.get(path_key(stem.with_suffix("")))
        is_tagged = _is_timed(other) and segments.LANGUAGE_TAG.search(stem.name)
        return file if file and (is_tagged or stem.suffix in (file.suffix, ".normalized")) else None

    def add_metadata(self, folder: Path, tables: Sequence[Path]) -> None:
        for table in sorted(tables, key=lambda path: (-len(path.parts), path.name)):
            self._add_table(table, is_inside=True)
        if not tables:
            above = Path(os.path.normpath(folder)).parents[:_METADATA_LEVELS]
            for table in (parent / name for parent in above for name in _METADATA):
                if os.access(table, os.R_OK):
                    self._add_table(table, is_inside=False)

    def _add_table(self, table: Path, is_inside: bool) -> None:
        """One above the folder may list other audio too, or be about something else."""
        problems, rows = Problems(), []
        self._used.add(table)
        with problems.noting("it cannot be read"):
            rows = _metadata(table, problems)
        found: dict[Path, list[Entry]] = {}
        others = []
        for row in rows:
            source = Path(str(row.source))
            if file := source.name and self._by_stem.get(path_key(source.with_suffix(""))):
                found.setdefault(file, []).append(self._placed(row, file))
            else:
                others.append(row)
        if not found:
            if is_inside:
                reason = problems[0] if problems else "it lists none of the audio here"
                log.warning("passed over %s, as %s", table, reason)
            return
        has_text = any(row.text is not None for row in rows)
        remark = "" if has_text else ", but has no column called text or transcription"
        log.info("%s describes %d audio file(s)%s", table, len(found), remark)
        fresh = {file: own for file, own in found.items() if file not in self._described}
        self._described |= fresh
        if is_inside and fresh:
            self._problems += problems
            self._described[next(iter(fresh))] += others

    def _placed(self, row: Entry, file: Path) -> Entry:
        """The row under the id that the file has in the folder."""
        name = self._whole[file].id
        if row.recording is None:
            return replace(row, id=name, source=file)
        return replace(
            row, id=name + row.id.removeprefix(row.recording), source=file, recording=name
        )

    def add_listings(self) -> None:
        """As in LibriSpeech, ``SPEAKER-CHAPTER.trans.txt`` has the words of the files beside it."""
        listed = set()
        for folder in dict.fromkeys(file.parent for file in self._whole):
            for listing in sorted(folder.glob("[!.]*.trans.txt")):
                self._used.add(listing)
                for number, line in numbered_lines(read_text(listing)):
                    key, *words = line.split(maxsplit=1)
                    file = self._by_stem.get(path_key(folder / key))
                    with self._problems.noting(f"{listing}:{number}"):
                        if file is None:
                            raise InputError(f"no audio file is called {key!r}. Add it.")
                        if file in listed:
                            raise InputError(f"{key!r} is listed twice. Remove one.")
                        listed.add(file)
                        speaker = key.partition("-")[0] if "-" in key else None
                        self._say(file, text="".join(words), speaker=speaker)

    def _say(
        self, file: Path, text: str | None, speaker: str | None = None, doubt: str | None = None
    ) -> None:
        if self._lacks_words(file):
            (entry,) = self._own(file)
            speaker = entry.speaker or speaker
            self._described[file] = [replace(entry, text=text, speaker=speaker, doubt=doubt)]

    def add_cues(self, others: Sequence[Path], of_others_too: bool = True) -> None:
        """Each side of a call may have its own STM file, and one more may repeat them all."""
        by_name = segments.files_by_name(self._whole)
        for array in dict.fromkeys(self._arrays.values()):
            by_name.setdefault(path_key(array.name), [self._by_stem[path_key(array)]])
        found: dict[Path, dict[Cue, Cue]] = {}
        for path in self._chosen_cue_files(others):
            owner = self.owner(path)
            is_second = owner in found and path.suffix.lower() != ".stm"
            if owner and (is_second or not self._lacks_words(owner)):
                continue
            for file, cues in self._cues_by_file(path, by_name, of_others_too):
                unique = found.setdefault(file, {})
                for cue in cues:
                    unique.setdefault(replace(cue, where=""), cue)
        cut = {
            file: segments.to_entries([*cues.values()], file, self._whole[file].id, self._problems)
            for file, cues in found.items()
            if self._lacks_words(file)
        }
        self._described |= cut
        if cut:
            count = sum(map(len, cut.values()))
            log.info("cut %d recording(s) into %d timed transcript(s)", len(cut), count)

    def _cues_by_file(
        self, path: Path, by_name: dict[str, list[Path]], of_others_too: bool
    ) -> list[tuple[Path, list[Cue]]]:
        """An STM file that names none of the audio is passed over, with its faults."""
        owner, problems, found = self.owner(path), Problems(), []
        by_recording: dict[str, list[Cue]] = {}
        with problems.noting("timed transcripts"):
            by_recording = segments.cues_by_recording(subtitles.read_cues(path, problems))
        is_about_these = owner is not None
        for name, cues in by_recording.items():
            matches = segments.files_called(name, by_name)
            if owner and len(by_recording) == 1:
                matches = [owner]
            is_about_these |= bool(matches)
            if matches or of_others_too:
                beside = [file for file in matches if file.parent == path.parent]
                with problems.noting(cues[0].where):
                    found.append((segments.only_file(name, beside or matches), cues))
        if is_about_these:
            self._used.add(path)
            self._problems += problems
        return found

    def _chosen_cue_files(self, others: Sequence[Path]) -> Iterator[Path]:
        """Every STM file, and then subtitles, unless a recording has them in several languages."""
        yield from (path for path in others if path.suffix.lower() == ".stm")
        by_owner: dict[Path, list[Path]] = {}
        for path in sorted(others, key=lambda path: path.suffix.lower()):
            if path.suffix.lower() in (".srt", ".vtt") and (owner := self.owner(path)):
                by_owner.setdefault(owner, []).append(path)
        for owner, paths in by_owner.items():
            plain = [
                path
                for path in paths
                if path_key(path.stem) in map(path_key, (owner.stem, owner.name))
            ]
            if plain or len({path.stem for path in paths}) == 1:
                yield (plain or paths)[0]
            else:
                names = some([path.name for path in paths])
                self._say(owner, None, doubt=f"has several subtitles ({names}). Name one as input.")

    def add_texts(self, others: Sequence[Path]) -> None:
        for suffix in _TEXT_SUFFIXES:
            for path in (path for path in others if path.name.lower().endswith(suffix)):
                if (file := self.owner(path)) and self._lacks_words(file):
                    self._used.add(path)
                    try:
                        self._say(file, _words(read_text(path)))
                    except InputError as error:
                        self._say(file, None, doubt=str(error))

    def _is_spare(self, other: Path) -> bool:
        owner = self.owner(other)
        return owner is not None and not self._lacks_words(owner)

    def warn_of_unread(self, folder: Path, others: Sequence[Path]) -> None:
        """Only if some audio has no words, since the files may hold them."""
        said = {self._arrays.get(file, file) for file in self._whole if not self._lacks_words(file)}
        lacking = [
            entry.id
            for file, entry in self._whole.items()
            if self._arrays.get(file, file) not in said
        ]
        suffixes = (*_UNREAD_SUFFIXES, *_TEXT_SUFFIXES, *subtitles.SUFFIXES)
        unread = [
            str(path.relative_to(folder.absolute()))
            for path in others
            if path.suffix.lower() in suffixes and path not in self._used
            if not (_NOT_TRANSCRIPTS.match(path.name) or self._is_spare(path))
        ]
        if lacking and unread:
            log.warning(
                "%s: passed over %d file(s) that may hold transcripts (name a table as the input, "
                "or put each text beside its audio): %s",
                *(folder, len(unread), some(unread)),
            )
        if 0 < len(lacking) < len(self._whole):
            log.warning(
                "%s: %d file(s) have no transcript: %s", folder, len(lacking), some(lacking)
            )


def _entries(path: Path) -> list[Entry]:
    files = folders.named_files(path)
    return [Entry(name, file.absolute(), str(file.absolute())) for name, file in files]


def _is_timed(path: Path) -> bool:
    return path.suffix.lower() in subtitles.SUFFIXES


def _metadata(table: Path, problems: Problems) -> list[Entry]:
    if table.suffix.lower() == ".jsonl":
        return records.read_records(read_items(table, problems), table, problems, _METADATA_COLUMNS)
    return records.read_table(table, problems, _METADATA_COLUMNS)


def _words(text: str) -> str:
    """Without the times that TIMIT, HTK and Audacity put before each line, and their pauses."""
    lines = [line for _, line in numbered_lines(text)]
    labels = [match for line in lines if (match := _LABEL.fullmatch(line))]
    if not (lines and len(labels) == len(lines) and _are_times(labels)):
        return " ".join(lines)
    return " ".join(label[3] for label in labels if label[3].lower() not in _PAUSES)


def _are_times(labels: Sequence[re.Match[str]]) -> bool:
    """A sentence may also start with two numbers, such as "1914 1918"."""
    times = [(float(label[1]), float(label[2])) for label in labels]
    if any(start > end for start, end in times) or any(a > b for a, b in pairwise(times)):
        return False
    start, end = times[0]
    return len(labels) > 1 or "\t" in labels[0][0] or end >= 10_000 or (start == 0 and end >= 1000)
