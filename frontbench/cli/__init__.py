"""The ``frontbench`` command. Each sub-command only forwards to the library."""

import click

from frontbench.cli.common import run
from frontbench.cli.fit import fit
from frontbench.cli.mix import mix
from frontbench.cli.stage import stage


@click.group(commands=[fit, mix, stage], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="robust-frontends")
def frontbench() -> None:
    """Compare speech recognition front-ends in noise."""


def main() -> None:
    run(frontbench)
