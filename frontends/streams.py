"""Features, or enhanced audio, of audio that arrives in pieces.

A stream is a chain of stages that keep little.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontends.config import FrontendConfig, MelConfig
from frontends.dsp.host import own_settings
from frontends.dsp.postprocess import add_deltas
from frontends.dsp.spectrum import margin, num_frames
from frontends.extractor import Frontend
from frontends.samples import Array, check_no_overflow, checked_channels


class Stage(Protocol):
    def __call__(self, piece: np.ndarray, is_last: bool) -> np.ndarray:
        """The output that the next ``piece`` of input completes. Either may be empty."""


class Stream:
    """Takes one recording in pieces of any size, and returns each result as soon as it is final."""

    def __init__(self, frontend: Frontend, sampling_rate: int, stages: Sequence[Stage]) -> None:
        self._frontend = frontend
        self._rate = sampling_rate
        self._stages = stages
        self._device: torch.device | None = None
        self._is_finished = False

    def accept(self, samples: Array) -> Any:
        """What these samples (N,) or (1, N) complete, as float32 and of their kind."""
        self._device = samples.device if isinstance(samples, torch.Tensor) else None
        return self._push(samples)

    def finish(self) -> Any:
        """All the rest, of the kind that came last. That ends the stream."""
        return self._push(None)

    def _push(self, samples: Array | None) -> Any:
        with blame(self._frontend.name), own_settings():
            if self._is_finished:
                raise InputError("this stream is finished. Start a new one for more audio.")
            self._is_finished = is_last = samples is None
            audio = self._no_samples() if samples is None else self._checked(samples)
            with np.errstate(over="ignore", invalid="ignore"):  # The check below names the cause.
                result = self._completed(audio, is_last)
            check_no_overflow(result, "the stream", audio)
        return result if self._device is None else torch.from_numpy(result).to(self._device)

    def _no_samples(self) -> np.ndarray:
        return np.zeros(0, np.float32)

    def _checked(self, samples: Array) -> np.ndarray:
        return self._frontend._checked_samples(samples, self._rate)

    def _completed(self, audio: np.ndarray, is_last: bool) -> np.ndarray:
        result = audio
        for stage in self._stages:
            result = stage(result, is_last)
        return result


class AudioStream(Stream):
    """A stream of enhanced audio, with a stage from ``new_stage`` for each channel.

    Several channels (channels, N) give (channels, n), and one gives (n,).
    """

    def __init__(
        self, frontend: Frontend, sampling_rate: int, new_stage: Callable[[], Stage]
    ) -> None:
        super().__init__(frontend, sampling_rate, stages=())
        self._new_stage = new_stage

    def _no_samples(self) -> np.ndarray:
        return np.zeros((len(self._stages) or 1, 0), np.float32)

    def _checked(self, samples: Array) -> np.ndarray:
        channels = checked_channels(samples, self._rate)
        if self._stages and len(channels) != len(self._stages):
            raise InputError(
                f"this stream has {len(self._stages)} channel(s), but a piece is shaped "
                f"{tuple(np.shape(samples))}. Shape every piece (channels, samples)."
            )
        return channels

    def _completed(self, audio: np.ndarray, is_last: bool) -> np.ndarray:
        self._stages = self._stages or [self._new_stage() for _ in audio]
        results = [stage(own, is_last) for stage, own in zip(self._stages, audio, strict=True)]
        return np.stack(results) if len(results) > 1 else results[0]


class Sliding:
    """Streams a function whose every row depends only on the input near it.

    Args:
        function: From the input, or a part that starts at a multiple of ``hop``, to rows.
        hop: The input from one row to the next.
        reach: How far a row's input goes before and beyond the start of its hop.
        width: Of a row.
    """

    def __init__(
        self,
        function: Callable[[np.ndarray], np.ndarray],
        hop: int,
        reach: tuple[int, int],
        width: int,
    ) -> None:
        self._function = function
        self._hop = hop
        self._context = -(-reach[0] // hop)
        self._ahead = reach[1]
        self._nothing = np.zeros((0, width), np.float32)
        self._held: np.ndarray | None = None
        #: How many rows of the held input have been returned.
        self._done = 0

    def __call__(self, piece: np.ndarray, is_last: bool) -> np.ndarray:
        held = piece if self._held is None else np.concatenate([self._held, piece])
        complete = max((len(held) - self._ahead) // self._hop + 1, 0)
        ready = num_frames(len(held), self._hop) if is_last else complete
        rows = self._function(held)[self._done : ready] if ready > self._done else self._nothing

        dropped = max(ready - self._context, 0)
        self._held = held[dropped * self._hop :].copy()
        self._done = ready - dropped
        return rows


def framing(config: MelConfig, function: Callable[[np.ndarray], np.ndarray], width: int) -> Stage:
    """For a ``function`` of audio that treats each of the config's frames on its own."""
    before = margin(config.window_size, config.hop)
    # The last frame's mirrored end may reach a sample further back than the frame itself.
    return Sliding(function, config.hop, (before + 1, config.window_size - before), width)


def postprocessing(config: FrontendConfig, static_dim: int) -> Stage:
    """Each order of deltas waits for two more frames."""
    if config.normalize != "none":
        raise InputError(
            f"normalize={config.normalize!r} needs the whole utterance, so it cannot stream. Leave "
            "it out, and normalise by statistics from your training set."
        )
    order = config.deltas
    width = static_dim * (1 + order)
    return Sliding(partial(add_deltas, order=order), 1, (2 * order, 2 * order + 1), width)
