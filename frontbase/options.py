"""Frozen dataclasses whose fields are coerced and range-checked from their annotations."""

import math
import os
from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Literal,
    Self,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np

from frontbase.errors import InputError, blame, unknown

Value = TypeVar("Value")


@dataclass(frozen=True)
class Range:
    """Inclusive bounds of a number, as in ``Annotated[float, Range(0, 1)]``."""

    low: float
    high: float


def added(default: Value) -> Value:
    """The default of an option that came after its class was released: ``x: int = added(0)``.

    The default must give the released behaviour. See :meth:`Options.settings`.
    """
    return field(default=default, metadata={"added": True})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of every config. Subclasses check combinations of fields in :meth:`check`."""

    def __post_init__(self) -> None:
        for name, annotation in annotations(type(self)).items():
            with blame(name):
                object.__setattr__(self, name, _coerce(getattr(self, name), annotation))
        self.check()

    def check(self) -> None:
        """Raise :class:`InputError` if the fields do not fit together."""

    def to_dict(self) -> dict[str, Any]:
        """Every field, ``None`` included, in types that YAML and JSON can hold."""
        return {name: _plain(getattr(self, name), "to_dict") for name in annotations(type(self))}

    def settings(self) -> dict[str, Any]:
        """As :meth:`to_dict`, without the :func:`added` options that are at their defaults.

        Stored work is compared by these, so it stays current when a class gains an option.
        """
        names = [option.name for option in fields(self) if not self._is_unused(option)]
        return {name: _plain(getattr(self, name), "settings") for name in names}

    def _is_unused(self, option: Field) -> bool:
        return "added" in option.metadata and getattr(self, option.name) == option.default

    @classmethod
    def canonical(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        """``data`` with every option that has a second name under the name of its field."""
        return dict(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        data = cls.canonical(data)
        known = annotations(cls)
        for name in data:
            if name not in known:
                raise unknown("option", name, known)
        for option in fields(cls):
            required = option.default is MISSING and option.default_factory is MISSING
            if required and option.name not in data:
                raise InputError(f"option {option.name!r} is missing. Add it.")
        return cls(**data)


def annotations(options: type) -> dict[str, Any]:
    """The annotation of each field of a dataclass, ranges included."""
    return _annotations(options)


@cache
def _annotations(options: type) -> dict[str, Any]:
    hints = get_type_hints(options, include_extras=True)
    return {option.name: hints[option.name] for option in fields(options)}


def _plain(value: Any, method: Literal["to_dict", "settings"]) -> Any:
    if isinstance(value, Options):
        return getattr(value, method)()
    return [_plain(item, method) for item in value] if isinstance(value, tuple) else value


def _coerce(value: Any, annotation: Any) -> Any:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        number, bounds = _coerce(value, arguments[0]), arguments[1]
        if not bounds.low <= number <= bounds.high:
            raise InputError(
                f"{number} is out of range. Use a value from {bounds.low:g} to {bounds.high:g}."
            )
        return number
    if origin in (Union, UnionType):
        (inner,) = (argument for argument in arguments if argument is not NoneType)
        return None if value is None else _coerce(value, inner)
    if origin is Literal:
        if not isinstance(value, str) or value not in arguments:
            raise unknown("value", value, arguments)
        return str(value)
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(_coerce(item, arguments[0]) for item in items)
    if issubclass(annotation, Options):
        if isinstance(value, Mapping):
            return annotation.from_dict(value)
        if not isinstance(value, annotation):
            raise InputError(f"expected lines of the form 'option: value', not {value!r}.")
        return value
    return _coerce_scalar(value, annotation)


def _coerce_scalar(value: Any, kind: type) -> bool | int | float | str:
    is_flag = isinstance(value, bool | np.bool_)
    if kind is bool:
        if not is_flag:
            raise InputError(f"expected true or false, not {value!r}.")
        return bool(value)
    if kind is str:
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"expected text, not {value!r}. Put it in quotes.")
        return str(value)
    try:
        number = float(value)  # YAML reads a hand-typed 1e-10 as a string.
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if is_flag or not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise InputError(f"expected a {'whole ' if kind is int else ''}number, not {value!r}.")
    return int(number) if kind is int else number
