"""Keeping the calling program's settings from a front-end's results, and leaving them as they were.

torch's default dtype and device are not set here: every tensor that we make names its own.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np
import torch

from frontends.dsp.threads import SharedSetting, one_blas_thread, one_torch_thread


@contextmanager
def own_settings() -> Iterator[None]:
    """For each public call: one thread, no autocast, and NumPy's default error state."""
    with (
        one_blas_thread(),
        one_torch_thread(),
        without_autocast("cpu"),
        np.errstate(all="warn", under="ignore"),
    ):
        yield


def without_autocast(device_type: str) -> AbstractContextManager[object]:
    """Half precision has too little range for a power spectrum."""
    is_available = torch.amp.autocast_mode.is_autocast_available(device_type)
    if is_available and torch.is_autocast_enabled(device_type):
        return torch.autocast(device_type, enabled=False)
    return nullcontext()


@contextmanager
def _float32_products() -> Iterator[None]:
    """``set_float32_matmul_precision`` lets some processors multiply in bfloat16 instead."""
    # An older torch has no setting for the CPU alone, and the host's GPU is not ours to slow.
    kinds = [getattr(torch.backends.mkldnn, name, None) for name in ("matmul", "conv", "rnn")]
    reduced = [
        (kind, kind.fp32_precision)
        for kind in kinds
        if kind is not None and kind.fp32_precision not in ("none", "ieee")
    ]
    for kind, _ in reduced:
        kind.fp32_precision = "ieee"
    try:
        yield
    finally:
        for kind, precision in reduced:
            kind.fp32_precision = "none"  # It is inherited again, if that is where it came from.
            if kind.fp32_precision != precision:
                kind.fp32_precision = precision


float32_products = SharedSetting(_float32_products).held
