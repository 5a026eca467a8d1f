"""``robust-v2``, ``robust-v3`` and ``robust-stream``."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontends import streams
from frontends.batched.frontend import Differentiable
from frontends.dsp.mel import log_above
from frontends.dsp.silence import Part, inner_span
from frontends.dsp.spectrum import Signal, chunks
from frontends.enhancers.base import Enhancer, Runs, checked_strength
from frontends.enhancers.neural import floors
from frontends.enhancers.neural.cleaning import StreamingStage, array_pieces, for_arrays
from frontends.enhancers.neural.config import NeuralConfig
from frontends.enhancers.neural.live import LiveNetwork, running_mean
from frontends.enhancers.neural.module import NeuralModule
from frontends.enhancers.neural.network import MaskNetwork, Network
from frontends.enhancers.neural.time import Past
from frontends.enhancers.neural.unet import UNet
from frontends.extractor import check_no_overflow
from frontends.registry import register
from frontends.samples import check_rate


class NeuralEnhancer(Differentiable[NeuralConfig], Enhancer):
    """The features are the floored log-mel spectrum of the audio that the network leaves."""

    config_type = NeuralConfig
    is_causal: ClassVar[bool]
    _network_type: ClassVar[type[MaskNetwork]] = Network
    #: On development speech, wav2vec2 does best from here up, and Whisper can do much worse at 1.
    default_strength = 0.75
    _reads_in_runs = True

    @classmethod
    def supplied_weights(cls) -> Path:
        return Path(__file__).with_name(f"{cls.name}.npz")

    @classmethod
    def _suits(cls, network: MaskNetwork) -> bool:
        return isinstance(network, cls._network_type) and network.is_causal == cls.is_causal

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    @cached_property
    def _network(self) -> MaskNetwork:
        path = Path(self.config.weights or self.supplied_weights())
        network = _load_any(path, self._network_type)
        if not self._suits(network):
            (owner,) = (own for own in (RobustV2, RobustV3, RobustStream) if own._suits(network))
            raise InputError(f"{path}: holds a network of {owner.name}. Use that front-end.")
        return network

    def _module(self) -> NeuralModule:
        return NeuralModule(self.config, self._cuts_silence, self._network)

    def prepare(self) -> None:
        with blame(self.name):
            _ = self._network

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        return self.enhance(samples, sampling_rate, strength=1)

    def _runs(self, group: Sequence[Signal], rate: int) -> Runs:
        """The network has segments of its own."""
        (audio,) = group
        span = self._span_to_clean(audio, rate)
        sound = Part(audio, span)
        yield from _zeros(span.start)
        with for_arrays():
            position = 0
            for piece in array_pieces(self._network, sound, rate):
                check_no_overflow(piece, "enhancement", sound[position : position + len(piece)])
                position += len(piece)
                yield piece
        yield from _zeros(len(audio) - span.stop)

    def _span_to_clean(self, audio: Signal, rate: int) -> slice:
        return slice(0, len(audio))

    def compute(self, samples: Signal) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    @for_arrays()
    def _compute_with_silence(self, samples: Signal) -> tuple[np.ndarray, np.ndarray]:
        config, framing = self.config, self._framing()
        pieces = array_pieces(self._network, samples, config.sampling_rate)
        runs = [framing(piece, False) for piece in pieces]
        bands = torch.cat([torch.from_numpy(run) for run in (*runs, framing(samples[:0], True))])
        mean = bands.mean(dim=0, keepdim=True)
        silent = log_above(torch.zeros_like(mean), mean, config.floor)
        return self._floored(bands, mean), config.to_output(silent.numpy())[0]

    def _framing(self) -> streams.Stage:
        return streams.framing(self.config, self.config.band_powers, self.config.num_filters)

    def _floored(self, bands: torch.Tensor, mean: torch.Tensor) -> np.ndarray:
        """The static features of band powers (frames, bands), whose ``mean`` is given."""
        return self.config.to_output(log_above(bands, mean, self.config.floor).numpy())


def _load_any(path: Path, expected: type[MaskNetwork]) -> MaskNetwork:
    """The network in a file, even of the other type. An error speaks of the ``expected`` one."""
    other = Network if expected is UNet else UNet
    try:
        return expected.load(path)
    except InputError:
        with suppress(InputError):
            return other.load(path)
        raise


def _zeros(length: int) -> Runs:
    return (np.zeros(run.stop - run.start, np.float32) for run in chunks(length, 2**20))


@register
class RobustV2(NeuralEnhancer):
    """A trained network removes noise and late reverberation, and a floor hides what is left."""

    name = "robust-v2"
    is_causal = False

    def _span_to_clean(self, audio: Signal, rate: int) -> slice:
        """Without the digital silence at its ends, so that padding does not move the frames."""
        return inner_span(audio, rate)


@register
class RobustV3(RobustV2):
    """As robust-v2, with a larger network that learnt from more voices, rooms and channels."""

    name = "robust-v3"
    _network_type = UNet


@register
class RobustStream(NeuralEnhancer):
    """As robust-v2, but it looks under 40 ms ahead, so it can stream."""

    name = "robust-stream"
    is_causal = True
    _network: Network

    def stream(self) -> streams.Stream:
        """For one recording in pieces: ``accept(samples)`` and ``finish()`` return ready frames."""
        config, rate = self.config, self.config.sampling_rate
        with blame(self.name):
            last = streams.postprocessing(config, self.static_dim)
            first = StreamingStage(self._live_network, rate, 1)
        return streams.Stream(self, rate, [first, self._framing(), _Flooring(config), last])

    def enhance_stream(self, sampling_rate: int, strength: float | None = None) -> streams.Stream:
        """As :meth:`stream`, but it returns the samples of :meth:`enhance`, at most 32 ms late.

        Pieces may have several channels, (channels, N), and then so has the result.
        """
        with blame(self.name):
            check_rate(sampling_rate)
            strength = checked_strength(strength, self.default_strength)
            new_stage = partial(StreamingStage, self._live_network, int(sampling_rate), strength)
        return streams.AudioStream(self, sampling_rate, new_stage)

    def export_onnx(
        self,
        path: str | Path,
        *,
        runtime: str = "onnxruntime",
        strength: float = 1.0,
        sampling_rate: int | None = None,
    ) -> None:
        """Write the step from 16 ms of audio and a state to cleaned audio and the next state.

        Args:
            runtime: With ``sherpa-onnx``, a model for its offline and online denoisers instead.
            strength: As in :meth:`enhance`.
            sampling_rate: Of the model's audio; by default, this extractor's.
        """
        from frontends.enhancers.neural.export import export

        rate = self.config.sampling_rate if sampling_rate is None else sampling_rate
        with blame(self.name):
            check_rate(rate)
            export(self._network, int(rate), Path(path), runtime, checked_strength(strength))

    @cached_property
    def _live_network(self) -> LiveNetwork:
        with for_arrays():
            return LiveNetwork(self._network)

    @property
    def _cuts_silence(self) -> bool:
        """A stream cannot wait for the end of a silence. The running means skip it instead."""
        return self.config.normalize != "none"

    def _floored(self, bands: torch.Tensor, mean: torch.Tensor) -> np.ndarray:
        """Over the recent mean instead."""
        config, past, runs = self.config, Past(), []
        for run in bands.split(4096):
            past = Past(past.kept)
            recent = floors.recent_mean(run[None], past, config.frame_shift)[0]
            runs.append(super()._floored(run, recent))
        return np.vstack(runs)


class _Flooring:
    """A stream's stage from band powers to static features."""

    def __init__(self, config: NeuralConfig) -> None:
        self._config = config
        self._decay = floors.decay(config.frame_shift)
        self._sums = np.zeros(config.num_filters + 1, np.float32)

    def __call__(self, piece: np.ndarray, is_last: bool) -> np.ndarray:
        means = np.empty_like(piece)
        for mean, bands in zip(means, piece, strict=True):
            mean[:] = running_mean(bands, bands.any(), self._sums, self._decay)
        return self._config.to_output(log_above(piece, means, self._config.floor))
