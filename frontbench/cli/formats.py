"""The ``--format`` of the commands that write a copy of a user's data."""

from collections.abc import Callable, Iterable
from pathlib import Path

import click

from frontbench.cli.common import Command


def format_option(choices: Iterable[str]) -> Callable[[Command], Command]:
    return click.option(
        "--format",
        "form",
        type=click.Choice(list(choices)),
        help="[default: kaldi for a Kaldi directory, and otherwise lhotse]",
    )


def default_format(source: Path) -> str:
    from frontbench.data.readers import kaldi

    return "kaldi" if kaldi.is_data_directory(source) else "lhotse"
