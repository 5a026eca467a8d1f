"""Figure 2: the loop of model combination, channel update and clean-speech estimate."""

from functools import partial

import numpy as np

from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm, posteriors
from frontends.dsp.postprocess import low_pass
from frontends.dsp.spectrum import chunks
from frontends.prior.enhancer import Observation
from frontends.prior.model import dynamic_cepstra
from frontends.stouten import vts
from frontends.stouten.config import ConvMbfeConfig, MbfeConfig
from frontends.stouten.tracking import Brackets, Estimate, channel_blocks, shift_brackets

#: For statics and both derivatives; well under what the randomness of any real noise gives.
_NOISE_VARIANCE_FLOORS = (0.02, 0.002, 0.0003)
#: A channel update's precision before any data, for each cepstral coefficient.
_CHANNEL_STIFFNESS = 10.0
#: The noise mean is updated once in this many frames, and its past counts for this much.
_NOISE_BLOCK, _NOISE_MEMORY = 50, 0.5
#: A noise update starts from as much evidence as this many frames of pure noise would give.
_NOISE_STIFFNESS = 20


def measure_noise(noise_frames: np.ndarray) -> vts.NoiseModel:
    """The Gaussian of (frames, 3B) dynamic cepstra of noise."""
    size = noise_frames.shape[1] // 3
    floors = np.repeat(_NOISE_VARIANCE_FLOORS, size)
    return vts.NoiseModel(
        noise_frames[:, :size].mean(axis=0), np.maximum(noise_frames.var(axis=0), floors)
    )


class Enhancement:
    """Enhances one utterance after another, carrying the channel estimate along."""

    def __init__(
        self, config: MbfeConfig, speech: Gmm, noise_variances: np.ndarray | None = None
    ) -> None:
        self._config, self._speech, self._noise_variances = config, speech, noise_variances
        self.channel = Estimate.start(np.zeros(config.num_filters))
        self._frames_seen = 0

    def __call__(self, observation: Observation) -> np.ndarray:
        """The clean log-mel estimate, (frames, bands)."""
        config, observed = self._config, dynamic_cepstra(observation.log_mel)
        noise = measure_noise(observed[observation.noise_frames])
        if self._noise_variances is not None:
            noise = noise._replace(variances=self._noise_variances)
        tracked, pieces = Estimate.start(noise.mean), []
        for block in self._blocks(observed):
            if isinstance(config, ConvMbfeConfig):
                self._update_channel(config, block, noise)
            for chunk in chunks(len(block), _NOISE_BLOCK if config.adapt_noise else 2048):
                if config.adapt_noise:
                    stiffness = _NOISE_STIFFNESS / noise.variances[: config.num_filters]
                    brackets_at = partial(self._noise_brackets, block[chunk], noise)
                    tracked = tracked.updated(brackets_at, 1, _NOISE_MEMORY, stiffness)
                    noise = noise._replace(mean=tracked.value)
                model, gamma = self._expect(block[chunk], noise, self.channel.value)
                pieces.append(vts.mmse_estimate(self._speech, model, block[chunk], gamma))
        clean = np.vstack(pieces) @ dct_matrix(config.num_filters)
        return low_pass(clean) if config.smoothing else clean

    def _blocks(self, observed: np.ndarray) -> list[np.ndarray]:
        config = self._config
        if not isinstance(config, ConvMbfeConfig):
            return [observed]
        blocks = channel_blocks(self._frames_seen, len(observed), config.first_block, config.block)
        return [observed[block] for block in blocks]

    def _expect(
        self, observed: np.ndarray, noise: vts.NoiseModel, channel: np.ndarray
    ) -> tuple[vts.NoisyModel, np.ndarray]:
        config, model = self._config, vts.combine(self._speech, noise, channel)
        scores = vts.log_likelihoods(model, observed, config.dynamic_features)
        # The exponent tempers the likelihoods only, not the priors.
        joint = config.likelihood_exponent * scores + np.log(self._speech.weights)
        return model, posteriors(joint)[0]

    def _noise_brackets(
        self, observed: np.ndarray, noise: vts.NoiseModel, mean: np.ndarray
    ) -> Brackets:
        model, gamma = self._expect(observed, noise._replace(mean=mean), self.channel.value)
        return shift_brackets(vts.noise_jacobian(model.jacobian), model, observed, gamma)

    def _update_channel(
        self, config: ConvMbfeConfig, observed: np.ndarray, noise: vts.NoiseModel
    ) -> None:
        def brackets_at(channel: np.ndarray) -> Brackets:
            model, gamma = self._expect(observed, noise, channel)
            return shift_brackets(model.jacobian, model, observed, gamma)

        is_first = self._frames_seen < config.first_block
        self.channel = self.channel.updated(
            brackets_at,
            config.first_iterations if is_first else config.iterations,
            1 if is_first else config.channel_memory ** (len(observed) / config.block),
            np.full(config.num_filters, _CHANNEL_STIFFNESS),
        )
        self._frames_seen += len(observed)
