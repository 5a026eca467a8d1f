"""Users' own classes and functions, named as ``package.module:name``."""

import pkgutil
import re
from typing import Any

from frontends.errors import InputError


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
