"""The error counts of one config."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Literal

from frontbench.backends.systems import Cell
from frontbench.noise.conditions import Condition
from frontbench.noise.scene import Scene
from frontbench.scoring.errors import Errors, compare
from frontbench.scoring.selection import Selector
from frontbench.scoring.targets import Target


@dataclass(frozen=True, kw_only=True)
class Results:
    """What one config measured, and how the report presents it.

    Attributes:
        setup: Tells the configs of one report apart.
        notes: What the corpus's preparer had to say.
        split: The set that was scored.
        measure: WER or CER.
        resampled: The units of the counts in ``cells``.
        cells: A system may lack some conditions.
        conditions: The clean one first, unless they begin with a simulated array's.
        named_groups: The group of each condition, if the config names them.
        baseline: The front-end that the others are tested against.
        tuned: For each system, the values that were chosen on development speech, by their names.
        had_choice: Whether any system's grid had more than one point.
        tables: Files of papers' tables to show.
        stand_ins: Our noise for each of a paper's that it replaces.
        denoisers: Before pretrained recognisers, how each front-end is named on a command line.
        runaways: For those, how many hypotheses of each cell repeat a phrase again and again.
        without_loops: ``cells``, less the utterances in which any system of the back-end does so.
        is_users: Whether the speech is the user's own, which may be noisy as it is.
        warnings: Why the scores may mislead.
        targets: What the page judges.
    """

    title: str
    description: str
    setup: str
    notes: str
    split: str
    measure: str
    utterances: int
    resampled: Literal["speakers", "utterances"]
    tuned_in_noise: bool
    cells: Mapping[Cell, Errors]
    conditions: Sequence[Condition | Scene]
    named_groups: Mapping[str, str]
    baseline: str
    tuned: Mapping[Cell, Mapping[str, str]]
    tables: Sequence[str]
    stand_ins: Mapping[str, str]
    had_choice: bool = True
    denoisers: Mapping[str, str] = field(default_factory=dict)
    runaways: Mapping[Cell, int] = field(default_factory=dict)
    without_loops: Mapping[Cell, Errors] = field(default_factory=dict)
    is_users: bool = False
    warnings: Sequence[str] = ()
    targets: Sequence[Target] = ()

    @cached_property
    def systems(self) -> list[Cell]:
        """Without the further seeds."""
        return list(dict.fromkeys(cell.system for cell in self.cells if not cell.repeat))

    @property
    def can_be_ranked(self) -> bool:
        """Whether all systems have all conditions, of which the first is the clean one."""
        first = self.conditions[0]
        is_array = isinstance(first, Condition) and first.simulated
        count = sum(not cell.repeat for cell in self.cells)
        return not is_array and count == len(self.systems) * len(self.conditions)

    @property
    def token(self) -> str:
        """What an error is counted in."""
        return "character" if self.measure == "CER" else "word"

    @property
    def headings(self) -> list[str]:
        """What a table calls a system's two parts."""
        return ["recogniser", "denoiser"] if self.denoisers else ["back-end", "front-end"]

    def label(self, condition: str) -> str:
        """What the report calls a condition."""
        return "as recorded" if self.is_users and condition == "clean" else condition

    @property
    def repeats(self) -> int:
        return 1 + max(cell.repeat for cell in self.cells)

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
        return next((s for s in peers if s.frontend == self.baseline), peers[0])

    def by_back_end(self) -> dict[str, list[Cell]]:
        """The systems of each, with its baseline first."""
        found: dict[str, list[Cell]] = {}
        for system in self.systems:
            own = found.setdefault(system.back_end, [self.baseline_of(system)])
            own += [system] * (system not in own)
        return found

    def groups(self) -> dict[str, list[str]]:
        """What a summary tests: the clean condition, then all the others if groups are named.

        Otherwise the noisy conditions of each channel are pooled, and a room stands alone too.
        """
        clean, *others = self.conditions
        groups = {self.label("clean"): [clean.name]}
        if self.named_groups:
            return groups | {"mean of the others": [condition.name for condition in others]}
        for condition in others:
            if not isinstance(condition, Condition):
                groups.setdefault("noisy mean", []).append(condition.name)
            elif condition.noises:
                title = ", ".join(filter(None, ["noisy mean", condition.path]))
                groups.setdefault(title, []).append(condition.name)
            elif condition.room:
                groups[condition.name] = [condition.name]
        return groups

    def rows(self) -> Iterable[dict[str, object]]:
        """For ``results.csv``."""
        groups = self.named_groups or {c.name: c.group for c in self.conditions}
        for cell, errors in self.cells.items():
            baseline = self.baseline_of(cell)
            rival = self.cells.get(baseline._replace(condition=cell.condition))
            test = compare(errors, rival) if rival and baseline != cell.system else None
            yield {
                "frontend": cell.frontend,
                "backend": cell.backend,
                "train": cell.train,
                "condition": cell.condition,
                **errors.columns(),
                "baseline": baseline.frontend,
                "p_value": f"{test.p_value:.4f}" if test else "",
                "setup": self.setup,
                "passes": cell.passes,
                "repeat": cell.repeat,
                "group": groups[cell.condition],
                "measure": self.measure,
                "resampled": self.resampled,
            }


def pooled(cells: Iterable[Errors]) -> Errors:
    return reduce(operator.add, cells)
