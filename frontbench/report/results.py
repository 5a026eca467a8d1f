"""The error counts of one config, over one run or over several folds."""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce

from frontbench.experiment.layout import Experiment
from frontbench.experiment.scores import read_scores
from frontbench.noise.conditions import Condition
from frontbench.scoring.errors import Errors, compare
from frontbench.scoring.selection import Cell, Selector


class Results:
    """``folds`` share a config, and test on different utterances."""

    def __init__(self, folds: Sequence[Experiment]) -> None:
        self.folds, self.experiment, self.config = folds, folds[0], folds[0].config
        scores = [read_scores(fold) for fold in folds]
        self.cells = {cell: Errors.joined([s[cell] for s in scores]) for cell in scores[0]}
        self.systems = list(dict.fromkeys(cell.system for cell in self.cells if not cell.repeat))
        self.conditions = self.config.test_conditions()

    def errors(self, system: Cell, conditions: Iterable[str]) -> Errors:
        return pooled(self.cells[system._replace(condition=name)] for name in conditions)

    def select(self, *selectors: Selector) -> Errors | None:
        """Pooled over the cells that all ``selectors`` accept, leaving out repeated runs."""
        found = [
            errors
            for cell, errors in self.cells.items()
            if not cell.repeat and all(selector.matches(cell) for selector in selectors)
        ]
        return pooled(found) if found else None

    def baseline_of(self, system: Cell) -> Cell:
        """The same back-end on the config's baseline or, without that, on its first front-end."""
        peers = [s for s in self.systems if s.back_end == system._replace(repeat=0).back_end]
        return next((s for s in peers if s.frontend == self.config.baseline), peers[0])

    def groups(self) -> dict[str, list[str]]:
        """What a summary pools: the clean condition, and the noisy ones of each channel."""
        groups = {"clean": [self.conditions[0].name]}
        for condition in self.conditions[1:]:
            if not isinstance(condition, Condition):
                groups.setdefault("noisy mean", []).append(condition.name)
            elif condition.noises:
                channel = f", {Condition(channel=condition.channel).name}" * bool(condition.channel)
                groups.setdefault(f"noisy mean{channel}", []).append(condition.name)
        return groups

    def rows(self) -> Iterable[dict[str, object]]:
        """For ``results.csv``."""
        for cell, errors in self.cells.items():
            low, high = errors.interval()
            baseline = self.baseline_of(cell)
            test = compare(errors, self.errors(baseline, [cell.condition]))
            yield {
                "frontend": cell.frontend,
                "backend": cell.backend,
                "train": cell.train,
                "condition": cell.condition,
                "words": errors.words.sum(),
                "errors": errors.errors.sum(),
                "wer": f"{errors.wer:.2f}",
                "ci_low": f"{low:.2f}",
                "ci_high": f"{high:.2f}",
                "insertions": errors.insertions.sum(),
                "deletions": errors.deletions.sum(),
                "substitutions": errors.substitutions.sum(),
                "baseline": baseline.frontend,
                "p_value": "" if baseline == cell.system else f"{test.p_value:.4f}",
                "setup": self.config.setup,
                "passes": cell.passes,
                "repeat": cell.repeat,
            }


def pooled(cells: Iterable[Errors]) -> Errors:
    return reduce(operator.add, cells)
