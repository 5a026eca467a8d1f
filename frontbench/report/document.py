"""A report as a list of blocks, and its Markdown, HTML and LaTeX forms.

Only a :class:`Text` may hold markup, and only `code` and **bold**. All else stays text.
"""

import base64
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from frontbench.scoring.errors import Alignment, Column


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
class Aligned:
    """A hypothesis with its errors in colour. Only HTML shows this block and the next four."""

    label: str
    alignment: Alignment


@dataclass(frozen=True)
class Quote:
    """A user's words, in which nothing is markup."""

    text: str


@dataclass(frozen=True)
class Legend:
    """What the colours of :class:`Aligned` mean."""


@dataclass(frozen=True)
class Player:
    """A WAV file's contents, beside what was recognised in it."""

    caption: str
    wav: bytes
    heard: Sequence[Aligned]


@dataclass(frozen=True)
class Folded:
    """Blocks that a click on the title shows or hides."""

    title: str
    blocks: Sequence["Block"]
    is_open: bool = False


@dataclass(frozen=True)
class Callout:
    """Blocks that stand out."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Table:
    """The first ``labels`` columns are left-aligned, and the rest right-aligned."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


Block = (
    Heading | Text | Code | Picture | Table | Callout | Aligned | Quote | Legend | Player | Folded
)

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
.callout { background: #eef4fb; border-left: .3rem solid #2f6cb3; padding: .1rem 1.1rem; }
.callout { max-width: 48rem; } .callout pre { background: #fff; }
details { margin: .5rem 0; } summary { cursor: pointer; font-weight: 600; }
.aligned { margin: .5rem 0 .8rem; line-height: 2.2; overflow-wrap: anywhere; }
.aligned small { display: block; color: #5b6470; line-height: 1.3; }
ruby, ins, del { border-radius: .2rem; padding: 0 .15rem; }
ruby { background: #fde8b8; } rt { font-size: .75rem; color: #6b4a00; }
del { background: #fbd5d2; color: #8c1d16; } ins { background: #d3e4fa; color: #123f78; }
figure { display: flex; flex-wrap: wrap; gap: 0 1.5rem; margin: 0; padding: .4rem 0; }
figure { border-top: 1px solid #dfe2e6; } figure > div + div { flex: 1 1 22rem; }
blockquote { margin: .3rem 0 .6rem; font-style: italic; } h3 { margin-bottom: 0; }
audio { height: 2.4rem; }
"""
#: A longer alignment, such as a repetition loop's, is shown from its first error and cut short.
_MOST_COLUMNS = 150
_LEGEND = [
    Column("correct", "correct", "C"),
    Column("reference", "substituted", "S"),
    Column("deleted", "", "D"),
    Column("", "inserted", "I"),
]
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
            case Callout(inner):
                return to_markdown(inner).strip()
            case Table():
                return markdown_table(block)
        return ""

    return "\n\n".join(filter(None, map(render, blocks))) + "\n"


def _column(column: Column) -> str:
    said, heard = html.escape(column.said), html.escape(column.heard)
    marked = {"S": f"<ruby>{heard}<rt>{said}</rt></ruby>", "D": f"<del>{said}</del>"}
    return (marked | {"I": f"<ins>{heard}</ins>", "C": heard})[column.mark]


def _aligned(block: Aligned) -> str:
    columns = block.alignment
    marks = "".join(column.mark for column in columns)
    errors, words = len(marks) - marks.count("C"), len(marks) - marks.count("I")
    start = min(len(marks) - len(marks.lstrip("C")), max(0, len(marks) - _MOST_COLUMNS))
    shown = ["…"] * (start > 0) + [*map(_column, columns[start : start + _MOST_COLUMNS])]
    shown += ["…"] * (start + _MOST_COLUMNS < len(columns))
    label = f"{html.escape(block.label)}: {errors} error{'s' * (errors != 1)} in {words}"
    return (
        f'<div class="aligned"><small>{label}</small><div dir="auto">{" ".join(shown)}</div></div>'
    )


def _player(player: Player) -> str:
    source = f"data:audio/wav;base64,{base64.b64encode(player.wav).decode()}"
    label = html.escape(player.caption)
    return (
        f"<figure><div><figcaption>{label}</figcaption>"
        f'<audio controls aria-label="{label}" src="{source}"></audio></div>'
        f"<div>{''.join(map(_aligned, player.heard))}</div></figure>"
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
            case Text(""):
                return ""
            case Text(text):
                text = re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
                return "<p>{}</p>".format(re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text))
            case Code(text):
                return f"<pre>{html.escape(text)}</pre>"
            case Picture(name, description):
                data = base64.b64encode((folder / name).read_bytes()).decode()
                return f'<img alt="{html.escape(description)}" src="data:image/png;base64,{data}">'
            case Callout(inner):
                return f'<section class="callout">{"".join(map(render, inner))}</section>'
            case Folded(title, inner, is_open):
                opening = f"<details{' open' * is_open}><summary>{html.escape(title)}</summary>"
                return f"{opening}{''.join(map(render, inner))}</details>"
            case Aligned():
                return _aligned(block)
            case Quote(text):
                return f'<blockquote dir="auto">{html.escape(text)}</blockquote>'
            case Legend():
                return f"<p>Normalised, as scored: {' '.join(map(_column, _LEGEND))}</p>"
            case Player():
                return _player(block)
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
