"""Records as a table that imports again unchanged. Its order depends on the records, not on their ids."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from fleet.features.imports.columns.mapping import exported_columns
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import COPY, Kind
from fleet.records.rows import Row, to_row


def export_table(kind: Kind, actor: Actor) -> tuple[list[str], Iterator[list[Any]]]:
    """The header, and a row for each record or each of its lines. Distances are in km."""
    header = list(exported_columns(kind.name))
    return header, ([_plain(row.get(name)) for name in header] for row in _rows(kind, actor))


def _rows(kind: Kind, actor: Actor) -> Iterator[Row]:
    fleet = FleetSettings.load()
    for records in _records_in_order(kind, actor):
        rows = [to_row(record, fleet.zone) | kind.to_file(record, fleet) for record in records]
        for _row_values, copies in groupby(sorted(rows, key=lambda row: _order(kind, row))):
            for number, row in enumerate(copies, 1):
                numbered = row | {COPY.name: number} if number > 1 else row
                yield from (numbered | line for line in row.get("lines") or [{}])


def _records_in_order(kind: Kind, actor: Actor) -> Iterator[Iterable[Any]]:
    """In groups that are sorted here, because databases order text in different ways."""
    records = kind.visible_to(actor)
    if not (kind.has_vehicle and kind.time_field):
        yield records
        return
    for _code, pk in sorted(known_vehicles(actor).values_list("code", "pk")):
        of_vehicle = records.filter(vehicle=pk).order_by(str(kind.time_field)).iterator(chunk_size=2000)
        for _time, at_once in groupby(of_vehicle, key=lambda record: getattr(record, str(kind.time_field))):
            yield at_once


def _order(kind: Kind, row: Row) -> list[str]:
    return [str(row[name]) for name in (*kind.key, *row)]


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value
