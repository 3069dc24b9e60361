"""Between a record's JSON and the row that the services take."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Prefetch, prefetch_related_objects
from django.utils.translation import gettext as _

from fleet.features.meters.models import Reading, SuspectPoint
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import Column, Kind
from fleet.records.rows import Row, is_empty, to_row, version_of_row

MOST_LINES = 500
_NOT_STORED = {"id", "version", "suspect"}  # a reply may be sent back as it came


def present(kind: Kind, records: Sequence[Any], fleet: FleetSettings) -> list[Row]:
    """The records as the API shows them, in a number of queries that does not grow with them."""
    rows = [to_row(record, fleet.zone) for record in records]
    if kind.model is Vehicle:
        prefetch_related_objects(records, Prefetch("transfers", Transfer.objects.select_related("depot")))
        for vehicle, row in zip(records, rows, strict=True):
            depot = vehicle.depot_on(fleet.today)
            row |= {"depot": depot.name if depot else None, "first_depot": row["depot"]}
    shown = [
        {"id": record.pk, **_only_line(kind, row.get("lines", [])), **row, "version": version_of_row(row)}
        for record, row in zip(records, rows, strict=True)
    ]
    if kind.model is Reading:
        suspect = set(suspect_readings().filter(record_id__in=[record.pk for record in records]))
        for row in shown:
            row["suspect"] = row["id"] in suspect
    return shown


def suspect_readings() -> Any:
    return SuspectPoint.objects.filter(kind="readings").values_list("record_id", flat=True)


def row_from(kind: Kind, body: Any, shown: Row | None = None, *, whole: bool = False) -> Row:
    """`shown` is the record that the body edits. A `whole` body empties the columns that it lacks."""
    extra = {"lines"} if kind.line_model else {"first_depot"} if kind.model is Vehicle else set()
    _check_keys(body, _names(kind.column.values()) | extra | _NOT_STORED)
    row = {name: body[name] for name in (_names(kind.columns) | extra) - {"lines"} if name in body}
    if whole:
        row = {
            column.name: None for column in kind.columns if column.name != "depot" or kind.has_vehicle
        } | row
    if kind.line_model and (lines := _lines_from(kind, body, shown, whole=whole)) is not None:
        row["lines"] = lines
    return row


def _lines_from(kind: Kind, body: Row, shown: Row | None, *, whole: bool) -> list[Row] | None:
    """Lines come as `lines`, or as one line's columns beside the record's. None leaves them alone."""
    flat = {name: body[name] for name in _names(kind.line_columns) if name in body}
    stored: list[Row] = shown["lines"] if shown else []
    if (lines := body.get("lines")) is not None:
        _check_lines(kind, lines)
        if _echoes(flat, _only_line(kind, lines)) or (shown and _echoes(flat, shown)) or not _filled(flat):
            return list(lines)
        if lines != stored:
            raise ValidationError({"lines": _("Give `lines` or one line's columns, not both.")})
    elif whole or not shown:
        return [flat] if _filled(flat) else []
    if shown and _echoes(flat, shown):
        return None
    if len(stored) > 1:
        raise ValidationError({"lines": _("This record has several lines. Send all of them as `lines`.")})
    line = (stored[0] if stored else {}) | flat
    return [line] if _filled(line) else []


def _only_line(kind: Kind, lines: Sequence[Row]) -> Row:
    line = lines[0] if len(lines) == 1 else {}
    return {column.name: line.get(column.name) for column in kind.line_columns}


def _echoes(values: Row, known: Row) -> bool:
    return all(value == known[name] for name, value in values.items())


def _filled(line: Row) -> bool:
    return any(not is_empty(value) and value is not False for value in line.values())


def _check_lines(kind: Kind, lines: Any) -> None:
    if not isinstance(lines, list) or len(lines) > MOST_LINES:
        raise ValidationError({"lines": _("Send a list of at most %(most)d lines.") % {"most": MOST_LINES}})
    for index, line in enumerate(lines):
        _check_keys(line, _names(kind.line_columns), f"lines.{index}")


def _check_keys(body: Any, known: set[str], path: str = "") -> None:
    """A misspelt column would otherwise be lost without a word."""
    if not isinstance(body, dict):
        raise ValidationError({path: _("Send one JSON object, with the columns as keys.")})
    if unknown := sorted(body.keys() - known)[:10]:
        message = _("There is no such column. Use %(names)s.") % {
            "names": ", ".join(sorted(known - _NOT_STORED))
        }
        raise ValidationError({f"{path}.{name[:60]}".lstrip("."): message for name in unknown})


def _names(columns: Iterable[Column]) -> set[str]:
    return {name for column in columns for name in (column.name, column.miles_name) if name}
