"""What only the HTML page shows: costs, pictures or sounds, the worst utterances, the config."""

from pathlib import Path

import yaml

from frontbench.experiment.layout import Experiment
from frontbench.experiment.listening import players
from frontbench.experiment.scores import read_alignments
from frontbench.features.candidate import NONE, Candidate
from frontbench.features.extraction import real_time_factor
from frontbench.noise.sets import DataSet
from frontbench.report import mistakes, pictures
from frontbench.report.document import Block, Code, Folded, Heading, Picture, Table
from frontbench.report.results import Results
from frontends.cuts import load_samples

_PICTURE_SECONDS = 8


def details(experiment: Experiment, results: Results, folder: Path) -> list[Block]:
    config = experiment.config
    suffix = f" ({config.setup})" if config.setup else ""
    used = [frontend for frontend in experiment.candidates if experiment.sets_for(frontend)]
    baseline = results.baseline_of(results.systems[0])
    rates = {
        data: results.errors(baseline, [data.condition_name]).wer
        for system, data in experiment.cells
        if system.cell == baseline
    }
    hardest = max(rates, key=rates.__getitem__)
    where = results.label(hardest.condition_name) + suffix
    alignments = {
        f"{system.cell.back_end}, {system.cell.frontend}": read_alignments(
            experiment, system, hardest
        )
        for system, data in experiment.cells
        if data == hardest and not system.repeat
    }
    if config.heard == "audio":
        shown = [Heading(f"Listen: {where}"), *players(experiment, results, hardest)]
    else:
        picture = _spectrograms(experiment, results, used, hardest, folder)
        shown = [Heading(f"What each front-end sees{suffix}"), picture]
    options = {frontend.label: frontend.options for frontend in used if frontend.label != NONE}
    return [
        *shown,
        Heading(f"The worst utterances: {where}"),
        *mistakes.worst(alignments),
        Folded("The commonest errors", [mistakes.commonest(alignments)]),
        *_costs(experiment, results, used, suffix),
        Heading(f"Settings{suffix}"),
        Folded("The experiment", [_yaml(config.used_options())]),
        *([Folded(f"Each {results.headings[1]}", [_yaml(options)])] if options else []),
    ]


def _costs(
    experiment: Experiment, results: Results, used: list[Candidate], suffix: str
) -> list[Block]:
    rows = []
    for frontend in used:
        if frontend.label != NONE:
            step = experiment.features_step(frontend, experiment.sets_for(frontend)[0])
            rows.append([frontend.label, f"{3600 * real_time_factor(step):.1f}"])
    table = Table([results.headings[1], "processor seconds for an hour of audio"], rows)
    title = "Denoising cost" if results.denoisers else "Extraction cost"
    return [Heading(f"{title}{suffix}"), table] if rows else []


def _yaml(settings: object) -> Code:
    return Code(yaml.safe_dump(settings, sort_keys=False, default_flow_style=None), "yaml")


def _spectrograms(
    experiment: Experiment, results: Results, used: list[Candidate], hardest: DataSet, folder: Path
) -> Picture:
    config = experiment.config
    length = _PICTURE_SECONDS * config.sampling_rate
    samples = {
        results.label(data.condition_name): load_samples(cut)[:, :length]
        for data in (experiment.test_sets[0], hardest)
        for cut in [max(experiment.cuts(data)[:10], key=lambda cut: cut.duration)]
    }
    extractors = {frontend.label: experiment.extractor(frontend) for frontend in used}
    name = f"spectrograms{config.setup}.png"
    pictures.compare(extractors, samples, config.sampling_rate, folder / name)
    return Picture(name, "Each front-end's spectrogram of one utterance")
