"""What a report's folder holds, whatever the recipe measured."""

from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from frontbase import __version__
from frontbench.io.paths import write_atomically
from frontbench.report.claims import CLAIMS
from frontbench.report.document import Block, Code, Text, to_html, to_latex, to_markdown

PAGE, HTML, LATEX, RESULTS = "RESULTS.md", "report.html", "tables.tex", "results.csv"
_SUMMARY = "summary.txt"
PAGES = (PAGE, HTML, LATEX, _SUMMARY)
PACKAGES = ("lhotse", "torch", "numpy")


def provenance(seed: int | None, command: str, packages: Sequence[str] = PACKAGES) -> list[Block]:
    """With the version of each of ``packages`` that is installed."""
    found = [f"robust-frontends {__version__}"]
    for package in packages:
        with suppress(PackageNotFoundError):
            found.append(f"{package} {version(package)}")
    versions = ", ".join(found)
    seeded = "" if seed is None else f"seed {seed} and "
    return [
        Text(f"This page was generated with {seeded}{versions}, by:"),
        Code(command, "sh"),
    ]


def write_pages(
    folder: Path,
    blocks: Sequence[Block],
    summary: str,
    html_only: Sequence[Block] = (),
    footer: Sequence[Block] = (),
) -> None:
    pages = {
        PAGE: to_markdown([*blocks, *footer]),
        HTML: to_html([*blocks, *html_only, *footer], folder),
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
