"""What ``extract`` and ``enhance`` check of an OUTPUT that may be a Kaldi table."""

from collections.abc import Sequence
from pathlib import Path

import click
from click.core import ParameterSource

from frontbase.errors import InputError


def refuse_options(names: Sequence[str], cause: str) -> None:
    """Any of the running command's parameters ``names`` that the user has given."""
    context = click.get_current_context()
    for parameter in context.command.params:
        is_given = context.get_parameter_source(str(parameter.name)) != ParameterSource.DEFAULT
        if parameter.name in names and is_given:
            raise InputError(f"{cause}. Leave out {parameter.opts[0]}.")


def check_table_options(nj: int) -> None:
    refuse_options(["form", "mirror"], "OUTPUT is a Kaldi table, not a folder")
    parallel = ["scheduler", "nj"] if nj > 1 else ["scheduler"]
    refuse_options(parallel, "one process writes a Kaldi table, so split INPUT to use more")


def check_not_table(output: str) -> None:
    """Refuse to make a folder with a name that was meant for a table."""
    path = Path(output)
    if (output == "-" or path.suffix in (".ark", ".scp")) and not path.is_dir():
        example = f"ark:{output}"
        if path.suffix == ".scp":
            example = f"ark,scp:{path.with_suffix('.ark')},{path}"
        raise InputError(f"{output}: is no name for a folder. For a Kaldi table, write {example}.")
