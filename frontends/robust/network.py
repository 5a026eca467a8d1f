"""The network that turns band ratios into the share of each band's power that is speech."""

from pathlib import Path

import numpy as np
import torch
from torch.nn import Linear, ModuleList
from torch.nn.functional import logsigmoid, pad

from frontends.arrayfile import load_arrays, save_arrays
from frontends.robust.bands import NUM_BANDS

WEIGHTS = Path(__file__).with_name("gains.npz")
_KIND, _VERSION = "gain network", 1
_UNITS, DILATIONS = 128, (1, 2, 4, 8, 1)


def _with_neighbours(x: torch.Tensor, distance: int) -> torch.Tensor:
    """Each frame between those ``distance`` away, zero beyond the ends: (N, T, C) -> (N, T, 3C)."""
    padded = pad(x, (0, 0, distance, distance))
    return torch.cat([padded[:, : x.shape[1]], x, padded[:, 2 * distance :]], dim=2)


class GainNetwork(torch.nn.Module):
    """Residual dilated convolutions over time, each also fed the whole segment's mean."""

    def __init__(self) -> None:
        super().__init__()
        self.first, self.last = Linear(6 * NUM_BANDS, _UNITS), Linear(_UNITS, NUM_BANDS)
        self.local = ModuleList(Linear(3 * _UNITS, _UNITS) for _ in DILATIONS)
        self.overall = ModuleList(Linear(_UNITS, _UNITS, bias=False) for _ in DILATIONS)

    def forward(self, ratios: torch.Tensor) -> torch.Tensor:
        """Log power gains, none above 0: (N, T, 2 x bands) -> (N, T, bands)."""
        x = self.first(_with_neighbours(ratios, 1))
        for local, overall, distance in zip(self.local, self.overall, DILATIONS, strict=True):
            active = x.relu()
            x = x + local(_with_neighbours(active, distance)) + overall(active.mean(1, True))
        return logsigmoid(self.last(x.relu()))

    def save(self, path: Path) -> None:
        arrays = {
            name: value.numpy().astype(np.float16) for name, value in self.state_dict().items()
        }
        save_arrays(path, _KIND, _VERSION, arrays)


def load_weights(path: Path) -> dict[str, np.ndarray]:
    """What :meth:`GainNetwork.save` wrote, as float32."""
    arrays = load_arrays(path, _KIND, _VERSION)
    return {name: value.astype(np.float32) for name, value in arrays.items()}
