"""Fetching published noise recordings.

NOISEX-92 (Varga and Steeneken, 1993) comes from the Signal Processing Information Base, and the
Aurora noises from Dan Ellis's collection at Columbia University.
"""

from contextlib import suppress
from pathlib import Path

import click

from frontbench.cli.common import FOLDER, PATH, run
from frontbench.experiment.config import ExperimentConfig
from frontbench.io import download
from frontbench.io.configfile import read_config
from frontbench.noise import list_noises
from frontends.errors import InputError

SITES = {
    "noisex92": ("http://spib.linse.ufsc.br/data/noise", ".mat"),
    "aurora-noise": ("https://www.ee.columbia.edu/~dpwe/sounds/noise", ".wav"),
}


@click.command()
@click.argument("collection", type=click.Choice(list(SITES)))
@click.argument("noise_dir", type=FOLDER)
@click.argument("configs", type=PATH, nargs=-1)
@click.option("--mirror", help="An address that serves the files, in place of the public one.")
def main(collection: str, noise_dir: Path, configs: tuple[Path, ...], mirror: str | None) -> None:
    """Fetch the noises that a recipe's CONFIGS name, and that NOISE_DIR lacks."""
    site, suffix = SITES[collection]
    wanted = {name for path in configs for name in read_config(ExperimentConfig, path).noises()}
    with suppress(InputError):  # The folder may be missing or empty.
        wanted -= set(list_noises(noise_dir))
    failures = []
    for file in sorted(name + suffix for name in wanted):
        try:
            download.fetch([f"{site}/{file}"], noise_dir / file, mirror=mirror)
        except InputError as error:
            failures.append(f"  {error}\n")
    if failures:
        raise InputError(
            f"the noises could not be downloaded.\n{''.join(failures)}"
            "Or pass --noise-dir with a folder that holds these noises as .mat or audio files."
        )


if __name__ == "__main__":
    run(main)
