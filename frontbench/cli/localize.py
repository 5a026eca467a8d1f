"""``frontbench localize``."""

import re
from pathlib import Path

import click

import frontends
from frontbase.errors import InputError, blame
from frontbench.cli.common import FOLDER, PATH, redo_option
from frontbench.engine.jobs import Job, write_outputs
from frontbench.engine.steps import Step
from frontbench.io import audio, folders
from frontbench.io.fingerprint import stamp_files
from frontbench.io.paths import printable
from frontbench.localization import detect, sector_activity
from frontbench.localization.geometry import read_positions
from frontbench.localization.tracks import plot_tracks, write_tracks


def _in_natural_order(path: Path) -> list[Path]:
    """A folder's audio files, with mic2 before mic10."""
    found = folders.audio_files(path) if path.is_dir() else [path]
    if not found:
        raise InputError(f"{path}: no audio found. Check the path.")
    return sorted(found, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(9), str(file)))


@click.command()
@click.argument("sources", metavar="AUDIO...", type=PATH, nargs=-1, required=True)
@click.option(
    "--output", "-o", type=FOLDER, required=True, help="Gets two CSV files and a picture."
)
@click.option(
    "--geometry",
    type=PATH,
    help="A line of 'x y z' in metres for each channel.  [default: AV16.3's circle]",
)
@click.option(
    "--config", type=PATH, help="A YAML file for sector-activity, as 'frontbench list' prints it."
)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    help="A detection's least share of the bins.  [default: 1.8 / sectors]",
)
@redo_option
def localize(
    sources: tuple[Path, ...],
    output: Path,
    geometry: Path | None,
    config: Path | None,
    threshold: float | None,
) -> None:
    """Find the directions of sounds around a microphone array.

    AUDIO is one multi-channel file, one file for each microphone in order, or a folder of those.
    """
    files = [file for source in sources for file in _in_natural_order(source)]
    rate = audio.header(files[0])[2]
    options: dict[str, object] = {}
    if not config:
        options = {"sampling_rate": rate, "frame_shift": round(0.016 * rate) / rate}
    if geometry:
        options["microphones"] = read_positions(geometry)
    with blame(geometry or files[0]):
        extractor = frontends.create(config or "sector-activity", **options)
    if extractor.name != "sector-activity":
        raise InputError(
            f"{config}: describes {extractor.name}. Set 'feature_type: sector-activity'."
        )

    def write(folder: Path) -> None:
        activity = sector_activity(files, extractor)
        detected = detect(activity, threshold)
        write_tracks(activity, detected, extractor.frame_shift, folder)
        plot_tracks(
            {printable(files[0].name): detected}, extractor.frame_shift, folder / "azimuth.png"
        )

    settings = extractor.to_dict() | {"threshold": threshold}
    step = Step(
        output.resolve(),
        "Run it",
        settings,
        sources={"audio": stamp_files(files)},
        command="localize",
        names=("activity.csv", "detections.csv", "azimuth.png"),
    )
    write_outputs("localisation", [Job(step, write)], files)
    click.echo(output)
