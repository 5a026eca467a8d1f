"""The ``frontbench`` command. Each sub-command only forwards to the library."""

import pkgutil
import sys
from pathlib import Path

import click

from frontbase import __version__
from frontbench.cli.common import run

#: Each is imported only when it is asked for, which keeps the others quick to start.
_COMMANDS = {
    "compare": "compare:compare",
    "demo": "compare:demo",
    "enhance": "enhance:enhance",
    "extract": "extract:extract",
    "fit": "fit:fit",
    "lhotse": "lhotse:cli",
    "lid": "lid:lid",
    "list": "inspect:list_frontends",
    "localize": "localize:localize",
    "mix": "mix:mix",
    "plot": "inspect:plot",
    "stages": "stage:stages",
    "transcribe": "transcribe:transcribe",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return pkgutil.resolve_name(f"{__name__}.{_COMMANDS[name]}") if name in _COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="frontbench")
def frontbench() -> None:
    """Compare speech recognition front-ends in noise."""


def main() -> None:
    # So that --frontends my_module:MyExtractor finds my_module.py, which cannot shadow a package.
    sys.path.append(str(Path.cwd()))
    run(frontbench)
