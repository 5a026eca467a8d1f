"""The AV16.3 corpus (Lathoud, Odobez and Gatica-Perez, MLMI 2004), in any arrangement of folders.

Array 1 is scored, as in the paper; array 2 gets tracks only. The loudspeaker recordings' ground
truth is not documented. It is read as if it were like that of the seated talkers.
"""

import logging
import re
from pathlib import Path

import numpy as np
import scipy.io

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.io import audio
from frontbench.localization.report import LOUDSPEAKERS, MOVING, ONE_TALKER, TALKERS
from frontbench.localization.scoring import Event
from frontbench.localization.sequences import ArraySequence

log = logging.getLogger("frontbench")

ARRAY_CENTRE = (0.0, 0.4)
#: Audio begins at this timecode. A tracked position holds until the next, but no longer than this.
AUDIO_START, MAX_GAP = 10.0, 0.2


def azimuth(x: float, y: float) -> float:
    return float(np.degrees(np.arctan2(y - ARRAY_CENTRE[1], x - ARRAY_CENTRE[0])))


def static_truth(path: Path) -> list[Event]:
    """From ``p3d``, ``sp_seg`` and ``pos_ind``; none if the file has no such structure."""
    try:
        variables = scipy.io.loadmat(path, simplify_cells=True)
    except Exception as error:  # SciPy's reader raises many types on a damaged file.
        raise InputError(f"{path}: not a MATLAB file ({error}). Fetch it again.") from None
    for truth in (variables, *variables.values()):
        if isinstance(truth, dict) and {"p3d", "sp_seg", "pos_ind"} <= truth.keys():
            places = np.reshape(truth["p3d"], (len(truth["p3d"]), -1))
            spans, indices = np.reshape(truth["sp_seg"], (2, -1)).T, np.ravel(truth["pos_ind"])
            if len(spans) != len(indices) or not np.isin(indices - 1, range(places.shape[1])).all():
                raise InputError(f"{path}: pos_ind does not fit sp_seg and p3d. Fetch it again.")
            pairs = zip(spans.tolist(), indices.astype(int), strict=True)
            return [(start, end, azimuth(*places[:2, index - 1])) for (start, end), index in pairs]
    log.warning("%s: has no p3d, sp_seg and pos_ind, so its sequence is not scored", path)
    return []


def mouth_truth(path: Path) -> list[Event]:
    """From the lines of a ``.3dmouthgt`` file. Positions that are NaN are unknown."""
    rows = []
    for number, line in numbered_lines(read_text(path)):
        if not line.startswith(("%", "#")):
            try:
                time, _, x, y, *_ = map(float, line.split())
            except ValueError:
                raise InputError(
                    f"{path}:{number}: expected a time, a number, then x y z. Correct it."
                ) from None
            rows += [(time - AUDIO_START, azimuth(x, y))] if np.isfinite(time + x + y) else []
    ends = [time for time, _ in rows[1:]] + [np.inf]
    return [(t, min(end, t + MAX_GAP), angle) for (t, angle), end in zip(rows, ends, strict=False)]


def find_truth(name: str, files: list[Path]) -> tuple[str, list[Event]]:
    """A sequence's group and events."""
    own = [path for path in files if re.search(rf"{re.escape(name)}(?!\d)", path.name.lower())]
    for path in (path for path in own if path.name.lower().endswith("gt.mat")):
        if events := static_truth(path):
            return LOUDSPEAKERS if name.startswith(
                "setup"
            ) else ONE_TALKER if "-1p-" in name else TALKERS, events
    tracks = [path for path in own if path.name.lower().endswith("interpolated.3dmouthgt")]
    events = [event for path in tracks for event in mouth_truth(path)]
    return MOVING if events else "", events


def find_sequences(root: Path) -> list[ArraySequence]:
    arrays: dict[tuple[str, str], dict[int, Path]] = {}
    for path in audio.find_files(root, (".wav",)):
        if match := re.fullmatch(
            r"(seq.+?|setup.*?)(?:_array(\d))?[-_]mic0?([1-8])", path.stem.lower()
        ):
            arrays.setdefault((match[1], match[2] or "1"), {})[int(match[3])] = path.absolute()
    if not arrays:
        raise InputError(
            f"{root}: no file such as seq01-1p-0000_array1_mic1.wav is there. Check --corpus-dir, "
            "or use --simulate."
        )
    truths, sequences = audio.find_files(root, (".mat", ".3dmouthgt")), []
    for (name, array), files in sorted(arrays.items()):
        if missing := sorted({*range(1, 9)} - files.keys()):
            raise InputError(
                f"{root}: {name} lacks microphone {missing[0]} of array {array}. Fetch it."
            )
        group, events = find_truth(name, truths) if array == "1" else ("", [])
        sequences.append(
            ArraySequence(
                f"{name}_array{array}", [str(files[m]) for m in sorted(files)], group, events
            )
        )
    return sequences
