"""RATS Language Identification (LDC2018S10), as a table for the lid recipe.

Only the FLAC audio and the name ``fileset_info.tab`` are confirmed by the corpus's documentation.
All else is unverified: that this table has a header, with the audio's stem less its channel in
column 1 and the language in column 4; that a stem ends in ``_A`` to ``_H``; and that the folders
``train``, ``dev-1`` and ``dev-2`` hold the partitions. The last two become the test set.
"""

import re
from pathlib import Path

import click

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, PATH, run
from frontbench.data.problems import Problems
from frontbench.io import audio
from frontbench.io.csvfile import write_csv

TARGETS = ("alv", "fas", "prs", "pus", "urd")
SPLITS = {"train": "train", "dev-1": "test", "dev-2": "test"}


def read_languages(root: Path) -> dict[str, str]:
    tables = [p for p in audio.find_files(root, (".tab",)) if p.name.lower() == "fileset_info.tab"]
    if not tables:
        raise InputError(f"{root}: has no docs/fileset_info.tab. Give the corpus's top folder.")
    languages = {}
    for number, line in numbered_lines(read_text(tables[0])):
        fields = line.lower().split("\t")
        if len(fields) < 4:
            raise InputError(
                f"{tables[0]}:{number}: expected four or more tab-separated columns. Copy it again."
            )
        languages[fields[0]] = fields[3] if fields[3] in TARGETS else "other"
    if not set(TARGETS) & set(languages.values()):
        raise InputError(
            f"{tables[0]}: column 4 holds none of {', '.join(TARGETS)}. Write a table of file, "
            "language, channel and split, and give that as --table."
        )
    return languages


@click.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("table", type=PATH)
def main(corpus_dir: Path, table: Path) -> None:
    """List the retransmitted recordings of CORPUS_DIR in the CSV file TABLE."""
    languages, problems, rows = read_languages(corpus_dir), Problems(), []
    for path in audio.find_files(corpus_dir, (".flac",)):
        if match := re.fullmatch(r"(.+)_([a-h])", path.stem.lower()):
            parts = (part.lower() for part in path.relative_to(corpus_dir).parts)
            split = next((SPLITS[part] for part in parts if part in SPLITS), None)
            if split and match[1] in languages:
                about = {
                    "language": languages[match[1]],
                    "channel": match[2].upper(),
                    "speaker": match[1],
                }
                rows.append({"file": path.absolute(), **about, "split": split})
            else:
                problems.append(
                    f"{path}: is not in fileset_info.tab, or not below {' or '.join(SPLITS)}."
                )
    problems.refuse("Write a table of file, language, channel and split, and give that as --table.")
    if not rows:
        raise InputError(
            f"{corpus_dir}: no file ending in _A.flac to _H.flac is there. Check the path."
        )
    table.parent.mkdir(parents=True, exist_ok=True)
    write_csv(table, rows)


if __name__ == "__main__":
    run(main)
