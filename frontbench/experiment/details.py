"""What only the HTML page shows: costs, pictures or sounds, the worst utterances, the config."""

from pathlib import Path

import numpy as np
import yaml

from frontbench.experiment.layout import Experiment
from frontbench.experiment.listening import players
from frontbench.experiment.scores import read_alignments
from frontbench.features.candidate import Candidate
from frontbench.features.extraction import real_time_factor
from frontbench.noise.sets import DataSet
from frontbench.report import pictures
from frontbench.report.document import Block, Code, Heading, Picture, Table, Text
from frontbench.report.results import Results
from frontbench.scoring.errors import Errors, format_alignment
from frontends.cuts import load_samples

_WORST, _PICTURE_SECONDS = 3, 8


def details(experiment: Experiment, results: Results, folder: Path) -> list[Block]:
    config = experiment.config
    suffix = f" ({config.setup})" if config.setup else ""
    used = [frontend for frontend in experiment.candidates if experiment.sets_for(frontend)]
    baseline = results.baseline_of(results.systems[0])
    hardest = max(
        experiment.test_sets, key=lambda d: results.errors(baseline, [d.condition_name]).wer
    )

    timed = [experiment.features_step(c, experiment.sets_for(c)[0]) for c in used]
    factors = [real_time_factor(step) for step in timed]
    costs = [[c.label, f"{3600 * factor:.1f}"] for c, factor in zip(used, factors, strict=True)]
    if config.heard == "audio":
        shown = [
            Heading(f"Before and after, in {hardest.condition_name}{suffix}"),
            *players(experiment, results, hardest),
        ]
    else:
        shown = [
            Heading(f"What each front-end sees{suffix}"),
            _spectrograms(experiment, used, hardest, folder),
        ]
    return [
        Heading(f"Extraction cost{suffix}"),
        Table(["front-end", "processor seconds for an hour of audio"], costs),
        *shown,
        Heading(f"The worst utterances in {hardest.condition_name}{suffix}"),
        *_worst(experiment, hardest),
        Heading(f"Config{suffix}"),
        Code(yaml.safe_dump(config.to_dict(), sort_keys=False, default_flow_style=None), "yaml"),
        Code(yaml.safe_dump({c.label: c.options for c in used}, default_flow_style=None), "yaml"),
    ]


def _spectrograms(
    experiment: Experiment, used: list[Candidate], hardest: DataSet, folder: Path
) -> Picture:
    config = experiment.config
    samples = {
        data.condition_name: load_samples(cut)[0, : _PICTURE_SECONDS * config.sampling_rate]
        for data in (experiment.test_sets[0], hardest)
        for cut in [max(experiment.cuts(data)[:10], key=lambda cut: cut.duration)]
    }
    extractors = {frontend.label: experiment.extractor(frontend) for frontend in used}
    name = f"spectrograms{config.setup}.png"
    pictures.compare(extractors, samples, config.sampling_rate, folder / name)
    return Picture(name, "Each front-end's spectrogram, clean and in the hardest condition")


def _worst(experiment: Experiment, data: DataSet) -> list[Block]:
    blocks: list[Block] = []
    for system in (system for system in experiment.systems if not system.repeat):
        alignments = read_alignments(experiment, system, data)
        errors = Errors.of(alignments.values()).errors
        worst = [list(alignments)[index] for index in np.argsort(-errors, kind="stable")[:_WORST]]
        lines = "\n".join(format_alignment(key, alignments[key]) for key in worst)
        blocks += [Text(f"`{system.name}`"), Code(lines)]
    return blocks
