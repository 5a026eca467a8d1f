"""``frontbench transcribe``."""

from pathlib import Path

import click

from frontbench.backends.hybrid.nnet.dnn import checked_device
from frontbench.cli.common import FOLDER, PATH, channel_option, device_option, encoding_option
from frontbench.data import corpus
from frontbench.data.problems import Problems
from frontbench.data.readers.reading import read_entries
from frontbench.engine.jobs import single_threaded
from frontbench.experiment import stored_config, transcribing


@click.command()
@click.argument("exp_dir", type=FOLDER)
@click.argument("source", metavar="INPUT", type=PATH)
@click.option("--system", "name", help="As in mbfe or mbfe/dnn.  [default: the best on dev]")
@channel_option
@encoding_option
@device_option
def transcribe(
    exp_dir: Path, source: Path, name: str | None, channel: int | None, device: str
) -> None:
    """Print the words in INPUT, by a system that EXP_DIR holds, in the form of Kaldi's text file.

    INPUT is anything that 'extract' takes.
    """
    experiment, problems = stored_config.read(exp_dir, str(checked_device(device))), Problems()
    system = transcribing.find_system(experiment, name)
    click.echo(f"transcribing with {system.name}", err=True)
    with single_threaded():
        entries = read_entries(
            source, problems, uses_text=False, as_arrays=system.frontend.is_multichannel
        )
        found = transcribing.transcribe(experiment, system, entries, channel, problems)
    for key, words in found.items():
        click.echo(f"{key} {corpus.as_text(exp_dir, words)}".rstrip())
