"""Dates without a time of day in a file: which they are, and where they lay before the zone was changed."""

from collections.abc import Sequence
from datetime import datetime, time, tzinfo
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from fleet.features.imports.columns.values import Typed, Values, date_flag
from fleet.platform.times import instant, midnight, read_time
from fleet.records.kinds import DURATION, Column, Fields, Kind, Type
from fleet.records.models import Change
from fleet.records.rows import Row


class PlainDates:
    def __init__(self, kind: Kind, typed: Typed, zone: tzinfo) -> None:
        self.kind, self.typed, self.zone = kind, typed, zone
        times = [column.field for column in kind.columns if column.type in (Type.START, Type.END)]
        flags = {name: typed[date_flag(name)] for name in times if date_flag(name) in typed}
        self.rows = {name: each.distinct.astype(bool)[each.codes] for name, each in flags.items()}
        self.rows = {name: rows for name, rows in self.rows.items() if rows.any()}
        if DURATION.name in typed and "started_at" in self.rows:
            self.rows[DURATION.name] = typed[DURATION.name].filled() & self.rows["started_at"]

    def gives_date(self, mark: str, values: Fields, rows: Sequence[int]) -> bool:
        """Whether one of the rows has the record's value, as a date alone."""
        if (is_date := self.rows.get(mark)) is None:
            return False
        field = _field(mark)
        return any(is_date[row] and self.typed[field][row] == values[field] for row in rows)

    def marks(self, values: Fields, rows: Sequence[int], former: Fields | None) -> str:
        """The record's `plain_dates`, once these rows have given it these values."""
        if not (self.rows or former):
            return ""
        marks = [mark for mark in self.rows if self.gives_date(mark, values, rows)]
        if former:
            marks += [
                mark for mark in former["plain_dates"].split() if former[_field(mark)] == values[_field(mark)]
            ]
        return " ".join(sorted(set(marks)))

    def read(self, column: Column, row: Row) -> Fields:
        """A time of the history. Where the file has dates alone, so was its midnight, in whichever zone."""
        at, date_only = read_time(text := row[column.name], self.zone)
        if not date_only and (written := datetime.fromisoformat(text)).utcoffset() != (
            at.astimezone(self.zone).utcoffset()
        ):
            is_date = column.field in self.rows and written.time() == time.min
            if is_date or (column.type is Type.END and DURATION.name in self.rows):
                at = instant(written.replace(tzinfo=None), self.zone)
        has_flag = column.required and hasattr(self.kind.model, "date_only")
        return {column.field: at} | ({"date_only": date_only} if has_flag else {})

    def in_former_zones(self, typed: Typed) -> list[Typed]:
        """The values as they were read under each zone that the fleet has had."""
        changes = Change.objects.filter(kind="settings", before__has_key="time_zone")
        names = (
            {(before or {})["time_zone"] for before in changes.values_list("before", flat=True)}
            if self.rows
            else ()
        )
        return [
            self._in_zone(typed, ZoneInfo(name)) for name in sorted(names) if name and name != str(self.zone)
        ]

    def _in_zone(self, typed: Typed, former: tzinfo) -> Typed:
        move = partial(_same_date, zone=self.zone, former=former)
        moved = dict(typed)
        for name, rows in self.rows.items():
            if name != DURATION.name:
                moved[name] = typed[name].split(rows, [lambda same: same, move])
        if DURATION.name in self.rows:
            ends = moved["finished_at"].distinct[moved["finished_at"].codes]
            for row in np.flatnonzero(self.rows[DURATION.name] & typed["finished_at"].filled()).tolist():
                ends[row] += moved["started_at"][row] - typed["started_at"][row]
            moved["finished_at"] = Values(ends, np.arange(len(ends)))
        return moved


def _field(mark: str) -> str:
    return "finished_at" if mark == DURATION.name else mark


def _same_date(at: datetime, *, zone: tzinfo, former: tzinfo) -> datetime:
    return midnight(at.astimezone(zone).date(), former)
