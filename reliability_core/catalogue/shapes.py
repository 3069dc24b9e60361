"""What a declared value looks like, read from its type annotation, and how it is checked."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from reliability_core.catalogue.fields import ArrayOf, Record
from reliability_core.errors import InputError
from reliability_core.text import Digits, Plural, Text

MAX_LENGTH = 100_000
MAX_TEXT_LENGTH = 200
MAX_INTEGER = 10**12  # so that the sum of a full list fits 64 bits
MAX_DEPTH = 40

Kind = Literal["number", "integer", "boolean", "text", "choice", "list", "record"]
_SCALARS: dict[Any, Kind] = {float: "number", int: "integer", bool: "boolean", str: "text"}
_COMPARE = {"gt": operator.gt, "ge": operator.ge, "lt": operator.lt, "le": operator.le}
_PLAIN_NUMBERS = {float, int, np.float64, np.int64}
_WRONG_TYPE = {
    "number": Text("Must be a valid number."),
    "integer": Text("Must be a whole number."),
    "boolean": Text("Must be a valid boolean."),
    "text": Text("Must be a valid string."),
}


@dataclass(frozen=True, eq=False)
class Shape:
    kind: Kind
    bounds: Mapping[str, float] = field(default_factory=dict)  # gt, ge, lt, le
    choices: tuple[Any, ...] = ()
    item: Shape | None = None  # of a list
    min_length: int = 1
    max_length: int = MAX_LENGTH
    is_array: bool = False  # the list is held as a numpy array
    record_type: type[Record] | None = None
    nullable: bool = False
    # Shapes and input sets nest in each other, so `inputs`, which builds on this module, supplies this.
    inputs_of: ClassVar[Callable[[Any], Any]]

    @property
    def record(self) -> Any:
        """The `InputSet` of a record. A record may hold records of its own type."""
        return Shape.inputs_of(self.record_type)

    def check(self, value: Any, depth: int = 0) -> Any:
        """The value as a method receives it, or an InputError with a path relative to the value."""
        if self.kind == "list":
            return self._check_list(value, depth)
        if self.kind == "record":
            if depth > MAX_DEPTH:
                raise InputError("", Text("Must not be nested more than {depth} deep.", depth=MAX_DEPTH))
            assert self.record_type
            return self.record_type(**self.record.check(value, depth + 1))
        return self._check_scalar(value)

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        return _scalar_adapter(self.kind, tuple(self.bounds.items()), self.choices)

    def _check_scalar(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if self.kind == "integer" and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            return self.adapter.validate_python(value)
        except ValidationError as error:
            raise InputError("", self._refusal(error.errors()[0])) from None

    def _refusal(self, fault: Mapping[str, Any]) -> str:
        """Pydantic's reason, in our words. A bound is written as pydantic writes it."""
        bound = Digits(fault["msg"].rpartition(" ")[2])
        if fault["type"] == "literal_error":
            *others, last = map(repr, self.choices)
            if not others:
                return Text("Must be {choice}.", choice=last)
            return Text("Must be {choices} or {last}.", choices=", ".join(others), last=last)
        return {
            "greater_than": Text("Must be greater than {bound}.", bound=bound),
            "greater_than_equal": Text("Must be greater than or equal to {bound}.", bound=bound),
            "less_than": Text("Must be less than {bound}.", bound=bound),
            "less_than_equal": Text("Must be less than or equal to {bound}.", bound=bound),
            "finite_number": Text("Must be a finite number."),
            "string_too_long": Plural("Must have at most {count} characters.", count=MAX_TEXT_LENGTH),
            "string_unicode": Text("Must be a valid string, unable to parse raw data as a unicode string."),
        }.get(fault["type"]) or _WRONG_TYPE[self.kind]

    def _check_list(self, value: Any, depth: int) -> Any:
        assert self.item
        if not isinstance(value, list | tuple | range):
            value = np.asarray(value) if hasattr(value, "__array__") else None
            if value is None or value.ndim == 0:
                raise InputError("", "Must be a list.")
        if len(value) < self.min_length:
            short = Plural("Must have at least {count} entries.", count=self.min_length)
            raise InputError("", short if self.min_length > 1 else "Must not be empty.")
        if len(value) > self.max_length:
            raise InputError("", Plural("Must have at most {count:,} entries.", count=self.max_length))
        if not self.is_array:
            return tuple(self._check_each(value, depth))
        array = self._sound_array(value)
        if array is None:  # the slow way finds the entry at fault
            entries = self._check_each(value, depth)
            if self.item.kind == "list" and len({len(row) for row in entries}) > 1:
                raise InputError("", "Every row must have the same number of entries.")
            array = np.array(entries)
        array = array.astype(np.int64 if self.item.kind == "integer" else np.float64, copy=False).view()
        array.flags.writeable = False
        return array

    def _check_each(self, values: Any, depth: int) -> list[Any]:
        assert self.item
        checked: list[Any] = []
        try:
            for value in values:
                checked.append(self.item.check(value, depth))
        except InputError as error:
            raise error.inside(f"[{len(checked)}]") from None
        return checked

    def _sound_array(self, values: Any) -> np.ndarray | None:
        """The values as floats if they can be seen at once to be valid."""
        assert self.item
        row = self.item if self.item.item else None
        entry = self.item.item or self.item
        if row and len(values) == 0:
            return np.empty((0, row.min_length))
        array = _as_floats(values, 2 if row else 1)
        if array is None or (row and not row.min_length <= array.shape[1] <= row.max_length):
            return None
        if array.size == 0:
            return array
        low, high = float(array.min()), float(array.max())
        within = -np.inf < low <= high < np.inf and all(
            _COMPARE[name](low if name[0] == "g" else high, bound) for name, bound in entry.bounds.items()
        )
        return array if within and (entry.kind == "number" or (array == np.floor(array)).all()) else None


def _as_floats(values: Any, dimensions: int) -> np.ndarray | None:
    if isinstance(values, np.ndarray):
        usable = values.dtype.kind in "fiu" and values.ndim == dimensions
        return values.astype(np.float64, copy=False) if usable else None
    try:
        entries = values if dimensions == 1 else (entry for row in values for entry in row)
        if set(map(type, entries)) <= _PLAIN_NUMBERS:
            return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    return None


@cache
def _scalar_adapter(kind: Kind, bounds: tuple[Any, ...], choices: tuple[Any, ...]) -> TypeAdapter[Any]:
    types: dict[str, Any] = {
        "number": Annotated[float, Field(strict=True, allow_inf_nan=False)],
        "integer": Annotated[int, Field(strict=True)],
        "boolean": Annotated[bool, Field(strict=True)],
        "text": Annotated[str, Field(strict=True, max_length=MAX_TEXT_LENGTH)],
    }
    base: Any = Literal[choices] if kind == "choice" else types[kind]
    return TypeAdapter(Annotated[base, Field(**dict(bounds))] if bounds else base)


def unwrap(annotation: Any) -> tuple[Any, list[Any], bool]:
    """The bare type, its annotations from the innermost out, and whether None is allowed."""
    if get_origin(annotation) is Annotated:
        inner, *notes = get_args(annotation)
        base, inner_notes, nullable = unwrap(inner)
        return base, inner_notes + notes, nullable
    if get_origin(annotation) in (Union, UnionType):
        (only,) = (member for member in get_args(annotation) if member is not NoneType)
        base, notes, _ = unwrap(only)
        return base, notes, True
    return annotation, [], False


def shape_of(annotation: Any, width: int = 0) -> Shape:
    base, notes, nullable = unwrap(annotation)
    constraints = [
        rule for note in notes for rule in (note.metadata if isinstance(note, FieldInfo) else [note])
    ]

    def collect(*names: str) -> dict[str, Any]:
        return {name: getattr(rule, name) for rule in constraints for name in names if hasattr(rule, name)}

    bounds, lengths = collect(*_COMPARE), collect("min_length", "max_length")
    if array := next((note for note in notes if isinstance(note, ArrayOf)), None):
        item = _scalar_shape(array.element, bounds, False)
        if array.dimensions == 2:
            item = Shape("list", item=item, is_array=True, min_length=width or 1, max_length=width or 1000)
        return Shape("list", item=item, is_array=True, nullable=nullable, **lengths)
    if get_origin(base) in (list, tuple, Sequence):
        return Shape("list", item=shape_of(get_args(base)[0]), nullable=nullable, **lengths)
    if get_origin(base) is Literal:
        return Shape("choice", choices=get_args(base), nullable=nullable)
    if isinstance(base, type) and issubclass(base, Record):
        return Shape("record", record_type=base, nullable=nullable)
    return _scalar_shape(base, bounds, nullable)


def _scalar_shape(base: type, bounds: dict[str, float], nullable: bool) -> Shape:
    if base is int:
        bounds = {"ge": -MAX_INTEGER, "le": MAX_INTEGER} | bounds
    return Shape(_SCALARS[base], bounds, nullable=nullable)
