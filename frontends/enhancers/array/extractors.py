"""``robust-array`` and ``delay-and-sum``."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontends.dsp.host import own_settings
from frontends.dsp.segments import even_size
from frontends.dsp.spectrum import Signal, chunks
from frontends.enhancers.array import cleaning, delays
from frontends.enhancers.array.channels import equalised, sound_channels
from frontends.enhancers.array.config import MAX_CHANNELS, ArrayConfig, BeamConfig
from frontends.enhancers.array.spectra import analyse, frequencies_at, synthesise
from frontends.enhancers.array.steering import localiser
from frontends.enhancers.base import OVERLAP, Enhancer, Runs
from frontends.enhancers.features import floored_features
from frontends.enhancers.neural.config import NeuralConfig
from frontends.enhancers.neural.extractors import RobustV2
from frontends.extractor import Frontend
from frontends.registry import register
from frontends.samples import Array, check_rate, checked_channels

Config = TypeVar("Config", bound=BeamConfig)

#: The room and the noise are taken to stay as they are for this long.
_SEGMENT_SECONDS = 20
#: On development speech this much helps wav2vec2, and more harms Whisper. Our TDNN does best at 1.
_POST_FILTER = 0.5


class Beamformer(Frontend[Config], Enhancer):
    """The features are the floored log-mel spectrum of its audio."""

    is_multichannel = True
    max_channels = MAX_CHANNELS
    _is_aligned = True

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        runs = self._runs(list(samples), self.config.sampling_rate)
        return floored_features(self.config, np.concatenate(list(runs)))

    def _checked_samples(self, samples: Array, sampling_rate: int) -> np.ndarray:
        channels = checked_channels(samples, sampling_rate)
        self._check_count(len(channels))
        return channels

    def _check_count(self, count: int) -> None:
        super()._check_count(count)
        known = len(self.config.microphones)
        if known and 1 < count != known:
            raise InputError(
                f"the audio has {count} channels but the array has {known} microphones. "
                "Give each channel's position."
            )

    def _segment_size(self, length: int, channels: int, rate: int) -> int:
        return even_size(length, _SEGMENT_SECONDS * rate, OVERLAP)


@register
class DelayAndSum(Beamformer[BeamConfig]):
    """For a microphone array, a baseline: the mean of the channels, aligned on one talker."""

    name = "delay-and-sum"
    config_type = BeamConfig

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        config, numbers = self.config, sound_channels(samples, sampling_rate)
        if len(numbers) == 1:
            return samples[numbers[0]]
        channels, levels = equalised(samples[numbers])
        spectra, frequencies = analyse(channels, sampling_rate), frequencies_at(sampling_rate)
        if config.azimuth is None:
            steering = delays.measured_steering(spectra, frequencies, sampling_rate)
        else:
            positions = np.array(config.microphones)[numbers]
            seconds = delays.plane_wave_delays(positions, config.azimuth)
            steering = delays.arrivals(seconds[None], frequencies)
        beam = delays.delay_and_sum(spectra, steering)
        return float(levels[0]) * synthesise(beam, sampling_rate, samples.shape[1])


@register
class RobustArray(Beamformer[ArrayConfig]):
    """For any array of up to 16 microphones: WPE, and a beamformer on robust-v2's masks."""

    name = "robust-array"
    config_type = ArrayConfig

    @cached_property
    def _single(self) -> RobustV2:
        options = {field.name: getattr(self.config, field.name) for field in fields(NeuralConfig)}
        return RobustV2(NeuralConfig(**options))

    def prepare(self) -> None:
        self._single.prepare()

    def _default_strength_for(self, count: int) -> float:
        return self._single.default_strength if count == 1 else self.default_strength

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if len(samples) == 1:
            return self._single._compute_with_silence(samples[0])
        if self.config.post_filter is None:
            return self._with(post_filter=1)._compute_with_silence(samples)
        return super()._compute_with_silence(samples)

    def _runs(self, group: Sequence[Signal], rate: int) -> Runs:
        if len(group) == 1:
            return self._single._runs(group, rate)
        if self.config.talker:
            azimuth = self._azimuths(group, rate)[self.config.talker - 1]
            return self._towards(azimuth)._runs(group, rate)
        return super()._runs(group, rate)

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        """If only one channel is fit for use, it gets what robust-v2 does by default."""
        config, single = self.config, self._single
        heard = self._heard(samples, sampling_rate)
        if len(heard.numbers) == 1:
            return single.enhance(samples[heard.numbers[0]], sampling_rate)
        beam = cleaning.beamformed(heard, sampling_rate, config, config.azimuth)
        audio = heard.level * synthesise(beam, sampling_rate, samples.shape[1])
        strength = _POST_FILTER if config.post_filter is None else config.post_filter
        return single.enhance(audio, sampling_rate, strength)

    @own_settings()
    def locate(self, samples: Array, sampling_rate: int) -> list[float]:
        """The azimuths in degrees of the two most active directions of speech in (channels, N).

        It needs ``microphones``. With one talker, the second is only a reflection or a noise.
        """
        with blame(self.name):
            check_rate(sampling_rate)
            channels = self._checked_samples(samples, sampling_rate)
            if not self.config.microphones or len(channels) == 1:
                raise InputError(
                    "finding talkers needs several channels and their geometry. Give all the "
                    "channels, and their positions as microphones."
                )
            return self._azimuths(list(channels), int(sampling_rate))

    def separate(self, samples: Array, sampling_rate: int) -> Any:
        """One stream for each of the two talkers that :meth:`locate` finds, (2, N)."""
        azimuths = self.locate(samples, sampling_rate)
        streams = [self._towards(own).enhance(samples, sampling_rate) for own in azimuths]
        return torch.stack(streams) if isinstance(samples, torch.Tensor) else np.stack(streams)

    def _towards(self, azimuth: float) -> "RobustArray":
        return self._with(azimuth=azimuth, talker=None)

    def _with(self, **options: Any) -> "RobustArray":
        """A copy that shares the network."""
        copy = RobustArray(replace(self.config, **options))
        copy._single = self._single
        return copy

    def _heard(self, channels: np.ndarray, rate: int) -> cleaning.Heard:
        numbers = sound_channels(channels, rate)
        return cleaning.listened_to(channels, numbers, rate, self._single._network)

    def _azimuths(self, group: Sequence[Signal], rate: int) -> list[float]:
        """From the whole recording, so that a talker keeps to one stream."""
        whole = localiser(self.config.microphones, rate)
        activity = np.zeros(len(whole.is_alike))
        for span in chunks(len(group[0]), _SEGMENT_SECONDS * rate):
            heard = self._heard(np.stack([channel[span] for channel in group]), rate)
            if len(heard.numbers) > 1:
                speech = cleaning.speech_probability(heard.mask)
                activity += heard.localiser(self.config, rate).activity(heard.spectra, speech)
        return whole.peaks(activity, 2)
