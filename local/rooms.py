"""Fetching the Aachen Impulse Response database (Jeub, Schäfer and Vary, 2009; MIT licence)."""

from pathlib import Path

import click

from frontbench.cli.common import FOLDER, run
from frontbench.io import download

SITE = "https://www.iks.rwth-aachen.de/fileadmin/user_upload/downloads/forschung/tools-downloads"
ARCHIVE, TOP_FOLDER = "air_database_release_1_4.zip", "AIR_1_4"
CHECKSUM = "sha256:d2fd52767505c402e8aed9299dcd046493c8254cfab2f769fcf480dc7c616a5f"


@click.group()
def main() -> None:
    """Fetch measured impulse responses."""


@main.command("download")
@click.argument("room_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of the public one.")
def download_rooms(room_dir: Path, mirror: str | None) -> None:
    """Create ROOM_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [f"{SITE}/{ARCHIVE}"],
        TOP_FOLDER,
        room_dir,
        title="the rooms",
        remedy="pass --room-dir with a copy",
        checksum=CHECKSUM,
        mirror=mirror,
    )


if __name__ == "__main__":
    run(main)
