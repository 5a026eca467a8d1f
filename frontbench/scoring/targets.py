"""What a system is meant to achieve, and whether it does."""

from dataclasses import dataclass, field
from typing import Annotated

from frontbase.options import Options, Range
from frontbench.scoring.bootstrap import Estimate
from frontbench.scoring.selection import Selector

UNSETTLED = "within the interval"


@dataclass(frozen=True, kw_only=True)
class Target(Options):
    """That the front-end ``system`` has fewer errors than each of ``baselines``.

    Attributes:
        within: Each back-end that it selects is judged apart, over the conditions that it selects.
        reduction: The least relative WER reduction, in percent.
        harmless: Ask only that the errors do not rise significantly.
        without_loops: Judge only the utterances in which no system has a repetition loop.
    """

    title: str
    system: str
    baselines: tuple[str, ...]
    within: Selector = field(default_factory=Selector)
    reduction: Annotated[float, Range(0, 100)] = 0.0
    harmless: bool = False
    without_loops: bool = False

    def verdict(self, measured: Estimate) -> str:
        """On a relative reduction in percent, with its interval."""
        if self.harmless:
            return "missed" if measured.high < 0 else "met"
        is_met = measured.value >= self.reduction and measured.value > 0
        outcome = "met" if is_met else "missed"
        is_settled = not measured.low <= self.reduction <= measured.high
        return outcome if is_settled else f"{outcome}, {UNSETTLED}"
