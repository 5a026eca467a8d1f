"""The network applied to audio. Zeros lie before and after it, and the result has no delay."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import scipy
import torch
from torch.nn.functional import pad

from frontends.batched.analysis import power
from frontends.dsp import spectrum
from frontends.dsp.host import float32_products, own_settings
from frontends.dsp.spectrum import Signal, chunks, with_context
from frontends.enhancers.base import blend
from frontends.enhancers.neural.live import LiveNetwork
from frontends.enhancers.neural.network import MaskNetwork
from frontends.enhancers.neural.spectra import analyse, hop_at, synthesise, taper
from frontends.enhancers.neural.time import Past, Whole

#: In frames: 32 s are cleaned at once. A network that looks ahead takes 2 s more on either side.
_SEGMENT, _CONTEXT = 2000, 125
#: A stream takes up to this many frames one by one in NumPy. For more, torch is quicker.
_LIVE_FRAMES = 20


@contextmanager
def for_arrays() -> Iterator[None]:
    """For running the network on arrays, whatever the calling program has set."""
    with own_settings(), float32_products(), torch.no_grad():
        yield


def pieces(
    network: MaskNetwork,
    read: Callable[[slice], torch.Tensor],
    length: int,
    lengths: torch.Tensor,
    rate: int,
    step: int = 1,
) -> Iterator[torch.Tensor]:
    """Waves cleaned, as runs of samples (B, n) that add up to ``length``.

    ``read`` gives a span of the waves (B, ``length``), which are zero beyond their ``lengths``.
    A network that looks ahead may get padding up to a multiple of ``step`` frames, and ignores it.
    """
    hop = hop_at(rate)
    count, counts = 1 - (-length // hop), 1 - (-lengths // hop)
    past, tail = Past(), read(slice(0)).new_zeros(len(lengths), hop)
    for run in chunks(count, _SEGMENT):
        wide, inner = with_context(run, 0 if network.is_causal else _CONTEXT, count)
        start, stop = (wide.start - 1) * hop, wide.stop * hop
        samples = pad(read(slice(max(start, 0), stop)), (max(-start, 0), max(stop - length, 0)))
        frames = wide.stop - wide.start
        spectra = analyse(pad(samples, (0, -frames % step * hop)), hop)
        past = Past(past.kept)
        whole = Whole((counts - wide.start).clamp(max=frames), spectra.shape[1], samples.device)
        mask = network(power(spectra), past if network.is_causal else whole)
        cleaned, tail = _overlapped(synthesise((spectra * mask)[:, inner]), tail)
        first = (run.start - 1) * hop
        yield cleaned[:, max(-first, 0) : length - first]


def _overlapped(samples: torch.Tensor, tail: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The samples that are complete once the last ``tail`` is added, and the next tail."""
    hop = tail.shape[1]
    return samples[:, :-hop] + pad(tail, (0, samples.shape[1] - 2 * hop)), samples[:, -hop:].clone()


def cleaned(
    network: MaskNetwork, waves: torch.Tensor, lengths: torch.Tensor, rate: int
) -> torch.Tensor:
    """All the :func:`pieces` of zero-padded ``waves``: (B, N) -> (B, N)."""
    runs = pieces(network, lambda span: waves[:, span], waves.shape[1], lengths, rate)
    return torch.cat(list(runs), dim=1)


def array_pieces(network: MaskNetwork, samples: Signal, rate: int) -> Iterator[np.ndarray]:
    """The :func:`pieces` of one float32 signal (N,)."""

    def read(span: slice) -> torch.Tensor:
        return torch.from_numpy(samples[span].copy())[None]

    lengths = torch.tensor([len(samples)], device="cpu")
    for piece in pieces(network, read, len(samples), lengths, rate, network.length_step):
        yield piece[0].numpy()


class StreamingStage:
    """A stream's stage from audio (N,) to what a causal network leaves of it, at a ``strength``."""

    def __init__(self, network: LiveNetwork, rate: int, strength: float) -> None:
        self._network = network
        self._hop = hop_at(rate)
        self._strength = strength
        self._memory = [np.zeros(shape, np.float32).squeeze() for shape in network.memory_shapes]
        #: The input from the start of the next frame on, and the last frame's second half.
        self._held = self._tail = np.zeros(self._hop, np.float32)
        #: Where in the audio that frame starts.
        self._position = -self._hop

    def __call__(self, piece: np.ndarray, is_last: bool) -> np.ndarray:
        hop, held = self._hop, np.concatenate([self._held, piece])
        length = len(held)
        if is_last:
            held = np.pad(held, (0, hop + -length % hop))
        count = len(held) // hop - 1
        hops = held[: (count + 1) * hop].reshape(-1, hop)
        runs = [self._cleaned(hops[run.start : run.stop + 1]) for run in chunks(count, _SEGMENT)]
        result = np.concatenate([held[:0], *runs])[max(-self._position, 0) : length]
        self._held = held[count * hop :].copy()
        self._position += count * hop
        return result

    def _cleaned(self, hops: np.ndarray) -> np.ndarray:
        """The samples that the frames over these hops complete: (T + 1, hop) -> (T hop,)."""
        hop, window = self._hop, taper(self._hop)
        spectra = scipy.fft.rfft(np.concatenate([hops[:-1], hops[1:]], axis=1) * window)
        mask = blend(1, self._mask(spectrum.power(spectra)), self._strength)
        frames = scipy.fft.irfft(spectra * mask) * window
        tails = np.concatenate([self._tail[None], frames[:, hop:]])
        self._tail = tails[-1].copy()
        return (frames[:, :hop] + tails[:-1]).ravel()

    def _mask(self, powers: np.ndarray) -> np.ndarray:
        """(T, bins) -> (T, bins). Either twin of the network goes on from the other's memory."""
        network, memory = self._network, self._memory
        if len(powers) <= _LIVE_FRAMES:
            return np.array([network(frame, iter(memory)) for frame in powers])
        past = Past(list(map(torch.reshape, map(torch.from_numpy, memory), network.memory_shapes)))
        with for_arrays():
            mask = network.twin(torch.from_numpy(powers)[None], past)
        self._memory = [kept.numpy().squeeze() for kept in past.kept]
        return mask[0].numpy()
