"""M4A, WebM and the other formats that libsndfile lacks, through PyAV."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from frontbase.errors import InputError, optional_module

#: These state their duration; for others, FFmpeg guesses it from the bit rate.
_EXACT = ("mov", "matroska")
#: Codecs' delays and whole packets make a stated duration this many seconds too long, at most.
_SLACK = 0.25


def blocks(file: BinaryIO, name: str, demuxer: str) -> Iterator[tuple[np.ndarray, int]]:
    """Runs of float32 samples (N, channels), each with its rate.

    The demuxer is named, since FFmpeg's own guess might be a playlist that opens other files.
    """
    try:
        av = optional_module("av", "av")
    except InputError as error:
        raise InputError(f"is {name}, and {error}, or convert the file to WAV.") from None
    seconds = 0.0
    try:
        with av.open(file, "r", format=demuxer, metadata_errors="ignore") as container:
            if (count := len(container.streams.audio)) != 1:
                raise InputError(f"has {count} audio tracks. Save the one you want as WAV.")
            stated = _stated_seconds(container) if demuxer in _EXACT else 0
            to_float = av.AudioResampler(format="flt")
            for frame in container.decode(audio=0):
                for part in to_float.resample(frame):
                    seconds += part.samples / part.sample_rate
                    yield part.to_ndarray().reshape(part.samples, -1), part.sample_rate
    except InputError:
        raise
    except (av.FFmpegError, ValueError, OSError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"is {name} that cannot be decoded ({reason}). Copy it again.") from None
    if seconds < stated - _SLACK:
        raise InputError(f"is cut short: it holds {seconds:g} of {stated:g} s. Copy it again.")


def _stated_seconds(container: Any) -> float:
    (stream,) = container.streams.audio
    if stream.duration:
        return float(stream.duration * stream.time_base)
    if container.duration and not container.streams.video:
        return float(container.duration - max(container.start_time or 0, 0)) / 1e6
    return 0.0
