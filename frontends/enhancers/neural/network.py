"""From a noisy spectrogram to its magnitude mask. Nothing in it depends on the level.

Sub-band convolutions alternate with full-band layers. The stored weights call the sub-band path
``bands`` and the full-band path ``trunk``.
"""

from pathlib import Path
from typing import ClassVar, Self

import numpy as np
import torch
from torch.nn import LSTM, Linear, Module, ModuleList, Parameter
from torch.nn.functional import pad, silu

from frontbase.errors import InputError
from frontends.arrayfile import load_arrays, save_arrays
from frontends.enhancers.neural.spectra import (
    HOP_SECONDS,
    NUM_BANDS,
    NUM_BINS,
    TINY,
    to_bands,
    to_bins,
)
from frontends.enhancers.neural.time import Past, Time, running_mean

_VERSION = 1
#: The input's running means forget with a time constant of 2 s.
DECAY = 1 - HOP_SECONDS / 2
#: Magnitudes are floored at this share of their running mean over all bands.
FLOOR = 3e-4
#: A frame with no larger magnitude is digital silence.
SILENCE = 2 * TINY**0.5
#: Keeps the normalisation of a vector of zeros finite.
EPSILON = 1e-5
NUM_FEATURES = 3
#: The bands are grouped into sub-bands, which share their weights. The full-band path takes a
#: summary of each.
_SUBBANDS, _SUBBAND_UNITS, _SUMMARY, _FULLBAND_UNITS = 16, 48, 12, 160
SUBBAND_WIDTH = NUM_BANDS // _SUBBANDS


def input_features(magnitudes: torch.Tensor, time: Time) -> torch.Tensor:
    """(B, T, bands) -> (B, T, 3, bands).

    They are each log magnitude against its running mean; how far its peaks stand out, which
    is little in steady noise; and the shape of the mean spectrum. Digital silence is all zeros.
    """
    is_live = (magnitudes.amax(dim=2, keepdim=True) > SILENCE).to(magnitudes.dtype)
    mean = running_mean(magnitudes, is_live, time, DECAY)
    floor = FLOOR * mean.mean(dim=2, keepdim=True) + TINY**0.5
    logs = (magnitudes + floor).log()
    mean_log = running_mean(logs, is_live, time, DECAY)
    peaks = (mean + floor).log() - mean_log
    shape = mean_log - mean_log.mean(dim=2, keepdim=True)
    return torch.stack([logs - mean_log, peaks, shape / 3], dim=2) * is_live[..., None]


def normalized(x: torch.Tensor) -> torch.Tensor:
    return x * torch.rsqrt(x.square().mean(dim=-1, keepdim=True) + EPSILON)


def scaled(layer: Linear, scale: float) -> Linear:
    layer.weight.data *= scale
    return layer


def normal(deviation: float, *shape: int) -> Parameter:
    values = torch.empty(shape)
    # Drawing on the meta device would import torch's compiler, which takes a second.
    return Parameter(values if values.is_meta else deviation * values.normal_())


class Convolution(Module):
    """Residual, over time, in each sub-band: (B, T, sub-bands, units)."""

    def __init__(self, distance: int) -> None:
        super().__init__()
        self.distance = distance
        self.mix = scaled(Linear(3 * _SUBBAND_UNITS, _SUBBAND_UNITS), 0.5)

    def forward(self, x: torch.Tensor, time: Time) -> torch.Tensor:
        return x + self.mix(torch.cat(time.taps(x.relu(), self.distance), dim=3))


class Gated(Module):
    """A residual gated layer, each of whose values is filtered over time: (B, T, ..., units)."""

    def __init__(
        self, distance: int, units: int = _FULLBAND_UNITS, layer: type[Linear] = Linear
    ) -> None:
        super().__init__()
        self.distance = distance
        self.widen = layer(units, 2 * units)
        self.narrow = scaled(layer(units, units), 0.3)
        self.kernel = normal(0.4, 3, units)
        self.kernel.data[1] += 0.5

    def forward(self, x: torch.Tensor, time: Time) -> torch.Tensor:
        values, gates = self.widen(normalized(x)).chunk(2, dim=-1)
        before, own, third = time.taps(values, self.distance)
        kernel = self.kernel.to(values.dtype)
        filtered = before * kernel[0] + own * kernel[1] + third * kernel[2]
        return x + self.narrow(silu(gates) * filtered)


class Recurrent(Module):
    """Two residual LSTMs side by side: (B, T, units)."""

    def __init__(self) -> None:
        super().__init__()
        self.first = LSTM(_FULLBAND_UNITS, _FULLBAND_UNITS // 2, batch_first=True)
        self.second = LSTM(_FULLBAND_UNITS, _FULLBAND_UNITS // 2, batch_first=True)
        self.mix = Linear(_FULLBAND_UNITS, _FULLBAND_UNITS)

    def forward(self, x: torch.Tensor, time: Time) -> torch.Tensor:
        return x + self.mix(time.recur(self.first, self.second, normalized(x)))


class Round(Module):
    """From the sub-bands through the full-band ``layers``, and back to a sub-band convolution."""

    def __init__(self, layers: list[Module], distance: int) -> None:
        super().__init__()
        self.summarise = Linear(_SUBBAND_UNITS, _SUMMARY)
        self.gather = Linear(_SUBBANDS * _SUMMARY, _FULLBAND_UNITS)
        self.layers = ModuleList(layers)
        self.scatter = Linear(_FULLBAND_UNITS, _SUBBANDS * _SUMMARY)
        self.expand = Linear(_SUMMARY, _SUBBAND_UNITS)
        self.convolution = Convolution(distance)

    def forward(
        self, subbands: torch.Tensor, fullband: torch.Tensor, time: Time
    ) -> tuple[torch.Tensor, torch.Tensor]:
        fullband = fullband + self.gather(self.summarise(subbands.relu()).flatten(2))
        for layer in self.layers:
            fullband = layer(fullband, time)
        context = self.scatter(normalized(fullband)).unflatten(2, (_SUBBANDS, _SUMMARY))
        return self.convolution(subbands + self.expand(context), time), fullband


class MaskNetwork(Module):
    """Maps powers (B, T, bins) and a :class:`Time` to a mask of that shape.

    Attributes:
        kind: What its files say that they hold.
        is_causal: With which kind of :class:`Time` it was trained.
        length_step: It is quickest on multiples of so many frames.
    """

    kind: ClassVar[str]
    is_causal: bool
    length_step: ClassVar[int] = 1

    def save(self, path: Path) -> None:
        """In half precision."""
        weights = {name: value.cpu().half().numpy() for name, value in self.state_dict().items()}
        if not all(np.isfinite(value).all() for value in weights.values()):
            raise InputError(f"{path}: not written, as training has diverged. Lower its rate.")
        save_arrays(path, self.kind, _VERSION, weights | {"is_causal": self.is_causal})

    @classmethod
    @torch.inference_mode(False)
    def load(cls, path: Path) -> Self:
        """In float32 on the CPU, whatever torch's defaults are."""
        arrays = load_arrays(path, cls.kind, _VERSION)
        with torch.device("meta"):  # Nothing is drawn there from the caller's random stream.
            network = cls()
        network.is_causal = bool(arrays.pop("is_causal"))
        weights = {name: torch.from_numpy(value).float() for name, value in arrays.items()}
        network.load_state_dict(weights, assign=True)
        return network.requires_grad_(False)


class Network(MaskNetwork):
    """That of robust-v2 and robust-stream."""

    kind = "suppressor network"

    def __init__(self, is_causal: bool = False) -> None:
        super().__init__()
        self.is_causal = is_causal
        self.into_bands = Linear(NUM_FEATURES * 2 * SUBBAND_WIDTH, _SUBBAND_UNITS)
        self.into_trunk = Linear(NUM_FEATURES * NUM_BANDS, _FULLBAND_UNITS)
        self.places = normal(0.1, _SUBBANDS, _SUBBAND_UNITS)
        self.convolution = Convolution(1)
        self.rounds = ModuleList(
            [Round([Gated(1), Recurrent()], 2), Round([Gated(2), Gated(1)], 1)]
        )
        self.out_of_bands = scaled(Linear(_SUBBAND_UNITS, 2 * SUBBAND_WIDTH), 0.1)
        self.out_of_trunk = scaled(Linear(_FULLBAND_UNITS, NUM_BANDS), 0.1)

    def forward(self, powers: torch.Tensor, time: Time) -> torch.Tensor:
        """The magnitude mask, from 0 to 1, of these powers: (B, T, bins)."""
        features = input_features(to_bands(powers), time)
        # Each sub-band also takes half of either neighbour.
        margins = (SUBBAND_WIDTH // 2, SUBBAND_WIDTH // 2)
        windows = pad(features, margins).unfold(3, 2 * SUBBAND_WIDTH, SUBBAND_WIDTH)
        patches = windows.transpose(2, 3).flatten(3)
        subbands = self.convolution(self.into_bands(patches) + self.places, time)
        fullband = self.into_trunk(features.flatten(2))
        for own in self.rounds:
            subbands, fullband = own(subbands, fullband, time)
        offsets, slopes = self.out_of_bands(subbands.relu()).chunk(2, dim=3)
        logits = offsets.flatten(2) + slopes.flatten(2) * features[:, :, 0]
        logits = logits + self.out_of_trunk(normalized(fullband))
        return to_bins(logits.sigmoid(), powers.shape[2])

    def memory_shapes(self) -> list[torch.Size]:
        """Of what :class:`Past` keeps of one signal from one call to the next."""
        past = Past()
        self(self.places.new_zeros(1, 1, NUM_BINS), past)
        return [kept.shape for kept in past.kept]
