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
    help="The first takes 16 ms of samples and a state; the second loads as sherpa-onnx's GTCRN.",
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
    extractor = frontends.create(frontend)
    if not hasattr(extractor, "export_onnx"):
        raise InputError(
            f"{frontend}: cannot be exported. The model takes a frame at a time, which needs a "
            "network that does not look ahead. Export robust-stream, or weights tuned from it."
        )
    with replacing(output, "export") as partial:
        extractor.export_onnx(
            partial, runtime=runtime, strength=strength, sampling_rate=sampling_rate
        )
    click.echo(output)
