"""The one exception that bad input raises, and wording shared by its messages."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Audio, a file or an option cannot be used. The message gives the cause and the remedy."""


@contextmanager
def blame(source: object) -> Iterator[None]:
    """Prefix any :class:`InputError` raised inside with the file or item it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among ``known``, with the nearest match if there is one."""
    choices = sorted(known)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def some(items: Sequence[str], limit: int = 5) -> str:
    """The first few of ``items``, for a message."""
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def check_format_version(found: object, supported: int) -> None:
    """Refuse stored data whose format this release does not know."""
    if found != supported:
        raise InputError(
            f"format version {found!r} is not known to this release, which reads version "
            f"{supported}. Upgrade robust-frontends."
        )


def optional_module(name: str, extra: str) -> ModuleType:
    """Import a dependency that only the given extra installs."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"this needs {name}, which is not installed. Install the {extra!r} extra: in a clone "
            f"of robust-frontends, run pip install '.[{extra}]'"
        ) from None
