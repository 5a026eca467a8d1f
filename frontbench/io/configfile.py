"""A recipe's YAML file, which may build on another and lists only its departures."""

from pathlib import Path
from typing import Any, TypeVar

from frontbase.errors import InputError, blame, check_format_version
from frontbase.options import Options
from frontbase.textfile import read_yaml

FORMAT_VERSION = 1

Config = TypeVar("Config", bound=Options)


def read_config(kind: type[Config], path: Path, defaults: Config | None = None) -> Config:
    """``include`` names a file to start from. YAML files are sought beside the one naming them."""
    data = _with_includes(path, ())
    with blame(path):
        return kind.from_dict(_merged((defaults or kind()).to_dict(), data))


def _with_includes(path: Path, parents: tuple[Path, ...]) -> dict[str, Any]:
    data = _located(read_yaml(path), path.parent)
    with blame(path):
        check_format_version(data.pop("format_version", 1), FORMAT_VERSION)
        if path.resolve() in parents:
            raise InputError("includes itself. Remove the 'include' line.")
    if "include" not in data:
        return data
    base = _with_includes(Path(str(data.pop("include"))), (*parents, path.resolve()))
    return _merged(base, data)


def _located(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {key: _located(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_located(item, folder) for item in value]
    is_file_name = isinstance(value, str) and value.endswith((".yaml", ".yml")) and len(value) < 250
    return str(folder / value) if is_file_name and (folder / value).is_file() else value


def _merged(defaults: dict, changes: dict) -> dict:
    return defaults | {
        key: _merged(defaults[key], value)
        if isinstance(value, dict) and isinstance(defaults.get(key), dict)
        else value
        for key, value in changes.items()
    }
