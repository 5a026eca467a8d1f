"""Appending and padding stored features, which Lhotse does by mixing tracks."""

import numpy as np
from lhotse.utils import LOG_EPSILON

from frontbase.errors import InputError

#: What Lhotse's mixer puts before and after a track.
_ABSENT = -1000.0
#: A track's offset and its length are rounded apart, so neighbours can share a frame.
_SHARED_FRAMES = 1


def cannot_mix() -> InputError:
    return InputError(
        "stored features of this front-end are not additive, so they can be appended and padded, "
        "but not overlaid or scaled to an SNR. Mix the audio and then extract: in each batch with "
        "OnTheFlyFeatures, or once with 'frontbench icefall --noise'."
    )


def join(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Each frame from the track that has one there, unchanged; both are (frames, dim)."""
    first_sounds, second_sounds = _has_sound(first), _has_sound(second)
    if np.sum(first_sounds & second_sounds) > _SHARED_FRAMES:
        raise cannot_mix()
    keeps_first = _is_absent(second) | (first_sounds & ~second_sounds)
    joined = np.where(keeps_first[:, None], first, second)
    joined[_is_absent(joined)] = LOG_EPSILON
    return joined


def _is_absent(track: np.ndarray) -> np.ndarray:
    return (track == _ABSENT).all(axis=1)


def _has_sound(track: np.ndarray) -> np.ndarray:
    """Padding, of whatever value, is the same in all columns: (frames, dim) -> (frames,)."""
    if track.shape[1] == 1:
        return ~(_is_absent(track) | np.isclose(track[:, 0], LOG_EPSILON))
    return np.ptp(track, axis=1) > 0
