"""What a report's folder holds, whatever the recipe measured."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from frontbench.io.paths import write_atomically
from frontbench.report.claims import CLAIMS
from frontbench.report.document import Block, Code, Text, to_html, to_latex, to_markdown

PAGE, HTML, LATEX, RESULTS = "RESULTS.md", "report.html", "tables.tex", "results.csv"
_SUMMARY = "summary.txt"
_PACKAGES = ("robust-frontends", "lhotse", "torch", "numpy", "kaldi-decoder")


def provenance(seed: int, command: str) -> list[Block]:
    versions = ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    return [
        Text(f"This page was generated with seed {seed} and {versions}, by:"),
        Code(command, "sh"),
    ]


def write_pages(
    folder: Path, blocks: Sequence[Block], summary: str, html_only: Sequence[Block] = ()
) -> None:
    pages = {
        PAGE: to_markdown(blocks),
        HTML: to_html([*blocks, *html_only], folder),
        LATEX: to_latex(blocks),
        _SUMMARY: summary,
    }
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8")


def finish(folder: Path, destination: Path | None) -> str:
    """Copy the Markdown page, its pictures and the CSV files, and return what is to be printed."""
    if destination is not None:
        destination.mkdir(parents=True, exist_ok=True)
        for pattern in (PAGE, RESULTS, CLAIMS, "results*.png"):
            for path in folder.glob(pattern):
                write_atomically(destination / path.name, path.read_bytes())
    summary = (folder / _SUMMARY).read_text(encoding="utf-8")
    return f"{summary}Report: {folder / HTML}\n        {folder / PAGE}\n"
