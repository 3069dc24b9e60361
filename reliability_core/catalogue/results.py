"""Frozen results, their caveats and their JSON form."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, dataclass_transform, get_type_hints

import numpy as np

from reliability_core.catalogue.fields import Output
from reliability_core.catalogue.shapes import Shape, shape_of, unwrap
from reliability_core.text import Verbatim


@dataclass(frozen=True)
class Caveat:
    """A reason to doubt a result: a stable code for programs and a sentence for people."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class OutputField:
    name: str
    shape: Shape  # `nullable` if the output has a condition
    about: Output


@dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Base of every result; a subclass is a frozen dataclass.

    Fields annotated with Output are the method's outputs. Others serve Python callers and charts only.
    """

    caveats: tuple[Caveat, ...] = ()

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False)(cls)

    @classmethod
    def _outputs(cls) -> tuple[OutputField, ...]:
        return outputs_of(cls)  # type: ignore[arg-type]  # a class is hashable

    def __post_init__(self) -> None:
        object.__setattr__(self, "caveats", tuple(self.caveats))
        for output in self._outputs():
            if (value := getattr(self, output.name)) is not None:
                object.__setattr__(self, output.name, _frozen(value, output.shape))
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and (self.as_json(), self.caveats) == (
            other.as_json(),
            other.caveats,
        )

    def __hash__(self) -> int:
        return hash(repr(self.as_json()))

    def as_json(self) -> dict[str, Any]:
        """The outputs as plain values, without the caveats and without those that are None."""
        values = ((output.name, getattr(self, output.name)) for output in self._outputs())
        return {name: _plain(value) for name, value in values if value is not None}


@cache
def outputs_of(result_type: Any) -> tuple[OutputField, ...]:
    return tuple(
        OutputField(name, shape_of(annotation), notes[-1])
        for name, annotation in get_type_hints(result_type, include_extras=True).items()
        if hasattr(annotation, "__metadata__")
        and (notes := [note for note in unwrap(annotation)[1] if isinstance(note, Output)])
    )


def _frozen(value: Any, shape: Shape) -> Any:
    """A copy of the value in its declared type. No NaN or infinity gets past this."""
    if shape.kind == "number":
        if isinstance(value, complex) or not math.isfinite(value):
            raise FloatingPointError("an output is not finite")
        return float(value)
    if isinstance(value, Verbatim):
        return value
    if shape.item is None:
        return {"integer": int, "boolean": bool}.get(shape.kind, str)(value)
    if not shape.is_array:
        return tuple(None if entry is None else _frozen(entry, shape.item) for entry in value)
    array = np.array(value, dtype=np.float64)
    if not np.isfinite(array).all():
        raise FloatingPointError("an output is not finite")
    if shape.item.kind == "integer":
        return np.array(value, dtype=np.int64)
    return array


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Verbatim):
        return str(value)
    return [_plain(entry) for entry in value] if isinstance(value, tuple) else value
