"""``postfilt``, ``powerfilt`` and ``psil``: MFCC with the spectrogram filtered by the mixture."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, TypeVar

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Range, added
from frontends.config import OutputConfig
from frontends.dsp.gains import Gains
from frontends.dsp.mel import floored_log
from frontends.dsp.postprocess import standardize
from frontends.dsp.spectrum import Signal, chunks, even_chunks, num_frames
from frontends.enhancers.gains import GainEnhancer
from frontends.extractor import Frontend
from frontends.lathoud import filters
from frontends.registry import register

if TYPE_CHECKING:
    from frontends.lathoud.mixture import Mixture

#: A block is fitted in parts of this many frames.
_PART = 30_000
#: This many of its frames are held, and any more are analysed twice: to fit, and to filter.
#: On long audio that is quicker than getting the memory to hold them all.
_HELD = _PART


@dataclass(frozen=True, kw_only=True)
class MixtureConfig(OutputConfig):
    """How the mixture is fitted and used.

    Attributes:
        block_length: Seconds of audio that each fit sees; 0 fits the whole utterance once.
        histogram_bins: Size of the histogram that EM runs on; 0 runs it on every magnitude.
        em_iterations: Number of EM steps, or with a tolerance the most that are taken.
        em_tolerance: EM stops once a step changes the parameters by less; 0 takes every step.
        activity_feature: Replace c0 with the standardised global activity (cepstra only).
    """

    block_length: Annotated[float, Range(0, 3600)] = 0.0
    histogram_bins: Annotated[int, Range(0, 4096)] = 256
    em_iterations: Annotated[int, Range(1, 100_000)] = 20
    em_tolerance: Annotated[float, Range(0, 1)] = added(0.0)
    activity_feature: bool = True

    def check(self) -> None:
        super().check()
        if 0 < self.block_length < self.frame_shift:
            raise InputError(
                f"block_length {self.block_length} is less than one frame. "
                "Use 0 for the whole utterance, or a length such as 0.25."
            )
        if 0 < self.histogram_bins < 32:
            raise InputError(
                f"histogram_bins {self.histogram_bins} is too coarse. Use 0, or 32 or more."
            )


@dataclass(frozen=True, kw_only=True)
class PsilConfig(MixtureConfig):
    """The mixture's options, and one more.

    Attributes:
        epsilon: P(sil) is capped at 1 - epsilon, which sets the spectral floor.
    """

    epsilon: Annotated[float, Range(1e-6, 0.9)] = 0.05


Config = TypeVar("Config", bound=MixtureConfig)


def _shifted(span: slice, distance: int) -> slice:
    return slice(span.start + distance, span.stop + distance)


class MixtureFrontend(Frontend[Config]):
    """The chain of sections 5.1-5.3; subclasses differ only in :meth:`_filter`."""

    _reads_in_runs = True

    @abstractmethod
    def _filter(
        self, magnitudes: np.ndarray, posterior: np.ndarray, model: "Mixture"
    ) -> np.ndarray:
        """The spectrogram that the mel filters see, (frames, bins)."""

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def _magnitudes(self, samples: Signal, span: slice) -> np.ndarray:
        """The DC and Nyquist bins are real, so not Rayleigh, and the mel filters ignore them."""
        return self.config.spectrogram(samples, lambda power: np.sqrt(power)[:, 1:-1], span)

    def _recalled(self, samples: Signal, held: np.ndarray, first: int, run: slice) -> np.ndarray:
        """The magnitudes of a ``run``, if possible from those ``held`` from frame ``first`` on."""
        if run.stop <= first + len(held):
            return held[_shifted(run, -first)]
        return self._magnitudes(samples, run)

    def _models(self, samples: Signal) -> Iterator[tuple[slice, np.ndarray, "Mixture"]]:
        """Runs of frames, their magnitudes and model. A short last block borrows earlier frames."""
        from frontends.lathoud.mixture import fit_parts

        config = self.config
        settings = (config.histogram_bins, config.em_iterations, config.em_tolerance)
        length = num_frames(len(samples), config.hop)
        size = min(round(config.block_length / config.frame_shift) or length, length)
        for block in chunks(length, size):
            first = block.stop - size
            held = self._magnitudes(samples, slice(first, first + min(size, _HELD)))
            seen = partial(self._recalled, samples, held, first)
            parts = (seen(_shifted(part, first)) for part in even_chunks(size, _PART))
            model = fit_parts(parts, *settings)
            for part in chunks(block.stop - block.start, 128):
                run = _shifted(part, block.start)
                yield run, seen(run), model

    def compute(self, samples: Signal) -> np.ndarray:
        from frontends.lathoud.mixture import p_active

        config = self.config
        length = num_frames(len(samples), config.hop)
        bands = np.empty((length, config.num_filters), dtype=np.float32)
        activity = np.empty(length, dtype=np.float32)
        for chunk, magnitudes, model in self._models(samples):
            posterior = p_active(magnitudes, model)
            filtered = self._filter(magnitudes, posterior, model)
            bands[chunk] = floored_log(filtered @ config.filterbank[1:-1])
            activity[chunk] = filters.global_activity(posterior)
        features = config.to_output(bands)
        if config.activity_feature and config.is_cepstral:
            features[:, 0] = standardize(activity)
        return features

    def _compute_with_silence(self, samples: Signal) -> tuple[np.ndarray, np.ndarray]:
        features = self.compute(samples)
        silent = self.compute(np.zeros(self.config.hop, dtype=np.float32))[0]
        if self.config.activity_feature and self.config.is_cepstral:
            silent[0] = features[:, 0].min()
        return features, silent


class MagnitudeFilter(MixtureFrontend[MixtureConfig], GainEnhancer[MixtureConfig]):
    """One whose filtered spectrogram is a magnitude, in units of the noise's sigma."""

    def _gains(self, samples: Signal) -> Gains:
        from frontends.lathoud.mixture import p_active

        gains = []
        for _, seen, model in self._models(samples):
            filtered = model.sigma * self._filter(seen, p_active(seen, model), model)
            gains.append(filtered / np.maximum(seen, filtered))
        values = np.vstack(gains, dtype=np.float32)
        return Gains(values, self.config.bin_frequencies[1:-1], self.config.frame_shift)


@register
class Postfilt(MagnitudeFilter):
    """Magnitudes above the noise floor, weighted by the posterior of activity."""

    name = "postfilt"
    config_type = MixtureConfig

    def _filter(
        self, magnitudes: np.ndarray, posterior: np.ndarray, model: "Mixture"
    ) -> np.ndarray:
        return filters.postfilt(magnitudes / model.sigma, posterior)


@register
class Powerfilt(MagnitudeFilter):
    """Magnitudes above the noise floor, raised to the posterior of activity."""

    name = "powerfilt"
    config_type = MixtureConfig

    def _filter(
        self, magnitudes: np.ndarray, posterior: np.ndarray, model: "Mixture"
    ) -> np.ndarray:
        return filters.powerfilt(magnitudes / model.sigma, posterior)


@register
class Psil(MixtureFrontend[PsilConfig]):
    """The negative log-posterior of silence in place of the magnitude."""

    name = "psil"
    config_type = PsilConfig

    def _filter(
        self, magnitudes: np.ndarray, posterior: np.ndarray, model: "Mixture"
    ) -> np.ndarray:
        from frontends.lathoud.mixture import silence_surprisal

        return filters.psil(silence_surprisal(magnitudes, model), self.config.epsilon)
