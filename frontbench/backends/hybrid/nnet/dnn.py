"""The hybrid acoustic model: a multi-layer perceptron from spliced frames to pdf posteriors."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
import torch

from frontbase.errors import InputError
from frontbench.backends.hybrid.nnet.linear import Linear
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "DNN acoustic model", 1


def checked_device(name: str) -> torch.device:
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).split("\n")[0].split(". ")[0]
        raise InputError(f"device {name!r} is not usable ({reason}). Use --device cpu.") from None
    return device


def splice_indices(lengths: list[int], offsets: np.ndarray) -> np.ndarray:
    """Each frame's neighbours in utterances laid end to end, repeating edges: (frames, offsets)."""
    starts = np.cumsum([0, *lengths[:-1]])
    return np.vstack(
        [
            start + np.clip(np.arange(length)[:, None] + offsets, 0, length - 1)
            for start, length in zip(starts, lengths, strict=True)
        ]
    )


class Mlp(torch.nn.Module):
    """ReLU layers of the given sizes, from the input's to the output's."""

    def __init__(self, sizes: list[int]) -> None:
        super().__init__()
        self.layers = torch.nn.ModuleList(Linear(a, b) for a, b in pairwise(sizes))

    @classmethod
    def from_arrays(cls, state: Mapping[str, np.ndarray]) -> Self:
        """From the arrays of a ``state_dict``."""
        shapes = [state[f"layers.{index}.weight"].shape for index in range(len(state) // 2)]
        network = cls([shapes[0][1], *(shape[0] for shape in shapes)])
        network.load_state_dict({name: torch.from_numpy(value) for name, value in state.items()})
        return network

    def forward(self, x: torch.Tensor, masks: list[torch.Tensor] | None = None) -> torch.Tensor:
        """Logits. For dropout, ``masks`` multiply the input of each layer."""
        for index, layer in enumerate(self.layers):
            x = torch.relu(x) if index else x
            x = layer(x * masks[index] if masks else x)
        return x


@dataclass(frozen=True)
class DnnModel:
    """A network, and what surrounds it.

    Attributes:
        offsets: The neighbouring frames that make up an input, (width,).
        mean, deviation: Of the training features, (dim,).
        log_priors: Of the pdfs in the training alignments, (pdfs,).
    """

    network: Mlp
    offsets: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray
    log_priors: np.ndarray

    @property
    def device(self) -> torch.device:
        return next(self.network.parameters()).device

    def standardized(self, features: np.ndarray) -> torch.Tensor:
        return torch.from_numpy((features - self.mean) / self.deviation).to(self.device)

    @torch.no_grad()
    def log_likelihoods(self, features: np.ndarray) -> np.ndarray:
        """log p(pdf | frames) - log p(pdf): (frames, dim) -> (frames, pdfs)."""
        frames = self.standardized(features)
        neighbours = torch.from_numpy(splice_indices([len(features)], self.offsets))
        scores = np.empty((len(features), len(self.log_priors)), dtype=np.float32)
        for chunk in chunks(len(features)):
            logits = self.network(frames[neighbours[chunk]].flatten(1))
            scores[chunk] = logits.log_softmax(dim=1).cpu().numpy() - self.log_priors
        return scores

    def save(self, path: Path) -> None:
        arrays = {name: value.cpu().numpy() for name, value in self.network.state_dict().items()}
        arrays |= {name: value for name, value in vars(self).items() if name != "network"}
        save_arrays(path, _KIND, _VERSION, arrays)

    @classmethod
    def load(cls, path: Path, device: str = "cpu") -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        state = {name: arrays.pop(name) for name in list(arrays) if name.startswith("layers.")}
        return cls(Mlp.from_arrays(state).to(device), **arrays)
