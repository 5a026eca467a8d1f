"""The released names of three enhancers, such as ``frontbench.peers:gtcrn`` for ``gtcrn``."""

from typing import Any

import numpy as np

import frontends
from frontends.enhancers import peer_files

GTCRN_VARIABLE = peer_files.GTCRN_MODEL.variable
RNNOISE_VARIABLE = peer_files.RNNOISE_LIBRARY.variable
#: The digest of this module in 0.2.0. The audio is the same, so what was stored stays current.
_RELEASED_CODE = "30662832e29c5ff70408"


class _Alias(frontends.Enhancer):
    """Also a function from float32 samples (N,) and their rate to as many samples."""

    _is_aligned = True

    def __init__(self, name: str) -> None:
        self.name = f"{__name__}:{name}"
        self._peer = frontends.enhancer(name)
        self._own_rate = self._peer._own_rate

    def __call__(self, samples: np.ndarray, rate: int) -> np.ndarray:
        return self.clean(samples, rate)

    def prepare(self) -> None:
        self._peer.prepare()

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        return self._peer.clean(samples, sampling_rate)

    def _settings(self) -> dict[str, Any]:
        return {"function": self.name, "code": _RELEASED_CODE}


gtcrn, rnnoise, noisereduce = _Alias("gtcrn"), _Alias("rnnoise"), _Alias("noisereduce")
