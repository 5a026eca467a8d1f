"""Applying an experiment's trained system to new audio."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from lhotse.features.base import FeatureExtractor

from frontbase.errors import unknown
from frontbench.backends.systems import System
from frontbench.data.entries import Entry, Remarks, check_channels, check_microphones
from frontbench.data.problems import Problems
from frontbench.engine.steps import require
from frontbench.experiment.layout import Experiment
from frontbench.experiment.reporting import gather_results
from frontbench.features.candidate import NONE, Candidate
from frontbench.features.extraction import Notes, each_features, has_sessions, usable_entries
from frontbench.features.user_data import Extraction
from frontbench.report.advice import judged_conditions, winner


def find_system(experiment: Experiment, name: str | None) -> System:
    """By ``frontend/backend`` or by front-end alone.

    Without a name, it is the one that the report advises, or else the best on the dev set.
    """
    systems = experiment.trained_systems
    found = [s for s in systems if name in (None, s.name, s.frontend.label)]
    if not found:
        raise unknown("system", name, [system.name for system in systems])
    require(experiment.tuning_step(system) for system in found)
    if name is None and experiment.config.heard == "audio":
        return _advised(experiment)
    return min(found, key=lambda system: experiment.tuned(system).get("dev_wer", math.inf))


def _advised(experiment: Experiment) -> System:
    """Of the best recogniser. Without scores nothing speaks for a denoiser."""
    systems = {system.cell: system for system in experiment.systems}
    baselines = [cell for cell in systems if cell.frontend == NONE] or list(systems)
    step = experiment.scoring_step()
    record = step.record()
    if record is None or record.inputs != [earlier.key for earlier in step.inputs]:
        return systems[baselines[0]]
    results = gather_results([experiment])
    if not results.can_be_ranked:
        return systems[baselines[0]]
    advised = [winner(results, baseline) or baseline for baseline in baselines]
    conditions = judged_conditions(results)
    return systems[min(advised, key=lambda cell: results.errors(cell, conditions).wer)]


def transcribe(
    experiment: Experiment,
    system: System,
    entries: Sequence[Entry],
    channel: int | None,
    problems: Problems,
) -> dict[str, list[str]]:
    backend, rate = experiment.backend(system), experiment.config.sampling_rate
    system.frontend.prepare()
    if backend.hears == "audio":
        found = _samples(system.frontend, entries, rate, channel, problems)
    else:
        found = _features(backend.extractor(system), entries, rate, channel, problems)
    problems.refuse()
    speakers = {entry.id: entry.speaker or entry.id for entry in entries}
    return backend.transcribe(system, {key: found[key] for key in speakers}, speakers)


def _samples(
    frontend: Candidate,
    entries: Sequence[Entry],
    rate: int,
    channel: int | None,
    problems: Problems,
) -> dict[str, np.ndarray]:
    found, remarks = {}, Remarks()
    check = partial(check_channels, channel=channel, wants_several=False)
    if frontend.is_multichannel:
        check = partial(check_microphones, channel=channel, least=frontend.min_channels)
    for entry, _ in usable_entries(entries, problems, check):
        with problems.noting(entry.label):
            samples = remarks.load(entry, rate, channel)
            check(len(samples))
            found[entry.id] = samples.astype(np.float32)
    remarks.warn(rate)
    return found


def _features(
    extractor: FeatureExtractor,
    entries: Sequence[Entry],
    rate: int,
    channel: int | None,
    problems: Problems,
) -> dict[str, np.ndarray]:
    in_sessions = has_sessions(extractor)
    extraction = Extraction(extractor, rate, channel, skip_bad=False, in_sessions=in_sessions)
    found: dict[str, np.ndarray] = {}
    for group in extraction.groups(extraction.usable(entries, problems)):
        sources = [extraction.source(entry) for entry in group]
        found |= dict(each_features(extraction.extract_for(group), sources, rate, Notes(problems)))
    extraction.remarks.warn(rate)
    return found
