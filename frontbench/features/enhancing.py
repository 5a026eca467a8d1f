"""Enhancing a user's utterances into a folder of WAV files and their manifests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from lhotse import CutSet, fastcopy
from lhotse.cut import Cut, MultiCut
from lhotse.features.base import FeatureExtractor

from frontbench.data.blocks import entry_blocks
from frontbench.data.entries import (
    Entry,
    Remarks,
    Shape,
    audio_files,
    fields_fingerprint,
    fingerprints,
)
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.readers.cuts import one_channel, to_cut
from frontbench.data.writers.kaldi import write_kaldi_audio
from frontbench.engine.jobs import Job, shards, write_outputs
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.features.candidate import enhancer_settings
from frontbench.features.extraction import (
    NAMES,
    SHARD_SECONDS,
    Notes,
    by_file,
    settle_parts,
    usable_entries,
)
from frontbench.features.probing import code_probes, stamp_models, trial
from frontbench.features.recordings import Enhancement
from frontbench.io import audio
from frontbench.io.encoding import Encoding
from frontbench.io.fingerprint import digest
from frontbench.io.paths import check_listable, file_name
from frontbench.io.spool import Spool
from frontbench.noise.writing import CUTS, with_audio
from frontends.enhancers.base import outputs_of

_AUDIO = "audio"


@dataclass(frozen=True, kw_only=True)
class OutputFolder:
    """What both layouts of ``frontbench enhance`` share."""

    enhancement: Enhancement
    skip_bad: bool
    home: Path

    def _usable(self, entries: Sequence[Entry], problems: Problems) -> list[tuple[Entry, float]]:
        usable = usable_entries(entries, problems, self._check_channels)
        problems.settle(self.skip_bad)
        if not usable:
            problems.refuse("No utterance is left.")
        return usable

    def _check_channels(self, count: int) -> None:
        kept = range(count)[self.enhancement.kept(count)]
        outputs_of(self.enhancement.enhancer, len(kept))

    def _step(
        self,
        form: str,
        usable: Sequence[tuple[Entry, float]],
        sources: Mapping[str, str],
        names: Sequence[str],
    ) -> Step:
        """``sources`` are the fingerprints of what is read, and ``names`` what is written."""
        enhancer, channel = self.enhancement.enhancer, self.enhancement.channel
        described = enhancer_settings(enhancer)
        settings: dict[str, Any] = {
            "frontend": described,
            "strength": self.enhancement.strength,
            "channel": channel,
            "skip_bad": self.skip_bad,
            "format": form,
            "home": str(self.home),
        }
        enhance = partial(enhancer.enhance, strength=self.enhancement.strength)
        probes = code_probes(described) | {"trial": trial(enhance, usable, None, channel)}
        if not isinstance(enhancer, FeatureExtractor):
            # Releases promise our audio only, so an old folder is suspect.
            sources = {**sources, **probes, "models": stamp_models(described)}
        return Step(
            self.home,
            "Enhance it",
            settings,
            sources=sources,
            probes=probes,
            command="enhance",
            names=(*names, SKIPPED),
        )


@dataclass(frozen=True, kw_only=True)
class ManifestFolder(OutputFolder):
    """Each utterance becomes a WAV file at its own rate. ``form`` is ``kaldi`` or ``lhotse``."""

    form: str

    def write(
        self, entries: Sequence[Entry], problems: Problems, source: Path, workers: Workers
    ) -> None:
        check_listable(self.home, in_scp=self.form == "kaldi")
        usable = self._usable(entries, problems)
        sources = fingerprints(entries)
        sources |= {"fields": fields_fingerprint(entries), "bad": digest(problems)}
        step = self._step(self.form, usable, sources, (_AUDIO, *NAMES[self.form]))

        good = [entry for entry, _ in usable]
        groups = shards(good, [seconds for _, seconds in usable], SHARD_SECONDS)
        makers = [partial(self._write_part, group) for group in groups]
        job = Job.in_parts(step, makers, partial(self._join, good, problems))
        title = self.enhancement.enhancer.name
        write_outputs(title, [job], [source, *audio_files(entries)], workers)
        warn_of_skipped(self.home)

    def _write_part(self, entries: Sequence[Entry], folder: Path) -> None:
        notes, remarks = Notes(), Remarks()
        (folder / _AUDIO).mkdir()
        for entry in by_file(entries):
            with notes.problems.noting(entry.label), Spool(folder) as noisy:
                self._read(entry, noisy)
                seconds = noisy.length / noisy.rate
                remarks.note(entry, seconds, noisy.peak)
                with self.enhancement.cleaned(noisy) as cleaned:
                    self._write_audio(folder / _file(entry), cleaned)
                notes.durations[entry.id] = seconds
        notes.write(folder)
        remarks.write(folder)

    def _read(self, entry: Entry, spool: Spool) -> None:
        kept = self.enhancement.kept
        spool.fill((samples[kept(len(samples))], rate) for samples, rate in entry_blocks(entry))

    def _write_audio(self, path: Path, cleaned: Spool) -> None:
        """Nothing is clipped. Kaldi reads only 16 bits, so for it a loud file is turned down."""
        peak, is_kaldi = max(cleaned.peak, 1), self.form == "kaldi"
        subtype = "PCM_16" if is_kaldi else "FLOAT" if peak > 1 else "PCM_24"
        blocks = (block / peak if is_kaldi else block for block in cleaned.blocks())
        Encoding("WAV", subtype).write(path, blocks, cleaned)

    def _join(
        self, entries: Sequence[Entry], earlier: Problems, parts: list[Path], folder: Path
    ) -> None:
        durations = settle_parts(parts, earlier, self.skip_bad, folder)
        remarks = Remarks.read(parts)
        remarks.warn(None)
        (folder / _AUDIO).mkdir()
        for path in (path for part in parts for path in (part / _AUDIO).iterdir()):
            path.rename(folder / _AUDIO / path.name)

        done = sorted((entry for entry in entries if entry.id in durations), key=lambda e: e.id)
        if self.form == "kaldi":
            files = {entry.id: self.home / _file(entry) for entry in done}
            write_kaldi_audio(done, files, durations, folder)
        else:
            cuts = (self._cut(entry, remarks.shapes, folder) for entry in done)
            CutSet.from_cuts(cuts).to_file(folder / CUTS)

    def _cut(self, entry: Entry, shapes: Mapping[str, Shape], folder: Path) -> Cut:
        cut = fastcopy(to_cut(entry, shapes[entry.id]), id=entry.id)
        if isinstance(cut, MultiCut) and (channel := self.enhancement.channel) is not None:
            cut = one_channel(cut, cut.channel[min(channel, cut.num_channels - 1)])
        channels, length, _ = audio.header(folder / _file(entry))
        return with_audio(cut, self.home / _file(entry), (channels, length))


def _file(entry: Entry) -> Path:
    return Path(_AUDIO, file_name(entry.id))
