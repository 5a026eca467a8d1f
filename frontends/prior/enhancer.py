"""What the model-based front-ends share: their prior, ``fit``, and finding noise and level."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

import numpy as np
from lhotse.cut import Cut

from frontends.cuts import load_samples
from frontends.denoiser import Denoiser
from frontends.dsp.gains import Gains
from frontends.dsp.spectrum import num_frames
from frontends.errors import InputError, blame
from frontends.prior.config import EnhancerConfig
from frontends.prior.model import SpeechPrior, dynamic_cepstra
from frontends.prior.observation import Observation, observe
from frontends.prior.vts import SpeechModel

#: ``fit`` thins larger corpora out to about this many frames, which bounds its memory.
_MAX_FRAMES = 500_000
_MIN_FRAMES_PER_GAUSSIAN = 10

Config = TypeVar("Config", bound=EnhancerConfig)


class Enhancer(Denoiser[Config]):
    """A front-end that estimates the clean log-mel spectrum with the help of a prior."""

    @abstractmethod
    def _enhance(self, observation: Observation) -> np.ndarray:
        """The clean estimate at the prior's level, (frames, bands)."""

    @abstractmethod
    def _denoise(self, observation: Observation) -> np.ndarray:
        """As :meth:`_enhance`, but without the smoother's delay, and with any channel left in."""

    @property
    def _is_tied_to_rate(self) -> bool:
        return self.config.prior is not None

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def fit(self, cuts: Iterable[Cut], path: str | Path, *, seed: int = 0) -> Self:
        """Train a prior on clean ``cuts`` and save it as ``path``.

        Returns:
            An extractor with these options that uses the new prior. This one is unchanged.
        """
        config, path = self.config, Path(path).absolute()
        path.parent.mkdir(parents=True, exist_ok=True)
        ordered = sorted(cuts, key=lambda cut: cut.id)
        total = sum(cut.duration for cut in ordered) / config.frame_shift
        stride = max(1, math.ceil(total / _MAX_FRAMES))
        parts = [
            dynamic_cepstra(seen.log_mel)[::stride].astype(np.float32)
            for seen in self._observe_cuts(ordered)
        ]
        count, needed = sum(map(len, parts)), _MIN_FRAMES_PER_GAUSSIAN * config.num_gaussians
        if count < needed:
            raise InputError(
                f"{self.name}: {count} frames are too few for {config.num_gaussians} Gaussians, "
                f"which need {needed}. Give more speech, or lower num_gaussians."
            )
        analysis = config.analysis | {"normalize_level": config.normalize_level}
        SpeechPrior.train(np.vstack(parts), config.num_gaussians, analysis, seed).save(path)
        return type(self)(replace(config, prior=str(path)))

    @cached_property
    def _prior(self) -> SpeechPrior:
        config, remedy = self.config, "Train a prior with fit(cuts, path) or 'frontbench fit'"
        path = Path(config.prior or config.supplied_prior)
        if not (config.prior or path.exists()):
            raise InputError(f"priors are supplied for 8000 and 16000 Hz only. {remedy}.")
        prior = SpeechPrior.load(path)
        source = config.prior or "the supplied prior"
        config.check_analysis(prior.analysis, source, remedy)
        if prior.analysis.get("normalize_level", True) != config.normalize_level:
            raise InputError(
                f"{source} was trained with normalize_level={not config.normalize_level}. "
                f"{remedy}, or use that setting."
            )
        return prior if config.full_covariances else prior.with_independent_cepstra()

    @cached_property
    def _speech(self) -> SpeechModel:
        return SpeechModel.of(self._prior)

    def _observe_cuts(self, cuts: Iterable[Cut]) -> Iterator[Observation]:
        for cut in cuts:
            with blame(f"{self.name}: cut {cut.id}"):
                samples = self._checked_audio(load_samples(cut), cut.sampling_rate)
            if num_frames(len(samples), self.config.hop) and samples.any():
                yield observe(self.config, self._sound(samples).samples)

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        observation = observe(self.config, samples)
        features = self.config.to_output(self._enhance(observation) + observation.level)
        return features, features[observation.noise_frames].mean(axis=0)

    def _gains(self, samples: np.ndarray) -> Gains:
        config, observation = self.config, observe(self.config, samples)
        log_powers = np.minimum(self._denoise(observation) - observation.log_mel, 0)
        return Gains(np.exp(log_powers / 2), config.band_centres, config.frame_shift)
