"""What the model-based front-ends share: their prior, ``fit``, and finding noise and level."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

import numpy as np
from lhotse.cut import Cut

from frontends.config import OutputConfig
from frontends.cuts import load_samples
from frontends.denoiser import Denoiser
from frontends.dsp import background
from frontends.dsp.gains import Gains
from frontends.dsp.mel import floored_log
from frontends.dsp.spectrum import num_frames
from frontends.errors import InputError, blame
from frontends.options import Range, added
from frontends.prior.model import SpeechPrior, dynamic_cepstra
from frontends.prior.vts import SpeechModel

#: ``fit`` thins larger corpora out to about this many frames, which bounds its memory.
_MAX_FRAMES = 500_000
_MIN_FRAMES_PER_GAUSSIAN = 10
#: Stouten et al.'s frame length, for which priors are supplied besides the default.
_LONG_FRAME = 0.032


@dataclass(frozen=True, kw_only=True)
class EnhancerConfig(OutputConfig):
    """The prior, and where the noise is measured.

    Attributes:
        prior: A file from ``fit``. Without one, the package's prior for the analysis is used.
        num_gaussians: Size of the prior that ``fit`` trains.
        noise_estimator: Take the noise from the ``quietest`` frames, or from both ``edges``.
        noise_share: How many of the frames count as the quietest.
        edge_length: Seconds at each end that count as the edges.
        normalize_level: Bring the speech to the prior's level first. The papers do not.
        full_covariances: Use the prior's full covariances, or take its cepstra as independent.
    """

    prior: str | None = None
    num_gaussians: Annotated[int, Range(1, 4096)] = 128
    noise_estimator: Literal["quietest", "edges"] = "quietest"
    noise_share: Annotated[float, Range(0.01, 0.9)] = 0.25
    edge_length: Annotated[float, Range(0.01, 60)] = 0.3
    normalize_level: bool = added(True)
    full_covariances: bool = added(True)

    @property
    def supplied_prior(self) -> Path:
        """The file of the package's prior for this rate, frame length and level."""
        name = f"an4_{self.sampling_rate}"
        if self.frame_length == _LONG_FRAME:
            name += "_32ms"
        if not self.normalize_level:
            name += "_absolute"
        return Path(__file__).with_name(f"{name}.npz")


class Observation(NamedTuple):
    """An utterance as the prior sees it.

    Attributes:
        log_mel: Less ``level``, and with digital silence replaced by the noise, (frames, bands).
        level: The speech's log power, or 0 if the level is left alone.
        noise_frames: The indices of the frames that are taken for noise.
    """

    log_mel: np.ndarray
    level: float
    noise_frames: np.ndarray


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

    def _observe(self, samples: np.ndarray) -> Observation:
        config = self.config
        spectrum = floored_log(config.band_powers(samples)).astype(float)
        live = background.has_signal(spectrum)
        live |= not live.any()
        if config.noise_estimator == "edges":
            count = math.ceil(round(config.edge_length / config.frame_shift, 6))
            chosen = background.edge_frames(int(live.sum()), count)
        else:
            chosen = background.quietest_frames(spectrum[live], config.noise_share)
        noise_frames = np.flatnonzero(live)[chosen]
        spectrum[~live] = spectrum[noise_frames].mean(axis=0)
        level = background.speech_level(spectrum, noise_frames) if config.normalize_level else 0.0
        return Observation(spectrum - level, level, noise_frames)

    def _observe_cuts(self, cuts: Iterable[Cut]) -> Iterator[Observation]:
        for cut in cuts:
            with blame(f"{self.name}: cut {cut.id}"):
                samples = self._checked_audio(load_samples(cut), cut.sampling_rate)
            if num_frames(len(samples), self.config.hop) and samples.any():
                yield self._observe(self._sound(samples).samples)

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        observation = self._observe(samples)
        features = self.config.to_output(self._enhance(observation) + observation.level)
        return features, features[observation.noise_frames].mean(axis=0)

    def _gains(self, samples: np.ndarray) -> Gains:
        config, observation = self.config, self._observe(samples)
        log_powers = np.minimum(self._denoise(observation) - observation.log_mel, 0)
        return Gains(np.exp(log_powers / 2), config.band_centres, config.frame_shift)
