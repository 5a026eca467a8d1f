"""A few utterances to hear before and after denoising."""

from collections.abc import Mapping

import numpy as np
from lhotse import MonoCut

from frontbench.backends.systems import System
from frontbench.experiment.layout import Experiment
from frontbench.experiment.scores import read_alignments
from frontbench.experiment.tuning import settings_for
from frontbench.features.candidate import NONE
from frontbench.io.audio import wav_bytes
from frontbench.noise.sets import DataSet
from frontbench.report.advice import judged_conditions
from frontbench.report.document import Aligned, Block, Heading, Legend, Player, Quote
from frontbench.report.results import Results
from frontbench.scoring.errors import Alignment, Errors
from frontends.cuts import load_samples
from frontends.enhancers.base import blend

_SECONDS, _DENOISERS = 15, 2

#: By system, and then by utterance.
_Heard = Mapping[System, Mapping[str, Alignment]]


def players(experiment: Experiment, results: Results, data: DataSet) -> list[Block]:
    """Three utterances, unprocessed and through each recogniser's best denoisers."""
    tested = [system for system, own in experiment.cells if own == data]
    unprocessed = [system for system in tested if system.frontend.label == NONE]
    if not unprocessed:
        return []
    conditions = judged_conditions(results) if results.can_be_ranked else [data.condition_name]
    denoised = _best_systems(experiment, results, tested, conditions)
    heard = {s: read_alignments(experiment, s, data) for s in unprocessed + denoised}
    cuts = experiment.cuts(data)
    cuts = [cut for cut in cuts if cut.duration <= _SECONDS] or cuts
    blocks: list[Block] = [Legend()]
    for title, cut in _examples(cuts, heard, unprocessed[0], next(iter(denoised), None)):
        noisy = load_samples(cut)[0]
        sounds = {"unprocessed": (noisy, unprocessed.copy())}
        for system in denoised:
            strength = settings_for(experiment, system, [cut.id])[cut.id]["strength"]
            samples = blend(noisy, experiment.enhanced(system.frontend, data, cut.id), strength)
            caption = f"{system.frontend.label} at strength {strength:g}"
            sounds.setdefault(caption, (samples, []))[1].append(system)
        peak = max(1, *(np.abs(samples).max() for samples, _ in sounds.values()))
        part = f", first {_SECONDS} s" if cut.duration > _SECONDS else ""
        blocks += [Heading(f"{title}: {cut.id}{part}", 3), Quote(cut.supervisions[0].text)]
        for caption, (samples, systems) in sounds.items():
            rate = experiment.config.sampling_rate
            wav = wav_bytes(samples[: _SECONDS * rate] / peak, rate, "PCM_16")
            blocks.append(
                Player(caption, wav, [Aligned(s.backend, heard[s][cut.id]) for s in systems])
            )
    return blocks


def _examples(
    cuts: list[MonoCut], heard: _Heard, baseline: System, best: System | None
) -> list[tuple[str, MonoCut]]:
    """The ends and the middle of the best denoiser's effect or, without one, of the errors."""

    def errors(system: System) -> np.ndarray:
        return Errors.of(heard[system][cut.id] for cut in cuts).errors

    if best:
        name, changes = best.frontend.label, errors(best) - errors(baseline)
        titles = [f"Where {name} does best", "A typical case", f"Where {name} does worst"]
    else:
        titles, changes = (
            ["The fewest errors", "A typical case", "The most errors"],
            errors(baseline),
        )
    order = np.argsort(changes, kind="stable")
    chosen = dict(zip(order[[0, len(cuts) // 2, -1]], titles, strict=True))
    return [(title, cuts[index]) for index, title in chosen.items()]


def _best_systems(
    experiment: Experiment, results: Results, systems: list[System], conditions: list[str]
) -> list[System]:
    tuned = [system for system in systems if experiment.tuning_sets(system)]
    tuned.sort(key=lambda system: results.errors(system.cell, conditions).wer)
    return [
        system
        for name in experiment.config.backend_names
        for system in [own for own in tuned if own.backend == name][:_DENOISERS]
    ]
