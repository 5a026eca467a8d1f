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

from frontbase.errors import InputError, blame
from frontends.cuts import load_samples
from frontends.dsp.gains import Gains, frame_times
from frontends.dsp.host import own_settings
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import num_frames
from frontends.enhancers.gains import GainEnhancer
from frontends.prior.config import SUPPLIED, PriorConfig
from frontends.prior.model import SpeechPrior, dynamic_cepstra
from frontends.prior.observation import Observation, observe
from frontends.prior.vts import SpeechModel

#: ``fit`` thins larger corpora out to about this many frames, which bounds its memory.
_MAX_FRAMES = 500_000
_MIN_FRAMES_PER_GAUSSIAN = 10

Config = TypeVar("Config", bound=PriorConfig)


class PriorEnhancer(GainEnhancer[Config]):
    """A front-end that estimates the clean log-mel spectrum with the help of a prior."""

    @abstractmethod
    def _enhance(self, observation: Observation) -> np.ndarray:
        """The clean estimate at the prior's level, (frames, bands)."""

    @abstractmethod
    def _denoise(self, observation: Observation) -> np.ndarray:
        """As :meth:`_enhance`, but without the smoother's delay, and with any channel left in."""

    @property
    def _is_tied_to_rate(self) -> bool:
        return self.config.has_own_prior

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    @own_settings()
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
            dynamic_cepstra(observe(config, sound).log_mel)[::stride].astype(np.float32)
            for sound in self._sounds(ordered)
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
    def _model_config(self) -> Config:
        """What the prior, and so every :class:`Observation` of a subclass, goes by."""
        return self.config.for_prior()

    @cached_property
    def _prior(self) -> SpeechPrior:
        config = self._model_config
        source, remedy = str(config.prior), "Train a prior with fit(cuts, path) or 'frontbench fit'"
        if not (Path(source).suffix or Path(source).exists()):
            raise InputError(
                f"the prior {source!r} is neither a file nor one of {', '.join(SUPPLIED)}. "
                f"{remedy}, or use one of those."
            )
        prior = SpeechPrior.load(Path(source))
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

    def _sounds(self, cuts: Iterable[Cut]) -> Iterator[np.ndarray]:
        """The audio of those cuts that have any, without its digital silence."""
        for cut in cuts:
            with blame(f"{self.name}: cut {cut.id}"):
                samples = self._checked_audio(load_samples(cut), cut.sampling_rate)
            if num_frames(len(samples), self.config.hop) and samples.any():
                yield self._sound(samples).samples

    def _observe(self, samples: np.ndarray) -> Observation:
        model = self._model_config
        heard = resample(samples, self.config.sampling_rate, model.sampling_rate)
        if num_frames(len(heard), model.hop) == 0:  # Possible if the prior's frames are longer.
            heard = np.resize(heard, model.hop)
        return observe(model, heard)

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        config, model = self.config, self._model_config
        seen = self._observe(samples)
        clean = self._enhance(seen)
        if model.analysis != config.analysis:
            log_gains = Gains(clean - seen.log_mel, model.band_centres, model.frame_shift)
            seen = observe(config, samples)
            times = frame_times(len(seen.log_mel), config.frame_shift)
            clean = seen.log_mel + log_gains.at(times, config.band_centres)
        clean += seen.level
        features = config.to_output(clean)
        return features, features[seen.noise_frames].mean(axis=0, dtype=float)

    def _gains(self, samples: np.ndarray) -> Gains:
        model, observation = self._model_config, self._observe(samples)
        log_powers = np.minimum(self._denoise(observation) - observation.log_mel, 0)
        return Gains(np.exp(log_powers / 2), model.band_centres, model.frame_shift)
