"""A user's own function or command line as an enhancer."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frontbase.errors import InputError, blame
from frontends.command_line import OUTPUT, CommandLine
from frontends.enhancers.base import Enhancer
from frontends.importing import imported
from frontends.samples import MAX_CHANNELS


class FunctionEnhancer(Enhancer):
    """``module:function`` from float32 samples and their rate to cleaner samples.

    The function asks for several channels by the attributes that an :class:`Enhancer` would have.
    """

    def __init__(self, path: str) -> None:
        self.name = path
        self.min_channels = getattr(self._function, "min_channels", 1)
        self.max_channels = getattr(self._function, "max_channels", 1)

    @property
    def _function(self) -> Callable[[np.ndarray, int], Any]:
        """Found anew, since only its path is sure to reach a worker."""
        return imported(self.name)

    def clean(self, samples: np.ndarray, sampling_rate: int) -> Any:
        return self._function(samples, sampling_rate)

    def _settings(self) -> dict[str, Any]:
        return {"function": self.name}


class CommandEnhancer(Enhancer):
    """A program that reads the WAV file ``{input}`` and writes ``{output}``.

    With ``{array}`` in place of ``{input}``, that file has all channels.
    """

    def __init__(self, text: str) -> None:
        self.name = text
        with blame(text):
            self.command = CommandLine(text)
            if OUTPUT not in text:
                raise InputError(f"has no {OUTPUT}. Put it where the cleaned file is named.")
        if self.command.takes_array:
            self.min_channels, self.max_channels = 2, MAX_CHANNELS

    def prepare(self) -> None:
        with blame(self.name):
            self.command.check_program()

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        return self.command.audio(samples, sampling_rate)

    def _settings(self) -> dict[str, Any]:
        return self.command.settings() | ({"channels": "all"} if self.command.takes_array else {})
