"""Extracting one front-end's features from a user's data."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from lhotse.features.base import FeatureExtractor

from frontbench.data.entries import (
    Entry,
    Remarks,
    audio_files,
    check_channels,
    check_microphones,
    fields_fingerprint,
    fingerprints,
)
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.writers import WRITERS
from frontbench.data.writers.export import Extracted
from frontbench.engine.jobs import Job, shards, write_outputs
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.features import fitting
from frontbench.features.candidate import is_multichannel, min_channels
from frontbench.features.extraction import (
    FEATURES,
    NAMES,
    SESSION_SECONDS,
    SHARD_SECONDS,
    Extract,
    Source,
    by_file,
    checked_features,
    session_over,
    settle_parts,
    usable_entries,
    write_part,
)
from frontbench.features.probing import code_probes, stamp_models, trial
from frontbench.io.archive import Archive
from frontbench.io.fingerprint import digest
from frontbench.io.paths import check_listable
from frontends import registry
from frontends.extractor import Frontend


@dataclass(frozen=True)
class Extraction:
    """An extractor, and how audio gets to it: resampled to ``rate``, with ``channel`` picked.

    Attributes:
        in_sessions: Extract runs of utterances together, as an experiment does.
    """

    extractor: FeatureExtractor
    rate: int
    channel: int | None
    skip_bad: bool
    in_sessions: bool = False
    remarks: Remarks = field(default_factory=Remarks)

    def usable(self, entries: Sequence[Entry], problems: Problems) -> list[tuple[Entry, float]]:
        """Those whose headers show no problem, with their rough lengths in seconds."""
        return usable_entries(entries, problems, self.check_channels)

    def check_channels(self, count: int) -> None:
        if is_multichannel(self.extractor):
            check_microphones(count, self.channel, min_channels(self.extractor))
        else:
            check_channels(count, self.channel, wants_several=False)

    def source(self, entry: Entry) -> Source:
        return Source(entry.id, entry.label, partial(self._samples, entry))

    def groups(self, usable: Sequence[tuple[Entry, float]]) -> list[list[Entry]]:
        """Those that one job, or one session, extracts."""
        if self.in_sessions:
            usable = sorted(usable, key=lambda pair: pair[0].id)
        limit = SESSION_SECONDS if self.in_sessions else SHARD_SECONDS
        return shards([entry for entry, _ in usable], [seconds for _, seconds in usable], limit)

    def extract_for(self, entries: Sequence[Entry]) -> Extract:
        """What extracts one of the :meth:`groups`."""
        if not self.in_sessions:
            return partial(checked_features, self.extractor)
        quiet = replace(self, remarks=Remarks())  # Or each remark would count twice.
        return session_over(self.extractor, [quiet.source(entry) for entry in entries], self.rate)

    def _samples(self, entry: Entry) -> np.ndarray:
        samples = self.remarks.load(entry, self.rate, self.channel)
        self.check_channels(len(samples))
        return samples.astype(np.float32, copy=False)

    def write(
        self,
        entries: Sequence[Entry],
        problems: Problems,
        form: str,
        source: Path,
        output: Path,
        workers: Workers,
    ) -> None:
        check_listable(output.resolve(), in_scp=form != "lhotse")
        usable = self.usable(entries, problems)
        problems.settle(self.skip_bad)
        if not usable:
            problems.refuse("No utterance is left.")
        home, options = output.resolve(), registry.settings(self.extractor)
        settings = {
            "frontend": options,
            "channel": self.channel,
            "skip_bad": self.skip_bad,
            "format": form,
            "home": str(home),
            "rate": self.rate,
        }
        if self.in_sessions:
            settings["sessions"] = True
        sources = fingerprints(entries) | {"models": stamp_models(options), "bad": digest(problems)}
        good = [entry for entry, _ in usable]
        makers = [partial(self._write_part, group) for group in self.groups(usable)]
        join = partial(self._join, good, problems, form, home)
        extract = partial(checked_features, self.extractor)
        probes = code_probes(options) | {"trial": trial(extract, usable, self.rate, self.channel)}
        if not isinstance(self.extractor, Frontend) or "code" in probes:
            sources |= probes  # Releases promise our features only, so an old folder is suspect.
        names = (fitting.CONFIG, SKIPPED, *NAMES[form], *["feats"] * (form == "lhotse"))
        step = Step(
            home,
            "Extract it",
            settings,
            sources=sources,
            probes=probes,
            command="extract",
            names=names,
        )
        job = Job.in_parts(step, makers, join)
        # Only the manifests depend on the other fields. A folder that has no fingerprint of them
        # is from release 0.1.0, and stays current.
        if form in ("kaldi", "lhotse") and not step.is_current():
            sources = sources | {"fields": fields_fingerprint(entries)}
            job = replace(job, step=replace(step, sources=sources))
        write_outputs(self.extractor.name, [job], [source, *audio_files(entries)], workers)
        warn_of_skipped(home)

    def _write_part(self, entries: Sequence[Entry], folder: Path) -> None:
        own = replace(self, remarks=Remarks())
        if not self.in_sessions:
            entries = by_file(entries)
        sources = [own.source(entry) for entry in entries]
        write_part(self.extract_for(entries), sources, self.rate, folder, must_succeed=False)
        own.remarks.write(folder)

    def _join(
        self,
        entries: Sequence[Entry],
        earlier: Problems,
        form: str,
        home: Path,
        parts: list[Path],
        folder: Path,
    ) -> None:
        durations = settle_parts(parts, earlier, self.skip_bad, folder)
        archives = (Archive(part / FEATURES) for part in parts)
        features = ChainMap[str, np.ndarray](*archives)  # type: ignore[arg-type]
        done = sorted((entry for entry in entries if entry.id in durations), key=lambda e: e.id)
        remarks = Remarks.read(parts)
        remarks.warn(self.rate)
        extracted = Extracted(
            entries=done,
            features=features,
            durations=durations,
            shapes=remarks.shapes,
            name=self.extractor.name,
            frame_shift=self.extractor.frame_shift,
            sampling_rate=self.rate,
            channel=self.channel,
            home=home,
        )
        WRITERS[form](extracted, folder)
        (folder / fitting.CONFIG).write_text(
            yaml.safe_dump(registry.describe(self.extractor)), "utf-8"
        )
