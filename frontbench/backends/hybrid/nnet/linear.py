"""A linear layer that trains quickly in float32 on any maker's processor.

torch gives float32 products to MKL, which uses AVX-512 on Intel's processors only. oneDNN, which
torch also carries, uses it wherever it is.
"""

from typing import Any

import torch


def _product(x: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None) -> torch.Tensor:
    """x weight' + bias: (N, inputs) and (outputs, inputs) -> (N, outputs)."""
    result: torch.Tensor = torch.ops.mkldnn._linear_pointwise(x, weight, bias, "none", [], "")
    return result


class _OneDnnLinear(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, x: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None
    ) -> torch.Tensor:
        ctx.save_for_backward(x, weight)
        return _product(x, weight, bias)

    @staticmethod
    def backward(ctx: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        x, weight = ctx.saved_tensors
        for_input, _, for_bias = ctx.needs_input_grad
        return (
            _product(gradient, weight.T, None) if for_input else None,
            _product(gradient.T, x.T, None),
            gradient.sum(dim=0) if for_bias else None,
        )


def _suits_onednn(x: torch.Tensor) -> bool:
    return (
        (x.device.type, x.dtype) == ("cpu", torch.float32)
        and torch.is_grad_enabled()
        and not torch.is_autocast_enabled("cpu")
        and torch.backends.cpu.get_cpu_capability() == "AVX512"
        and hasattr(torch.ops.mkldnn, "_linear_pointwise")
    )


class Linear(torch.nn.Linear):
    """It differs from torch's only in training, and there only by rounding."""

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if not _suits_onednn(x):
            return super().forward(x)
        rows: torch.Tensor = _OneDnnLinear.apply(x.flatten(0, -2), self.weight, self.bias)
        return rows.unflatten(0, x.shape[:-1])
