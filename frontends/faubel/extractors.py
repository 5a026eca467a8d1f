"""``std-pf`` and ``pa-pf``: one particle filter, with two models of how speech and noise add."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, TypeVar

import numpy as np

from frontbase.options import Range, added
from frontends.dsp.postprocess import low_pass
from frontends.faubel import filtering, phase
from frontends.faubel.dynamics import learn_dynamics
from frontends.faubel.estimate import mixture_estimate
from frontends.faubel.tables import Tables, averaged_tables, standard_tables
from frontends.prior.config import PriorConfig
from frontends.prior.enhancer import PriorEnhancer
from frontends.prior.observation import Observation
from frontends.registry import register

_PHASE_SAMPLES = 4000


@dataclass(frozen=True, kw_only=True)
class FilterConfig(PriorConfig):
    """The filter and its estimate.

    Attributes:
        num_particles: Number of noise hypotheses.
        likelihood_exponent: The power that likelihoods are raised to; 1 is the paper's filter.
        floor_db: How far under the observation f may put the speech.
        table_spacing: Of the tables' cells. ``even`` ones end at 18 dB, whatever the floor.
        estimator: ``direct`` is equation 16; ``mixture`` is the prior's MMSE estimate, through g.
        smoothing: Filter each band with 1 / (2 - z^-1)^2.
        seed: Every utterance's draws start afresh from this.
    """

    num_particles: Annotated[int, Range(1, 10_000)] = 100
    likelihood_exponent: Annotated[float, Range(0.001, 1)] = 0.1
    floor_db: Annotated[float, Range(1, 100)] = 20.0
    table_spacing: Literal["even", "logarithmic"] = added("even")
    estimator: Literal["mixture", "direct"] = "mixture"
    smoothing: bool = False
    seed: Annotated[int, Range(0, 2**32 - 1)] = 0

    @property
    def floor(self) -> float:
        return 10 ** (-self.floor_db / 10)


@dataclass(frozen=True, kw_only=True)
class StandardConfig(FilterConfig):
    """The filter's options, and one more.

    Attributes:
        acceptance_trials: Draws for a particle to get under the observation; 0 for no test.
    """

    acceptance_trials: Annotated[int, Range(0, 1000)] = 10


@dataclass(frozen=True, kw_only=True)
class PhaseAveragedConfig(FilterConfig):
    """The filter's options, and one more.

    Attributes:
        phase_factors: ``simulated`` from the filterbank, or ``measured`` by passing two white
            noises and their sum through the whole analysis.
    """

    phase_factors: Literal["simulated", "measured"] = "simulated"

    def sample_phase_factors(self) -> np.ndarray:
        rng = np.random.default_rng(self.seed)
        if self.phase_factors == "simulated":
            return phase.simulated_phase_factors(self.filterbank, _PHASE_SAMPLES, rng)
        a, b = rng.standard_normal((2, _PHASE_SAMPLES * self.hop), dtype=np.float32)
        powers = (self.band_powers(x) for x in (a + b, a, b))
        return phase.measured_phase_factors(*powers)


Config = TypeVar("Config", bound=FilterConfig)


class ParticleFilter(PriorEnhancer[Config]):
    @cached_property
    @abstractmethod
    def _tables(self) -> Tables: ...

    def _enhance(self, observation: Observation) -> np.ndarray:
        clean = self._denoise(observation)
        return low_pass(clean) if self.config.smoothing else clean

    def _denoise(self, observation: Observation) -> np.ndarray:
        config, observed = self.config, observation.log_mel
        dynamics = learn_dynamics(observed, observation.noise_frames)
        clean, noise = filtering.track_noise(
            observed,
            dynamics,
            self._tables,
            self._prior,
            np.random.default_rng(config.seed),
            particles=config.num_particles,
            exponent=config.likelihood_exponent,
            trials=config.acceptance_trials if isinstance(config, StandardConfig) else 0,
        )
        if config.estimator == "mixture":
            del clean  # On long audio, its memory is needed.
            return mixture_estimate(observation, noise, self._tables, self._speech)
        return clean


@register
class StandardFilter(ParticleFilter[StandardConfig]):
    """Tracks the noise with particles, taking the powers of speech and noise to add."""

    name = "std-pf"
    config_type = StandardConfig

    @cached_property
    def _tables(self) -> Tables:
        config = self._model_config
        return standard_tables(config.num_filters, config.floor, config.table_spacing)


@register
class PhaseAveragedFilter(ParticleFilter[PhaseAveragedConfig]):
    """Tracks the noise with particles, averaging over the phase between speech and noise."""

    name = "pa-pf"
    config_type = PhaseAveragedConfig

    @cached_property
    def _tables(self) -> Tables:
        config = self._model_config
        return averaged_tables(config.sample_phase_factors(), config.floor, config.table_spacing)
