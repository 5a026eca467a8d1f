"""``frontbench make-feats``."""

import logging
from pathlib import Path
from typing import Any

import click

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, PATH, channel_option, encoding_option
from frontbench.cli.extract import working_rate
from frontbench.data.problems import Problems
from frontbench.data.readers.reading import read_entries
from frontbench.features.extraction import has_sessions
from frontbench.features.fitting import is_from_experiment
from frontbench.features.kaldi_jobs import FeatureJobs
from frontbench.features.kaldi_options import KaldiOptions
from frontends.registry import is_config_file

log = logging.getLogger(__name__)

_USUAL_CONFIG = Path("conf/mfcc.conf")
_SWITCH: dict[str, Any] = {"type": bool, "default": True, "metavar": "true|false"}


@click.command(context_settings={"token_normalize_func": lambda name: name.replace("_", "-")})
@click.argument("frontend")
@click.argument("data", type=FOLDER)
@click.argument("log_dir", type=FOLDER, required=False)
@click.argument("feat_dir", type=FOLDER, required=False)
@click.option(
    "--mfcc-config",
    "--fbank-config",
    "config",
    type=PATH,
    help=f"Kaldi's feature options.  [default: any {_USUAL_CONFIG}, unless FRONTEND is a file]",
)
@click.option(
    "--nj",
    type=click.IntRange(min=1),
    default=4,
    show_default=True,
    help="Jobs; the features do not depend on it.",
)
@click.option(
    "--cmd", default="", help="Such as run.pl or 'queue.pl --mem 2G'.  [default: run here]"
)
@click.option("--compress", help="The archives.  [default: true]", **_SWITCH)
@click.option("--write-utt2num-frames", help="[default: true]", **_SWITCH)
@click.option("--write-utt2dur", help="If there is none.  [default: true]", **_SWITCH)
@channel_option
@encoding_option
@click.option("--skip-bad", is_flag=True, help="Leave out unusable utterances, and name them.")
def make_feats(
    frontend: str,
    data: Path,
    log_dir: Path | None,
    feat_dir: Path | None,
    config: Path | None,
    nj: int,
    cmd: str,
    compress: bool,
    write_utt2num_frames: bool,
    write_utt2dur: bool,
    channel: int | None,
    skip_bad: bool,
) -> None:
    """Add FRONTEND's features to the Kaldi data directory DATA, in place of steps/make_mfcc.sh.

    \b
      frontbench make-feats robust-v2 --nj 8 --cmd run.pl data/train exp/make_mfcc/train mfcc

    LOG_DIR defaults to DATA/log, and FEAT_DIR, for the archives, to DATA/data. Files that are
    replaced move to DATA/.backup. Commands in wav.scp are run.
    """
    if not (data / "wav.scp").is_file():
        raise InputError(f"{data}: has no wav.scp. Give a Kaldi data directory after FRONTEND.")
    if config is None and _USUAL_CONFIG.exists() and not is_config_file(frontend):
        log.info("taking options from %s", _USUAL_CONFIG)
        config = _USUAL_CONFIG
    options = KaldiOptions.read(config) if config else KaldiOptions()
    problems = Problems()
    entries = read_entries(data, problems, uses_text=False)
    rate = options.sampling_rate or working_rate(frontend, entries)
    candidate = options.candidate(frontend, rate)
    candidate.prepare()
    if has_sessions(candidate.extractor) and is_from_experiment(Path(frontend)):
        log.warning("Warning: each utterance is extracted alone, not in the experiment's sessions")
    for name in ("spk2warp", "utt2warp"):
        if (data / name).exists():
            log.warning("Warning: %s is not used, as the front-ends have no VTLN", data / name)
    jobs = FeatureJobs(
        frontend=candidate,
        rate=rate,
        channel=options.channel if channel is None else channel,
        entries=entries,
        data=data,
        log_dir=log_dir or data / "log",
        feat_dir=feat_dir or data / "data",
        nj=nj,
        runner=cmd.strip(),
        compress=compress,
        skip_bad=skip_bad,
    )
    jobs.run(problems, with_num_frames=write_utt2num_frames, with_durations=write_utt2dur)
    click.echo(data / "feats.scp")
