"""``frontbench enhance``. Each form of OUTPUT imports only what it needs."""

from pathlib import Path

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import (
    check_outside,
    default_format,
    encoding_option,
    format_option,
    redo_option,
    skip_option,
    worker_options,
)
from frontbench.cli.tables import check_not_table, check_table_options
from frontbench.data.readers.microphones import warn_if_mono
from frontbench.features.recordings import STANDARD, Enhancement, is_pipe
from frontbench.io import encoding, folders, outputs, pipes
from frontbench.io.paths import printable
from frontbench.io.specifiers import WriteSpecifier, is_specifier

#: An INPUT with one of these endings lists audio, and an OUTPUT with one is not meant as a folder.
_LISTINGS = (".csv", ".tsv", ".txt", ".tab", ".json", ".jsonl", ".gz", ".scp")


@click.command()
@click.argument("name", metavar="ENHANCER")
@click.argument(
    "given_sources", metavar="INPUT...", type=click.Path(allow_dash=True), nargs=-1, required=True
)
@click.argument("given_output", metavar="OUTPUT", type=click.Path(allow_dash=True))
@click.option(
    "--strength",
    type=click.FloatRange(0, 1),
    help="The share of the cleaned audio; the rest is the input.  [default: the enhancer's own]",
)
@click.option(
    "--mirror",
    is_flag=True,
    help="Give a folder back with its names and formats, and a table with its columns.",
)
@format_option(["kaldi", "lhotse"])
@click.option(
    "--channel",
    type=click.IntRange(min=0),
    help="Keep only this one, counted from 0.  [default: clean each]",
)
@encoding_option
@skip_option
@redo_option
@worker_options
def enhance(
    name: str,
    given_sources: tuple[str, ...],
    given_output: str,
    strength: float | None,
    mirror: bool,
    form: str | None,
    channel: int | None,
    skip_bad: bool,
    nj: int,
    scheduler: str | None,
) -> None:
    """Write INPUT's audio with less noise, at its own rate and length.

    \b
      frontbench enhance robust-v2 in.wav out.flac
      frontbench enhance robust-stream - -          (WAV through a pipe, live)
      frontbench enhance robust-array mic1.wav mic2.wav out.wav
      frontbench enhance robust-v2 --mirror noisy/ cleaned/
      frontbench enhance robust-v2 data/test data/cleaned
      frontbench enhance robust-v2 scp:wav.scp ark:-   (Kaldi's tables)

    ENHANCER is a name, a YAML file, a module:function from audio to audio, or a command line with
    {input} and {output}.

    An OUTPUT that ends as audio does is one file in that format, with the channels and bit depth
    of INPUT. Any other is a folder, for any INPUT that 'extract' takes. Without --mirror, it gets
    WAV files and their manifests. An array's enhancer makes one channel of all, which may be
    given as a file for each microphone.
    """
    given_source, *others = given_sources
    is_one_file = not is_specifier(given_output) and _is_one_file(given_output, bool(form))
    if others and not is_one_file:
        raise InputError(
            f"{given_output}: several INPUTs are the microphones of one recording. Name an audio "
            "file as OUTPUT, or their folder as INPUT."
        )
    if is_specifier(given_output):
        from frontbench.features.streaming import Utterances, write_enhanced

        check_table_options(nj)
        table = WriteSpecifier.parse(given_output)
        enhancement = _prepared(name, strength, channel)
        write_enhanced(enhancement, Utterances.open(given_source, skip_bad), table)
        return

    source, output = Path(given_source), Path(given_output)
    if mirror and is_specifier(given_source):
        raise InputError("a Kaldi table has no layout to keep. Leave out --mirror.")
    if mirror and form:
        raise InputError("--mirror keeps the input's own layout. Leave out --format.")
    if is_one_file:
        _check_one_file(source, output)
        paths = [Path(own) for own in given_sources]
        if output == STANDARD:
            with pipes.own_stdout() as pipe:
                enhancement = _prepared(name, strength, channel)
                enhancement.to_pipe(enhancement.recording(paths), pipe)
        else:
            outputs.check_file(output, "enhance", paths)
            enhancement = _prepared(name, strength, channel)
            enhancement.to_file(enhancement.recording(paths), output)
            click.echo(printable(given_output))
        return

    from frontbench.engine.workers import Workers
    from frontbench.features.enhancing import ManifestFolder
    from frontbench.features.mirroring import MirrorFolder
    from frontbench.features.streaming import Utterances, as_specifier

    _check_folder(source, output)
    enhancement, home = _prepared(name, strength, channel), output.resolve()
    with Workers(nj, scheduler) as workers:
        if mirror:
            found = source.resolve() if source.is_dir() else source.parent.resolve() / source.name
            copy = MirrorFolder(enhancement=enhancement, skip_bad=skip_bad, home=home, source=found)
            copy.write(workers)
        else:
            form = form or ("kaldi" if as_specifier(given_source) else default_format(source))
            given = Utterances.open(
                given_source, skip_bad, form == "kaldi", enhancement.is_for_arrays
            )
            if enhancement.is_for_arrays:
                warn_if_mono(given.ahead, name)
            folder = ManifestFolder(
                enhancement=enhancement, skip_bad=given.skip_bad, home=home, form=form
            )
            folder.write(given.listed("a folder as OUTPUT"), given.problems, given.path, workers)
    click.echo(printable(str(output)))


def _prepared(name: str, strength: float | None, channel: int | None) -> Enhancement:
    """A wrong name or a missing model is refused before any audio is read."""
    enhancer = frontends.enhancer(name)
    enhancer.prepare()
    return Enhancement(enhancer, strength, channel)


def _is_one_file(output: str, is_folder_asked: bool) -> bool:
    path = Path(output)
    if path == STANDARD:
        return True
    is_folder = is_folder_asked or path.is_dir() or output.endswith("/")
    return not is_folder and bool(folders.playable([path]))


def _check_one_file(source: Path, output: Path) -> None:
    is_listing = source.suffix.lower() in _LISTINGS and not source.is_dir()
    if is_listing or is_specifier(str(source)):
        raise InputError(
            f"{source}: is not one recording, so {output} cannot hold it. Name a folder as OUTPUT."
        )
    if output != STANDARD and output.suffix.lower() not in encoding.SUFFIXES:
        raise InputError(
            f"{output}: that format is not written. Choose from {', '.join(encoding.SUFFIXES)}."
        )


def _check_folder(source: Path, output: Path) -> None:
    if is_pipe(source):
        raise InputError(f"{output}: is no name for piped audio. Give one such as out.wav, or -.")
    if output.is_file():
        raise InputError(f"{output}: is a file, and not one of audio. Choose another name.")
    if output.suffix.lower() in _LISTINGS and not output.is_dir():
        raise InputError(
            f"{output}: the listing and its audio need a folder. Name one; with --mirror, it gets "
            "a table for a table."
        )
    check_not_table(str(output))
    check_outside(output, source)
