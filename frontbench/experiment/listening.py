"""A few utterances to hear before and after denoising."""

import numpy as np

from frontbench.backends.systems import System
from frontbench.experiment.layout import Experiment
from frontbench.io.audio import wav_bytes
from frontbench.noise.sets import DataSet
from frontbench.report.advice import judged_conditions
from frontbench.report.document import Block, Code, Players
from frontbench.report.results import Results
from frontends.cuts import load_samples
from frontends.enhancers.base import blend

_UTTERANCES, _SECONDS, _DENOISERS = 3, 10, 2


def players(experiment: Experiment, results: Results, data: DataSet) -> list[Block]:
    """Utterances spread evenly over ``data``, through each recogniser's best denoisers."""
    rate, cuts = experiment.config.sampling_rate, experiment.cuts(data)
    systems = _best_systems(experiment, results)
    blocks: list[Block] = []
    for index in np.unique(np.linspace(0, len(cuts) - 1, _UTTERANCES).astype(int)):
        cut = cuts[index]
        noisy = load_samples(cut)[0]
        sounds = {"unprocessed": noisy}
        for system in systems:
            strength = experiment.tuned(system)["strength"]
            cleaned = experiment.enhanced(system.frontend, data, cut.id)
            caption = f"{system.frontend.label} at strength {strength:g}"
            sounds[caption] = blend(noisy, cleaned, strength)
        peak = max(1, *(np.abs(samples).max() for samples in sounds.values()))
        files = {
            caption: wav_bytes(samples[: _SECONDS * rate] / peak, rate, "PCM_16")
            for caption, samples in sounds.items()
        }
        blocks += [Code(f"{cut.id} {cut.supervisions[0].text}"), Players(files)]
    return blocks


def _best_systems(experiment: Experiment, results: Results) -> list[System]:
    conditions = judged_conditions(results)
    tuned = [system for system in experiment.systems if experiment.tuning_sets(system)]
    tuned.sort(key=lambda system: results.errors(system.cell, conditions).wer)
    return [
        system
        for name in experiment.config.backend_names
        for system in [own for own in tuned if own.backend == name][:_DENOISERS]
    ]
