"""A neural denoiser as a torch module."""

from copy import deepcopy
from pathlib import Path

import torch

from frontends.batched import analysis
from frontends.batched.module import FeatureModule
from frontends.dsp.mel import log_above
from frontends.enhancers.neural import floors
from frontends.enhancers.neural.cleaning import cleaned
from frontends.enhancers.neural.config import NeuralConfig
from frontends.enhancers.neural.network import MaskNetwork
from frontends.enhancers.neural.time import Past


class NeuralModule(FeatureModule[NeuralConfig]):
    def __init__(self, config: NeuralConfig, cuts_silence: bool, network: MaskNetwork) -> None:
        super().__init__(config, cuts_silence)
        self.network = network

    def save(self, path: str | Path) -> None:
        """Write a denoiser's weights as an ``.npz`` file, which the option ``weights`` takes."""
        self.network.save(Path(path))

    def static(
        self, waves: torch.Tensor, lengths: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        config = self.config
        speech = cleaned(self._network_for(waves), waves, lengths, config.sampling_rate)
        powers = analysis.power(analysis.spectra(speech, lengths, config))
        bands = powers @ analysis.like(config.filterbank, waves)
        counts = analysis.frame_counts(lengths, config.hop)
        overall = floors.utterance_mean(
            bands, analysis.within(counts, bands.shape[1], bands.device)
        )
        mean = overall
        if self.network.is_causal:
            mean = floors.recent_mean(bands, Past(), config.frame_shift)
        static = log_above(bands, mean, config.floor)
        silent = log_above(torch.zeros_like(overall), overall, config.floor)[:, 0]
        return analysis.to_output(static, config), analysis.to_output(silent, config)

    def _network_for(self, waves: torch.Tensor) -> MaskNetwork:
        """If the weights do not suit ``waves``, a twin whose copies pass their gradients back."""
        own = next(self.network.parameters())
        # Weights that were copied or unpickled in inference mode cannot enter a gradient's graph.
        is_barred = own.is_inference() and torch.is_grad_enabled()
        if (own.device, own.dtype) == (waves.device, waves.dtype) and not is_barred:
            return self.network
        copies = {id(weight): weight.to(waves, copy=True) for weight in self.network.parameters()}
        return deepcopy(self.network, copies)
