"""What all commands share, the corpus preparers in ``local/`` included."""

import errno
import io
import os
import shlex
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from frontbase.errors import InputError
from frontbase.textfile import other_encoding
from frontbench.engine import logs, reuse
from frontbench.engine.capacity import default_workers

FOLDER = click.Path(file_okay=False, path_type=Path)
PATH = click.Path(path_type=Path)

Command = Callable[..., Any]


def options(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several of click's options as one decorator."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _use_encoding(context: click.Context, _: click.Parameter, name: str | None) -> None:
    if name:
        context.with_resource(other_encoding(name))


#: Holds for every text file that the command reads, so the command needs no parameter for it.
encoding_option = click.option(
    "--encoding",
    callback=_use_encoding,
    expose_value=False,
    help="Of the text files that are not UTF-8, as in cp1252 or shift_jis.",
)
#: As that, it holds for every step that the command runs.
redo_option = click.option(
    "--redo",
    is_flag=True,
    callback=lambda context, _, redo: context.with_resource(reuse.tracked(redo)),
    expose_value=False,
    help="Make everything again, though an earlier run's output looks up to date.",
)
jobs_option = click.option(
    "--nj",
    type=click.IntRange(min=1),
    default=default_workers,
    help="Workers; results do not depend on it.  [default: one a core and 2 GB, at most 8]",
)
partial_option = click.option(
    "--partial", "is_partial", is_flag=True, help="Accept a corpus whose sets are not complete."
)
worker_options = options(
    jobs_option,
    click.option("--scheduler", help="A Dask scheduler's address, or a job queue's YAML file."),
)
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, show_default=True
)
device_option = click.option("--device", default="cpu", show_default=True, help="For torch and k2.")
channel_option = click.option(
    "--channel", type=click.IntRange(min=0), help="Which to take from stereo audio, counted from 0."
)
skip_option = click.option(
    "--skip-bad", is_flag=True, help="Leave out unusable utterances, and list them in skipped.txt."
)


def run(command: click.Command) -> None:
    """Run a command, turning bad input and failed file access into one message and status 1."""
    logs.configure()
    if isinstance(sys.stdout, io.TextIOWrapper):  # A path that is printed need not be UTF-8.
        sys.stdout.reconfigure(errors="surrogateescape")
    try:
        command()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        sys.exit(f"Error: {where}{_explained(error)}")


def _explained(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return (
            f"the disk is full ({error.strerror}). Free some space and run again; finished work is "
            "kept."
        )
    remedy = " Check the path, its permissions and the free space." if error.errno else ""
    return f"{error.strerror or error}.{remedy}"


def split_list(text: str) -> tuple[str, ...]:
    """The items of a comma-separated option."""
    return tuple(item.strip() for item in text.split(",") if item.strip())


def split_names(text: str, placeholders: tuple[str, ...]) -> tuple[str, ...]:
    """As :func:`split_list`, but a command line keeps its commas.

    One starts at an item with a space in it, and goes on until it has all its ``placeholders`` and
    no open quotation mark.
    """
    items: list[str] = []
    is_open, has_command = False, placeholders[0] in _with_input(text)
    for piece in text.split(","):
        items.append(f"{items.pop()},{piece}" if is_open else piece)
        item = _with_input(items[-1].strip())
        is_command = has_command and " " in item and not os.path.exists(item)  # noqa: PTH110
        is_open = is_command and not (all(own in item for own in placeholders) and _splits(item))
    return tuple(item.strip() for item in items if item.strip())


def _with_input(command: str) -> str:
    return command.replace("{array}", "{input}")


def _splits(command: str) -> bool:
    try:
        return bool(shlex.split(command))
    except ValueError:
        return False


def check_outside(output: Path, speech: Path) -> None:
    """For a command that writes audio."""
    if speech.is_dir() and output.resolve().is_relative_to(speech.resolve()):
        raise InputError(
            f"{output}: lies inside {speech}, so its audio would be read as speech next time. "
            "Choose a folder outside it."
        )


def format_option(choices: Iterable[str]) -> Callable[[Command], Command]:
    return click.option(
        "--format",
        "form",
        type=click.Choice(list(choices)),
        help="[default: kaldi for a Kaldi directory, and otherwise lhotse]",
    )


def default_format(source: Path) -> str:
    from frontbench.data.readers import kaldi  # It loads Lhotse, which the help is spared.

    return "kaldi" if kaldi.is_data_directory(source) else "lhotse"
