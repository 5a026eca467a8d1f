"""What the systems got wrong."""

from collections import Counter
from collections.abc import Mapping
from itertools import zip_longest

from frontbench.report.document import Aligned, Block, Folded, Legend, Table
from frontbench.scoring.errors import Alignment

#: By system, and then by utterance.
Alignments = Mapping[str, Mapping[str, Alignment]]

_WORST, _COMMONEST, _UNFOLDED = 3, 10, 2


def _errors(alignment: Alignment) -> int:
    return sum(column.mark != "C" for column in alignment)


def worst(systems: Alignments) -> list[Block]:
    """Each system's utterances with the most errors."""
    blocks: list[Block] = [Legend()]
    for name, alignments in systems.items():
        keys = sorted(alignments, key=lambda key: -_errors(alignments[key]))[:_WORST]
        shown = [Aligned(key, alignments[key]) for key in keys if _errors(alignments[key])]
        title = name if shown else f"{name}: no errors"
        blocks.append(Folded(title, shown, is_open=len(blocks) <= _UNFOLDED))
    return blocks


def commonest(systems: Alignments) -> Table:
    """A column for each system. A fault of formatting shows at the top."""
    columns = []
    for alignments in systems.values():
        counts = Counter(c for own in alignments.values() for c in own if c.mark != "C")
        columns.append(
            [
                f"{said or '∅'} → {heard or '∅'} ({count})"
                for (said, heard, _), count in counts.most_common(_COMMONEST)
            ]
        )
    return Table(list(systems), list(zip_longest(*columns, fillvalue="")), labels=len(systems))
