"""A recogniser by its name: a model of the hub, a folder, or a user's function."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np
import torch

from frontbase.errors import InputError
from frontbench.backends.pretrained import hub
from frontbench.backends.pretrained.ctc import Ctc
from frontbench.backends.pretrained.whisper import Whisper
from frontbench.io.audio import find_files
from frontbench.io.fingerprint import stamp_files, stamp_function
from frontends.importing import call_users, imported, is_import_path


class Recognizer(Protocol):
    #: The American spelling of each British one, if the model brings such a list.
    spellings: dict[str, str]

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        """The text of each of ``signals``, which are float32 (N,)."""


class Function:
    """A user's ``module:function`` from samples and their rate to text."""

    def __init__(self, name: str) -> None:
        if not callable(imported(name)):
            raise InputError(f"{name}: is not a function. Name one from audio to text.")
        self._name = name
        self.spellings: dict[str, str] = {}

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        texts = [call_users(self._name, samples, rate) for samples in signals]
        if wrong := [type(text).__name__ for text in texts if not isinstance(text, str)]:
            raise InputError(f"{self._name}: returned a {wrong[0]}. Return the text as a str.")
        return texts


@lru_cache(maxsize=2)
def load_recognizer(
    name: str, language: str, device: str, dtype: torch.dtype = torch.float32
) -> Recognizer:
    if is_import_path(name):
        return Function(name)
    config = hub.load("AutoConfig", name)
    if config.model_type == "whisper":
        return Whisper(name, language, device, dtype)
    if type(config) not in hub.transformers().MODEL_FOR_CTC_MAPPING:
        raise InputError(
            f"{name}: is a {config.model_type} model, and not Whisper or a CTC model. Call it "
            "from a function of your own, and give that as module:function."
        )
    return Ctc(name, language, device, dtype)


def fingerprint(name: str) -> str | None:
    """Changes when a folder or a function's module does. A model of the hub goes by its name."""
    if is_import_path(name):
        return stamp_function(name)
    return stamp_files(find_files(Path(name))) if Path(name).is_dir() else None
