"""``frontbench score``, which loads neither torch nor Lhotse."""

import logging
import re
import shlex
import sys
from functools import partial
from pathlib import Path

import click

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, PATH, encoding_option
from frontbench.engine.steps import Step, check_not_read, exclusive
from frontbench.report import files, outputs
from frontbench.scoring.outputs import MODES, score_outputs
from frontbench.scoring.text.normalizers import NORMALIZERS, Normalizer
from frontbench.scoring.transcripts import read_mapping, read_transcripts

log = logging.getLogger(__name__)


def _path(argument: str) -> Path:
    """Kaldi's ``ark:text`` and ``ark,t:-`` name files too."""
    return Path(re.sub(r"^ark(,\w+)*:", "", argument))


@click.command()
@click.argument("reference", type=_path)
@click.argument("hypotheses", type=_path, nargs=-1, required=True)
@click.option("--language", default="en", show_default=True, help="Of the speech, as in de.")
@click.option(
    "--normalizer",
    type=click.Choice(NORMALIZERS),
    default="standard",
    show_default=True,
    help="whisper is for comparing with model cards. none counts as Kaldi does.",
)
@click.option(
    "--mode",
    type=click.Choice(MODES),
    default="all",
    show_default=True,
    help="An utterance without a hypothesis is all deletions, left out, or an error.",
)
@click.option("--cer", is_flag=True, help="Score characters, without the spaces, in any script.")
@click.option("--utt2spk", type=PATH, help="Speakers to resample, if REFERENCE names none.")
@click.option(
    "--no-ids", is_flag=True, help="Each line is only text, in the same order everywhere."
)
@click.option("--report", type=FOLDER, help="A folder for the report and every alignment.")
@encoding_option
def score(
    reference: Path,
    hypotheses: tuple[Path, ...],
    language: str,
    normalizer: str,
    mode: str,
    cer: bool,
    utt2spk: Path | None,
    no_ids: bool,
    report: Path | None,
) -> None:
    """Print the word error rate of each of HYPOTHESES, and test each against the first.

    Each may be Kaldi's text file or data directory, CSV or TSV with a header, JSON Lines, trn, CTM,
    STM, SRT, WebVTT, a folder with a text file for each utterance, or - for standard input.
    """
    said = read_transcripts(reference, is_reference=True, has_ids=not no_ids)
    heard = [read_transcripts(path, is_reference=False, has_ids=not no_ids) for path in hypotheses]
    for own in heard:
        if no_ids and len(own.segments) != len(said.segments):
            raise InputError(
                f"{own.path}: has {len(own.segments)} lines, but {reference} has "
                f"{len(said.segments)}. Leave an empty line where nothing was recognised."
            )
    speakers = read_mapping(utt2spk) if utt2spk else {}
    scores = score_outputs(said, heard, Normalizer(normalizer, language), mode, speakers, cer)
    for warning in scores.warnings:
        log.warning("Warning: %s", warning)
    click.echo(outputs.summary(scores), nl=False)
    if report:
        command = shlex.join(["frontbench", *sys.argv[1:]])
        step = Step(report, "Run frontbench score", command="score", names=outputs.NAMES)
        check_not_read(report, step.command, [reference, *hypotheses])
        with exclusive(report, create=False):
            step.build(partial(outputs.write_report, scores, normalizer, command))
        click.echo(f"\nReport: {report / files.HTML}")
