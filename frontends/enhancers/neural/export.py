"""The causal network as an ONNX model that takes one frame a call."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import torch

from frontbase.errors import InputError, optional_module, unknown
from frontends.enhancers.base import blend
from frontends.enhancers.neural.cleaning import for_arrays
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.spectra import hop_at, taper
from frontends.enhancers.neural.time import Past

#: Of the inputs, outputs and metadata of the models.
_FORMAT_VERSION = 1
#: The exporter's own operator set, and the file format that came with it in ONNX 1.13.
_OPSET, _IR_VERSION = 18, 8
#: The DFT's matrix grows with the square of the rate, and here takes 151 MB.
_MAX_RATE = 192_000


def _constant(values: np.ndarray) -> torch.Tensor:
    return torch.from_numpy(values.astype(np.float32))


class Step(torch.nn.Module):
    """What the models share. A subclass has one runtime's inputs and outputs.

    The DFTs are products with one matrix, which every runtime can do.
    """

    input_names: ClassVar[Sequence[str]]
    output_names: ClassVar[Sequence[str]]
    input_shapes: list[tuple[int, ...]]

    def __init__(self, network: Network, rate: int, strength: float) -> None:
        super().__init__()
        self.network, self.rate, self.strength = network, rate, strength
        self.hop = hop = hop_at(rate)
        self.taper = _constant(taper(hop))
        basis = np.fft.rfft(np.eye(2 * hop))
        self.basis = _constant(np.hstack([basis.real, basis.imag]))
        # Each bin but the first and last also stands for its mirror image.
        self.bin_weights = _constant(np.r_[1, np.full(hop - 1, 2), 1] / (2 * hop))
        self.memory_shapes = network.memory_shapes()
        self.memory_sizes = [shape.numel() for shape in self.memory_shapes]

    def metadata(self) -> dict[str, object]:
        return {"version": _FORMAT_VERSION, "sample_rate": self.rate, "strength": self.strength}

    def dft(self, frame: torch.Tensor) -> torch.Tensor:
        """(2 hop,) -> real and imaginary parts (2, bins)."""
        return (frame @ self.basis).view(2, -1)

    def inverse_dft(self, parts: torch.Tensor) -> torch.Tensor:
        return (parts * self.bin_weights).flatten() @ self.basis.T

    def masked(
        self, frame: torch.Tensor, memory: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        """What a ``frame`` (2 hop,) adds to the cleaned audio, and the next ``memory`` vector."""
        past = Past(list(map(torch.reshape, memory.split(self.memory_sizes), self.memory_shapes)))
        parts = self.dft(frame * self.taper)
        mask = self.network(parts.square().sum(dim=0)[None, None], past)[0]
        cleaned = self.inverse_dft(parts * blend(1, mask, self.strength)) * self.taper
        return cleaned, torch.cat([kept.flatten() for kept in past.kept])


class WaveformStep(Step):
    """From samples (hop,) and a state to the hop before them, cleaned, and the next state."""

    input_names, output_names = ("samples", "state"), ("cleaned", "next_state")

    def __init__(self, network: Network, rate: int, strength: float) -> None:
        super().__init__(network, rate, strength)
        self.state_sizes = [self.hop, self.hop, sum(self.memory_sizes)]
        self.input_shapes = [(self.hop,), (sum(self.state_sizes),)]

    def forward(self, samples: torch.Tensor, state: torch.Tensor) -> tuple[torch.Tensor, ...]:
        previous, tail, memory = state.split(self.state_sizes)
        cleaned, memory = self.masked(torch.cat([previous, samples]), memory)
        first, second = cleaned.chunk(2)
        return tail + first, torch.cat([samples, second, memory])


class SherpaStep(Step):
    """In the shape of sherpa-onnx's GTCRN: a spectrum (1, bins, 1, 2) and three caches, in and out.

    sherpa-onnx does the STFT, and lacks our window. So this undoes its window at either end.
    """

    input_names = ("spectrum", "previous", "memory_1", "memory_2")
    output_names = ("cleaned", "next_previous", "next_memory_1", "next_memory_2")

    def __init__(self, network: Network, rate: int, strength: float) -> None:
        super().__init__(network, rate, strength)
        window = np.sin(np.pi * np.arange(2 * self.hop) / (2 * self.hop))
        # It starts at 0, where ours is 0.003 or so. That sample's share of a frame is lost.
        self.inverse_window = _constant(np.r_[0, 1 / window[1:]])
        size = sum(self.memory_sizes)
        self.cache_sizes = [self.hop, size // 2, size - size // 2]
        self.input_shapes = [(1, self.hop + 1, 1, 2), *((own,) for own in self.cache_sizes)]

    def metadata(self) -> dict[str, object]:
        caches = ("conv_cache_shape", "tra_cache_shape", "inter_cache_shape")
        return {
            **super().metadata(),
            "model_type": "gtcrn",
            "n_fft": 2 * self.hop,
            "hop_length": self.hop,
            "window_length": 2 * self.hop,
            "window_type": "hann_sqrt",
            **dict(zip(caches, self.cache_sizes, strict=True)),
        }

    def forward(
        self, spectrum: torch.Tensor, previous: torch.Tensor, *halves: torch.Tensor
    ) -> tuple[torch.Tensor, ...]:
        samples = (self.inverse_dft(spectrum[0, :, 0].T) * self.inverse_window)[self.hop :]
        # Rounding in the last frame's DFT must not turn digital silence into sound.
        previous = previous * spectrum.abs().max().sign()
        cleaned, memory = self.masked(torch.cat([previous, samples]), torch.cat(halves))
        result = self.dft(cleaned * self.inverse_window).T[None, :, None]
        return result, samples, *memory.split(self.cache_sizes[1:])


RUNTIMES: dict[str, type[Step]] = {"onnxruntime": WaveformStep, "sherpa-onnx": SherpaStep}


def export(network: Network, rate: int, path: Path, runtime: str, strength: float) -> None:
    """Write the model for a ``runtime``. The file appears whole, or not at all."""
    if runtime not in RUNTIMES:
        raise unknown("runtime", runtime, RUNTIMES)
    if rate > _MAX_RATE:
        raise InputError(f"a model for {rate} Hz would be too large. Use at most {_MAX_RATE} Hz.")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: is no folder. Create it, or choose another.")
    with _quietly(), for_arrays(), torch.device("cpu"):
        optional_module("onnxscript", "onnx")
        # Tracing puts stand-ins in the place of the weights, which another thread may be using.
        model = _model(RUNTIMES[runtime](deepcopy(network), rate, strength))
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(model.SerializeToString())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _model(step: Step) -> Any:
    """As an ``onnx.ModelProto``."""
    program = torch.onnx.export(
        step.eval(),
        tuple(step.taper.new_zeros(shape) for shape in step.input_shapes),
        input_names=step.input_names,
        output_names=step.output_names,
        opset_version=_OPSET,
        dynamo=True,
        optimize=False,
        verbose=False,
    )
    assert program is not None
    model = program.model_proto
    _drop_annotations(model)
    model.ir_version = _IR_VERSION
    for key, value in step.metadata().items():
        model.metadata_props.add(key=key, value=str(value))
    return model


def _drop_annotations(model: Any) -> None:
    """They hold stack traces with the exporter's paths, and need a later file format."""
    graph = model.graph
    values = [*graph.input, *graph.output, *graph.value_info, *graph.initializer]
    for part in (model, graph, *graph.node, *values):
        part.ClearField("metadata_props")
        part.ClearField("doc_string")


@contextmanager
def _quietly() -> Iterator[None]:
    """The exporter's warnings are about torch's own insides, and packages that we do not use."""
    log = logging.getLogger("torch.onnx")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        log.setLevel(level)
