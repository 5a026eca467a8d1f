"""Stage 1 for a pretrained recogniser, which needs no training set, lexicon or language model."""

from dataclasses import dataclass
from pathlib import Path

from frontbench.data import corpus
from frontbench.data.language import characters
from frontbench.data.language.words import split_words
from frontbench.data.preparers.preparing import Share, UserData, held_out

_FROM_TEST = Share(fraction=0.25, utterances=150, speakers=2)


@dataclass(frozen=True)
class EvaluationData(UserData):
    """The transcripts stay as they are written, since the back-end normalises them.

    Attributes:
        needs_dev: Whether anything is tuned. If so, and none is given, it comes out of ``test``.
    """

    needs_dev: bool = True

    def _language_sources(self) -> dict[str, str]:
        return {}

    def _write(self, rate: int, home: Path, folder: Path) -> None:
        splits = self._utterances(str.split, rate, home, folder)
        if self.needs_dev and "dev" not in splits:
            splits["test"], splits["dev"] = held_out(splits["test"], "test", _FROM_TEST)
            corpus.add_note(folder, _held_out_note(splits["dev"], splits["test"]))
        text = " ".join(word for utterance in splits["test"] for word in utterance.words)
        tokens = split_words(text, by_character=True)
        if unspaced := sum(characters.is_unspaced(token[0]) for token in tokens):
            corpus.note_characters(folder, unspaced / len(tokens))
        corpus.write_splits(folder, splits)


def _held_out_note(dev: list[corpus.Utterance], test: list[corpus.Utterance]) -> str:
    note = f"{len(dev)} utterances were held out for tuning, and are not scored."
    are_unnamed = all(u.speaker == u.recording.id for u in dev)
    if are_unnamed or {u.speaker for u in dev} & {u.speaker for u in test}:
        return f"{note} The data names fewer than two speakers, so the test may have theirs too."
    return f"{note} Their speakers are not in the test."
