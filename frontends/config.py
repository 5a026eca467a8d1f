"""The option sets that front-ends share. Names follow Lhotse's wherever the meaning is the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np

from frontbase.errors import InputError, check_format_version
from frontbase.options import Options, Range
from frontends.dsp import cepstra, mel, spectrum
from frontends.dsp.postprocess import Normalization

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class FrontendConfig(Options):
    """What every front-end takes.

    Attributes:
        sampling_rate: Rate of the audio in Hz. Audio at any other rate is refused.
        frame_shift: Seconds between frames; a whole number of samples.
        normalize: Per-utterance normalisation of the static features.
        deltas: How many orders of time derivatives to append after normalising.
    """

    sampling_rate: Annotated[int, Range(4000, 192000)] = 16000
    frame_shift: Annotated[float, Range(0.001, 0.1)] = 0.01
    normalize: Normalization = "none"
    deltas: Annotated[int, Range(0, 3)] = 0

    @property
    def hop(self) -> int:
        """The frame shift in samples."""
        return round(self.frame_shift * self.sampling_rate)

    def check(self) -> None:
        samples = self.frame_shift * self.sampling_rate
        if abs(samples - self.hop) > 1e-6:
            raise InputError(
                f"frame_shift {self.frame_shift} is {samples:g} samples at {self.sampling_rate} "
                "Hz, and Lhotse stores features only for a whole number. Resample the audio to "
                f"16000 Hz, or use frame_shift={self.hop / self.sampling_rate!r}."
            )

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **super().to_dict()}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        values = dict(data)
        check_format_version(values.pop("format_version", 1), FORMAT_VERSION)
        return super().from_dict(values)


@dataclass(frozen=True, kw_only=True)
class BandConfig(FrontendConfig):
    """The time and frequency resolution of a spectrogram.

    Attributes:
        frame_length: Window length in seconds.
        num_filters: Number of bands. As in Lhotse's Fbank, ``num_mel_bins`` means the same.
        low_freq: Lower edge of the first band in Hz.
        high_freq: Upper edge of the last band in Hz; 0 or less counts down from Nyquist.
    """

    frame_length: Annotated[float, Range(0.002, 0.5)] = 0.025
    num_filters: Annotated[int, Range(3, 256)] = 24
    low_freq: Annotated[float, Range(0, 96000)] = 20.0
    high_freq: Annotated[float, Range(-96000, 96000)] = -400.0

    @classmethod
    def canonical(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        values = dict(data)
        count = values.pop("num_mel_bins", None)
        if count is not None and values.setdefault("num_filters", count) != count:
            raise InputError(
                f"num_mel_bins {count} and num_filters {values['num_filters']} are two names for "
                "one option. Give only one."
            )
        return values

    @property
    def top_freq(self) -> float:
        """``high_freq`` as an absolute frequency."""
        return self.high_freq if self.high_freq > 0 else self.sampling_rate / 2 + self.high_freq

    def check(self) -> None:
        super().check()
        nyquist = self.sampling_rate / 2
        if self.frame_length < self.frame_shift:
            raise InputError(
                f"frame_length {self.frame_length} is shorter than frame_shift "
                f"{self.frame_shift}, which would skip audio. Lengthen the frames."
            )
        if not self.low_freq < self.top_freq <= nyquist:
            raise InputError(
                f"low_freq and high_freq give the band {self.low_freq:g} to {self.top_freq:g} Hz. "
                f"Choose a rising band that ends at or below {nyquist:g} Hz."
            )


@dataclass(frozen=True, kw_only=True)
class MelConfig(BandConfig):
    """Short-time Fourier analysis and a mel filterbank, as in Kaldi with snip-edges off.

    Attributes:
        remove_dc_offset: Subtract each frame's mean.
        preemph_coeff: Pre-emphasis coefficient; 0 turns it off.
        window_type: Analysis window. The FFT size is the next power of two.
    """

    remove_dc_offset: bool = True
    preemph_coeff: Annotated[float, Range(0, 1)] = 0.97
    window_type: spectrum.Window = "hamming"

    @property
    def window_size(self) -> int:
        """The frame length in samples, rounded down as Kaldi does."""
        return int(self.frame_length * self.sampling_rate + 1e-6)

    @cached_property
    def filterbank(self) -> np.ndarray:
        """Mel weights, (bins, num_filters). A band without any bin copies its neighbour."""
        return mel.without_empty_bands(self.triangles)

    @property
    def triangles(self) -> np.ndarray:
        """Kaldi's mel weights, of which a narrow band may have none."""
        size = spectrum.fft_size(self.window_size)
        return mel.filterbank(
            self.num_filters, size, self.sampling_rate, self.low_freq, self.top_freq
        )

    @property
    def band_centres(self) -> np.ndarray:
        """In Hz, (num_filters,)."""
        return mel.centres(self.num_filters, self.low_freq, self.top_freq)

    @property
    def bin_frequencies(self) -> np.ndarray:
        """In Hz, (bins,)."""
        return np.fft.rfftfreq(spectrum.fft_size(self.window_size), 1 / self.sampling_rate)

    @property
    def analysis(self) -> dict[str, Any]:
        """The options that a model trained on this analysis is tied to."""
        names = {field.name for field in fields(MelConfig)} - {"normalize", "deltas"}
        return {name: getattr(self, name) for name in sorted(names)}

    def check_analysis(self, trained: Mapping[str, Any], model: str, remedy: str) -> None:
        """Refuse a ``model`` that was ``trained`` on another analysis."""
        for option, value in self.analysis.items():
            if trained[option] != value:
                raise InputError(
                    f"{model} was trained with {option}={trained[option]}, not {value}. "
                    f"{remedy}, or use that setting."
                )

    def spectrogram(
        self,
        samples: spectrum.Signal,
        reduce: Callable[[np.ndarray], np.ndarray],
        span: slice = slice(None),
    ) -> np.ndarray:
        """What ``reduce`` makes of the power spectra (frames, bins) of a ``span`` of frames."""
        window = spectrum.window(self.window_type, self.window_size)
        return spectrum.spectrogram(
            samples, window, self.hop, self.preemph_coeff, self.remove_dc_offset, reduce, span
        )

    def band_powers(self, samples: spectrum.Signal) -> np.ndarray:
        """(frames, num_filters)."""
        return self.spectrogram(samples, lambda power: power @ self.filterbank)

    def check(self) -> None:
        super().check()
        if not self.filterbank.any():
            raise InputError(
                f"no FFT bin lies between {self.low_freq:g} and {self.top_freq:g} Hz. "
                "Use a wider band or a longer frame_length."
            )


@dataclass(frozen=True, kw_only=True)
class CepstralConfig(MelConfig):
    """A cosine transform after the filterbank.

    Attributes:
        num_ceps: Number of cepstral coefficients, c0 included.
        cepstral_lifter: Length of the sine lifter; 0 turns it off.
    """

    num_ceps: Annotated[int, Range(1, 256)] = 13
    cepstral_lifter: Annotated[float, Range(0, 1000)] = 22.0

    @property
    def is_cepstral(self) -> bool:
        return True

    @property
    def output_dim(self) -> int:
        return self.num_ceps if self.is_cepstral else self.num_filters

    def to_output(self, log_mel: np.ndarray) -> np.ndarray:
        """Log-mel frames (frames, bands) as the configured output, (frames, output_dim)."""
        if not self.is_cepstral:
            return log_mel
        return cepstra.cepstra(log_mel, self.num_ceps, self.cepstral_lifter)

    def check(self) -> None:
        super().check()
        if self.is_cepstral and self.num_ceps > self.num_filters:
            raise InputError(
                f"num_ceps {self.num_ceps} exceeds num_filters {self.num_filters}. Lower num_ceps."
            )


@dataclass(frozen=True, kw_only=True)
class OutputConfig(CepstralConfig):
    """For methods that end in a log-mel spectrum.

    Attributes:
        output: ``fbank`` returns that spectrum, ``cepstra`` its cosine transform.
    """

    output: Literal["cepstra", "fbank"] = "cepstra"

    @property
    def is_cepstral(self) -> bool:
        return self.output == "cepstra"


@dataclass(frozen=True, kw_only=True)
class FlooredConfig(OutputConfig):
    """For the log-mel spectrum of enhanced audio.

    Attributes:
        dynamic_range: Each band is floored this many dB under its mean power.
    """

    dynamic_range: Annotated[float, Range(0, 200)] = 32.0

    @property
    def floor(self) -> float:
        return 10 ** (-self.dynamic_range / 10)
