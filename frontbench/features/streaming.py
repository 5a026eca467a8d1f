"""Features or enhanced audio as a Kaldi table, one utterance at a time and in the input's order."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from frontbase.errors import InputError
from frontbench.data.entries import Entry, Remarks
from frontbench.data.problems import Problems
from frontbench.data.readers import microphones
from frontbench.data.readers.reading import read_entries
from frontbench.data.readers.specifiers import read_archive, read_script
from frontbench.engine.jobs import single_threaded
from frontbench.features.extraction import Extract, checked_features
from frontbench.features.recordings import Enhancement
from frontbench.features.user_data import Extraction
from frontbench.io import audio, tables
from frontbench.io.encoding import Encoding, fitted_blocks
from frontbench.io.paths import printable
from frontbench.io.specifiers import ReadSpecifier, WriteSpecifier, is_specifier
from frontbench.io.spool import Spool

log = logging.getLogger(__name__)

Result = TypeVar("Result")

#: The only samples that Kaldi reads.
_KALDI_WAV = Encoding("WAV", "PCM_16")


def as_specifier(source: str) -> ReadSpecifier | None:
    """What an INPUT stands for, if that is a Kaldi table. A bare ``wav.scp`` is one too."""
    if is_specifier(source):
        return ReadSpecifier.parse(source)
    return ReadSpecifier(source, is_archive=False) if source.endswith(".scp") else None


@dataclass(frozen=True)
class Utterances:
    """What an INPUT holds.

    Attributes:
        entries: A list, unless they are still to come from an archive.
        ahead: Those that can be looked at before the work begins.
        file: The file or folder that lists them, if there is one.
        may_be_empty: Whether all may be left out, as in one job of several.
    """

    name: str
    entries: Iterable[Entry]
    ahead: Sequence[Entry]
    file: Path | None
    problems: Problems
    skip_bad: bool
    may_be_empty: bool = False

    @classmethod
    def open(
        cls, source: str, skip_bad: bool, uses_text: bool = False, as_arrays: bool = False
    ) -> Self:
        """From an rspecifier, or from any path that :func:`read_entries` takes."""
        problems = Problems()
        if (specifier := as_specifier(source)) is None:
            listed = read_entries(Path(source), problems, uses_text, as_arrays)
            return cls(source, listed, listed, Path(source), problems, skip_bad)
        entries: Iterable[Entry]
        if specifier.is_archive:
            coming = read_archive(specifier, problems)
            ahead = list(islice(coming, 1))
            entries = chain(ahead, coming)
        else:
            listed = read_script(specifier, problems)
            entries = ahead = microphones.joined(listed, problems) if as_arrays else listed
        if not ahead:
            problems.refuse()
            raise InputError(f"{specifier.name}: holds no utterance. Check what wrote it.")
        skip_bad = skip_bad or specifier.is_permissive
        return cls(specifier.name, entries, ahead, specifier.file, problems, skip_bad)

    def listed(self, purpose: str) -> list[Entry]:
        """All of them at once, sorted by id."""
        if not isinstance(self.entries, list):
            raise InputError(
                f"{self.name}: an archive is read only once, which is not enough for {purpose}. "
                "Give an scp file or a data directory."
            )
        return sorted(self.entries, key=lambda entry: entry.id)

    @property
    def path(self) -> Path:
        """What no output may replace."""
        return self.file or Path("-")

    def results(self, work: Callable[[Entry], Result]) -> Iterator[tuple[str, Result]]:
        """Each id with what ``work`` makes of it. A bad one ends the run, or is logged at once."""
        done, logged = 0, self._settle(0)
        for entry in self.entries:
            found = []
            with self.problems.noting(entry.label), single_threaded():
                found.append(work(entry))
            logged = self._settle(logged)
            yield from ((entry.id, result) for result in found)
            done += len(found)
        self._settle(logged)
        if not (done or self.may_be_empty):
            self.problems.refuse("No utterance is left.")
        log.info("done %d of %d utterance(s)", done, done + len(self.problems))

    def _settle(self, logged: int) -> int:
        """Refuse or log the problems after the first ``logged``, and return their new count."""
        self.problems.settle(self.skip_bad)
        for problem in self.problems[logged:]:
            log.warning("Warning: left out %s", printable(problem))
        return len(self.problems)


@dataclass(frozen=True, kw_only=True)
class FeatureTables:
    """Where features go, and each utterance's number of frames and seconds."""

    features: WriteSpecifier
    num_frames: WriteSpecifier | None = None
    durations: WriteSpecifier | None = None
    compress: bool = False

    def write(self, extraction: Extraction, utterances: Utterances) -> None:
        nowhere = WriteSpecifier("/dev/null")
        specifiers = [self.num_frames or nowhere, self.durations or nowhere, self.features]
        with tables.writing(specifiers, "extract", [utterances.path]) as writers:
            num_frames, durations, features = writers
            for key, (matrix, seconds) in _features(extraction, utterances):
                features.write_matrix(key, matrix, self.compress)
                num_frames.write_number(key, len(matrix))
                durations.write_number(key, seconds)
        extraction.remarks.warn(extraction.rate)


def _features(
    extraction: Extraction, utterances: Utterances
) -> Iterator[tuple[str, tuple[np.ndarray, float]]]:
    """Each id, with its features and its seconds of audio."""
    extract: Extract = partial(checked_features, extraction.extractor)
    starts: dict[str, list[Entry]] = {}
    if extraction.in_sessions:
        usable = extraction.usable(utterances.listed("sessions"), utterances.problems)
        sessions = extraction.groups(usable)
        starts = {session[0].id: session for session in sessions}
        utterances = replace(utterances, entries=chain(*sessions))

    def work(entry: Entry) -> tuple[np.ndarray, float]:
        nonlocal extract
        if entry.id in starts:
            extract = extraction.extract_for(starts[entry.id])
        samples = extraction.source(entry).load()
        return extract(samples, extraction.rate), samples.shape[-1] / extraction.rate

    return utterances.results(work)


def write_enhanced(
    enhancement: Enhancement, utterances: Utterances, output: WriteSpecifier
) -> None:
    """An archive of 16-bit WAV files, as ``wav-copy`` writes."""
    if output.is_text:
        raise InputError("an archive of audio has no text form. Leave out the ',t'.")
    remarks = Remarks()
    if enhancement.is_for_arrays:
        microphones.warn_if_mono(utterances.ahead, enhancement.enhancer.name)

    def enhanced(entry: Entry) -> bytes:
        samples = remarks.load(entry, None, enhancement.channel)
        with Spool(None) as noisy:
            noisy.fill([(samples, remarks.shapes[entry.id][2])])
            with enhancement.cleaned(noisy) as cleaned:
                fitted = np.hstack(list(fitted_blocks(cleaned, _KALDI_WAV, entry.id)))
                return audio.wav_bytes(fitted, cleaned.rate, _KALDI_WAV.subtype)

    with tables.writing([output], "enhance", [utterances.path]) as (archive,):
        for key, data in utterances.results(enhanced):
            archive.write(key, data)
    remarks.warn(None)
