"""``frontbench mix``."""

from functools import partial
from pathlib import Path
from typing import get_args

import click

from frontbench.cli.common import (
    FOLDER,
    PATH,
    encoding_option,
    seed_option,
    skip_option,
    split_list,
    worker_options,
)
from frontbench.data.cuts import fingerprints, read_cuts
from frontbench.data.problems import Problems, warn_of_skipped
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, exclusive
from frontbench.engine.workers import Workers
from frontbench.noise import list_noises
from frontbench.noise.conditions import Condition
from frontbench.noise.mixing import Level
from frontbench.noise.writing import write_conditions
from frontends.errors import InputError


@click.command()
@click.argument("speech", type=PATH)
@click.argument("output", type=FOLDER)
@click.option("--noise", type=PATH, required=True, help="A folder of noises, or one file.")
@click.option("--names", default="", help="Which noises, as in babble,pink.  [default: all]")
@click.option("--snr", required=True, help="SNRs in dB (0,6,12), or ranges to draw from (5:15).")
@click.option("--pool", is_flag=True, help="One set for all noises, drawing one an utterance.")
@click.option(
    "--level",
    type=click.Choice(get_args(Level)),
    default="active",
    show_default=True,
    help="Measure speech by ITU-T P.56, or by its power over the whole utterance.",
)
@click.option("--channel", help="telephone, second-mic, or an impulse response's audio file.")
@click.option("--span", default="0:1", show_default=True, help="The part of each noise to use.")
@click.option(
    "--speech-channel",
    type=click.IntRange(min=0),
    help="Which to take from stereo speech, counted from 0.",
)
@encoding_option
@skip_option
@seed_option
@worker_options
def mix(
    speech: Path,
    output: Path,
    noise: Path,
    names: str,
    snr: str,
    pool: bool,
    level: Level,
    channel: str | None,
    span: str,
    speech_channel: int | None,
    skip_bad: bool,
    seed: int,
    nj: int,
    scheduler: str | None,
) -> None:
    """Add noise to SPEECH, which is anything that 'extract' takes.

    OUTPUT gets a folder for each noise and SNR, with the audio, a cut manifest, and a table of
    each mixture's noise, offset and gain. The cuts keep the input's transcripts and other fields.
    """
    noises = tuple(dict.fromkeys(split_list(names) or list_noises(noise)))
    common = {"level": level, "channel": channel, "span": span.split(":")}
    conditions = dict.fromkeys(
        Condition.from_dict({"noises": group, "snr": item.split(":"), **common})
        for group in ([noises] if pool else noises)
        for item in split_list(snr) or [snr]
    )
    if speech.is_dir() and output.resolve().is_relative_to(speech.resolve()):
        raise InputError(
            f"{output}: lies inside {speech}, so the mixtures would be read as speech next time. "
            "Choose a folder outside it."
        )
    problems = Problems()
    cuts = read_cuts(
        speech,
        problems,
        channel=speech_channel,
        channel_option="--speech-channel",
        must_load=skip_bad,
    )
    problems.settle(skip_bad)
    sources = fingerprints(cuts)
    jobs = []
    for condition in conditions:
        home = (output / condition.name).absolute()
        settings = condition.settings() | {"seed": seed, "home": str(home)}
        step = Step(home, "Mix it", settings, sources=sources | condition.sources(noise))
        jobs.append(Job(step, partial(write_conditions, cuts, [condition], noise, seed, home)))
    with exclusive(output), Workers(nj, scheduler) as workers:
        run_jobs("noisy sets", jobs, workers)
        problems.settle(skip_bad, output)
    warn_of_skipped(output)
    for job in jobs:
        click.echo(job.step.path)
