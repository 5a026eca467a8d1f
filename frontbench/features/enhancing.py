"""Writing a cleaned copy of a user's data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from lhotse import CutSet, fastcopy
from lhotse.cut import Cut, MultiCut

from frontbench.data.entries import (
    Entry,
    Remarks,
    Shape,
    audio_files,
    check_channels,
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
from frontbench.features.extraction import SHARD_SECONDS, Notes
from frontbench.features.listed import NAMES, by_file, settle_parts, usable_entries
from frontbench.features.probing import code_probes, trial
from frontbench.io import audio
from frontbench.io.fingerprint import digest
from frontbench.io.paths import file_name
from frontbench.noise.writing import CUTS, with_audio
from frontends import Enhance
from frontends.extractor import Frontend

_AUDIO = "audio"


@dataclass(frozen=True, kw_only=True)
class Enhancing:
    """Each utterance becomes a WAV file at its own rate in ``home``.

    Attributes:
        channel: The one to keep; without it, all are cleaned.
        form: ``kaldi`` or ``lhotse``.
    """

    transform: Enhance
    channel: int | None
    skip_bad: bool
    form: str
    home: Path

    def write(
        self, entries: Sequence[Entry], problems: Problems, source: Path, workers: Workers
    ) -> None:
        usable = usable_entries(entries, problems, self._check_channels)
        problems.settle(self.skip_bad)
        if not usable:
            problems.refuse("No utterance is left.")
        described = enhancer_settings(self.transform.denoiser)
        settings = {
            "frontend": described,
            "strength": self.transform.strength,
            "channel": self.channel,
            "skip_bad": self.skip_bad,
            "format": self.form,
            "home": str(self.home),
        }
        sources = fingerprints(entries)
        sources |= {"fields": fields_fingerprint(entries), "bad": digest(problems)}
        probes = code_probes(described) | {
            "trial": trial(self.transform, usable, None, self.channel)
        }
        if not isinstance(self.transform.denoiser, Frontend):
            sources |= probes  # Releases promise our audio only, so an old folder is suspect.
        names = (_AUDIO, SKIPPED, *NAMES[self.form])
        step = Step(
            self.home,
            "Enhance it",
            settings,
            sources=sources,
            probes=probes,
            command="enhance",
            names=names,
        )

        good = [entry for entry, _ in usable]
        groups = shards(good, [seconds for _, seconds in usable], SHARD_SECONDS)
        makers = [partial(self._write_part, group) for group in groups]
        job = Job.in_parts(step, makers, partial(self._join, good, problems))
        write_outputs(self.transform.denoiser.name, [job], [source, *audio_files(entries)], workers)
        warn_of_skipped(self.home)

    def _check_channels(self, count: int) -> None:
        if self.channel is not None:
            check_channels(count, self.channel, wants_several=False)

    def _write_part(self, entries: Sequence[Entry], folder: Path) -> None:
        notes, remarks = Notes(), Remarks()
        (folder / _AUDIO).mkdir()
        for entry in by_file(entries):
            with notes.problems.noting(entry.label):
                samples = remarks.load(entry, None, self.channel)
                _, _, rate = remarks.shapes[entry.id]
                self._write_audio(folder / _file(entry), self.transform(samples, rate), rate)
                notes.durations[entry.id] = samples.shape[1] / rate
        notes.write(folder)
        remarks.write(folder)

    def _write_audio(self, path: Path, samples: np.ndarray, rate: int) -> None:
        """Nothing is clipped. Kaldi reads only 16 bits, so for it a loud file is turned down."""
        peak = max(float(np.abs(samples).max()), 1)
        if self.form == "kaldi":
            audio.write_audio(path, samples / peak, rate, "PCM_16")
        else:
            audio.write_audio(path, samples, rate, "FLOAT" if peak > 1 else "PCM_24")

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
        if isinstance(cut, MultiCut) and self.channel is not None:
            cut = one_channel(cut, cut.channel[min(self.channel, cut.num_channels - 1)])
        channels, length, _ = audio.header(folder / _file(entry))
        return with_audio(cut, self.home / _file(entry), (channels, length))


def _file(entry: Entry) -> Path:
    return Path(_AUDIO, file_name(entry.id))
