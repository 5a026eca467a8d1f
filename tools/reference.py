"""Write docs/reference.md, the public Python names, from their signatures and docstrings.

.venv/bin/python tools/reference.py
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import frontends
from frontends.enhancers.neural.module import NeuralModule
from frontends.stouten.extractors import Session
from frontends.streams import Stream

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
MODULES = ("frontends", "frontbench.noise", "frontbench.localization")
#: The methods that only some front-ends have, besides ``enhance``.
OPTIONAL = (
    *("fit", "session", "stream", "enhance_stream", "module", "export_onnx"),
    *("locate", "separate", "with_model"),
)
#: What those methods return, and the members that are public.
RETURNED = {
    "stream": (Stream, ("accept", "finish")),
    "module": (NeuralModule, ("forward", "save")),
    "session": (Session, ("extract", "change_microphone", "channel")),
}
#: Members that Lhotse calls, or that are kept only as released names.
UNLISTED = ("compute_energy", "mix", "scale", "reverse_timestamps", "to_dict", "denoiser")
INTRODUCTION = """# Python reference

These names [stay stable](architecture.md#what-stays-stable). `frontbench list NAME` prints a
front-end's options, and `frontbench COMMAND --help` a command's. `tools/reference.py` generates
this page."""

_SECTION = re.compile(r"(Args|Attributes|Returns|Raises):\n")
_ITEM = re.compile(r"(?m)^(\w+(?:, \w+)*): ")


def inline(text: str) -> str:
    """Sphinx's roles and literals as Markdown's code."""
    return re.sub(r":\w+:(?=`)", "", text).replace("``", "`")


def markdown(docstring: str) -> Iterator[str]:
    """The paragraphs of a docstring in Google's style."""
    is_code = False
    for paragraph in re.split(r"\n\n(?=\S)|(?<=::)\n\n", docstring):
        if is_code:
            yield f"```python\n{textwrap.dedent(paragraph)}\n```"
        elif section := _SECTION.match(paragraph):
            body = inline(textwrap.dedent(paragraph[section.end() :]))
            body = _ITEM.sub(r"- `\1`: ", re.sub(r"\n +", " ", body))
            yield f"*{section[1]}:*\n\n{body}"
        else:
            yield inline(paragraph.replace("::", ":"))
        is_code = paragraph.endswith("::")


def call(name: str, value: Any) -> str:
    """How it is called, without annotations."""
    is_plain = inspect.isclass(value) and (
        inspect.isabstract(value) or issubclass(value, Exception)
    )
    if is_plain or not callable(value):
        return name
    parameters = inspect.signature(value).parameters.values()
    bare = [own.replace(annotation=own.empty) for own in parameters if own.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def entry(name: str, value: Any, level: int) -> list[str]:
    if not value.__doc__:
        raise SystemExit(f"Error: {name} is public, but has no docstring. Write one.")
    return [f"{'#' * level} `{call(name, value)}`", *markdown(inspect.cleandoc(value.__doc__))]


def members(kind: type) -> list[str]:
    """Its own methods and properties, in the order of the source."""
    kinds = (property, cached_property, classmethod, staticmethod)
    return [
        name
        for name, value in vars(kind).items()
        if not name.startswith("_") and name not in UNLISTED
        if inspect.isfunction(value) or isinstance(value, kinds)
    ]


def module_part(name: str) -> list[str]:
    module = import_module(name)
    parts = [f"## `{name}`", *markdown(inspect.cleandoc(module.__doc__ or ""))]
    values = {own: getattr(module, own) for own in module.__all__}
    for own in sorted(values, key=lambda own: inspect.isclass(values[own])):
        value = values[own]
        if not callable(value):
            parts += [f"### `{own}`", "The release, as a string."]
            continue
        parts += entry(own, value, 3)
        for member in members(value) if inspect.isclass(value) else ():
            parts += entry(f"{own}.{member}", getattr(value, member), 4)
    return parts


def optional_part() -> list[str]:
    extractors = {name: type(frontends.create(name)) for name in frontends.names()}
    enhancers = [name for name, kind in extractors.items() if issubclass(kind, frontends.Enhancer)]
    parts = ["## Methods of some front-ends", f"These are also an `Enhancer`: {listed(enhancers)}."]
    for method in OPTIONAL:
        owners = [name for name, kind in extractors.items() if hasattr(kind, method)]
        parts += entry(f"extractor.{method}", getattr(extractors[owners[0]], method), 3)
        parts.append(f"*Front-ends:* {listed(owners)}.")
        kind, names = RETURNED.get(method, (None, ()))
        for name in names:
            parts += entry(f"{method}.{name}", getattr(kind, name), 4)
    return parts


def listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def page() -> str:
    first, *others = map(module_part, MODULES)
    parts = [INTRODUCTION, *first, *optional_part(), *(part for own in others for part in own)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
