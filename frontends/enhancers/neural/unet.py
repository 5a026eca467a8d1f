"""A U-Net over frequency, from a noisy spectrogram to its magnitude mask. It looks both ways.

It works on 32 narrow sub-bands, then on 8 wide ones, then on the full band, and comes back up.
Tensors are (B, T, sub-bands, units).
"""

import torch
from torch.nn import LSTM, Linear, Module, ModuleList
from torch.nn.functional import conv2d, pad

from frontends.dsp.host import without_autocast
from frontends.enhancers.neural.high_band import high_band_mask
from frontends.enhancers.neural.network import (
    NUM_FEATURES,
    Gated,
    MaskNetwork,
    input_features,
    normal,
    normalized,
    scaled,
)
from frontends.enhancers.neural.spectra import NUM_BANDS, NUM_BINS, to_bands, to_bins
from frontends.enhancers.neural.time import Whole

#: At each level, the number of sub-bands and of units in each.
_NARROW, _NARROW_UNITS = 32, 48
_WIDE, _WIDE_UNITS = 8, 96
_FULL_UNITS = 256
_WIDTH = NUM_BANDS // _NARROW


class Convolution(Linear):
    """Over ``size`` frames and as many sub-bands. Its weights are one matrix, which Muon takes."""

    def __init__(self, inputs: int, outputs: int, size: int = 1) -> None:
        super().__init__(size * size * inputs, outputs)
        self.size = size

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        kernel = self.weight.unflatten(1, (self.size, self.size, -1)).permute(0, 3, 1, 2)
        # Dilating a single tap changes nothing, but torch then takes oneDNN, which is quicker.
        dilation = 2 if self.size == 1 else 1
        y = conv2d(x.permute(0, 3, 1, 2), kernel, self.bias, 1, self.size // 2, dilation)
        return y.permute(0, 2, 3, 1)


class Local(Module):
    """A residual convolution over neighbouring frames and sub-bands."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.mix = scaled(Convolution(units, units, size=3), 0.7)

    def forward(self, x: torch.Tensor, time: Whole) -> torch.Tensor:
        return x + self.mix(time.masked(x.relu()))


class Recurrent(Module):
    """A residual bidirectional LSTM, which runs over each sub-band on its own."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.onwards = LSTM(units, units // 2)
        self.backwards = LSTM(units, units // 2)
        self.mix = Convolution(units, units)

    def forward(self, x: torch.Tensor, time: Whole) -> torch.Tensor:
        inputs = normalized(x)
        onwards = _over_time(self.onwards, inputs)
        backwards = time.reversed(_over_time(self.backwards, time.reversed(inputs)))
        return x + self.mix(torch.cat([onwards, backwards], dim=3))


def _over_time(lstm: LSTM, x: torch.Tensor) -> torch.Tensor:
    outputs, _ = lstm(x.transpose(0, 1).flatten(1, 2))
    return outputs.unflatten(1, (len(x), -1)).transpose(0, 1)


def _regrouped(x: torch.Tensor, subbands: int) -> torch.Tensor:
    """Neighbouring sub-bands' units joined, or each sub-band's split."""
    return x.reshape(*x.shape[:2], subbands, -1)


class UNet(MaskNetwork):
    """That of robust-v3."""

    kind = "u-net"
    is_causal = False
    #: oneDNN compiles each convolution anew for each length, which costs a third as much again.
    length_step = 32

    def __init__(self) -> None:
        super().__init__()
        narrow_in_wide, wide_in_full = _NARROW // _WIDE * _NARROW_UNITS, _WIDE * _WIDE_UNITS
        self.into_narrow = Convolution(NUM_FEATURES * 2 * _WIDTH, _NARROW_UNITS)
        self.narrow_places = normal(0.1, _NARROW, _NARROW_UNITS)
        self.narrow_down = Local(_NARROW_UNITS)
        self.into_wide = Convolution(narrow_in_wide, _WIDE_UNITS)
        self.wide_places = normal(0.1, _WIDE, _WIDE_UNITS)
        self.wide_down = Local(_WIDE_UNITS)
        self.into_full = Convolution(wide_in_full, _FULL_UNITS)
        self.full = ModuleList(
            [
                Gated(1, _FULL_UNITS, Convolution),
                Recurrent(_FULL_UNITS),
                Gated(2, _FULL_UNITS, Convolution),
                Gated(1, _FULL_UNITS, Convolution),
            ]
        )
        self.out_of_full = Convolution(_FULL_UNITS, wide_in_full)
        self.wide_recurrent = Recurrent(_WIDE_UNITS)
        self.wide_up = Local(_WIDE_UNITS)
        self.out_of_wide = Convolution(_WIDE_UNITS, narrow_in_wide)
        self.narrow_up = Local(_NARROW_UNITS)
        self.out_of_narrow = scaled(Convolution(_NARROW_UNITS, 2 * _WIDTH), 0.1)

    def forward(self, powers: torch.Tensor, time: Whole) -> torch.Tensor:
        """The mask, from 0 to 1, of these powers: (B, T, bins). Only the layers take autocast."""
        with without_autocast(powers.device.type):
            features = input_features(to_bands(powers), time)
        offsets, slopes = self._layers(features, time).to(powers.dtype).chunk(2, dim=3)
        logits = offsets.flatten(2) + slopes.flatten(2) * features[:, :, 0]
        with without_autocast(powers.device.type):
            mask = to_bins(logits.sigmoid(), min(powers.shape[2], NUM_BINS))
            if powers.shape[2] <= NUM_BINS:
                return mask
            return torch.cat([mask, high_band_mask(mask, powers, time)], dim=2)

    def _layers(self, features: torch.Tensor, time: Whole) -> torch.Tensor:
        """(B, T, 3, bands) -> an offset and a slope for each band of each narrow sub-band."""
        # Each sub-band also takes half of either neighbour.
        windows = pad(features, (_WIDTH // 2, _WIDTH // 2)).unfold(3, 2 * _WIDTH, _WIDTH)
        narrow = self.into_narrow(windows.transpose(2, 3).flatten(3))
        narrow = self.narrow_down(narrow + self.narrow_places.to(narrow.dtype), time)
        wide = self.into_wide(_regrouped(narrow.relu(), _WIDE))
        wide = self.wide_down(wide + self.wide_places.to(wide.dtype), time)
        full = self.into_full(_regrouped(wide.relu(), 1))
        for layer in self.full:
            full = layer(full, time)
        wide = wide + _regrouped(self.out_of_full(normalized(full)), _WIDE)
        wide = self.wide_up(self.wide_recurrent(wide, time), time)
        narrow = narrow + _regrouped(self.out_of_wide(wide.relu()), _NARROW)
        return self.out_of_narrow(self.narrow_up(narrow, time).relu())
