"""A recogniser by its name: a model of the hub or a folder."""

import os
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
from frontends.importing import is_import_path


class Recognizer(Protocol):
    #: The American spelling of each British one, if the model brings such a list.
    spellings: dict[str, str]

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        """The text of each of ``signals``, which are float32 (N,)."""


@lru_cache(maxsize=2)
def load_recognizer(
    name: str, language: str, device: str, dtype: torch.dtype = torch.float32
) -> Recognizer:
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
    """Changes when a folder or a function's module does."""
    if is_import_path(name):
        return stamp_function(name)
    return stamp_files(find_files(Path(name))) if os.path.isdir(name) else None  # noqa: PTH112
