"""The acoustic model that steers the search, in the form that ``frontbench`` training exports."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.postprocess import Normalization, postprocess, splice, with_delta_energy
from frontends.dsp.spectrum import even_chunks

_KIND, _VERSION = "sub-band acoustic model", 1
_SETTINGS = ("analysis", "normalize", "deltas", "delta_energy")


@dataclass(frozen=True, eq=False)
class SubbandModel:
    """Calling it maps log sub-band energies (frames, bands) to log posteriors (frames, phones).

    Attributes:
        analysis: The options that made the energies it was trained on.
        basis: From log energies to static features, (bands, dim).
        offsets: The neighbouring frames that make up an input.
        layers: Each (1 + inputs, outputs), the bias first, with ReLUs between them.
        phones: Which phone each output belongs to, (outputs, phones).
        priors: Each phone's share of the training frames, (phones,). Older files lack them.
    """

    analysis: Mapping[str, Any]
    normalize: Normalization
    deltas: int
    delta_energy: bool
    basis: np.ndarray
    offsets: np.ndarray
    phones: np.ndarray
    layers: list[np.ndarray]
    priors: np.ndarray | None = None

    def __call__(self, log_energies: np.ndarray) -> np.ndarray:
        x = postprocess(log_energies @ self.basis, self.normalize, self.deltas)
        x = splice(with_delta_energy(x) if self.delta_energy else x, self.offsets)
        posteriors = np.empty((len(x), self.phones.shape[1]), np.float32)
        # A few frames at a time keep the wide hidden layers in the cache.
        for chunk in even_chunks(len(x), 256):
            posteriors[chunk] = self._state_posteriors(x[chunk]) @ self.phones
        return np.log(posteriors + 1e-30)

    def _state_posteriors(self, x: np.ndarray) -> np.ndarray:
        from frontends.dsp.compiled import aligned
        from frontends.dsp.matrices import add_and_rectify, softmax_rows

        for index, layer in enumerate(self.layers, start=1):
            x = np.matmul(x, layer[1:], out=aligned((len(x), layer.shape[1])))
            if index < len(self.layers):
                add_and_rectify(x, layer[0])
        softmax_rows(x, np.float32(1), self.layers[-1][0])
        return x

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self, name) for name in ("basis", "offsets", "phones")}
        arrays |= {f"layer{index}": layer for index, layer in enumerate(self.layers)}
        arrays |= {} if self.priors is None else {"priors": self.priors}
        settings = json.dumps({name: getattr(self, name) for name in _SETTINGS})
        save_arrays(path, _KIND, _VERSION, arrays | {"settings": settings})

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        settings = json.loads(str(arrays.pop("settings")))
        count = sum(name.startswith("layer") for name in arrays)
        layers = [arrays.pop(f"layer{index}") for index in range(count)]
        return cls(layers=layers, **(settings | arrays))
