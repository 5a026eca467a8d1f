"""Loading from the Hugging Face hub or a folder: safetensors only, and never a model's code."""

from types import ModuleType
from typing import Any

import torch

from frontbase.errors import InputError, optional_module

#: A weight that only training uses, and that many checkpoints therefore lack.
_TRAINING_ONLY = "masked_spec_embed"


def transformers() -> ModuleType:
    module = optional_module("transformers", "pretrained")
    module.logging.set_verbosity_error()
    module.logging.disable_progress_bar()
    return module


def load(kind: str, name: str, **options: Any) -> Any:
    """``from_pretrained`` of the class of transformers that is called ``kind``."""
    loader = getattr(transformers(), kind)
    try:
        return loader.from_pretrained(name, trust_remote_code=False, **options)
    except Exception as error:  # The hub's client and each file format raise their own types.
        reason = str(error).strip().split("\n")[0].rstrip(".")
        raise InputError(
            f"{name}: could not be loaded ({reason}). Give the name of a Whisper or CTC model "
            "with safetensors weights, such as openai/whisper-tiny. Without a network, copy the "
            "model's folder here and give its path."
        ) from None


def load_model(kind: str, name: str, device: str, dtype: torch.dtype) -> Any:
    """Ready for inference."""
    model, info = load(kind, name, use_safetensors=True, dtype=dtype, output_loading_info=True)
    if missing := sorted(key for key in info["missing_keys"] if _TRAINING_ONLY not in key):
        raise InputError(
            f"{name}: has no weights for {missing[0]}, so it cannot recognise speech. Choose a "
            "model that was fine-tuned for that."
        )
    return model.to(device).eval()
