"""What all commands share, the corpus preparers in ``local/`` included."""

import os
import sys
from pathlib import Path

import click

from frontbench import logs
from frontends.errors import InputError

FOLDER = click.Path(file_okay=False, path_type=Path)
PATH = click.Path(path_type=Path)

jobs_option = click.option(
    "--nj",
    type=click.IntRange(min=1),
    default=lambda: min(os.cpu_count() or 1, 8),
    help="Worker processes; results do not depend on it.  [default: the cores, at most 8]",
)


def run(command: click.Command) -> None:
    """Run a command, turning bad input and failed file access into one message and status 1."""
    logs.configure()
    try:
        command()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        remedy = " Check the path, its permissions and the free space." if error.errno else ""
        sys.exit(f"Error: {where}{error.strerror or error}.{remedy}")


def split_list(text: str) -> tuple[str, ...]:
    """The items of a comma-separated option."""
    return tuple(item.strip() for item in text.split(",") if item.strip())
