"""Applying an experiment's trained system to new audio."""

from collections.abc import Sequence
from dataclasses import replace

from frontbench.backends.hybrid.inputs import Inputs
from frontbench.backends.hybrid.training import projected
from frontbench.backends.systems import System
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.engine.steps import require
from frontbench.experiment.decoding import recognise, speaker_transforms, tuned_weights
from frontbench.experiment.layout import Experiment
from frontbench.features.extraction import Notes, each_features
from frontbench.features.user_data import Extraction
from frontends.errors import unknown


def find_system(experiment: Experiment, name: str | None) -> System:
    """By ``frontend/backend`` or by front-end alone; without a name, the best on the dev set."""
    systems = experiment.trained_systems
    found = [s for s in systems if name in (None, s.name, s.frontend.label)]
    if not found:
        raise unknown("system", name, [system.name for system in systems])
    require(experiment.tuning_step(system) for system in found)
    return min(found, key=lambda system: tuned_weights(experiment, system)["dev_wer"])


def transcribe(
    experiment: Experiment,
    system: System,
    entries: Sequence[Entry],
    channel: int | None,
    problems: Problems,
) -> dict[str, list[str]]:
    extractor, rate = experiment.extractor(system.frontend), experiment.config.sampling_rate
    extraction = Extraction(extractor, rate, channel, skip_bad=False)
    sources = [extraction.source(entry) for entry in entries]
    stored = dict(each_features(extractor.extract, sources, rate, Notes(problems)))
    problems.refuse()
    speakers = {entry.id: entry.speaker or entry.id for entry in entries}
    plain = Inputs(stored, experiment.config.input.after(extractor), speakers)

    def words(system: System, inputs: Inputs) -> dict[str, list[str]]:
        best = tuned_weights(experiment, system)
        (found,) = recognise(
            experiment, system, inputs, list(stored), [best["lm_weight"]], best["penalty"]
        )
        return {key: hypothesis.words for key, hypothesis in found.items()}

    inputs = projected(experiment, system, plain)
    if system.passes == 2:
        first = words(system.gmm(1), inputs)
        inputs = replace(inputs, transforms=speaker_transforms(experiment, system, inputs, first))
    return words(system, inputs)
