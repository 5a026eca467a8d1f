"""``frontbench extract``."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import (
    PATH,
    channel_option,
    default_format,
    encoding_option,
    format_option,
    redo_option,
    skip_option,
    worker_options,
)
from frontbench.cli.tables import check_not_table, check_table_options, refuse_options
from frontbench.data.entries import Entry
from frontbench.data.problems import Problems
from frontbench.data.readers.microphones import warn_if_mono
from frontbench.data.writers import WRITERS
from frontbench.engine.workers import Workers
from frontbench.features import kaldi_options
from frontbench.features.candidate import is_multichannel
from frontbench.features.extraction import has_sessions
from frontbench.features.fitting import is_from_experiment
from frontbench.features.kaldi_options import KaldiOptions
from frontbench.features.streaming import FeatureTables, Utterances, as_specifier
from frontbench.features.user_data import Extraction
from frontbench.io.specifiers import WriteSpecifier, is_specifier
from frontends.registry import is_config_file


def working_rate(frontend: str, entries: Sequence[Entry]) -> int:
    """A YAML file's own rate; else 8 kHz if the first readable audio is under 16 kHz, or 16 kHz."""
    options = frontends.create(frontend).to_dict()
    if is_config_file(frontend) and "sampling_rate" in options:
        return int(options["sampling_rate"])
    for entry in entries:
        with Problems().noting(entry.label):  # They are reported with all the others.
            return 16000 if entry.shape()[2] >= 16000 else 8000
    return 16000


class _WithKaldiOptions(click.Command):
    """Sets aside Kaldi's own options, such as ``--num-mel-bins=40``, in the context's ``meta``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {f"--{name}" for name in kaldi_options.NAMES}
        theirs = [own for own in args if own.partition("=")[0].replace("_", "-") in flags]
        ctx.meta[__name__] = theirs
        return super().parse_args(ctx, [own for own in args if own not in theirs])


def _kaldi_options(config: Path | None) -> KaldiOptions:
    options = KaldiOptions.read(config) if config else KaldiOptions()
    for argument in click.get_current_context().meta[__name__]:
        options = options.adding(argument, "the command line")
    return options


@click.command(cls=_WithKaldiOptions)
@click.argument("frontend")
@click.argument("source", metavar="INPUT", type=click.Path())
@click.argument("output", type=click.Path(file_okay=False))
@format_option(WRITERS)
@click.option("--sampling-rate", type=int, help="Audio is resampled to this.  [default: see above]")
@click.option(
    "--sessions/--no-sessions",
    "in_sessions",
    default=None,
    help="Let mbfe and conv-mbfe learn from one utterance to the next, as in an experiment.  "
    "[default: only for a YAML file of an experiment's fitted/]",
)
@click.option("--config", type=PATH, help="Kaldi's feature options, such as conf/mfcc.conf.")
@click.option("--compress", type=bool, metavar="true|false", help="An archive, as Kaldi does.")
@click.option("--write-num-frames", metavar="WSPECIFIER", help="As in ark,t:utt2num_frames.")
@click.option("--write-utt2dur", metavar="WSPECIFIER", help="As in ark,t:utt2dur.")
@click.option("--may-be-empty", is_flag=True, hidden=True)  # For the jobs of make-feats.
@channel_option
@encoding_option
@skip_option
@redo_option
@worker_options
def extract(
    frontend: str,
    source: str,
    output: str,
    form: str | None,
    sampling_rate: int | None,
    in_sessions: bool | None,
    config: Path | None,
    compress: bool | None,
    write_num_frames: str | None,
    write_utt2dur: str | None,
    may_be_empty: bool,
    channel: int | None,
    skip_bad: bool,
    nj: int,
    scheduler: str | None,
) -> None:
    """Write FRONTEND's features for INPUT to OUTPUT, a folder or a Kaldi table.

    \b
      frontbench extract robust-v2 data/test feats/test
      frontbench extract robust-v2 scp:wav.scp ark,scp:feats.ark,feats.scp

    FRONTEND is a name, an import path or a YAML file. INPUT is a Kaldi directory or table, a Lhotse
    or NeMo manifest, Lhotse Shar, a table, subtitles, an STM file, a folder of audio with any
    transcripts, or one file. Commands in it are run.

    A YAML file sets the sampling rate. Otherwise it is 16000, or 8000 if the first utterance's
    is lower. Options of compute-mfcc-feats, such as --num-mel-bins=40, are taken too.
    """
    options, tables = _kaldi_options(config), None
    if is_specifier(output):
        check_table_options(nj)
        tables = FeatureTables(
            features=WriteSpecifier.parse(output),
            num_frames=WriteSpecifier.parse(write_num_frames) if write_num_frames else None,
            durations=WriteSpecifier.parse(write_utt2dur) if write_utt2dur else None,
            compress=bool(compress),
        )
    else:
        check_not_table(output)
        for_tables = ["compress", "write_num_frames", "write_utt2dur"]
        refuse_options(for_tables, f"{output} is a folder, not a table such as ark:feats.ark")
        form = form or ("kaldi" if as_specifier(source) else default_format(Path(source)))

    is_for_arrays = is_multichannel(frontends.create(frontend))
    as_arrays = is_for_arrays and not tables  # As in Kaldi, a table gets each key of its input.
    utterances = Utterances.open(source, skip_bad, form == "kaldi", as_arrays)
    if is_for_arrays:
        warn_if_mono(utterances.ahead, frontend)
    rate = sampling_rate or options.sampling_rate or working_rate(frontend, utterances.ahead)
    candidate = options.candidate(frontend, rate)
    candidate.prepare()
    extractor = candidate.extractor
    if in_sessions is None:
        in_sessions = has_sessions(extractor) and is_from_experiment(Path(frontend))
    elif in_sessions and not has_sessions(extractor):
        raise InputError(f"{extractor.name} has no sessions. Leave out --sessions.")
    channel = options.channel if channel is None else channel
    extraction = Extraction(extractor, rate, channel, utterances.skip_bad, in_sessions)

    if tables:
        tables.write(extraction, replace(utterances, may_be_empty=may_be_empty))
        return
    assert form
    entries = utterances.listed("a folder as OUTPUT")
    with Workers(nj, scheduler) as workers:
        extraction.write(entries, utterances.problems, form, utterances.path, Path(output), workers)
    click.echo(Path(output))
