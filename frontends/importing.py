"""Users' own classes and functions, named as ``package.module:name``."""

import inspect
import os
import pkgutil
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from frontbase.errors import InputError, blame

_NOT_THEIRS = (str(Path(__file__).parent) + os.sep, inspect.getfile(contextmanager))


def is_import_path(text: str) -> bool:
    return re.fullmatch(r"[\w.]+:[\w.]+", text) is not None


def import_path(kind: type) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


def imported(path: str) -> Any:
    try:
        return pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise InputError(
            f"{path}: could not be imported ({error}). Install the module, or put its folder on "
            "PYTHONPATH."
        ) from None


@contextmanager
def users_code() -> Iterator[None]:
    """Whatever a user's function raises inside becomes a message that says where."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if not frame.filename.startswith(_NOT_THEIRS)]
        where = "".join(f" at {frame.filename}:{frame.lineno}" for frame in theirs[-1:])
        raise InputError(
            f"raised {type(error).__name__}{where} ({error}). It is called with samples and their "
            "rate; mend it."
        ) from None


def call_users(path: str, *arguments: Any) -> Any:
    """Call the user's function at an import ``path``."""
    function = imported(path)
    with blame(path), users_code():
        return function(*arguments)
