"""NOISEX-92 (Varga and Steeneken, 1993), as the Signal Processing Information Base serves it."""

from contextlib import suppress
from pathlib import Path

import click

from frontbench import download
from frontbench.cli.common import FOLDER, PATH, run
from frontbench.configfile import read_config
from frontbench.experiment.config import ExperimentConfig
from frontbench.noise import list_noises
from frontends.errors import InputError

SITE = "http://spib.linse.ufsc.br/data/noise"


@click.command()
@click.argument("config", type=PATH)
@click.argument("noise_dir", type=FOLDER)
@click.option("--mirror", default=SITE, help="An address that serves the .mat files.")
def download_noisex(config: Path, noise_dir: Path, mirror: str) -> None:
    """Fetch the noises that the recipe's CONFIG names, and that NOISE_DIR lacks."""
    wanted = {
        name for grid in read_config(ExperimentConfig, config).conditions for name in grid.noises
    }
    with suppress(InputError):  # The folder may be missing or empty.
        wanted -= set(list_noises(noise_dir))
    failures = []
    for name in sorted(wanted):
        try:
            download.fetch([f"{mirror}/{name}.mat"], noise_dir / f"{name}.mat")
        except InputError as error:
            failures.append(f"  {error}\n")
    if failures:
        raise InputError(
            f"NOISEX-92 could not be downloaded.\n{''.join(failures)}"
            "Or pass --noise-dir with a folder that holds these noises as .mat or audio files."
        )


if __name__ == "__main__":
    run(download_noisex)
