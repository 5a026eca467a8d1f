"""Array recordings with their ground truth: what stage 1 of the av16_3 recipe leaves."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from frontbench.engine.steps import Step
from frontbench.localization.scoring import Event

_LIST = "sequences.json"


@dataclass(frozen=True)
class ArraySequence:
    """One array's recording.

    Attributes:
        files: Relative ones lie in the folder of the list.
        group: The column of the table that it counts in; empty if it has no ground truth.
    """

    name: str
    files: list[str]
    group: str
    events: list[Event]


def sequences_step(exp_dir: Path) -> Step:
    return Step(exp_dir / "data", "Run stage 1")


def write_sequences(sequences: list[ArraySequence], folder: Path) -> None:
    (folder / _LIST).write_text(json.dumps([asdict(s) for s in sequences]), encoding="utf-8")


def read_sequences(folder: Path) -> list[ArraySequence]:
    rows = json.loads((folder / _LIST).read_bytes())
    return [
        ArraySequence(**row | {"files": [str(folder / f) for f in row["files"]]}) for row in rows
    ]
