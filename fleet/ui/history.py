"""Rows of the history in words, in the fleet's units and time zone."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import DateField, FloatField
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext

from fleet.platform.language import shown_name
from fleet.records.history import HISTORY_KINDS
from fleet.records.kinds import KINDS, NAME_LISTS, Column, Kind, Type
from fleet.records.rows import Row, cell_of
from fleet.ui import kit

_TIMES = (Type.START, Type.END, Type.DAY, Type.LAST_DAY)
_INSTANTS = ("since", "until")  # keys of `log_change` that hold a time, though no model says so

_HOLD_WORDS = ("role", "roles", "status", "outcome")  # their values are our words, so they are translated


class Difference(NamedTuple):
    label: str
    before: str
    after: str


def kind_label(name: str) -> str:
    if declared := KINDS.get(name) or NAME_LISTS.get(name):
        return str(capfirst(declared.model._meta.verbose_name))
    return str(capfirst(HISTORY_KINDS[name].label if name in HISTORY_KINDS else name.replace("_", " ")))


def record_label(kind_name: str, row: Row, units: kit.Units) -> str:
    kind = KINDS.get(kind_name)
    if kind is None or not kind.has_vehicle:
        return shown_name(row.get("code") or row.get("name") or row.get("serial") or "")
    named = [
        column for column in kind.columns if column.required and column.type not in (Type.NUMBER, Type.CHOICE)
    ]
    return ", ".join(
        filter(None, (_text(kind.model, column, row.get(column.name), units) for column in named))
    )


def differences(kind_name: str, before: Row | None, after: Row | None, units: kit.Units) -> list[Difference]:
    before, after, kind = before or {}, after or {}, KINDS.get(kind_name)
    # A JSON column does not keep the order of its keys.
    order = [column.name for column in kind.columns] if kind else []
    names = [name for name in dict.fromkeys([*order, *before, *after]) if before.get(name) != after.get(name)]
    found = [
        Difference(
            _label(kind_name, name),
            *(_value(kind_name, name, row.get(name), units) for row in (before, after)),
        )
        for name in names
    ]
    return [difference for difference in found if difference.before or difference.after]


def value_text(record: Any, column: Column, units: kit.Units) -> str:
    """For a list, where whole distances read better."""
    value = cell_of(record, column, timezone.get_current_timezone())
    if column.type is Type.KM and value is not None:
        return kit.format_value(value, "distance", units)
    return _text(type(record), column, value, units)


def _label(kind_name: str, name: str) -> str:
    kind, label = KINDS.get(kind_name), gettext(name.replace("_", " "))
    if kind and name == "lines":
        label = kind.line_model._meta.verbose_name_plural
    elif kind and name in kind.column:
        label = kind.column[name].label or kind.model._meta.get_field(kind.column[name].field).verbose_name
    elif field := _field(kind_name, name):
        label = field.verbose_name
    return str(capfirst(label))


def _value(kind_name: str, name: str, value: Any, units: kit.Units) -> str:
    kind = KINDS.get(kind_name)
    if kind and name == "lines":
        return "\n".join(_line(kind, line, units) for line in value or ())
    if kind and name in kind.column:
        return _text(kind.model, kind.column[name], value, units)
    field = _field(kind_name, name)
    if isinstance(value, list):
        return ", ".join(map(gettext if name in _HOLD_WORDS else str, value))
    if not field and value and name in _HOLD_WORDS:
        return gettext(value)
    if not field and isinstance(value, float):
        return _text(None, Column(name, Type.NUMBER), value, units)
    if not field and isinstance(value, str) and name in _INSTANTS:
        return _text(None, Column(name, Type.START), value, units)
    return _text(field and field.model, Column(name, _type(field)), value, units)


def _field(kind_name: str, name: str) -> Any:
    kind = HISTORY_KINDS.get(kind_name)
    fields = kind.model._meta.fields if kind and kind.model else ()
    return next((field for field in fields if field.name == name), None)


def _type(field: Any) -> Type:
    if isinstance(field, FloatField):
        return Type.KM if field.name.endswith("_km") else Type.NUMBER
    if isinstance(field, DateField):
        return Type.DAY
    return Type.CHOICE if field and field.choices else Type.TEXT


def _line(kind: Kind, line: Row, units: kit.Units) -> str:
    def parts() -> Iterable[str]:
        for column in kind.line_columns:
            value, label = line.get(column.name), kind.line_model._meta.get_field(column.field).verbose_name
            if column.type is Type.NUMBER and value is not None:
                yield f"{label} {_text(kind.line_model, column, value, units)}"
            elif value:
                yield str(label if value is True else value)

    return ", ".join(parts())


def _text(model: Any, column: Column, value: Any, units: kit.Units) -> str:
    if value is None or value == "":
        return ""
    if column.type is Type.OBJECT:
        return ", ".join(f"{name} = {each}" for name, each in value.items())
    if column.type in _TIMES:
        when = datetime.fromisoformat(value) if "T" in value else date.fromisoformat(value)
        return kit.format_value(when, "datetime" if "T" in value else "date", units)
    if column.type is Type.CHOICE:
        return str(dict(model._meta.get_field(column.field).choices).get(value, value))
    if column.type is Type.KM:
        return kit.format_value(value, "distance", units, digits=_decimals(value / units.stored_per_shown, 3))
    if column.type is Type.NUMBER:
        return kit.format_value(value, "number", units, digits=_decimals(value, 9))
    return kit.format_value(value, "text", units)


def _decimals(number: float, most: int) -> int:
    """As many as were typed, since a history must not round away a correction."""
    return len(f"{number:.{most}f}".rstrip("0").partition(".")[2])
