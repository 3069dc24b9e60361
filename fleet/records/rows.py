"""Records as rows: plain values under their column names, as the API, files and history hold them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.platform.language import local_marks
from fleet.platform.models.fields import check_number, check_text
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import Moment, read_day, read_time, write_time
from fleet.platform.units import KM_PER_MILE
from fleet.records.kinds import DURATION, Column, Kind, Type, kind_of
from fleet.records.lookup import Lookup, name_field

Row = dict[str, Any]
MOST_DOWNTIME_HOURS = 100_000
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class LineError(ValidationError):
    """Errors by column, in the line of a record that has this index."""

    def __init__(self, errors: Any, index: int) -> None:
        super().__init__(errors)
        self.index = index


def to_row(record: Any, zone: tzinfo, lines: Iterable[Model] | None = None) -> Row:
    """The record as JSON values. Kinds with lines have them under `lines`."""
    kind = kind_of(record)
    row = {column.name: _write(record, column, kind, zone) for column in kind.columns}
    if kind.line_model:
        row["lines"] = [
            {column.name: _write(line, column, kind, zone) for column in kind.line_columns}
            for line in (record.lines.all() if lines is None else lines)
        ]
    return row


def cell_of(record: Any, column: Column, zone: tzinfo) -> Any:
    """One value of `to_row`."""
    return _write(record, column, kind_of(record), zone)


def version_of(record: Model) -> str:
    """Changes whenever the record does, so a form can tell that someone else got there first."""
    return version_of_row(to_row(record, FleetSettings.load().zone))


def version_of_row(row: Row) -> str:
    return hashlib.sha256(json.dumps(row, sort_keys=True).encode()).hexdigest()[:16]


def read_row(columns: Iterable[Column], row: Mapping[str, Any], zone: tzinfo) -> Row:
    """Types the columns that the row has, in km; an empty one becomes None. Errors are keyed by column."""
    values: Row = {}
    errors = {}
    for column in columns:
        given = [name for name in (column.name, column.miles_name) if name and name in row]
        filled = [name for name in given if not is_empty(row[name])]
        if len(filled) > 1:
            errors[column.name] = ValidationError(_("Give this in km or in miles, not both."))
        elif filled:
            try:
                value = _read(column, row[filled[0]], zone)
                values[column.name] = value * KM_PER_MILE if filled[0] == column.miles_name else value
            except ValidationError as error:
                errors[filled[0]] = error
        elif given:
            values[column.name] = None
    if errors:
        raise ValidationError(errors)
    return values


def fill(target: Any, columns: Iterable[Column], values: Mapping[str, Any], lookup: Lookup) -> None:
    """Sets a record's or line's fields from typed values. None means the field's default."""
    errors = {}
    for column in columns:
        if column.name not in values:
            continue
        field, value = target._meta.get_field(column.field), values[column.name]
        if field.is_relation and (value or (field.blank and not field.null)):  # empty is a name of its own
            try:
                value = lookup.find(field.related_model, value or "")
            except ValidationError as error:
                errors[column.name] = error
                continue
        elif isinstance(value, Moment):
            set_date_only(target, column, value.date_only)
            stored = getattr(target, column.field)
            # One of a date's several readings keeps its microsecond.
            same_date = value.date_only and stored and stored.replace(microsecond=0) == value.at
            value = stored if same_date else value.at
        setattr(target, column.field, field.get_default() if value is None else value)
    if errors:
        raise ValidationError(errors)


def set_date_only(record: Any, column: Column, date_only: bool) -> None:
    """Tells the record whether the column's time came as a date alone."""
    if hasattr(record, "plain_dates"):
        marks = set(record.plain_dates.split()) - {column.field}
        marks -= {DURATION.name} if column.type is Type.END else set()
        record.plain_dates = " ".join(sorted(marks | {column.field} if date_only else marks))
    if column.type is Type.END:
        record.ends_on_a_date = date_only
    elif column.required and hasattr(record, "date_only"):
        record.date_only = date_only


def apply_row(record: Any, row: Mapping[str, Any], zone: tzinfo, lookup: Lookup) -> list[Model] | None:
    """Fills the record from a row like `to_row`'s. Returns its unsaved lines, if the row has `lines`."""
    kind = kind_of(record)
    fill(record, kind.columns, read_row(kind.columns, row, zone), lookup)
    if kind.end_column:
        _end_by_duration(record, kind.end_column, row, zone)
    if not kind.line_model or "lines" not in row:
        return None
    lines = []
    for index, line_row in enumerate(row["lines"]):
        lines.append(line := kind.line_model())
        try:
            fill(line, kind.line_columns, read_row(kind.line_columns, line_row, zone), lookup)
        except ValidationError as error:
            raise LineError(error, index) from None
    return lines


def end_after(start: datetime, hours: float) -> datetime:
    """Elapsed hours, to the second, also across a clock change."""
    if not 0 <= hours <= MOST_DOWNTIME_HOURS:
        message = _("Downtime must lie between 0 and %(most)s hours.")
        raise ValidationError(message, params={"most": local_marks(f"{MOST_DOWNTIME_HOURS:,}")})
    return start.astimezone(UTC) + timedelta(seconds=round(hours * 3600))


def _end_by_duration(record: Any, end: Column, row: Mapping[str, Any], zone: tzinfo) -> None:
    hours = read_row([DURATION], row, zone).get(DURATION.name)
    if hours is None or not record.started_at:
        return
    try:
        if not is_empty(row.get(end.name)):
            raise ValidationError(_("Give the end or the hours of downtime, not both."))
        setattr(record, end.field, end_after(record.started_at, hours))
    except ValidationError as error:
        raise ValidationError({DURATION.name: error}) from None
    set_date_only(record, end, False)
    record.plain_dates = f"{DURATION.name} {record.plain_dates}".strip()
    if is_empty(row.get("downtime_known")) and hasattr(record, "downtime_known"):
        record.downtime_known = True


def is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _read(column: Column, value: Any, zone: tzinfo) -> Any:
    match column.type:
        case Type.START | Type.END:
            return read_time(value, zone, end=column.type is Type.END)
        case Type.DAY | Type.LAST_DAY:
            return read_day(value, zone, end=column.type is Type.LAST_DAY)
        case Type.NUMBER | Type.KM:
            return _read_number(value)
        case Type.FLAG:
            if (flag := _FLAGS.get(str(value).strip().lower())) is None:
                raise ValidationError(_("Enter yes or no."))
            return flag
        case Type.OBJECT if not isinstance(value, str):
            value = json.dumps(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValidationError(_("Enter text."))
    check_text(text := str(value).strip())
    if column.read:
        return column.read(text)
    return text.lower() if column.type is Type.CHOICE else text


def _read_number(value: Any) -> float:
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValidationError(_("%(value)r is not a number."), params={"value": str(value)[:60]}) from None
    check_number(number)
    return number


def _write(target: Any, column: Column, kind: Kind, zone: tzinfo) -> Any:
    value = getattr(target, column.field)
    if value is None:
        return None
    match column.type:
        case Type.VEHICLE:
            return value.code
        case Type.NAME | Type.STORED_NAME:
            return getattr(value, name_field(type(value)))
        case Type.DAY | Type.LAST_DAY:
            return value.isoformat()
        case Type.START | Type.END:
            date_only = column.field == kind.time_field and getattr(target, "date_only", False)
            return write_time(value, zone, date_only=date_only)
        case Type.NUMBER | Type.KM:
            return float(value)
        case Type.CHOICE:
            return str(value)
        case Type.OBJECT:
            return json.loads(value or "{}")
    return value
