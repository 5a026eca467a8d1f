"""A lexicon and language models, as Kaldi's ``prepare_lang.sh`` and ``format_lm.sh`` take them."""

import gzip
import shutil
from pathlib import Path

from frontbench.data.language.lexicon import SILENCE, SPOKEN_NOISE, UNKNOWN, Lexicon
from frontbench.data.writers.export import write_lines


def write_dict(lexicon: Lexicon, folder: Path) -> None:
    """The word for anything unknown, which Kaldi needs, is ``<UNK>``."""
    whole = Lexicon({UNKNOWN: [(SPOKEN_NOISE,)], **lexicon.entries})
    silences = [phone for phone in whole.phones if phone in (SILENCE, SPOKEN_NOISE)]
    whole.write(folder / "lexicon.txt")
    # Kaldi would derive this file once, and go on reading it after lexicon.txt had changed.
    weighted = (f"{w} 1.0 {' '.join(v)}" for w, variants in whole.entries.items() for v in variants)
    write_lines(folder / "lexiconp.txt", weighted)
    write_lines(folder / "silence_phones.txt", silences)
    write_lines(folder / "optional_silence.txt", [SILENCE])
    write_lines(folder / "nonsilence_phones.txt", (p for p in whole.phones if p not in silences))
    write_lines(folder / "extra_questions.txt", [" ".join(silences)])


def write_gzipped(arpa: Path, folder: Path) -> None:
    with (
        arpa.open("rb") as plain,
        gzip.GzipFile(folder / f"{arpa.name}.gz", "wb", compresslevel=6, mtime=0) as packed,
    ):
        shutil.copyfileobj(plain, packed)
