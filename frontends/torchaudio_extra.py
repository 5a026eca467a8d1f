"""Loading torchaudio, which some of Lhotse's extractors need, and which must match torch."""

from importlib import import_module

import torch

from frontbase.errors import InputError

_CPU_INDEX = "https://download.pytorch.org/whl/cpu"


def require_torchaudio() -> None:
    """Lhotse would fail only when extracting, and without a remedy."""
    try:
        import_module("torchaudio")
    except (ImportError, OSError, RuntimeError) as error:
        is_missing = isinstance(error, ModuleNotFoundError) and error.name == "torchaudio"
        cause = "is not installed"
        if not is_missing:
            reason = str(error).strip().split("\n")[0]
            cause = f"does not load beside torch {torch.__version__} ({reason})"
        raise InputError(
            f"this needs torchaudio, which {cause}. Install the 'torchaudio' extra in the build "
            f"that matches torch: in a clone, run ./run.sh setup torchaudio. {_by_hand()} "
            "Or use kaldi-fbank or kaldi-mfcc, which need no torchaudio."
        ) from None


def _by_hand() -> str:
    if torch.__version__.endswith("+cpu"):
        command = f"pip install --force-reinstall --no-deps --index-url {_CPU_INDEX} torchaudio"
        return f"PyPI's needs CUDA, so elsewhere run '{command}'."
    return "Elsewhere, install it from where torch came."
