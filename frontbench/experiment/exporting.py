"""An experiment's corpus, conditions and features as the ``data`` folder of a Kaldi recipe."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from lhotse import MonoCut

import frontends
from frontbase.errors import InputError, blame, some, unknown
from frontbench.data import corpus
from frontbench.data.entries import Entry, files_of, sources_of
from frontbench.data.language.lexicon import Lexicon
from frontbench.data.writers.kaldi import write_kaldi_audio, write_kaldi_features
from frontbench.data.writers.kaldi_language import write_dict, write_gzipped
from frontbench.data.writers.mixtures import CLEAN, condition_of, warn_of_pooling
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step
from frontbench.engine.workers import Workers
from frontbench.experiment.stored_sets import StoredSet, corpus_of, record_of, stored_sets
from frontbench.features.extraction import FEATURES
from frontbench.io import audio
from frontbench.io.archive import Archive
from frontbench.io.encoding import Encoding
from frontbench.io.fingerprint import stamp_files
from frontbench.io.paths import check_listable, file_name, fits_scp, one_word, safe_name
from frontbench.noise.mixing import FULL_SCALE
from frontbench.noise.writing import speaker_of
from frontends.cuts import load_samples

log = logging.getLogger(__name__)

#: What Kaldi is told is one speaker, and so normalises and adapts to as one.
Grouping = Literal["speaker", "condition", "utterance"]
_REMEDY = "To keep them apart, pass --cmvn-by condition or --cmvn-by utterance"


@dataclass(frozen=True)
class KaldiExport:
    """From the experiment or setup in ``home`` to ``output``, an absolute path."""

    home: Path
    output: Path
    cmvn_by: Grouping = "speaker"

    def write(self, names: Sequence[str], labels: Sequence[str], workers: Workers) -> None:
        """The sets ``names``, or all, with the stored features of the front-ends ``labels``."""
        check_listable(self.output, in_scp=True)
        sets = {own.name: own for own in stored_sets(self.home)}
        if strange := [name for name in names if name not in sets]:
            raise unknown("set", strange[0], sets)
        chosen = [sets[name] for name in dict.fromkeys(names or sets)]
        jobs = [*self._language_jobs(), *map(self._audio_job, chosen)]
        for label in dict.fromkeys(map(safe_name, labels)):
            jobs += self._features_jobs(label, chosen)
        write_outputs("Kaldi directories", jobs, [], workers)
        for data in chosen:
            self._announce_pooling(data)

    def _job(
        self, name: str, make: Callable[[Path], None], settings: dict[str, str], **sources: str
    ) -> Job:
        path = self.output / name
        settings = settings | {"home": str(path)}
        return Job(Step(path, "Export it", settings, sources=sources, command="export"), make)

    def _language_jobs(self) -> list[Job]:
        prepared = corpus_of(self.home)
        if not (prepared.path / corpus.LEXICON).exists():
            log.warning("Warning: %s has no lexicon or language model to export", prepared.path)
            return []
        return [
            self._job(name, partial(write, prepared.path), {}, corpus=prepared.key)
            for name, write in (("local/dict", _write_dict), ("local/lm", _write_models))
        ]

    def _audio_job(self, data: StoredSet) -> Job:
        files = files_of([source for cut in data.cuts() for source in sources_of(cut)])
        make, settings = partial(self._write_audio, data), {"cmvn_by": str(self.cmvn_by)}
        return self._job(data.name, make, settings, cuts=data.step.key, audio=stamp_files(files))

    def _features_jobs(self, label: str, sets: Sequence[StoredSet]) -> list[Job]:
        steps = {data.name: data.features_step(self.home, label) for data in sets}
        if not any(steps.values()):
            stored = sorted(path.name for path in self.home.glob("features/[!.]*"))
            raise InputError(
                f"{self.home}: has no current features of {label!r} (stage 4 has run for: "
                f"{', '.join(stored) or 'none'}). Run stage 4 with it, or name its setup's folder."
            )
        if lacking := [name for name, step in steps.items() if step is None]:
            log.warning("Warning: %s has no current features of %s", label, some(lacking))
        jobs = []
        for data in sets:
            if step := steps[data.name]:
                if "(audio)" in record_of(step).settings:
                    raise InputError(f"{step.path}: holds audio. Leave out --frontends.")
                make = partial(self._write_features, data, step)
                settings = {"cmvn_by": str(self.cmvn_by)}
                jobs.append(self._job(f"{label}/{data.name}", make, settings, features=step.key))
        return jobs

    def _entries(self, data: StoredSet) -> list[Entry]:
        """Each with the file that Kaldi is to read as its source."""
        entries = []
        for cut in data.cuts():
            copy = self.output / data.name / "wav" / file_name(cut.id)
            entry = Entry(
                id=cut.id,
                source=_kaldi_file(cut) or copy,
                where=data.name,
                text=" ".join(own.text or "" for own in cut.supervisions),
                fields=CLEAN if data.name == f"{data.split}_clean" else {},
                cut=cut,
            )
            entries.append(replace(entry, speaker=self._speaker(entry)))
        return entries

    def _speaker(self, entry: Entry) -> str:
        if self.cmvn_by == "utterance":
            return entry.id
        condition = condition_of(entry) if self.cmvn_by == "condition" else ()
        return one_word("_".join([speaker_of(entry.cut), *condition]))

    def _write_audio(self, data: StoredSet, folder: Path) -> None:
        entries = self._entries(data)
        for entry in entries:
            if not _kaldi_file(entry.cut):
                (folder / "wav").mkdir(exist_ok=True)
                with blame(entry.label):
                    _write_16_bits(entry.cut, folder / "wav" / file_name(entry.id))
        _write_tables(entries, folder)

    def _write_features(self, data: StoredSet, step: Step, folder: Path) -> None:
        entries, features = self._entries(data), Archive(step.path / FEATURES)
        home = self.output / step.path.parent.name / data.name
        _write_tables(entries, folder)
        write_kaldi_features(entries, features, _frame_shift(step), folder, home)

    def _announce_pooling(self, data: StoredSet) -> None:
        entries = self._entries(data)
        warn_of_pooling(entries, data.name, _REMEDY)
        is_unlabelled = not any(map(condition_of, entries))
        if data.name.endswith("_multi") and is_unlabelled and self.cmvn_by != "utterance":
            log.warning(
                "Warning: %s: the corpus does not say which noise an utterance has, so per-speaker "
                "CMVN may average over several. To avoid that, pass --cmvn-by utterance",
                data.name,
            )


def _write_dict(prepared: Path, folder: Path) -> None:
    write_dict(Lexicon.read(prepared / corpus.LEXICON), folder)


def _write_models(prepared: Path, folder: Path) -> None:
    for arpa in prepared.glob("*.arpa"):
        write_gzipped(arpa, folder)


def _kaldi_file(cut: MonoCut) -> Path | None:
    """The cut's own file, if it is all of a 16-bit WAV file: the only kind that Kaldi reads."""
    sources = sources_of(cut)
    if len(sources) != 1 or not isinstance(path := sources[0], Path) or cut.recording.transforms:
        return None
    is_whole = audio.header(path) == (cut.num_channels, cut.num_samples, cut.sampling_rate)
    encoding = Encoding.of(path)
    is_16_bits = (encoding.format, encoding.subtype) == ("WAV", "PCM_16")
    return path if is_whole and is_16_bits and audio.is_plain(path) and fits_scp(path) else None


def _write_16_bits(cut: MonoCut, path: Path) -> None:
    """Audio beyond full scale is turned down, not clipped."""
    samples = load_samples(cut)
    samples = samples / max(1, np.abs(samples).max())
    steps = np.round(32768 * np.minimum(samples, FULL_SCALE)).astype(np.int16)
    audio.write_audio(path, steps, cut.sampling_rate, subtype="PCM_16")


def _write_tables(entries: Sequence[Entry], folder: Path) -> None:
    files = {entry.id: Path(str(entry.source)) for entry in entries}
    durations = {entry.id: entry.cut.duration for entry in entries if entry.cut}
    write_kaldi_audio(entries, files, durations, folder)


def _frame_shift(features: Step) -> float:
    options = {k: v for k, v in record_of(features).settings.items() if not k.startswith("(")}
    if "frame_shift" in options:
        return float(options["frame_shift"])
    return float(frontends.create(options.pop("feature_type"), **options).frame_shift)
