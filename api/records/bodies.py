"""Between a record's JSON and the row that the services take."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.records.kinds import Column, Kind
from fleet.records.rows import Row, is_empty, version_of_row

MAX_LINES = 500
# A reply may be sent back as it came.
_NOT_STORED = {"id", "version", "suspect", "warnings"}  # ignored on every kind


def reply_from(kind: Kind, pk: int, row: Row) -> Row:
    return {"id": pk, **_only_line(kind, row.get("lines", [])), **row, "version": version_of_row(row)}


def row_from(
    kind: Kind, body: Any, shown: Row | None = None, *, whole: bool = False, own_keys: Set[str] = frozenset()
) -> Row:
    """`shown` is the record that the body edits. A `whole` body empties the columns that it lacks.

    The `own_keys` are passed on as they came, for the caller to read.
    """
    _check_keys(
        body,
        _names(kind.column.values()) | own_keys | _NOT_STORED | ({"lines"} if kind.line_model else set()),
    )
    row = {name: body[name] for name in _names(kind.columns) | own_keys if name in body}
    if whole:
        row = {column.name: None for column in kind.columns if column.name not in own_keys} | row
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
    if not isinstance(lines, list) or len(lines) > MAX_LINES:
        raise ValidationError({"lines": _("Send a list of at most %(most)d lines.") % {"most": MAX_LINES}})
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
