"""The causal network as an ONNX model that takes one hop of audio a call."""

import warnings
from pathlib import Path

import numpy as np
import torch

from frontbase.errors import InputError, optional_module
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.spectra import hop_at, taper
from frontends.enhancers.neural.time import Past


class Step(torch.nn.Module):
    """From samples (hop,) and a state to the hop before them, cleaned, and the next state.

    The DFTs are products of matrices, which every runtime has.
    """

    def __init__(self, network: Network, hop: int) -> None:
        super().__init__()
        self.network = network
        forward = np.fft.rfft(np.diag(taper(hop)))
        inverse = np.fft.irfft(np.vstack([np.eye(hop + 1), 1j * np.eye(hop + 1)])) * taper(hop)
        self.analysis = torch.from_numpy(np.hstack([forward.real, forward.imag])).float()
        self.synthesis = torch.from_numpy(inverse).float()
        past = Past()
        network(torch.zeros(1, 1, hop + 1), past)
        self.shapes = [torch.Size([hop]), torch.Size([hop]), *(own.shape for own in past.kept)]
        self.sizes = [shape.numel() for shape in self.shapes]

    def forward(
        self, samples: torch.Tensor, state: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        previous, tail, *memory = map(torch.reshape, state.split(self.sizes), self.shapes)
        parts = (torch.cat([previous, samples]) @ self.analysis).view(2, -1)
        past = Past(memory)
        mask = self.network(parts.square().sum(dim=0)[None, None], past)
        first, second = ((parts * mask[0]).flatten() @ self.synthesis).chunk(2)
        return tail + first, torch.cat([samples, second, *(own.flatten() for own in past.kept)])


def export(network: Network, rate: int, path: Path) -> None:
    optional_module("onnxscript", "onnx")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: is no folder. Create it, or choose another.")
    step = Step(network, hop_at(rate)).eval()
    example = (torch.zeros(hop_at(rate)), torch.zeros(sum(step.sizes)))
    with warnings.catch_warnings(action="ignore"):  # They are about torch's own insides.
        program = torch.onnx.export(
            step,
            example,
            input_names=["samples", "state"],
            output_names=["cleaned", "next_state"],
            dynamo=True,
            optimize=False,
            verbose=False,
        )
    assert program is not None
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(program.model_proto.SerializeToString())
    partial.replace(path)
