"""``frontbench export``."""

from pathlib import Path
from typing import Any

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import PATH, redo_option, split_list, worker_options
from frontbench.cli.tables import refuse_options
from frontbench.engine.workers import Workers
from frontbench.io.outputs import replacing
from frontends.enhancers.neural.export import RUNTIMES
from frontends.registry import is_known


@click.command()
@click.argument("source")
@click.argument("output", type=PATH)
@click.option(
    "--for",
    "runtime",
    type=click.Choice([*RUNTIMES, "kaldi"]),
    default="onnxruntime",
    show_default=True,
    help="A step on 16 ms of samples, a model that sherpa-onnx's denoisers load as GTCRN, or "
    "a Kaldi recipe's data.",
)
@click.option(
    "--strength",
    type=click.FloatRange(0, 1),
    default=1.0,
    show_default=True,
    help="The share of the cleaned audio; the rest is the input. 'enhance' takes 0.75.",
)
@click.option("--sampling-rate", type=int, help="Of the model's audio.  [default: SOURCE's]")
@click.option(
    "--sets", default="", help="Of a corpus, as in train_clean,test_clean.  [default: all]"
)
@click.option("--frontends", "labels", default="", help="Add the stored features of these.")
@click.option(
    "--cmvn-by",
    type=click.Choice(["speaker", "condition", "utterance"]),
    default="speaker",
    show_default=True,
    help="What Kaldi takes for one speaker. 'condition' is a speaker in one noise and room.",
)
@redo_option
@worker_options
def export(
    source: str,
    output: Path,
    runtime: str,
    strength: float,
    sampling_rate: int | None,
    **corpus_options: Any,
) -> None:
    """Write a denoiser as an ONNX model, or a prepared corpus as Kaldi's directories.

    \b
      frontbench export robust-stream model.onnx
      frontbench export exp/libri_aurora data --for kaldi

    For a model, which runs without torch, SOURCE is robust-stream, or a YAML file of it with tuned
    weights, as 'fit' writes. For a corpus, it is the folder of an experiment or of one setup.
    """
    if runtime in RUNTIMES:
        if Path(source).is_dir() and not is_known(source):
            raise InputError(f"{source}: is a folder. To export its corpus, pass --for kaldi.")
        refuse_options(list(corpus_options), "a model is exported, not a corpus")
        _export_model(source, output, runtime, strength, sampling_rate)
    else:
        refuse_options(["strength", "sampling_rate"], "a corpus is exported as it is")
        _export_corpus(Path(source), output, **corpus_options)
    click.echo(output)


def _export_corpus(
    home: Path,
    output: Path,
    *,
    sets: str,
    labels: str,
    cmvn_by: Any,
    nj: int,
    scheduler: str | None,
) -> None:
    from frontbench.experiment.exporting import KaldiExport

    with Workers(nj, scheduler) as workers:
        KaldiExport(home, output.resolve(), cmvn_by).write(
            split_list(sets), split_list(labels), workers
        )


def _export_model(
    frontend: str, output: Path, runtime: str, strength: float, sampling_rate: int | None
) -> None:
    from frontends.enhancers.neural.extractors import NeuralEnhancer

    if Path(frontend).suffix == ".npz":
        raise InputError(
            f"{frontend}: holds weights only. Give a YAML file with the lines "
            f"'feature_type: robust-stream' and 'weights: {frontend}'."
        )
    extractor = frontends.create(frontend)
    if not hasattr(extractor, "export_onnx"):
        cause = "it is not robust-stream"
        if isinstance(extractor, NeuralEnhancer):
            cause = f"{extractor.name} looks seconds ahead, and a model takes one frame at a time"
        raise InputError(
            f"{frontend}: cannot be exported, as {cause}. Export robust-stream, or the YAML file "
            "of weights tuned from it."
        )
    with replacing(output, "export") as partial:
        extractor.export_onnx(
            partial, runtime=runtime, strength=strength, sampling_rate=sampling_rate
        )
