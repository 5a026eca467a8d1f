"""Which of a Lhotse cut's supervisions are its transcript."""

from typing import NamedTuple

from lhotse import MonoCut, MultiCut, SupervisionSegment
from lhotse.cut import Cut

from frontbench.data.entries import OVERSHOOT

#: Times are often rounded, and this many seconds hold no word.
_SLACK = 0.05


class Transcript(NamedTuple):
    """What is said in a cut.

    Attributes:
        inside: The supervisions that lie in it, in order.
        has_crosstalk: Whether the cut is one of those, and others overlap it in part.
        doubt: Why its words are not known, if they are not.
    """

    inside: list[SupervisionSegment]
    has_crosstalk: bool = False
    doubt: str | None = None

    @property
    def text(self) -> str | None:
        texts = [said.text for said in self.inside if said.text is not None]
        return " ".join(texts) if texts and not self.doubt else None


def channels_of(item: Cut | SupervisionSegment) -> list[int]:
    return item.channel if isinstance(item.channel, list) else [item.channel]


def transcript(cut: Cut) -> Transcript:
    """Lhotse leaves a cut every supervision that touches it, each with all of its text."""
    heard = sorted(cut.supervisions, key=lambda said: said.start)
    end = cut.duration + _SLACK
    if isinstance(cut, MonoCut):
        heard = [said for said in heard if cut.channel in channels_of(said)] or heard
        if cut.end >= cut.recording.duration - _SLACK:
            end = cut.duration + OVERSHOOT
    inside = [said for said in heard if said.start >= -_SLACK and said.end <= end]
    others = [said for said in heard if said.start < -_SLACK or said.end > end]
    partial = [
        said
        for said in others
        if said.text and said.end > _SLACK and said.start < cut.duration - _SLACK
    ]
    sides = {tuple(channels_of(said)) for said in inside if said.text}
    if isinstance(cut, MultiCut) and len(sides) > 1:
        return Transcript(
            inside,
            doubt="its supervisions are on different channels, so no one channel holds all their "
            "words. Make the cuts with trim_to_supervisions(keep_overlapping=False).",
        )
    if not partial:
        # Without words, a supervision still tells the speaker.
        return Transcript(inside or [said for said in others if said.text is None])
    if any(said.start <= _SLACK and said.end >= cut.duration - _SLACK for said in inside):
        return Transcript(inside, has_crosstalk=True)
    return Transcript(
        inside or partial,
        doubt=f"the supervision {partial[0].id!r} reaches outside the cut, so which of its words "
        "are in it is not known. Make the cuts with trim_to_supervisions(keep_overlapping=False).",
    )
