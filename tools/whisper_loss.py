"""A loss on a recogniser's features: how differently Whisper's encoder hears two clips.

The encoder gets each clip as long as it is. Padded to 30 s, it would have 7 times the frames.
"""

from typing import Any

import torch
from torch.nn.functional import gelu

from frontbench.backends.pretrained import hub
from frontends.batched.analysis import power

#: Clips have a power of 1. This gives them the level of an ordinary recording.
LEVEL = 0.05
#: So many of the encoder's last layers are compared.
_LAYERS = 2


class WhisperLoss:
    """``encoder`` is that of a transformers ``WhisperModel``."""

    def __init__(self, encoder: Any) -> None:
        self._encoder = encoder.requires_grad_(False).eval()
        features = hub.transformers().WhisperFeatureExtractor(encoder.config.num_mel_bins)
        self._filterbank = torch.tensor(features.mel_filters).float()

    def log_mel(self, waves: torch.Tensor, rate: int) -> torch.Tensor:
        """Whisper's input, from audio at 16 kHz or under: (B, N) -> (B, frames, bands)."""
        size, hop = rate // 40, rate // 100
        spectra = torch.fft.rfft(waves.unfold(1, size, hop) * torch.hann_window(size))
        powers = power(spectra) * (LEVEL * 16000 / rate) ** 2
        logs = (powers @ self._filterbank[: powers.shape[2]]).clamp(min=1e-10).log10()
        floor = logs.detach().amax(dim=(1, 2), keepdim=True) - 8
        return (torch.maximum(logs, floor) + 4) / 4

    def layers(self, log_mel: torch.Tensor) -> list[torch.Tensor]:
        """The outputs of those that are compared, (B, frames / 2, units) each."""
        encoder = self._encoder
        x = gelu(encoder.conv1(log_mel.mT.to(encoder.dtype)))
        x = gelu(encoder.conv2(x)).mT
        outputs = [x + encoder.embed_positions.weight[: x.shape[1]]]
        for layer in encoder.layers:
            outputs.append(layer(outputs[-1], None))
        return [own.float() for own in outputs[-_LAYERS:]]

    def __call__(self, found: torch.Tensor, wanted: torch.Tensor, rate: int) -> torch.Tensor:
        """Of enhanced audio and the wanted speech, (B, N) each."""
        ours, theirs = (self.layers(self.log_mel(waves, rate)) for waves in (found, wanted))
        return torch.stack(list(map(relative_error, ours, theirs))).mean()


def relative_error(found: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """The mean absolute error, over how far each unit strays in time: (B, T, units) each.

    A few of Whisper's units are far larger than the rest, and would otherwise be all that counts.
    """
    spread = (wanted - wanted.mean(dim=1, keepdim=True)).abs().mean(dim=(0, 1))
    return ((found - wanted).abs() / (spread + 1e-3)).mean()
