"""``frontbench list`` and ``frontbench plot``."""

import inspect
from importlib.metadata import entry_points
from pathlib import Path

import click
import yaml

import frontends
from frontbase.errors import InputError, blame
from frontbench.cli.common import PATH, channel_option, split_list
from frontbench.cli.extract import working_rate
from frontbench.data.entries import Entry, check_channels
from frontbench.features.candidate import create_candidates
from frontbench.io import audio, outputs
from frontbench.io.paths import printable
from frontbench.report import pictures
from frontends.enhancers.peers import PEERS
from frontends.registry import ENTRY_POINTS, describe

_FORMATS = (".png", ".pdf", ".svg")


@click.command("list")
@click.argument("name", required=False)
def list_frontends(name: str | None) -> None:
    """Describe the front-ends. With a NAME, print its config as YAML, with every option."""
    if name is None:
        for known in frontends.names():
            click.echo(f"{known:26} {inspect.getdoc(frontends.create(known))}")
        for preset in frontends.presets():
            click.echo(f"{preset:26} The method as printed.")
        for peer in PEERS:
            click.echo(f"{peer.name:26} {inspect.getdoc(peer)}")
        for point in entry_points(group=ENTRY_POINTS):
            click.echo(f"{point.name:26} {point.value}")
        return
    extractor = frontends.create(name)
    notes = [inspect.getdoc(extractor) or name]
    for kind in type(extractor.config).__mro__:
        notes += inspect.cleandoc(kind.__doc__ or "").partition("Attributes:\n")[2].splitlines()
    click.echo("".join(f"# {line}\n" for line in "\n".join(notes).splitlines()), nl=False)
    options = describe(extractor)
    ordered = {"feature_type": options.pop("feature_type"), **options}
    click.echo(yaml.safe_dump(ordered, sort_keys=False), nl=False)


@click.command()
@click.argument("files", metavar="AUDIO...", type=PATH, nargs=-1, required=True)
@click.option("--frontends", "names", default="plain-fbank,psil,mbfe,robust-v2", show_default=True)
@click.option("--output", "-o", type=PATH, default="frontends.png", show_default=True)
@click.option("--start", type=click.FloatRange(0, 1e6), default=0, help="In seconds.")
@click.option("--duration", type=click.FloatRange(0.1, 600), default=10, show_default=True)
@channel_option
def plot(
    files: tuple[Path, ...],
    names: str,
    output: Path,
    start: float,
    duration: float,
    channel: int | None,
) -> None:
    """Show front-ends side by side: a row for each, and a column for each AUDIO file."""
    if output.suffix.lower() not in _FORMATS or not split_list(names):
        raise InputError(f"name a front-end, and an output that ends in {', '.join(_FORMATS)}.")
    outputs.check_file(output, "plot", files)
    entries = []
    for file in files:
        channels, length, own_rate = audio.header(file)
        with blame(file):
            check_channels(channels, channel, wants_several=False)
        end = min(start + duration, length / own_rate)
        entries.append(Entry(printable(file.name), file, str(file), start=start, end=end))
    rate, signals = working_rate(split_list(names)[0], entries), {}
    for entry in entries:
        with blame(entry.where):
            (samples,), _ = entry.load(rate, channel)
        signals[printable(entry.where) if entry.id in signals else entry.id] = samples
    extractors = {c.label: c.extractor for c in create_candidates(split_list(names), rate)}
    with outputs.replacing(output, "plot", files) as partial:
        pictures.compare(extractors, signals, rate, partial)
    click.echo(printable(str(output)))
