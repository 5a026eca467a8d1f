"""Sector activity of audio files, read a block at a time, and the detections in it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy

from frontbase.errors import InputError
from frontbench.io import audio
from frontends.dsp import spectrum
from frontends.lathoud.activity import SectorActivity

#: How many times an even share of the votes a detection needs, unless a threshold is given.
_EVEN_SHARES = 1.8
#: The paper detects in single frames. Averaging three misses far fewer concurrent sources.
AVERAGED_FRAMES = 3


def _length(files: Sequence[Path], extractor: SectorActivity) -> int:
    config, headers = extractor.config, [audio.header(file) for file in files]
    for file, (_, length, rate) in zip(files, headers, strict=True):
        if rate != config.sampling_rate:
            raise InputError(
                f"{file}: is sampled at {rate} Hz, not {config.sampling_rate}. Resample it."
            )
        if abs(length - headers[0][1]) > rate or length < config.window_size:
            raise InputError(
                f"{file}: lasts {length / rate:g} s, which is under a frame or unlike {files[0]}. "
                "Give recordings that were made together."
            )
    if (channels := sum(header[0] for header in headers)) != len(config.microphones):
        raise InputError(
            f"{files[0]}: the audio has {channels} channels in all, but the array has "
            f"{len(config.microphones)} microphones. Give each channel's position."
        )
    return min(header[1] for header in headers)


def sector_activity(
    files: Sequence[str | Path], extractor: SectorActivity, gains: np.ndarray | None = None
) -> np.ndarray:
    """What ``extractor`` would give for the channels of ``files``, in bounded memory.

    Args:
        files: One with all the channels, or one for each microphone.
        gains: Factors for the channels, to try an uncalibrated array.
    """
    config, paths = extractor.config, [Path(file) for file in files]
    length, size, hop = _length(paths, extractor), config.window_size, config.hop
    blocks = []
    for block in spectrum.even_chunks(spectrum.num_frames(length, hop), config.block_frames):
        start = block.start * hop - spectrum.margin(size, hop)
        stop = start + (block.stop - block.start - 1) * hop + size
        span = slice(max(start, 0), min(stop, length))
        samples = np.vstack([audio.read_audio(path, span)[0] for path in paths])
        if not np.isfinite(samples).all():
            raise InputError(
                f"{paths[0]}: the array's audio holds NaN or infinite samples. Repair it."
            )
        samples = np.pad(samples, ((0, 0), (span.start - start, stop - span.stop)), "symmetric")
        if gains is not None:
            samples *= gains[:, None].astype(np.float32)
        blocks.append(extractor.block_activity(list(np.ascontiguousarray(samples))))
    return np.vstack(blocks)


def detect(
    activity: np.ndarray, threshold: float | None = None, frames: int = AVERAGED_FRAMES
) -> np.ndarray:
    """Which of (frames, sectors) are above ``threshold`` and peaks among their neighbours.

    Args:
        frames: The activity is first averaged over this many.
    """
    if threshold is None:
        threshold = _EVEN_SHARES / activity.shape[1]
    # Unlike a running sum, this leaves equal sectors equal.
    activity = scipy.ndimage.convolve1d(activity, np.full(frames, 1 / frames), 0, mode="nearest")
    before, after = np.roll(activity, 1, axis=1), np.roll(activity, -1, axis=1)
    return (activity > threshold) & (activity > before) & (activity >= after)
