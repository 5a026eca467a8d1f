"""Scoring the output of any recognisers against one reference."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

from frontbase.errors import InputError, some
from frontbench.data.language import characters
from frontbench.scoring.errors import Alignment, Errors, align, are_enough, sides
from frontbench.scoring.text.normalizers import Normalizer, is_unscored, unscored_note
from frontbench.scoring.transcripts import Segment, Transcripts, matched

#: What Kaldi's compute-wer does about an utterance that has no hypothesis.
MODES = ("all", "present", "strict")


@dataclass(frozen=True)
class Scores:
    """Of several systems on the same utterances. The first is the baseline.

    Attributes:
        alignments: By system, and then by utterance.
        speakers: Of each utterance, if they are what is resampled.
        warnings: What a reader of the scores should know.
        measure: WER or CER.
    """

    alignments: Mapping[str, Mapping[str, Alignment]]
    speakers: Sequence[str] | None
    warnings: Sequence[str]
    measure: str

    @cached_property
    def by_utterance(self) -> dict[str, Errors]:
        return {name: Errors.of(own.values()) for name, own in self.alignments.items()}

    @cached_property
    def errors(self) -> dict[str, Errors]:
        """By the units that are resampled."""
        if self.speakers is None:
            return self.by_utterance
        return {name: own.by_speaker(self.speakers) for name, own in self.by_utterance.items()}

    def kaldi_lines(self) -> list[str]:
        lines = []
        for name, errors in self.by_utterance.items():
            wrong, count = (errors.errors > 0).sum(), len(errors.words)
            lines.append(f"{errors.kaldi_line(self.measure)} {name}")
            lines.append(f"%SER {100 * wrong / count:.2f} [ {wrong} / {count} ] {name}")
        return lines


def score_outputs(
    reference: Transcripts,
    hypotheses: Sequence[Transcripts],
    normalize: Normalizer,
    mode: str,
    speakers: Mapping[str, str],
    by_letter: bool = False,
) -> Scores:
    """The first of ``hypotheses`` is the baseline.

    Args:
        speakers: By utterance. They replace any that the reference names.
        by_letter: Whether to score the characters of words in any script.
    """
    said, texts = matched(reference, hypotheses)
    heard = dict(zip(_names([own.path for own in hypotheses]), texts, strict=True))
    warnings = unscored_note(own.text for own in said)
    for name, own in heard.items():
        warnings += _mismatches(name, own, said, mode)
        warnings += normalize.doubts((u.text for u in said), own.values())
    said = [u for u in said if not is_unscored(u.text)]
    if mode == "present":
        said = [u for u in said if all(u.id in own for own in texts)]
    alignments: dict[str, dict[str, Alignment]] = {name: {} for name in heard}
    for (name, own), utterance in product(heard.items(), said):
        pair = normalize(utterance.text, own.get(utterance.id, ""))
        alignments[name][utterance.id] = align(*(map(_letters, pair) if by_letter else pair))
    tokens = [token for own in alignments[name].values() for token in sides(own)[0]]
    if not tokens:
        raise InputError(f"{reference.path}: has no words to score. Check the file and its ids.")
    owners = [speakers.get(u.id) or u.speaker or u.id for u in said]
    return Scores(
        alignments,
        speakers=owners if are_enough(owners) else None,
        warnings=list(dict.fromkeys(warnings)),
        measure="CER" if by_letter or _are_characters(tokens, normalize) else "WER",
    )


def _letters(words: Sequence[str]) -> list[str]:
    return list("".join(words))


def _are_characters(tokens: Sequence[str], normalize: Normalizer) -> bool:
    """Whether most are characters of a script without spaces."""
    unspaced = sum(characters.is_unspaced(token[0]) for token in tokens)
    return normalize.name != "none" and 2 * unspaced >= len(tokens)


def _names(paths: Sequence[Path]) -> list[str]:
    """As they were typed, less the folder that they share."""
    folders = [os.path.abspath(path.parent) for path in paths]  # noqa: PTH100
    shared = os.path.commonpath(folders)
    names = [os.path.relpath(path, shared) if len(paths) > 1 else str(path) for path in paths]
    return [name if name not in names[:n] else f"{name} ({n + 1})" for n, name in enumerate(names)]


def _mismatches(
    name: str, heard: Mapping[str, str], said: Sequence[Segment], mode: str
) -> list[str]:
    keys = {own.id for own in said}
    missing = [own.id for own in said if own.id not in heard and not is_unscored(own.text)]
    extra = [key for key in heard if key not in keys]
    if len(extra) == len(heard):
        raise InputError(
            f"{name}: has none of the reference's ids. Its first is {extra[0]!r}, and the "
            f"reference's is {said[0].id!r}. Name the utterances alike or, if the lines have no "
            "ids, pass --no-ids."
        )
    found = []
    if missing:
        problem = f"{name} lacks {len(missing)} of the {len(said)} utterances ({some(missing, 10)})"
        if mode == "strict":
            raise InputError(f"{problem}. Recognise them, or pass --mode all or --mode present.")
        if mode == "all":
            found.append(
                f"{problem}. Their words count as deleted; --mode present leaves them out."
            )
        else:
            found.append(f"{problem}. They are left out for every system.")
    if extra:
        found.append(
            f"{name} has {len(extra)} utterance(s) that the reference lacks ({some(extra, 10)}). "
            "They are not scored."
        )
    return found
