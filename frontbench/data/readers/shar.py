"""Lhotse Shar: shards of cuts, whose audio is in tar files beside them."""

import re
import tarfile
from pathlib import Path
from typing import Any

from lhotse.cut import Cut

from frontbase.errors import InputError
from frontbench.data.entries import Packed
from frontbench.data.problems import Problems
from frontbench.data.readers.jsonfile import read_items

_SHARD = re.compile(r"cuts(\.\d+)?\.jsonl(\.gz)?")


def are_shards(paths: list[Path]) -> bool:
    return all(_SHARD.fullmatch(path.name) and _archive(path).exists() for path in paths)


def is_placeholder(cut: Cut) -> bool:
    recording = getattr(cut, "recording", None)
    return recording is not None and any(source.type == "shar" for source in recording.sources)


def _number(shard: Path) -> str:
    match = _SHARD.fullmatch(shard.name)
    return (match and match[1]) or ""


def _archive(shard: Path) -> Path:
    return shard.with_name(f"recording{_number(shard)}.tar")


def packed_audio(shard: Path) -> dict[str, Packed]:
    """By cut id. Only the archive's index is read."""
    path = _archive(shard).absolute()
    if not path.is_file():
        raise InputError(f"{shard}: is Lhotse Shar, but has no {path.name} beside it. Add that.")
    try:
        with tarfile.open(path, "r:") as archive:
            return {
                member.name.rpartition(".")[0]: Packed(path, member.offset_data, member.size)
                for member in archive
                if not member.name.endswith((".json", ".nodata", ".nometa"))
            }
    except tarfile.TarError as error:
        raise InputError(f"{path}: not a readable tar file ({error}). Copy it again.") from None


def custom_fields(shard: Path, problems: Problems) -> dict[str, dict[str, Any]]:
    """By cut id, the fields that are kept in JSON shards of their own."""
    fields: dict[str, dict[str, Any]] = {}
    if _number(shard):
        for path in sorted(set(shard.parent.glob(f"*{_number(shard)}.jsonl*")) - {shard}):
            for _, item in read_items(path, problems):
                fields.setdefault(str(item.pop("cut_id", "")), {}).update(item)
    return fields
