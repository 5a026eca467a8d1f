"""Figure 2: the loop of model combination, channel update and clean-speech estimate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.postprocess import low_pass
from frontends.dsp.spectrum import chunks
from frontends.prior import vts
from frontends.prior.observation import Observation
from frontends.stouten.config import ConvMbfeConfig, MbfeConfig
from frontends.stouten.tracking import Brackets, Estimate, channel_blocks, shift_brackets

#: A channel update's precision before any data, for each band.
_CHANNEL_STIFFNESS = 10.0
#: The noise mean is updated once in this many frames, and its past counts for this much.
_NOISE_BLOCK, _NOISE_MEMORY = 50, 0.5
#: A noise update starts from as much evidence as this many frames of pure noise would give.
_NOISE_STIFFNESS = 20


class _Block(NamedTuple):
    """Some frames: their centred ``bands`` (T, B), and the ``terms`` of their likelihoods."""

    bands: np.ndarray
    terms: np.ndarray


class Enhancement:
    """Enhances one utterance after another, carrying the channel estimate along."""

    def __init__(
        self,
        config: MbfeConfig,
        speech: vts.SpeechModel,
        pooled_variances: np.ndarray | None = None,
    ) -> None:
        self._config, self._speech, self._pooled_variances = config, speech, pooled_variances
        self.forget_channel()

    def forget_channel(self) -> None:
        """Start from a flat channel, with the first block's schedule."""
        self.channel = Estimate.start(np.zeros(self._config.num_filters))
        self._frames_seen = 0

    def __call__(self, observation: Observation) -> np.ndarray:
        """The clean log-mel estimate, (frames, bands)."""
        config, centre = self._config, self._speech.centre
        variances = self._pooled_variances
        if variances is None:
            variances = observation.noise_variances()
        noise = vts.NoiseModel(observation.noise_mean(centre), variances)
        tracked = Estimate.start(noise.mean)
        clean = np.empty(observation.log_mel.shape, np.float32)
        for span in self._spans(len(clean)):
            bands, dynamics = observation.centred(centre, span), None
            if config.dynamic_features:
                dynamics = observation.cepstra(span)[:, config.num_filters :]
            block = _Block(bands, vts.expanded(bands, dynamics))
            if isinstance(config, ConvMbfeConfig):
                self._update_channel(config, block, noise)
            for chunk in chunks(len(block.bands), _NOISE_BLOCK if config.adapt_noise else 2000):
                part = _Block(block.bands[chunk], block.terms[:, chunk])
                if config.adapt_noise:
                    dct = dct_matrix(config.num_filters)
                    stiffness = _NOISE_STIFFNESS * (dct.T / noise.variances[0]) @ dct
                    brackets_at = partial(self._noise_brackets, part, noise)
                    tracked = tracked.updated(brackets_at, 1, _NOISE_MEMORY, stiffness)
                    noise = noise._replace(mean=tracked.value)
                model, gamma = self._expect(part, noise, self.channel.value)
                clean[span][chunk] = vts.mmse_estimate(self._speech, model, part.bands, gamma)
        clean += centre
        return low_pass(clean) if config.smoothing else clean

    def _spans(self, length: int) -> list[slice]:
        config = self._config
        if isinstance(config, ConvMbfeConfig):
            return channel_blocks(self._frames_seen, length, config.first_block, config.block)
        return list(chunks(length, 2000))

    def _expect(
        self, block: _Block, noise: vts.NoiseModel, channel: np.ndarray
    ) -> tuple[vts.NoisyModel, np.ndarray]:
        model = vts.combine(self._speech, noise, channel)
        scores = vts.log_likelihoods(model, block.terms)
        exponent = self._config.likelihood_exponent
        return model, vts.tempered_posteriors(self._speech, scores, exponent)

    def _noise_brackets(self, block: _Block, noise: vts.NoiseModel, mean: np.ndarray) -> Brackets:
        model, gamma = self._expect(block, noise._replace(mean=mean), self.channel.value)
        return shift_brackets(1 - model.shares, model, block.bands, gamma)

    def _update_channel(self, config: ConvMbfeConfig, block: _Block, noise: vts.NoiseModel) -> None:
        def brackets_at(channel: np.ndarray) -> Brackets:
            model, gamma = self._expect(block, noise, channel)
            return shift_brackets(model.shares, model, block.bands, gamma)

        is_first, length = self._frames_seen < config.first_block, len(block.bands)
        self.channel = self.channel.updated(
            brackets_at,
            config.first_iterations if is_first else config.iterations,
            1 if is_first else config.channel_memory ** (length / config.block),
            _CHANNEL_STIFFNESS * np.eye(config.num_filters),
        )
        self._frames_seen += length
