"""``frontbench mix``."""

from functools import partial
from pathlib import Path
from typing import get_args

import click

from frontbase.errors import InputError
from frontbench.cli.common import (
    FOLDER,
    PATH,
    check_outside,
    encoding_option,
    redo_option,
    seed_option,
    skip_option,
    split_list,
    worker_options,
)
from frontbench.data.problems import SKIPPED, Problems, warn_of_skipped
from frontbench.data.readers.cuts import audio_files, fingerprints, read_cuts
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step, exclusive
from frontbench.engine.workers import Workers
from frontbench.io import outputs
from frontbench.noise import list_noises
from frontbench.noise.conditions import ANY_ROOM, Condition
from frontbench.noise.library import Library
from frontbench.noise.mixing import Level
from frontbench.noise.writing import write_conditions


def _noisy(quiet: Condition, groups: list[tuple[str, ...]], snrs: str) -> list[Condition]:
    conditions = (
        Condition.from_dict(quiet.to_dict() | {"noises": group, "snr": snr.split(":")})
        for group in groups
        for snr in split_list(snrs) or [snrs]
    )
    return list(dict.fromkeys(conditions))


def _list_skipped(problems: Problems, output: Path) -> None:
    path = output / SKIPPED
    if problems:
        with outputs.replacing(path, "mix") as file:
            file.write_text(problems.listing(), encoding="utf-8")
        warn_of_skipped(output)
    elif outputs.is_written_by(path, "mix"):
        path.unlink()


@click.command()
@click.argument("speech", type=PATH)
@click.argument("output", type=FOLDER)
@click.option("--noise", type=PATH, help="A folder of noises, or one file.")
@click.option("--names", default="", help="Which noises, as in babble,pink.  [default: all]")
@click.option("--snr", default="", help="SNRs in dB (0,6,12), or ranges to draw from (5:15).")
@click.option("--pool", is_flag=True, help="One set for all noises, drawing one an utterance.")
@click.option(
    "--level",
    type=click.Choice(get_args(Level)),
    default="active",
    show_default=True,
    help="Measure speech by ITU-T P.56, or by its power over the whole utterance.",
)
@click.option("--channel", help="telephone, second-mic, or an impulse response's audio file.")
@click.option(
    "--rooms", type=PATH, help="A folder of impulse responses; one is drawn an utterance."
)
@click.option("--span", default="0:1", show_default=True, help="The part of each noise to use.")
@click.option(
    "--speech-channel",
    type=click.IntRange(min=0),
    help="Which to take from stereo speech, counted from 0.",
)
@click.option(
    "--all-channels",
    is_flag=True,
    help="Keep all microphones of the responses or, without --rooms, of the speech.",
)
@encoding_option
@skip_option
@redo_option
@seed_option
@worker_options
def mix(
    speech: Path,
    output: Path,
    noise: Path | None,
    names: str,
    snr: str,
    pool: bool,
    level: Level,
    channel: str | None,
    rooms: Path | None,
    span: str,
    speech_channel: int | None,
    all_channels: bool,
    skip_bad: bool,
    seed: int,
    nj: int,
    scheduler: str | None,
) -> None:
    """Add noise, rooms or both to SPEECH, which is anything that 'extract' takes.

    OUTPUT gets a folder for each noise and SNR, with the audio, a cut manifest, and a table of
    each mixture's room, noise, offset and gain. The cuts keep the input's transcripts and fields.
    """
    if bool(noise) != bool(snr) or not (noise or rooms) or (names and not noise):
        raise InputError("say what to add. Give --noise with --snr, or --rooms, or all three.")
    common = {"level": level, "channel": channel, "span": span.split(":")}
    room = ANY_ROOM | {"all_channels": all_channels} if rooms else {}
    quiet = Condition.from_dict(common | room)
    conditions = [quiet]
    if noise:
        noises = tuple(dict.fromkeys(split_list(names) or list_noises(noise)))
        conditions = _noisy(quiet, [noises] if pool else [(name,) for name in noises], snr)
    library = Library(noise or Path(), rooms)
    check_outside(output, speech)
    problems = Problems()
    cuts = read_cuts(
        speech,
        problems,
        channel=speech_channel,
        channel_option="--speech-channel",
        must_load=skip_bad,
        all_channels=all_channels and not rooms,
        otherwise="" if rooms else "keep them with --all-channels",
    )
    problems.settle(skip_bad)
    sources = fingerprints(cuts)
    jobs = []
    for condition in conditions:
        home = (output / condition.name).absolute()
        settings = condition.settings() | {"seed": seed, "home": str(home)}
        own = sources | library.fingerprints(condition)
        step = Step(home, "Mix it", settings, sources=own, command="mix")
        write = partial(write_conditions, cuts, [condition], library=library, seed=seed, home=home)
        jobs.append(Job(step, write))
    inputs = [speech, *audio_files(cuts), *(own for own in (noise, rooms) if own)]
    if problems and (output / SKIPPED).exists():
        outputs.check_file(output / SKIPPED, "mix")
    with exclusive(output), Workers(nj, scheduler) as workers:
        write_outputs("noisy sets", jobs, inputs, workers)
        _list_skipped(problems, output)
    for job in jobs:
        click.echo(job.step.path)
