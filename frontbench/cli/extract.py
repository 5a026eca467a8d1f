"""``frontbench extract``."""

from pathlib import Path

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import (
    FOLDER,
    PATH,
    channel_option,
    default_format,
    encoding_option,
    format_option,
    redo_option,
    skip_option,
    worker_options,
)
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers.reading import read_entries
from frontbench.data.writers import WRITERS
from frontbench.engine.workers import Workers
from frontbench.features.candidate import Candidate
from frontbench.features.extraction import has_sessions
from frontbench.features.fitting import is_from_experiment
from frontbench.features.user_data import Extraction
from frontends.registry import is_config_file


def working_rate(frontend: str, entries: list[Entry]) -> int:
    """A YAML file's own rate; else 8 kHz if the first readable audio is under 16 kHz, or 16 kHz."""
    options = frontends.create(frontend).to_dict()
    if is_config_file(frontend) and "sampling_rate" in options:
        return int(options["sampling_rate"])
    for entry in entries:
        with Problems().noting(entry.label):  # They are reported with all the others.
            return 16000 if entry.shape()[2] >= 16000 else 8000
    return 16000


@click.command()
@click.argument("frontend")
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("output", type=FOLDER)
@format_option(WRITERS)
@click.option("--sampling-rate", type=int, help="Audio is resampled to this.  [default: see above]")
@click.option(
    "--sessions/--no-sessions",
    "in_sessions",
    default=None,
    help="Let mbfe and conv-mbfe learn from one utterance to the next, as in an experiment.  "
    "[default: only for a YAML file of an experiment's fitted/]",
)
@channel_option
@encoding_option
@skip_option
@redo_option
@worker_options
def extract(
    frontend: str,
    source: Path,
    output: Path,
    form: str | None,
    sampling_rate: int | None,
    in_sessions: bool | None,
    channel: int | None,
    skip_bad: bool,
    nj: int,
    scheduler: str | None,
) -> None:
    """Write FRONTEND's features for INPUT to the folder OUTPUT.

    FRONTEND is a name, an import path or a YAML file. INPUT is a Kaldi directory, a Lhotse or
    NeMo manifest, Lhotse Shar, a table, subtitles, an STM file, a folder of audio with any
    transcripts, or one file. Commands in it are run.

    A YAML file sets the sampling rate. Otherwise it is 16000, or 8000 if the first utterance's
    is lower.
    """
    problems = Problems()
    form = form or default_format(source)
    entries = read_entries(source, problems, uses_text=form == "kaldi")
    rate = sampling_rate or working_rate(frontend, entries)
    candidate = Candidate.create(frontend, rate)
    candidate.prepare()
    extractor = candidate.extractor
    if in_sessions is None:
        in_sessions = has_sessions(extractor) and is_from_experiment(Path(frontend))
    elif in_sessions and not has_sessions(extractor):
        raise InputError(f"{extractor.name} has no sessions. Leave out --sessions.")
    extraction = Extraction(extractor, rate, channel, skip_bad=skip_bad, in_sessions=in_sessions)
    with Workers(nj, scheduler) as workers:
        extraction.write(entries, problems, form, source, output, workers)
    click.echo(output)
