"""A folder of sets under icefall's file names."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

from lhotse.cut import Cut

from frontbase.errors import InputError, some
from frontbench.data.problems import Problems, warn_of_skipped
from frontbench.data.readers.cuts import audio_files, fingerprints, read_cuts
from frontbench.data.readers.manifests import transcript
from frontbench.engine.jobs import Job, shards, write_outputs
from frontbench.engine.records import latest_record
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.features.extraction import SHARD_SECONDS
from frontbench.features.icefall.analysis import Analysis
from frontbench.features.icefall.storage import Storage
from frontbench.io.fingerprint import digest
from frontbench.io.paths import check_listable
from frontbench.noise.copies import Augmentation, Copy
from frontbench.noise.writing import CUTS

log = logging.getLogger(__name__)

COMMAND = "icefall"
_ENDING = re.compile(r"\.\w+(\.gz)?$")
_MANIFEST = re.compile(r"(?:(?P<corpus>.+)_)?(?:cuts|recordings|supervisions)(?:_(?P<part>.+))?")


class SetName(NamedTuple):
    """As in ``librispeech_cuts_dev-clean.jsonl.gz``. Either half may be missing."""

    corpus: str | None
    part: str | None

    @classmethod
    def of(cls, source: Path, corpus: str | None) -> Self:
        """A Lhotse manifest keeps its name. Anything else is a part, called as it is."""
        if source.is_dir():
            return cls(corpus, source.resolve().name)
        stem = _ENDING.sub("", source.name)
        if not (found := _MANIFEST.fullmatch(stem)):
            return cls(corpus, stem)
        if not any(found.groups()):
            return cls(corpus, source.resolve().parent.name)
        return cls(corpus or found["corpus"], found["part"])

    @property
    def manifest(self) -> str:
        return f"{self._around('cuts')}.jsonl.gz"

    @property
    def folder(self) -> str:
        return self._around("feats")

    def _around(self, kind: str) -> str:
        return "_".join(word for word in (self.corpus, kind, self.part) if word)


@dataclass(frozen=True, kw_only=True)
class ManifestDir:
    """What icefall takes as ``--manifest-dir``.

    Each set has a folder of features with its manifest. The file that icefall opens is a link to
    that manifest, so it cannot outlast the features that it describes.
    """

    path: Path
    analysis: Analysis
    augmentation: Augmentation | None
    storage_type: str
    channel: int | None
    skip_bad: bool

    def write(self, sources: Sequence[Path], corpus: str | None, workers: Workers) -> list[Path]:
        """Returns the manifests."""
        check_listable(self.path.resolve())
        names = [SetName.of(source, corpus) for source in sources]
        for source, name in zip(sources, names, strict=True):
            if names.count(name) > 1:
                raise InputError(f"{source}: two inputs would become {name.manifest}. Rename one.")
            self._check_link(name)
        for source, name in zip(sources, names, strict=True):
            self._write_set(source, name, workers)
        self._warn_of_other_features()
        return [self.path / name.manifest for name in names]

    def _check_link(self, name: SetName) -> None:
        link = self.path / name.manifest
        is_ours = link.is_symlink() and link.readlink() == Path(name.folder, CUTS)
        if not is_ours and (link.is_symlink() or link.exists()):
            raise InputError(
                f"{link}: exists, and 'frontbench {COMMAND}' did not write it. Choose another "
                "output folder, and give that to icefall as --manifest-dir."
            )

    def _write_set(self, source: Path, name: SetName, workers: Workers) -> None:
        problems = Problems()
        cuts = _transcribed(read_cuts(source, problems, channel=self.channel), problems)
        problems.settle(self.skip_bad)
        if not cuts:
            problems.refuse("No utterance is left.")
        if rates := sorted({cut.sampling_rate for cut in cuts} - {self.analysis.rate}):
            listed = some([f"{rate} Hz" for rate in rates])
            log.warning("%s: audio at %s is resampled to %d Hz", source, listed, self.analysis.rate)
        job = self._job(cuts, problems, self.path.resolve() / name.folder)
        write_outputs(name.manifest, [job], [source, *audio_files(cuts)], workers)
        warn_of_skipped(job.step.path)
        if not (link := self.path / name.manifest).is_symlink():
            link.symlink_to(Path(name.folder, CUTS))

    def _job(self, cuts: Sequence[Cut], problems: Problems, home: Path) -> Job:
        copies = [Copy(cut) for cut in cuts]
        settings = {
            "frontend": self.analysis.settings(),
            "storage_type": self.storage_type,
            "skip_bad": self.skip_bad,
            "home": str(home),
        }
        sources = fingerprints(cuts) | self.analysis.fingerprints() | {"bad": digest(problems)}
        if noisy := self.augmentation:
            copies += noisy.copies(cuts)
            settings |= {"copies": noisy.count, "snr": noisy.snr, "seed": noisy.seed}
            sources["noise"] = digest(fingerprints(noisy.noises))
        storage = Storage(
            analysis=self.analysis,
            storage_type=self.storage_type,
            skip_bad=self.skip_bad,
            home=home,
        )
        groups = shards(copies, [copy.speech.duration for copy in copies], SHARD_SECONDS)
        makers = [partial(storage.write_part, *numbered) for numbered in enumerate(groups)]
        step = Step(home, "Extract it", settings, sources=sources, command=COMMAND)
        return Job.in_parts(step, makers, partial(storage.join, problems))

    def _warn_of_other_features(self) -> None:
        """A model that is trained on one set and validated on such another fails silently."""
        records = {folder.name: latest_record(folder) for folder in sorted(self.path.iterdir())}
        others = [
            name
            for name, record in records.items()
            if record and record.command == COMMAND
            if digest(record.settings["frontend"]) != digest(self.analysis.settings())
        ]
        if others:
            log.warning(
                "%s also holds sets with other features. Write these again, or delete them: %s",
                *(self.path, some(others)),
            )


def _transcribed(cuts: Sequence[Cut], problems: Problems) -> list[Cut]:
    """icefall's batches hold supervisions, so it would pass over a cut without any."""
    kept = []
    for cut in cuts:
        said = transcript(cut)
        if said.text is None:
            cause = said.doubt or "has no transcript, which icefall needs. Add one."
            problems.append(f"utterance {cut.id}: {cause}")
        else:
            kept.append(cut)
    return kept
