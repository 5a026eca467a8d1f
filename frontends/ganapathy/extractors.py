"""``ar-spectrogram`` and ``arma-spectrogram``."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, TypeVar

import numpy as np

from frontbase.errors import InputError
from frontbase.options import Range, added
from frontends.config import BandConfig
from frontends.dsp import cepstra
from frontends.dsp.prediction import all_pole_log_spectrum
from frontends.dsp.segments import Abutting, CrossFade, segment_starts
from frontends.dsp.spectrum import Signal, chunks, num_frames, samples_under, with_context
from frontends.extractor import Frontend
from frontends.ganapathy import arma, spectrogram, subbands
from frontends.registry import register

#: These keep the work in the processor's cache, and the memory bounded.
_MODELS_AT_ONCE, _SEGMENTS_A_BLOCK = 256, 40
_16_BIT_STEP = 2.0**-15


@dataclass(frozen=True, kw_only=True)
class ArConfig(BandConfig):
    """The envelope model, and the form of the output.

    Attributes:
        segment_length: Seconds that each model covers.
        segment_overlap: The least share of a segment that it has in common with the next.
            With 0 the segments abut, as in the paper.
        segment_padding: Seconds by which a segment is mirrored at each end. They are modelled with
            it, and then trimmed.
        dither: Standard deviation of white noise added to each segment, in steps of 16-bit audio.
            The noise depends only on the segment's position.
        mel_scale: On which the bands are evenly spaced. Slaney's is linear below 1 kHz.
        band_width: Standard deviation of a band's Gaussian window, in spacings between bands.
        ar_order: Poles a second in each band.
        envelope_floor: This share of an envelope's mean is added to it before it is modelled.
            The paper has no such floor.
        normalize_gain: Leave out each model's gain, which removes the level and the channel.
        tdlp_order: Order of the all-pole smoothing across bands; 0 turns it off.
        exponent: The power that compresses the spectrogram; 0 takes its logarithm.
        output: The compressed spectrogram, its cepstra, or its modulation features.
        num_ceps: Number of cepstra, c0 included.
        modulation_length, num_modulations: Seconds and size of each band's DCT over time.
    """

    segment_length: Annotated[float, Range(0.2, 10)] = 1.0
    segment_overlap: Annotated[float, Range(0, 0.9)] = 0.5
    segment_padding: Annotated[float, Range(0, 2)] = added(0.0)
    dither: Annotated[float, Range(0, 1000)] = added(0.0)
    mel_scale: Literal["kaldi", "slaney"] = added("kaldi")
    band_width: Annotated[float, Range(0.1, 4)] = added(0.6)
    ar_order: Annotated[int, Range(1, 200)] = 40
    envelope_floor: Annotated[float, Range(0, 10)] = 0.03
    normalize_gain: bool = True
    tdlp_order: Annotated[int, Range(0, 255)] = 12
    exponent: Annotated[float, Range(0, 1)] = added(0.0)
    output: Literal["cepstra", "fbank", "modulation"] = "cepstra"
    num_ceps: Annotated[int, Range(1, 256)] = 13
    modulation_length: Annotated[float, Range(0.02, 2)] = 0.2
    num_modulations: Annotated[int, Range(1, 200)] = 14

    @property
    def modulation_span(self) -> int:
        return round(self.modulation_length / self.frame_shift)

    def check(self) -> None:
        super().check()
        limits = {"tdlp_order": self.num_filters - 1}
        if self.output == "cepstra":
            limits["num_ceps"] = self.num_filters
        if self.output == "modulation":
            limits["num_modulations"] = self.modulation_span
        for option, limit in limits.items():
            if getattr(self, option) > limit:
                raise InputError(
                    f"{option} {getattr(self, option)} is more than the bands or frames can "
                    f"carry. Use at most {limit}."
                )

    def windows(self, length: int) -> subbands.Windows:
        """The bands, on the DCT of ``length`` samples."""
        return subbands.gaussian_windows(
            length,
            self.sampling_rate,
            self.num_filters,
            self.low_freq,
            self.top_freq,
            width=self.band_width,
            scale=self.mel_scale,
        )

    def model_at(self, seconds: float) -> tuple[int, int, arma.Estimator]:
        """p, q and the estimator for a segment of this length."""
        return max(1, round(self.ar_order * seconds)), 0, "durbin"


@dataclass(frozen=True, kw_only=True)
class ArmaConfig(ArConfig):
    """The moving-average part.

    Attributes:
        ma_order: Zeros a second in each band.
        ma_compression: The power that the MA part's response is raised to.
        ma_estimator: How the MA part is found. ``coarse-envelope`` and ``ma-first`` suppress slow
            modulations, and the others boost them.
    """

    ma_order: Annotated[int, Range(0, 50)] = 6
    ma_compression: Annotated[float, Range(0, 1)] = 0.2
    ma_estimator: arma.Estimator = "durbin"

    def model_at(self, seconds: float) -> tuple[int, int, arma.Estimator]:
        return super().model_at(seconds)[0], round(self.ma_order * seconds), self.ma_estimator


Config = TypeVar("Config", bound=ArConfig)


class EnvelopeFrontend(Frontend[Config]):
    """The chain of figure 1."""

    _reads_in_runs = True

    @property
    def spans_context(self) -> bool:
        return self.config.output == "modulation"

    @property
    def static_dim(self) -> int:
        config = self.config
        if config.output == "modulation":
            return 2 * config.num_filters * config.num_modulations
        return config.num_ceps if config.output == "cepstra" else config.num_filters

    def _segment(self, samples: Signal, start: int, size: int, padding: int) -> np.ndarray:
        """The audio of ``size`` frames from ``start``, mirrored by ``padding`` at each end."""
        config, hop = self.config, self.config.hop
        segment = samples_under(samples, slice(start, start + size), hop, hop)
        if config.dither:
            noise = np.random.default_rng(start).standard_normal(len(segment), np.float32)
            segment = segment + config.dither * _16_BIT_STEP * noise
        return np.pad(segment, padding * hop, "symmetric") if padding else segment

    def _log_envelopes(self, samples: Signal, starts: np.ndarray, size: int) -> np.ndarray:
        """Of the segments of ``size`` frames at ``starts``: (segments, bands, points)."""
        config, fine = self.config, spectrogram.POINTS_PER_FRAME
        padding = round(config.segment_padding / config.frame_shift)
        padded = size + 2 * padding
        windows = config.windows(padded * config.hop)
        shape = config.model_at(padded * config.frame_shift)
        count, compression = arma.lags_needed(*shape), getattr(config, "ma_compression", 0)
        segments = (self._segment(samples, start, size, padding) for start in starts)
        lags = np.stack([subbands.band_autocorrelations(x, windows, count) for x in segments])
        lags[..., 0] *= 1 + config.envelope_floor
        models = arma.fit_arma(lags, *shape)
        logs = arma.log_envelope(models, padded * fine, compression, config.normalize_gain)
        return logs[..., padding * fine : (padding + size) * fine]

    def _envelopes(self, samples: Signal, starts: np.ndarray, size: int) -> np.ndarray:
        """Joined over the segments of ``size`` frames at ``starts``: (points, bands)."""
        config, fine = self.config, spectrogram.POINTS_PER_FRAME
        length = starts[-1] + size - starts[0]
        joined: CrossFade | Abutting
        if config.segment_overlap:
            joined = CrossFade(length * fine, size * fine, config.num_filters)
        else:
            joined = Abutting(length * fine, config.num_filters)
        for chunk in chunks(len(starts), max(_MODELS_AT_ONCE // config.num_filters, 1)):
            logs = self._log_envelopes(samples, starts[chunk], size)
            for start, log_envelopes in zip(starts[chunk] - starts[0], logs, strict=True):
                joined.add(start * fine, log_envelopes.T)
        result = joined.result()
        return np.exp(result.clip(-60, 60, out=result), out=result)

    def compute(self, samples: Signal) -> np.ndarray:
        return self._to_output(self._log_spectrogram(samples))

    def _compute_with_silence(self, samples: Signal) -> tuple[np.ndarray, np.ndarray]:
        # Modelled on its own, silence would be lifted to the level of speech.
        bands = self._log_spectrogram(samples)
        return self._to_output(bands), self._to_output(bands.min(axis=0, keepdims=True))[0]

    def _log_spectrogram(self, samples: Signal) -> np.ndarray:
        """Each block of frames comes from the segments that reach it, and from no others."""
        config = self.config
        length = num_frames(len(samples), config.hop)
        size = min(length, round(config.segment_length / config.frame_shift))
        starts = segment_starts(length, size, config.segment_overlap)
        frames_long = config.frame_length / config.frame_shift
        result = np.empty((length, config.num_filters), np.float32)
        for block in chunks(length, _SEGMENTS_A_BLOCK * size):
            wide, _ = with_context(block, math.ceil(frames_long), length)
            near = starts[(starts < wide.stop) & (starts + size > wide.start)]
            power = spectrogram.integrate(self._envelopes(samples, near, size), frames_long)
            power = power[block.start - near[0] : block.stop - near[0]]
            order = config.tdlp_order
            result[block] = all_pole_log_spectrum(power, order) if order else np.log(power)
        return result

    def _to_output(self, bands: np.ndarray) -> np.ndarray:
        config = self.config
        if config.exponent:
            bands = np.exp(config.exponent * bands)
        if config.output == "modulation":
            return spectrogram.modulation_features(
                bands, config.modulation_span, config.num_modulations
            )
        return cepstra.cepstra(bands, config.num_ceps, 0) if config.output == "cepstra" else bands


@register
class ArSpectrogram(EnvelopeFrontend[ArConfig]):
    """Sub-band envelopes smoothed by linear prediction in time, and then in frequency."""

    name = "ar-spectrogram"
    config_type = ArConfig


@register
class ArmaSpectrogram(EnvelopeFrontend[ArmaConfig]):
    """The AR spectrogram, with a moving-average part that filters its modulations."""

    name = "arma-spectrogram"
    config_type = ArmaConfig
