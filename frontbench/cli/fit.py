"""``frontbench fit``."""

from pathlib import Path

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import (
    FOLDER,
    PATH,
    channel_option,
    encoding_option,
    redo_option,
    seed_option,
    skip_option,
)
from frontbench.data.entries import warn_of_rates
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.readers.cuts import audio_files, fingerprints, read_cuts
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step
from frontbench.features import fitting
from frontbench.features.probing import code_probes
from frontends import registry


@click.command()
@click.argument("frontend")
@click.argument("speech", type=PATH)
@click.argument("output", type=FOLDER)
@channel_option
@encoding_option
@skip_option
@redo_option
@seed_option
def fit(
    frontend: str, speech: Path, output: Path, channel: int | None, skip_bad: bool, seed: int
) -> None:
    """Train FRONTEND (a name or YAML file) on clean SPEECH (anything that 'extract' takes).

    OUTPUT gets the model, and frontend.yaml, which serves wherever a front-end is named. A
    front-end given by name takes the speech's sampling rate, or the lowest of its rates.
    """
    extractor = frontends.create(frontend)
    if not fitting.is_trainable(extractor):
        trainable = [n for n in frontends.names() if fitting.is_trainable(frontends.create(n))]
        raise InputError(f"{frontend} has nothing to train. These do: {', '.join(trainable)}.")
    problems, home = Problems(), output.resolve()
    cuts = read_cuts(speech, problems, channel=channel, must_load=skip_bad)
    problems.settle(skip_bad)
    lowest = min(cut.sampling_rate for cut in cuts)
    if frontend in [*frontends.names(), *frontends.presets()]:
        extractor = frontends.create(frontend, sampling_rate=lowest)
    rate = extractor.to_dict().get("sampling_rate", lowest)
    warn_of_rates([cut.sampling_rate for cut in cuts], rate)
    resampled = [cut if cut.sampling_rate == rate else cut.resample(rate) for cut in cuts]

    def write(folder: Path) -> None:
        fitting.write_fitted(extractor, resampled, seed, home, folder)
        problems.settle(skip_bad, folder)

    settings = registry.settings(extractor) | {"fit_seed": seed, "home": str(home)}
    step = Step(
        home,
        "Fit it",
        settings,
        sources=fingerprints(cuts),
        probes=code_probes(settings),
        command="fit",
        names=(fitting.CONFIG, fitting.MODEL, SKIPPED),
    )
    write_outputs(frontend, [Job(step, write)], [speech, *audio_files(cuts)])
    warn_of_skipped(home)
    click.echo(output / fitting.CONFIG)
