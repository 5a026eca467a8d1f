"""A factorised time-delay network (Povey et al., 2018) that runs at a lower frame rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import torch
from torch.nn import functional

from frontbench.backends.hybrid.nnet.linear import Linear
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.postprocess import splice

_KIND, _VERSION = "TDNN acoustic model", 1


def with_neighbour(x: torch.Tensor, delay: int) -> torch.Tensor:
    """Join each step with the one ``delay`` before it, or zeros: (B, T, D) -> (B, T, 2D)."""
    padded = functional.pad(x, (0, 0, max(delay, 0), max(-delay, 0)))
    return torch.cat([x, padded.narrow(1, max(-delay, 0), x.shape[1])], dim=2)


def _normalized(x: torch.Tensor) -> torch.Tensor:
    return functional.layer_norm(x, x.shape[-1:])


class _Layer(torch.nn.Module):
    """Looks ``delay`` steps back going into its bottleneck, and as far ahead coming out."""

    def __init__(self, units: int, bottleneck: int, delay: int) -> None:
        super().__init__()
        self.delay = delay
        self.down = Linear(2 * units, bottleneck, bias=False)
        self.up = Linear(2 * bottleneck, units)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        narrow = self.down(with_neighbour(x, self.delay))
        return torch.relu(self.up(with_neighbour(narrow, -self.delay)))


class Tdnn(torch.nn.Module):
    """Residual layers, each followed by layer normalisation. Their delays go 1, 1, 2, 2, 3..."""

    def __init__(
        self, *, inputs: int, layers: int, units: int, bottleneck: int, outputs: int
    ) -> None:
        super().__init__()
        self.first = Linear(inputs, units)
        self.layers = torch.nn.ModuleList(
            _Layer(units, bottleneck, delay=1 + index // 2) for index in range(layers)
        )
        self.narrow = Linear(units, 2 * bottleneck, bias=False)
        self.output = Linear(2 * bottleneck, outputs)

    @classmethod
    def from_arrays(cls, state: Mapping[str, np.ndarray]) -> Self:
        """From the arrays of a ``state_dict``."""
        units, inputs = state["first.weight"].shape
        network = cls(
            inputs=inputs,
            layers=sum(name.endswith("down.weight") for name in state),
            units=units,
            bottleneck=len(state["layers.0.down.weight"]),
            outputs=len(state["output.weight"]),
        )
        network.load_state_dict({name: torch.from_numpy(value) for name, value in state.items()})
        return network

    def hidden(self, x: torch.Tensor, masks: Sequence[torch.Tensor] = ()) -> torch.Tensor:
        """(B, T, inputs) -> what ``output`` takes. For dropout, ``masks`` multiply each layer."""
        x = _normalized(torch.relu(self.first(x)))
        for index, layer in enumerate(self.layers):
            x = _normalized(x.addcmul(layer(x), masks[index]) if masks else x + layer(x))
        return self.narrow(x)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return self.output(self.hidden(x))


@dataclass(frozen=True)
class TdnnModel:
    """A network, and what surrounds it.

    Attributes:
        stride: The frames that one step of the network stands for.
        outputs: For each of the tree's pdfs, the network's output. The graph has no use for a
            phone's last pdf, which gets any.
        offsets, mean, deviation: As in :class:`DnnModel`.
    """

    network: Tdnn
    stride: int
    outputs: np.ndarray
    offsets: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray

    @torch.no_grad()
    def log_likelihoods(self, features: np.ndarray) -> np.ndarray:
        """Up to a constant for each step: (frames, dim) -> (steps, pdfs)."""
        spliced = splice((features - self.mean) / self.deviation, self.offsets + self.stride // 2)
        steps = torch.from_numpy(spliced[None, :: self.stride])
        scores = self.network(steps.to(self.network.output.weight.device))[0]
        return scores.cpu().numpy().take(self.outputs, axis=1)

    def save(self, path: Path) -> None:
        arrays = {name: value.cpu().numpy() for name, value in self.network.state_dict().items()}
        arrays |= {name: value for name, value in vars(self).items() if name != "network"}
        save_arrays(path, _KIND, _VERSION, arrays)

    @classmethod
    def load(cls, path: Path, device: str = "cpu") -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        state = {name: arrays.pop(name) for name in list(arrays) if "." in name}
        return cls(Tdnn.from_arrays(state).to(device), int(arrays.pop("stride")), **arrays)
