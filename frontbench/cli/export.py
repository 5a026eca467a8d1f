"""``frontbench export``."""

from pathlib import Path

import click

import frontends
from frontbase.errors import InputError
from frontbench.cli.common import PATH
from frontbench.io.outputs import replacing
from frontends.enhancers.neural.export import RUNTIMES


@click.command()
@click.argument("frontend")
@click.argument("output", type=PATH)
@click.option(
    "--for",
    "runtime",
    type=click.Choice(list(RUNTIMES)),
    default="onnxruntime",
    show_default=True,
    help="A step on 16 ms of samples, or a model that sherpa-onnx's denoisers load as GTCRN.",
)
@click.option(
    "--strength",
    type=click.FloatRange(0, 1),
    default=1.0,
    show_default=True,
    help="The share of the cleaned audio; the rest is the input. 'enhance' takes 0.75.",
)
@click.option("--sampling-rate", type=int, help="Of the model's audio.  [default: FRONTEND's]")
def export(
    frontend: str, output: Path, runtime: str, strength: float, sampling_rate: int | None
) -> None:
    """Write a denoiser as the ONNX model OUTPUT, which runs without torch.

    FRONTEND is robust-stream, or a YAML file of it with tuned weights, as 'fit' writes.
    """
    if Path(frontend).suffix == ".npz":
        raise InputError(
            f"{frontend}: holds weights only. Give a YAML file with the lines "
            f"'feature_type: robust-stream' and 'weights: {frontend}'."
        )
    extractor = frontends.create(frontend)
    if not hasattr(extractor, "export_onnx"):
        cause = "it is not robust-stream"
        if extractor.name == "robust-v2":
            cause = "robust-v2 looks seconds ahead, and a model takes one frame at a time"
        raise InputError(
            f"{frontend}: cannot be exported, as {cause}. Export robust-stream, or the YAML file "
            "of weights tuned from it."
        )
    with replacing(output, "export") as partial:
        extractor.export_onnx(
            partial, runtime=runtime, strength=strength, sampling_rate=sampling_rate
        )
    click.echo(output)
