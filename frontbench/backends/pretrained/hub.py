"""Loading from the Hugging Face hub or a folder: safetensors only, and never a model's code."""

import os
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import torch

from frontbase.errors import InputError, optional_module

#: Unless this is set, transformers asks an outside service to convert a model without safetensors.
_NO_CONVERSION = "DISABLE_SAFETENSORS_CONVERSION"
#: A weight that only training uses, and that many checkpoints therefore lack.
_TRAINING_ONLY = "masked_spec_embed"
#: What torch.compile and data-parallel training put before the name of every weight.
_WRAPPERS = r"^(?:_orig_mod\.|module\.)+"
_AS_FUNCTION = "Call it from a function of your own, and give that as module:function."
#: Files that tell what a folder without safetensors weights holds instead.
_OTHER_FORMATS = {
    "adapter_config.json": "holds only a PEFT adapter, such as LoRA. Merge it into its base model "
    "with merge_and_unload(), and save that with its processor.",
    "pytorch_model*.bin": "has only pickled weights, which are never loaded. If you trust them, "
    "load the model with transformers and call save_pretrained(), which writes safetensors.",
    "model.bin": f"is a CTranslate2 model, as faster-whisper uses. {_AS_FUNCTION}",
    "*.onnx": f"is an ONNX model. {_AS_FUNCTION}",
}


def transformers() -> ModuleType:
    module = optional_module("transformers", "pretrained")
    module.logging.set_verbosity_error()
    module.logging.disable_progress_bar()
    return module


def _from_pretrained(kind: str, name: str, **options: Any) -> Any:
    loader = getattr(transformers(), kind)
    before = os.environ.get(_NO_CONVERSION)
    os.environ[_NO_CONVERSION] = "1"
    try:
        return loader.from_pretrained(name, trust_remote_code=False, **options)
    finally:
        del os.environ[_NO_CONVERSION]
        if before is not None:
            os.environ[_NO_CONVERSION] = before


def load(kind: str, name: str, **options: Any) -> Any:
    """``from_pretrained`` of the class of transformers that is called ``kind``."""
    transformers()
    _check_path(Path(name))
    try:
        return _from_pretrained(kind, name, **options)
    except Exception as error:  # The hub's client and each file format raise their own types.
        raise InputError(
            f"{name}: could not be loaded ({reason(error)}). Give the name of a Whisper or CTC "
            "model with safetensors weights, such as openai/whisper-tiny. Without a network, copy "
            "the model's folder here and give its path."
        ) from None


def reason(error: Exception) -> str:
    return str(error).strip().split("\n")[0].rstrip(".")


def _check_path(path: Path) -> None:
    """Name what is wrong with a model on this machine, where transformers would not."""
    if path.is_file():
        is_part = path.suffix in (".safetensors", ".json")
        remedy = "Give the folder that holds it." if is_part else _AS_FUNCTION
        raise InputError(f"{path}: is a file, not a folder that transformers saved. {remedy}")
    if not path.is_dir():
        if path.is_absolute() or len(path.parts) > 2:
            raise InputError(f"{path}: no such folder. Check the path.")
        return
    weights = sorted(path.glob("model*.safetensors"))
    for pattern, problem in _OTHER_FORMATS.items():
        if not weights and any(path.glob(pattern)):
            raise InputError(f"{path}: {problem}")
    if not (path / "config.json").is_file():
        inner = sorted(config.parent for config in path.glob("*/config.json"))
        remedy = f"Did you mean {inner[-1]}?" if inner else "Save the model with save_pretrained()."
        raise InputError(f"{path}: has no config.json. {remedy}")
    for file in weights:
        with file.open("rb") as stream:
            if stream.read(23) == b"version https://git-lfs":
                raise InputError(f"{file}: is only Git LFS's pointer. Run git lfs pull there.")


def load_model(kind: str, name: str, device: str, dtype: torch.dtype) -> Any:
    """Ready for inference."""
    options = {"use_safetensors": True, "dtype": dtype, "output_loading_info": True}
    model, info = load(kind, name, **options)
    if any(re.match(_WRAPPERS, key) for key in info["unexpected_keys"]):
        model, info = load(kind, name, key_mapping={_WRAPPERS: ""}, **options)
    if missing := sorted(key for key in info["missing_keys"] if _TRAINING_ONLY not in key):
        raise InputError(
            f"{name}: has no weights for {missing[0]}, so it cannot recognise speech. Choose a "
            "model that was fine-tuned for that."
        )
    return model.to(device).eval()


def _homes(name: str) -> list[str]:
    """Trainer saves checkpoints in sub-folders, and people save the processor beside those."""
    path = Path(name).resolve()
    is_checkpoint = path.is_dir() and re.fullmatch(r"checkpoint-\d+", path.name)
    return [name, str(path.parent)] if is_checkpoint else [name]


def load_tokenizer(name: str, config: Any) -> Any:
    """Without its files transformers may make an empty one, which writes nothing."""
    problem = ""
    for home in _homes(name):
        try:
            tokenizer = _from_pretrained("AutoTokenizer", home, config=config)
        except Exception as error:
            problem = problem or f" ({reason(error)})"
        else:
            # Whisper's timestamps, or a padded output layer, may have no tokens.
            if len(tokenizer) > config.vocab_size / 2:
                return tokenizer
    raise InputError(
        f"{name}: has no tokenizer for the model's {config.vocab_size} tokens{problem}. Copy "
        "tokenizer.json, or vocab.json and the other tokenizer files, from the model that it was "
        "trained from, or save its processor there with save_pretrained()."
    )


def load_features(name: str) -> Any | None:
    """The feature extractor, or None if it was not saved."""
    for home in _homes(name):
        is_saved = any(Path(home).glob("*processor_config.json"))
        if is_saved or not Path(home).is_dir():
            try:
                return _from_pretrained("AutoFeatureExtractor", home)
            except Exception as error:
                raise InputError(
                    f"{home}: its preprocessor_config.json could not be loaded ({reason(error)}). "
                    "Copy it from the model that this one was trained from."
                ) from None
    return None


def revision(name: str) -> str | None:
    """The commit that a model of the hub is loaded from. The cache names its folder after it."""
    if Path(name).is_dir():
        return None
    return Path(transformers().utils.cached_file(name, "config.json")).parent.name
