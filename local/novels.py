"""Text for a language model: a hundred English novels, spelt as LibriSpeech's transcripts are.

The Computational Stylistics Group gathered them. The two from after 1930 are left out, so that all
are in the public domain in the United States.
"""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import click

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, run
from frontbench.io import download

REPOSITORY = "https://github.com/computationalstylistics/100_english_novels"
COMMIT = "143e601875d70e195f2cc5ebd8b034609271194d"
TOO_RECENT = ("Galsworthy_River_1933.txt", "Woolf_Years_1937.txt")
#: LibriSpeech's utterances run on past the ends of short sentences, so these are joined.
MIN_WORDS = 8
_ABBREVIATIONS = {"MR": "MISTER", "MRS": "MISSUS", "DR": "DOCTOR", "ST": "SAINT"}
_ABBREVIATION = re.compile(rf"\b({'|'.join(_ABBREVIATIONS)})\b\.?")
#: Accents, and the underscores that stand for italics.
_MARKS = re.compile("[\u0300-\u036f_]")
_WORD = re.compile(r"[A-Z]+(?:'[A-Z]+)*|\d+")

Words = tuple[str, ...]


@click.group()
def main() -> None:
    """Fetch text for a language model."""


@main.command("download")
@click.argument("text_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of the public one.")
def download_novels(text_dir: Path, mirror: str | None) -> None:
    """Create TEXT_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [f"{REPOSITORY}/archive/{COMMIT}.tar.gz"],
        f"100_english_novels-{COMMIT}/corpus",
        text_dir,
        title="the novels",
        remedy="pass --text-dir with a copy",
        mirror=mirror,
    )


def find_books(text_dir: Path) -> list[Path]:
    books = [path for path in sorted(text_dir.rglob("[!.]*.txt")) if path.name not in TOO_RECENT]
    if not books:
        raise InputError(f"{text_dir}: has no .txt files. Give a folder of books, or 'none'.")
    return books


def passages(text: str) -> Iterator[Words]:
    """Whole sentences in capitals, without punctuation, joined up to ``MIN_WORDS`` or more."""
    text = text.upper().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    text = _MARKS.sub("", unicodedata.normalize("NFKD", text))
    text = _ABBREVIATION.sub(lambda match: _ABBREVIATIONS[match[1]], text)
    words: list[str] = []
    for sentence in re.split(r"[.!?;:]", text):
        words += _WORD.findall(sentence)
        if len(words) >= MIN_WORDS:
            yield tuple(words)
            words = []
    if words:
        yield tuple(words)


if __name__ == "__main__":
    run(main)
