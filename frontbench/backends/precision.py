"""The number format that a network computes in."""

from typing import Literal

import torch

Precision = Literal["auto", "float32", "bfloat16"]


def dtype_for(precision: Precision, device: torch.device) -> torch.dtype:
    """``auto`` is bfloat16 on a processor that has instructions for it, and otherwise float32."""
    is_fast = device.type == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    is_short = is_fast if precision == "auto" else precision == "bfloat16"
    return torch.bfloat16 if is_short else torch.float32
