"""The sets of speech that an experiment's folder holds, found without its config."""

import logging
from dataclasses import dataclass
from pathlib import Path

from lhotse import MonoCut

from frontbase.errors import InputError, some
from frontbench.data import corpus
from frontbench.engine.records import Record
from frontbench.engine.steps import Step
from frontbench.noise.writing import CUTS

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StoredSet:
    """One split under one condition, named as in the experiment: ``train_clean``, ``dev_multi``.

    Attributes:
        step: The corpus's or the condition's, which holds ``manifest``.
    """

    name: str
    step: Step
    manifest: str

    @property
    def split(self) -> str:
        return self.name.partition("_")[0]

    def cuts(self) -> list[MonoCut]:
        return corpus.load_cuts(self.step, self.manifest)

    def features_step(self, home: Path, label: str) -> Step | None:
        """A front-end's features of this very audio. Padded training speech is stored as clean."""
        for name in (self.name, f"{self.split}_clean"):
            step = _finished(home / "features" / label / name, "Run stage 4")
            is_own = name == self.name or self.manifest == CUTS
            if step and is_own and record_of(step).inputs[:1] == [self.step.key]:
                return step
        return None


def corpus_of(home: Path) -> Step:
    """Stage 1's step, for an experiment's folder or that of one of its setups."""
    for root in (home, home.resolve().parent):
        if step := _finished(corpus.corpus_step(root).path, "Run stage 1"):
            return step
    raise InputError(
        f"{home}: holds no prepared corpus. Give the --exp-dir of a recipe or of 'compare', or "
        "one fold of it, after stage 1."
    )


def stored_sets(home: Path) -> list[StoredSet]:
    """Those of stages 1 and 2. A setup's own replace the shared ones of the same name."""
    prepared = corpus_of(home)
    sets, stale = {}, []
    for path in sorted(prepared.path.glob(corpus.manifest_name("*"))):
        name = path.name.removeprefix("cuts_").removesuffix(".jsonl.gz")
        name = f"{name}_clean" if name in corpus.SPLITS else name
        sets[name] = StoredSet(name, prepared, path.name)
    for folder in dict.fromkeys([prepared.path.parent, home]):
        for path in sorted(folder.glob("conditions/[!.]*")):
            step = _finished(path, "Run stage 2")
            if step and record_of(step).inputs == [prepared.key]:
                sets[path.name] = StoredSet(path.name, step, CUTS)
            else:
                stale.append(path.name)
    if stale:
        log.warning("Warning: left out, as stage 2 must make them again: %s", some(stale))
    return list(sets.values())


def record_of(step: Step) -> Record:
    record = step.record()
    assert record, f"{step.path} is not finished"
    return record


def _finished(path: Path, remedy: str) -> Step | None:
    """Refuses one whose files have been lost or altered."""
    step = Step(path, remedy)
    if not (record := step.record()):
        return None
    if lost := [name for name in record.files if not record.is_intact(path, name)]:
        raise InputError(f"{path} has a missing or altered {lost[0]}. {remedy} first.")
    return step
