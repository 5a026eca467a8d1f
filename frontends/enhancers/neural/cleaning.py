"""The network applied to audio. Zeros lie before and after it, and the result has no delay."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch.nn.functional import pad

from frontends.batched.analysis import power
from frontends.denoiser import blend
from frontends.dsp.host import float32_products, own_settings
from frontends.dsp.spectrum import Signal, chunks, with_context
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.spectra import analyse, hop_at, synthesise
from frontends.enhancers.neural.time import Past, Whole

#: In frames: 32 s are cleaned at once. A network that looks ahead takes 2 s more on either side.
_SEGMENT, _CONTEXT = 2000, 125


@contextmanager
def for_arrays() -> Iterator[None]:
    """For running the network on arrays, whatever the calling program has set."""
    with own_settings(), float32_products(), torch.no_grad():
        yield


def pieces(
    network: Network,
    read: Callable[[slice], torch.Tensor],
    length: int,
    lengths: torch.Tensor,
    rate: int,
) -> Iterator[torch.Tensor]:
    """Waves cleaned, as runs of samples (B, n) that add up to ``length``.

    ``read`` gives a span of the waves (B, ``length``), which are zero beyond their ``lengths``.
    """
    hop = hop_at(rate)
    count, counts = 1 - (-length // hop), 1 - (-lengths // hop)
    past, tail = Past(), read(slice(0)).new_zeros(len(lengths), hop)
    for run in chunks(count, _SEGMENT):
        wide, inner = with_context(run, 0 if network.is_causal else _CONTEXT, count)
        start, stop = (wide.start - 1) * hop, wide.stop * hop
        samples = pad(read(slice(max(start, 0), stop)), (max(-start, 0), max(stop - length, 0)))
        spectra = analyse(samples, hop)
        past = Past(past.kept)
        whole = Whole(counts - wide.start, wide.stop - wide.start, samples.device)
        mask = network(power(spectra), past if network.is_causal else whole)
        cleaned, tail = _overlapped(synthesise((spectra * mask)[:, inner]), tail)
        first = (run.start - 1) * hop
        yield cleaned[:, max(-first, 0) : length - first]


def _overlapped(samples: torch.Tensor, tail: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The samples that are complete once the last ``tail`` is added, and the next tail."""
    hop = tail.shape[1]
    return samples[:, :-hop] + pad(tail, (0, samples.shape[1] - 2 * hop)), samples[:, -hop:].clone()


def cleaned(
    network: Network, waves: torch.Tensor, lengths: torch.Tensor, rate: int
) -> torch.Tensor:
    """All the :func:`pieces` of zero-padded ``waves``: (B, N) -> (B, N)."""
    runs = pieces(network, lambda span: waves[:, span], waves.shape[1], lengths, rate)
    return torch.cat(list(runs), dim=1)


def array_pieces(network: Network, samples: Signal, rate: int) -> Iterator[np.ndarray]:
    """The :func:`pieces` of one float32 signal (N,)."""

    def read(span: slice) -> torch.Tensor:
        return torch.from_numpy(samples[span].copy())[None]

    lengths = torch.tensor([len(samples)], device="cpu")
    for piece in pieces(network, read, len(samples), lengths, rate):
        yield piece[0].numpy()


class Cleaning:
    """A stream's stage from audio to what a causal network leaves of it, at some ``strength``."""

    def __init__(self, network: Network, rate: int, strength: float) -> None:
        self._network = network
        self._hop = hop_at(rate)
        self._strength = strength
        self._past = Past()
        #: The input from the start of the next frame on, and the last frame's second half.
        self._held = torch.zeros(1, self._hop, dtype=torch.float32, device="cpu")
        self._tail = torch.zeros(1, self._hop, dtype=torch.float32, device="cpu")
        #: Where in the audio that frame starts.
        self._position = -self._hop

    @for_arrays()
    def __call__(self, piece: np.ndarray, is_last: bool) -> np.ndarray:
        hop = self._hop
        held = torch.cat([self._held, torch.from_numpy(piece.copy())[None]], dim=1)
        length = held.shape[1]
        if is_last:
            held = pad(held, (0, hop + -length % hop))
        count = held.shape[1] // hop - 1
        runs = [held[:, run.start * hop : (run.stop + 1) * hop] for run in chunks(count, _SEGMENT)]
        result = torch.cat([held[:, :0], *map(self._cleaned, runs)], dim=1)
        result = result[0, max(-self._position, 0) : length]
        self._held = held[:, count * hop :].clone()
        self._position += count * hop
        return result.numpy()

    def _cleaned(self, samples: torch.Tensor) -> torch.Tensor:
        spectra = analyse(samples, self._hop)
        self._past = Past(self._past.kept)
        mask = blend(1, self._network(power(spectra), self._past), self._strength)
        result, self._tail = _overlapped(synthesise(spectra * mask), self._tail)
        return result
