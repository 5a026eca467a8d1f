"""Short hashes that change when a value or a file does."""

import ast
import hashlib
import inspect
import json
import pkgutil
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

#: Modules that do not count as the user's own code.
_OURS = ("frontbase", "frontends", "frontbench", "__main__")
_INSTALLED = ("site-packages", "dist-packages")


def digest(value: Any) -> str:
    """A short hash of bytes, or of anything that JSON can hold."""
    data = value if isinstance(value, bytes) else json.dumps(value, sort_keys=True).encode()
    return hashlib.sha256(data).hexdigest()[:20]


def digest_file(path: Path) -> str:
    """The :func:`digest` of a file's bytes. A file that has not changed is read only once."""
    status = path.stat()
    return _digest_file(path, status.st_ino, status.st_size, status.st_ctime_ns)


@lru_cache(maxsize=2**16)
def _digest_file(path: Path, *version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


def stamp_files(paths: Iterable[Path]) -> str:
    """A hash of the names, sizes and modification times of files too large to read twice."""
    stamps = []
    for path in paths:
        status = path.stat() if path.exists() else None
        stamps.append([str(path.resolve()), status and [status.st_size, status.st_mtime_ns]])
    return digest(stamps)


def stamp_function(path: str) -> str:
    """A hash of the text of the module that defines ``module:function``."""
    file = getattr(inspect.getmodule(pkgutil.resolve_name(path)), "__file__", None)
    return digest(Path(file).read_bytes() if file else path)


def stamp_code(modules: Iterable[str]) -> str | None:
    """A hash of these modules and all that they import, less installed ones. None without any."""
    texts: dict[str, str] = {}
    pending = list(modules)
    while pending:
        name = pending.pop()
        if name not in texts and (file := _own_file(name)):
            texts[name] = digest(file.read_bytes())
            pending += [name.rpartition(".")[0], *_imports(name, file)]
    return digest(texts) if texts else None


def _own_file(module: str) -> Path | None:
    """Found without importing anything."""
    top, *inner = module.split(".")
    spec = None
    with suppress(ImportError, ValueError):
        spec = None if top in _OURS else find_spec(top)
    if spec is None:
        return None
    places = [Path(own, *inner) for own in spec.submodule_search_locations or ()]
    files = [file for own in places for file in (own / "__init__.py", Path(f"{own}.py"))]
    if not inner and spec.origin:
        files = [Path(spec.origin)]
    return next((file for file in files if _is_own(file)), None)


def _is_own(file: Path) -> bool:
    is_standard = file.is_relative_to(sysconfig.get_path("stdlib"))
    is_installed = is_standard or not set(file.parts).isdisjoint(_INSTALLED)
    return file.suffix == ".py" and file.is_file() and not is_installed


def _imports(module: str, file: Path) -> Iterator[str]:
    """The names that it imports, some of which may be modules."""
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
