"""Reading the audio of Lhotse cuts."""

from pathlib import Path

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import InputError


def load_samples(cut: Cut) -> np.ndarray:
    """A cut's audio, (channels, N). Lhotse's own loops would drop a cut that fails here."""
    try:
        return cut.load_audio()
    except Exception as error:  # Each audio backend raises its own types.
        files = ", ".join(str(path) for path in source_files(cut)) or "its source"
        reason = str(error).strip().split("\n")[0]
        raise InputError(f"cannot read {files} ({reason}). Restore the audio.") from None


def source_files(cut: Cut) -> list[Path]:
    """The files that a cut's audio comes from."""
    if hasattr(cut, "tracks"):
        return [path for track in cut.tracks for path in source_files(track.cut)]
    sources = cut.recording.sources if getattr(cut, "recording", None) else []
    return [Path(source.source) for source in sources if source.type == "file"]
