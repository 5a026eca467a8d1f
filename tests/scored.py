"""Error counts and results that are made up, for the tests of statistics and reports."""

import numpy as np

from frontbench.backends.systems import Cell
from frontbench.noise.conditions import Condition
from frontbench.report.results import Results
from frontbench.scoring.errors import Errors

CLEAN, HISS, HUM = Condition(), *(Condition(noises=(n,), snr=(0,)) for n in ("hiss", "hum"))


def counts(errors, words=10):
    """Each unit's errors, all of them substitutions."""
    errors = np.array(errors)
    return Errors(words + 0 * errors, 0 * errors, 0 * errors, errors)


def system(frontend):
    return Cell(frontend, "asr", "clean", 1, 0)


def results(errors, conditions=(CLEAN,), **fields):
    """``errors`` has each front-end's counts in each condition. The first is the baseline."""
    cells = {
        system(frontend)._replace(condition=condition.name): own
        for frontend, row in errors.items()
        for condition, own in zip(conditions, row, strict=True)
    }
    usual = {
        "title": "Title",
        "description": "",
        "setup": "",
        "notes": "",
        "split": "test",
        "measure": "WER",
        "utterances": len(next(iter(cells.values())).words),
        "resampled": "utterances",
        "tuned_in_noise": False,
        "named_groups": {},
        "baseline": next(iter(errors)),
        "tuned": {},
        "tables": (),
        "stand_ins": {},
    }
    return Results(cells=cells, conditions=conditions, **usual | fields)
