"""How far enhanced audio is from the wanted speech, which has a power of 1."""

import numpy as np
import torch
from torch.nn.functional import gelu

from frontbench.backends.pretrained import hub
from frontends.batched.analysis import power

_COMPRESSION = 0.3
#: The loss ignores detail under this power, relative to a flat spectrum of the speech's level.
_FLOOR = 1e-4


def _powers(waves: torch.Tensor, size: int, hop: int) -> torch.Tensor:
    """(B, N) -> (B, frames, size / 2 + 1), in which white noise of power 1 has the mean 1."""
    window = torch.hann_window(size)
    return power(torch.fft.rfft(waves.unfold(1, size, hop) * (window / window.norm())))


def spectral_loss(
    found: torch.Tensor, wanted: torch.Tensor, rate: int, speech_weight: float
) -> torch.Tensor:
    """The squared error of compressed magnitudes, times ``speech_weight`` where speech is lost."""
    size = round(0.032 * rate)
    ours, theirs = (
        (_powers(waves, size, size // 2)[..., 2:] + _FLOOR) ** (_COMPRESSION / 2)
        for waves in (found, wanted)
    )
    error = ours - theirs
    return (error.square() * torch.where(error < 0, speech_weight, 1.0)).mean()


class RecognizerLoss:
    """The distance after the first layers of a Whisper model's encoder."""

    def __init__(self, name: str, num_layers: int) -> None:
        model = hub.load_model("WhisperForConditionalGeneration", name, "cpu")
        self._encoder = model.model.encoder.requires_grad_(False)
        self._layers = self._encoder.layers[:num_layers]
        filters = hub.load("AutoFeatureExtractor", name).mel_filters
        self._filterbank = torch.from_numpy(filters.astype(np.float32))

    def __call__(self, found: torch.Tensor, wanted: torch.Tensor, rate: int) -> torch.Tensor:
        with torch.no_grad():
            targets = self._hidden(wanted, rate)
        pairs = zip(self._hidden(found, rate), targets, strict=True)
        return torch.stack(
            [(ours - theirs).abs().mean() / theirs.abs().mean() for ours, theirs in pairs]
        ).mean()

    def _hidden(self, waves: torch.Tensor, rate: int) -> list[torch.Tensor]:
        """After each layer, (B, frames, units). The audio is not padded to 30 s."""
        powers = _powers(waves, rate // 40, rate // 100)
        # Whisper's own scale, for speech at -26 dB of full scale.
        bands = 0.375 * powers @ self._filterbank[: powers.shape[2]]
        x = ((bands + 1e-6).log10().transpose(1, 2) + 4) / 4
        encoder = self._encoder
        x = gelu(encoder.conv2(gelu(encoder.conv1(x)))).transpose(1, 2)
        x = x + encoder.embed_positions.weight[: x.shape[1]]
        results = []
        for layer in self._layers:
            x = layer(x, attention_mask=None)
            results.append(x - x.mean(dim=1, keepdim=True))
        return results
