"""A report as a list of blocks, and its Markdown, HTML and LaTeX forms.

Only a :class:`Text` may hold markup, and only `code` and **bold**. All else stays text.
"""

import base64
import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Code:
    text: str
    language: str = ""


@dataclass(frozen=True)
class Picture:
    """A PNG file in the report's folder."""

    name: str
    description: str


@dataclass(frozen=True)
class Players:
    """WAV files' contents by caption, side by side. Only the HTML page has them."""

    sounds: Mapping[str, bytes]


@dataclass(frozen=True)
class Table:
    """The first ``labels`` columns are left-aligned, and the rest right-aligned."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


Block = Heading | Text | Code | Picture | Players | Table

_STYLE = """
:root { color-scheme: light; font: 16px/1.5 system-ui, sans-serif; color: #1c2024; }
body { max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
p { max-width: 48rem; } h2 { margin-top: 2.2rem; } img { max-width: 100%; }
.table, pre { overflow-x: auto; margin-bottom: 1rem; }
pre { background: #f4f5f7; padding: .8rem; font-size: .85rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .92rem; }
th, td { padding: .25rem .7rem; text-align: right; white-space: nowrap; }
th { border-bottom: 2px solid #1c2024; } tr:nth-child(even) td { background: #f4f5f7; }
.label { text-align: left; }
figure { display: inline-block; margin: 0 1rem 1rem 0; font-size: .92rem; }
"""
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}",
    "↓": r"$\downarrow$", "↑": r"$\uparrow$", "∞": r"$\infty$", "\n": " ",
}  # fmt: skip


def _plain(text: str) -> str:
    """For Markdown. An underscore inside a word needs no escape."""
    return re.sub(r"[\\|*`\[]|<(?=[^\d\s])|(?<![^\W_])_", r"\\\g<0>", " ".join(text.split()))


def markdown_table(table: Table) -> str:
    """Padded, so that it reads well as text too."""
    header, *rows = ([_plain(cell) for cell in row] for row in [table.header, *table.rows])
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * w if i < table.labels else "-" * (w - 1) + ":" for i, w in enumerate(widths)]

    def line(cells: Sequence[str]) -> str:
        padded = (f"{c:{'<' if i < table.labels else '>'}{widths[i]}}" for i, c in enumerate(cells))
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(line, [header, rule, *rows]))


def to_markdown(blocks: Sequence[Block]) -> str:
    def render(block: Block) -> str:
        match block:
            case Heading(text, level):
                return f"{'#' * level} {_plain(text)}"
            case Text(text):
                return re.sub(r"<(?=[^\d\s])", "&lt;", text.strip())
            case Code(text, language):
                fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
                return f"{fence}{language}\n{text.strip()}\n{fence}"
            case Picture(name, description):
                return f"![{_plain(description)}]({name})"
            case Players():
                return ""
        return markdown_table(block)

    return "\n\n".join(filter(None, map(render, blocks))) + "\n"


def _player(caption: str, wav: bytes) -> str:
    source = f"data:audio/wav;base64,{base64.b64encode(wav).decode()}"
    label = html.escape(caption)
    return (
        f"<figure><figcaption>{label}</figcaption>"
        f'<audio controls aria-label="{label}" src="{source}"></audio></figure>'
    )


def to_html(blocks: Sequence[Block], folder: Path) -> str:
    """One page that needs no other file, and runs no script. The first block is its title."""

    def row(tag: str, cells: Sequence[str], labels: int) -> str:
        opening = [f'<{tag} class="label">'] * labels + [f"<{tag}>"] * len(cells)
        parts = (f"{o}{html.escape(c)}</{tag}>" for o, c in zip(opening, cells, strict=False))
        return f"<tr>{''.join(parts)}</tr>\n"

    def render(block: Block) -> str:
        match block:
            case Heading(text, level):
                return f"<h{level}>{html.escape(text)}</h{level}>"
            case Text(text):
                text = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
                return "<p>{}</p>".format(re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text))
            case Code(text):
                return f"<pre>{html.escape(text)}</pre>"
            case Picture(name, description):
                data = base64.b64encode((folder / name).read_bytes()).decode()
                return f'<img alt="{html.escape(description)}" src="data:image/png;base64,{data}">'
            case Players(sounds):
                return f"<div>{''.join(map(_player, sounds, sounds.values()))}</div>"
        body = "".join(row("td", cells, block.labels) for cells in block.rows)
        return (
            f'<div class="table"><table>{row("th", block.header, block.labels)}{body}</table></div>'
        )

    title = next(block.text for block in blocks if isinstance(block, Heading))
    return "\n".join([
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{html.escape(title)}</title>\n<style>{_STYLE}</style>",
        *map(render, blocks),
        "</html>\n",
    ])  # fmt: skip


def to_latex(blocks: Sequence[Block]) -> str:
    """Each table as a ``tabular`` that needs no package, under a comment with its heading."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in cells) + r" \\"

    lines, heading = [], ""
    for block in blocks:
        if isinstance(block, Heading):
            heading = " ".join(block.text.split())
        elif isinstance(block, Table):
            columns = "l" * block.labels + "r" * (len(block.header) - block.labels)
            lines += [f"% {heading}", rf"\begin{{tabular}}{{{columns}}}", r"\hline"]
            lines += [line(block.header), r"\hline", *map(line, block.rows), r"\hline"]
            lines += [r"\end{tabular}", ""]
    return "\n".join(lines)
