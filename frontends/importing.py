"""Users' own classes and functions, named as ``package.module:name``."""

import pkgutil
import re
import traceback
from typing import Any

from frontbase.errors import InputError


def is_import_path(text: str) -> bool:
    return re.fullmatch(r"[\w.]+:[\w.]+", text) is not None


def imported(path: str) -> Any:
    try:
        return pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise InputError(
            f"{path}: could not be imported ({error}). Install the module, or put its folder on "
            "PYTHONPATH."
        ) from None


def call_users(path: str, *arguments: Any) -> Any:
    """Call a user's function. Whatever it raises becomes a message that says where."""
    function = imported(path)
    try:
        return function(*arguments)
    except InputError:
        raise
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[1:][-1:]
        where = "".join(f" at {frame.filename}:{frame.lineno}" for frame in place)
        raise InputError(
            f"{path}: raised {type(error).__name__}{where} ({error}). It is called with samples "
            "and their rate; mend it."
        ) from None
