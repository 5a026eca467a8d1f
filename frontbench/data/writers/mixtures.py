"""What was done to each utterance of a noisy set, and what that means for speaker statistics."""

import logging
import math
from collections.abc import Sequence

from frontbench.data.entries import Entry

log = logging.getLogger(__name__)

#: The fields of an utterance to which nothing was added.
CLEAN = {"noise": "none", "snr": math.inf}
_CONDITION = ("noise", "room", "channel")


def with_mixture(entry: Entry) -> dict[str, object]:
    """Its fields, with the noise, SNR, room and channel that ``mix`` or a recipe drew for it."""
    mixture = (getattr(entry.cut, "custom", None) or {}).get("mixture")
    if not (isinstance(mixture, dict) and "channel" in mixture):
        return dict(entry.fields)
    drawn = {name: mixture[name] for name in (*_CONDITION, "snr") if mixture.get(name, "") != ""}
    return {**CLEAN, **drawn, **entry.fields}


def condition_of(entry: Entry) -> tuple[str, ...]:
    """Its noise, room and channel, as far as it has them."""
    fields = with_mixture(entry)
    return tuple(str(fields[name]) for name in _CONDITION if name in fields)


def warn_of_pooling(entries: Sequence[Entry], name: object, remedy: str) -> None:
    """Of speakers whose CMVN statistics would span several conditions."""
    conditions: dict[str, set[tuple[str, ...]]] = {}
    for entry in entries:
        conditions.setdefault(entry.speaker or entry.id, set()).add(condition_of(entry))
    if pooled := [own for own in conditions.values() if len(own) > 1]:
        log.warning(
            "Warning: %s: %d of %d speaker(s) are heard in several noises, rooms or channels, up "
            "to %d, and per-speaker CMVN averages over them. %s",
            *(name, len(pooled), len(conditions), max(map(len, pooled)), remedy),
        )
