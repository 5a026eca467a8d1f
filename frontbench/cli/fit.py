"""``frontbench fit``."""

from pathlib import Path

import click
from lhotse.cut import Cut
from lhotse.features.base import FeatureExtractor

import frontends
from frontbase.errors import InputError, blame
from frontbench.cli.common import (
    FOLDER,
    PATH,
    channel_option,
    encoding_option,
    redo_option,
    seed_option,
    skip_option,
    split_list,
)
from frontbench.data.entries import warn_of_rates
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.readers.cuts import audio_files, fingerprints, read_cuts
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step
from frontbench.features import fine_tuning, fitting
from frontbench.features.probing import code_probes
from frontbench.io.paths import check_listable
from frontbench.noise.conditions import Condition
from frontends import registry
from frontends.enhancers.neural.clips import RATE
from frontends.enhancers.neural.extractors import NeuralEnhancer

_SNRS, _SPAN = "-10:15", "0:1"


@click.command()
@click.argument("frontend")
@click.argument("speech", type=PATH)
@click.argument("output", type=FOLDER)
@click.option("--noise", type=PATH, help="A folder of your noises, or one file.")
@click.option("--rooms", type=PATH, help="A folder of your rooms' impulse responses, or one file.")
@click.option("--snr", help=f"The range of SNRs to train at, in dB.  [default: {_SNRS}]")
@click.option("--span", help=f"The part of each noise to use, as in 0:0.5.  [default: {_SPAN}]")
@click.option(
    "--steps",
    type=click.IntRange(min=1),
    help="Training steps.  [default: one for each second of speech, from 50 to 400]",
)
@channel_option
@encoding_option
@skip_option
@redo_option
@seed_option
def fit(
    frontend: str,
    speech: Path,
    output: Path,
    noise: Path | None,
    rooms: Path | None,
    snr: str | None,
    span: str | None,
    steps: int | None,
    channel: int | None,
    skip_bad: bool,
    seed: int,
) -> None:
    """Train FRONTEND (a name or YAML file) on clean SPEECH (anything that 'extract' takes).

    robust-v2, robust-v3 and robust-stream are fine-tuned on that speech in your --noise, --rooms or
    both. That takes a few minutes, and the same command resumes an interrupted run. Front-ends with
    a prior learn it from the speech alone.

    OUTPUT gets the model, and frontend.yaml, which serves wherever a front-end is named. A
    front-end given by name takes the speech's sampling rate, or the lowest of its rates; a denoiser
    takes 8 or 16 kHz.
    """
    extractor = frontends.create(frontend)
    is_denoiser = isinstance(extractor, NeuralEnhancer)
    given = {"--noise": noise, "--rooms": rooms, "--snr": snr, "--span": span, "--steps": steps}
    _check_options(frontend, extractor, [name for name, own in given.items() if own is not None])
    condition = _condition(snr or _SNRS, span or _SPAN)
    problems, home = Problems(), output.resolve()
    check_listable(home)
    cuts = read_cuts(speech, problems, channel=channel, must_load=skip_bad and not is_denoiser)
    problems.settle(skip_bad)

    lowest = min(cut.sampling_rate for cut in cuts)
    if frontend in [*frontends.names(), *frontends.presets()]:
        rate = (RATE if lowest >= RATE else RATE // 2) if is_denoiser else lowest
        extractor = frontends.create(frontend, sampling_rate=rate)
    if isinstance(extractor, NeuralEnhancer):
        fine_tuning.FineTuning(
            extractor=extractor,
            speech=speech,
            cuts=cuts,
            noise=noise,
            rooms=rooms,
            snrs=(condition.snr[0], condition.snr[-1]),
            span=condition.span,
            steps=steps,
            seed=seed,
            skip_bad=skip_bad,
        ).write(home, problems)
        fine_tuning.report(home)
    else:
        _fit_prior(frontend, extractor, speech, cuts, home, problems, skip_bad, seed)
    warn_of_skipped(home)
    click.echo(output / fitting.CONFIG)


def _can_learn(extractor: FeatureExtractor) -> bool:
    """A denoiser has no ``fit`` method, or experiments would train it in stage 4."""
    return fitting.is_trainable(extractor) or isinstance(extractor, NeuralEnhancer)


def _check_options(frontend: str, extractor: FeatureExtractor, given: list[str]) -> None:
    """``given`` are those of the options that only fine-tuning has a use for."""
    if not _can_learn(extractor):
        trainable = [name for name in frontends.names() if _can_learn(frontends.create(name))]
        raise InputError(f"{frontend} has nothing to train. These do: {', '.join(trainable)}.")
    if not isinstance(extractor, NeuralEnhancer):
        if given:
            raise InputError(f"{frontend} learns from clean speech alone. Leave {given[0]} out.")
    elif "--noise" not in given and "--rooms" not in given:
        raise InputError(f"say what to adapt {frontend} to. Give --noise, --rooms or both.")
    elif "--span" in given and "--noise" not in given:
        raise InputError("--span has no use without --noise. Leave it out.")


def _condition(snr: str, span: str) -> Condition:
    """A list of SNRs, as other commands take, stands for the range that it covers."""
    with blame("--snr"):
        listed = split_list(snr.replace(":", ",")) or [snr]
        each = [Condition.from_dict({"noises": ["own"], "snr": [own]}).snr[0] for own in listed]
    with blame("--span"):
        options = {"noises": ["own"], "snr": [min(each), max(each)], "span": span.split(":")}
        return Condition.from_dict(options)


def _fit_prior(
    frontend: str,
    extractor: FeatureExtractor,
    speech: Path,
    cuts: list[Cut],
    home: Path,
    problems: Problems,
    skip_bad: bool,
    seed: int,
) -> None:
    rates = [cut.sampling_rate for cut in cuts]
    rate = extractor.to_dict().get("sampling_rate", min(rates))
    warn_of_rates(rates, rate)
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
