"""A text file of microphone positions."""

import math
import re
from pathlib import Path

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text


def read_positions(path: Path) -> list[list[float]]:
    """A line of ``x y`` or ``x y z`` in metres for each channel; commas and a header may occur."""
    positions = []
    for number, line in numbered_lines(read_text(path)):
        fields = re.findall(r"[^\s,;]+", line.partition("#")[0].lower())
        if fields in ([], ["x", "y"], ["x", "y", "z"]):
            continue
        try:
            position = [float(field) for field in fields]
        except ValueError:
            position = []
        if len(position) not in (2, 3) or not all(map(math.isfinite, position)):
            raise InputError(
                f"{path}:{number}: expected 'x y z' in metres, not {line!r}. Correct it."
            )
        positions.append([*position, 0.0][:3])
    return positions
