"""Applying an experiment's trained system to new audio."""

import math
from collections.abc import Sequence

import numpy as np

from frontbase.errors import unknown
from frontbench.backends.systems import System
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.engine.steps import require
from frontbench.experiment.layout import Experiment
from frontbench.features.extraction import Notes, each_features
from frontbench.features.sessions import has_sessions
from frontbench.features.user_data import Extraction


def find_system(experiment: Experiment, name: str | None) -> System:
    """By ``frontend/backend`` or by front-end alone; without a name, the best on the dev set."""
    systems = experiment.trained_systems
    found = [s for s in systems if name in (None, s.name, s.frontend.label)]
    if not found:
        raise unknown("system", name, [system.name for system in systems])
    require(experiment.tuning_step(system) for system in found)
    return min(found, key=lambda system: experiment.tuned(system).get("dev_wer", math.inf))


def transcribe(
    experiment: Experiment,
    system: System,
    entries: Sequence[Entry],
    channel: int | None,
    problems: Problems,
) -> dict[str, list[str]]:
    extractor = experiment.backend(system).extractor(system)
    rate = experiment.config.sampling_rate
    in_sessions = has_sessions(extractor)
    extraction = Extraction(extractor, rate, channel, skip_bad=False, in_sessions=in_sessions)
    found: dict[str, np.ndarray] = {}
    for group in extraction.groups(extraction.usable(entries, problems)):
        sources = [extraction.source(entry) for entry in group]
        found |= dict(each_features(extraction.extract_for(group), sources, rate, Notes(problems)))
    problems.refuse()
    extraction.remarks.warn(rate)
    stored = {entry.id: found[entry.id] for entry in entries}
    speakers = {entry.id: entry.speaker or entry.id for entry in entries}
    return experiment.backend(system).transcribe(system, stored, speakers)
