"""``frontbench icefall``."""

from pathlib import Path

import click

from frontbase.errors import InputError, optional_module
from frontbench.cli.common import (
    FOLDER,
    PATH,
    channel_option,
    encoding_option,
    redo_option,
    seed_option,
    skip_option,
    worker_options,
)
from frontbench.data.problems import Problems
from frontbench.data.readers.cuts import read_cuts
from frontbench.engine.workers import Workers
from frontbench.features.icefall.analysis import Analysis
from frontbench.features.icefall.manifest_dir import ManifestDir
from frontbench.io.paths import safe_name
from frontbench.noise.conditions import Condition
from frontbench.noise.copies import Augmentation

#: Those of icefall's CutMix, which adds noise to half of the utterances.
_COPIES, _SNR = 1, "10:20"


def _augmentation(noise: Path, count: int, snr: str, seed: int) -> Augmentation:
    ends = Condition.from_dict({"noises": [noise.name], "snr": snr.split(":")}).snr
    problems = Problems()
    noises = read_cuts(noise, problems, channel=0)
    problems.refuse("Mend these noises, or remove them.")
    return Augmentation(noises, count, (ends[0], ends[-1]), seed)


@click.command()
@click.argument("frontend")
@click.argument("sources", metavar="INPUT...", type=PATH, nargs=-1, required=True)
@click.argument("output", type=FOLDER)
@click.option("--noise", type=PATH, help="For noisy copies: musan_cuts.jsonl.gz, or a folder.")
@click.option(
    "--copies",
    type=click.IntRange(min=1),
    help=f"Noisy ones of each utterance, beside the clean one.  [default: {_COPIES}]",
)
@click.option("--snr", help=f"Theirs in dB, or a range to draw from.  [default: {_SNR}]")
@click.option(
    "--enhance", is_flag=True, help="Write Fbank of the cleaned audio, for a pretrained model."
)
@click.option(
    "--strength",
    type=click.FloatRange(0, 1),
    help="With --enhance, the share of cleaned audio.  [default: the enhancer's]",
)
@click.option("--corpus", help="What the files' names begin with.  [default: as INPUT's]")
@click.option(
    "--storage-type",
    type=click.Choice(["lilcom_chunky", "numpy_files"]),
    default="lilcom_chunky",
    show_default=True,
    help="icefall's, which rounds to steps of 1/32, or exact and larger.",
)
@channel_option
@encoding_option
@skip_option
@redo_option
@seed_option
@worker_options
def icefall(
    frontend: str,
    sources: tuple[Path, ...],
    output: Path,
    noise: Path | None,
    copies: int | None,
    snr: str | None,
    enhance: bool,
    strength: float | None,
    corpus: str | None,
    storage_type: str,
    channel: int | None,
    skip_bad: bool,
    seed: int,
    nj: int,
    scheduler: str | None,
) -> None:
    """Write FRONTEND's features to OUTPUT, which icefall takes as its --manifest-dir.

    \b
      frontbench icefall robust-v2 data/fbank/librispeech_cuts_dev-*.jsonl.gz data/robust

    Each INPUT is one of icefall's manifests, or anything else with transcripts that 'extract'
    takes, and becomes CORPUS_cuts_PART.jsonl.gz. A name gives 80 log-mel bands at 16 kHz, and a
    YAML file what it says.

    These features cannot be mixed, so train with --enable-musan false, and store noisy copies of
    the training set with --noise.
    """
    if output.name.endswith((".jsonl", ".jsonl.gz")):
        raise InputError(f"{output}: manifests are named after INPUT. Give a folder as OUTPUT.")
    if not noise and (copies or snr):
        raise InputError("--copies and --snr are for noisy copies. Give --noise too.")
    if strength is not None and not enhance:
        raise InputError("--strength is that of an enhancer. Give --enhance too.")
    if corpus and corpus != safe_name(corpus):
        raise InputError(f"--corpus {corpus}: cannot begin a file's name. Give a plain word.")
    if storage_type == "lilcom_chunky":
        optional_module("lilcom", "icefall")
    directory = ManifestDir(
        path=output,
        analysis=Analysis.of_enhancer(frontend, strength)
        if enhance
        else Analysis.of_frontend(frontend),
        augmentation=_augmentation(noise, copies or _COPIES, snr or _SNR, seed) if noise else None,
        storage_type=storage_type,
        channel=channel,
        skip_bad=skip_bad,
    )
    with Workers(nj, scheduler) as workers:
        manifests = directory.write(sources, corpus, workers)
    for manifest in manifests:
        click.echo(manifest)
