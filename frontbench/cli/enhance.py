"""``frontbench enhance``."""

from pathlib import Path

import click

from frontbench.cli.common import (
    FOLDER,
    PATH,
    check_outside,
    encoding_option,
    redo_option,
    skip_option,
    worker_options,
)
from frontbench.cli.formats import default_format, format_option
from frontbench.data.problems import Problems
from frontbench.data.readers.reading import read_entries
from frontbench.engine.workers import Workers
from frontbench.features.enhancing import Enhancing
from frontends import Enhance


@click.command()
@click.argument("frontend")
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("output", type=FOLDER)
@click.option(
    "--strength",
    type=click.FloatRange(0, 1),
    help="The share of the cleaned audio; the rest is the input.  [default: the front-end's own]",
)
@format_option(["kaldi", "lhotse"])
@click.option(
    "--channel",
    type=click.IntRange(min=0),
    help="Keep only this one, counted from 0.  [default: clean each]",
)
@encoding_option
@skip_option
@redo_option
@worker_options
def enhance(
    frontend: str,
    source: Path,
    output: Path,
    strength: float | None,
    form: str | None,
    channel: int | None,
    skip_bad: bool,
    nj: int,
    scheduler: str | None,
) -> None:
    """Write INPUT's audio with less noise, and its manifests, to the folder OUTPUT.

    FRONTEND is a name, a YAML file, or a module:function from audio to audio. INPUT is anything
    that 'extract' takes. Each utterance keeps its sampling rate and length.
    """
    transform = Enhance(frontend, strength)
    _ = transform.denoiser  # A wrong name is refused before the data is read.
    check_outside(output, source)
    form = form or default_format(source)
    problems = Problems()
    entries = read_entries(source, problems, uses_text=form == "kaldi")
    enhancing = Enhancing(
        transform=transform, channel=channel, skip_bad=skip_bad, form=form, home=output.resolve()
    )
    with Workers(nj, scheduler) as workers:
        enhancing.write(entries, problems, source, workers)
    click.echo(output)
