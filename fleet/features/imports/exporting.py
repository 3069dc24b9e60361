"""Records as a table that imports again unchanged. Its order depends on the records, not on their ids."""

import json
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from fleet.features.imports.columns.mapping import PRESENT_DEPOT, exported_columns
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.units import KM_PER_MILE
from fleet.records.kinds import COPY, Kind, PackedKind
from fleet.records.rows import Row, to_row


def export_table(
    kind: Kind, actor: Actor, *, as_shown: bool = False
) -> tuple[list[str], Iterator[list[Any]]]:
    """The header, and a row for each record or each of its lines.

    Distances are in km. `as_shown` puts them in the fleet's unit, and adds each vehicle's present depot.
    """
    fleet, columns = FleetSettings.load(), exported_columns(kind.name)
    in_miles = {name: each.miles_name for name, each in columns.items() if as_shown and fleet.uses_miles}
    names = list(columns)
    if with_depot := as_shown and kind.model is Vehicle:
        names.insert(names.index("depot") + 1, PRESENT_DEPOT)
    writers = [(name, _miles if in_miles.get(name) else _plain) for name in names]
    rows = (
        [write(row.get(name)) for name, write in writers] for row in _rows(kind, actor, fleet, with_depot)
    )
    return [in_miles.get(name) or name for name in names], rows


def _rows(kind: Kind, actor: Actor, fleet: FleetSettings, with_depot: bool) -> Iterator[Row]:
    if isinstance(kind, PackedKind):
        yield from kind.file_rows(actor, fleet.zone)
        return
    depots = {}
    if with_depot:
        names = dict(Depot.objects.values_list("pk", "name"))
        present = Vehicle.objects.with_depot_on(fleet.today).values_list("code", "present_depot_id")
        depots = {code: names.get(depot_id) for code, depot_id in present}
    for records in _records_in_order(kind, actor):
        rows = [to_row(record, fleet.zone) | kind.to_file(record, fleet) for record in records]
        if with_depot:
            rows = [row | {PRESENT_DEPOT: depots.get(row["code"])} for row in rows]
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
    return [str(row[name]) for name in (*kind.key_columns, *row)]


def _miles(km: float | None) -> Any:
    return (
        None if km is None else _plain(float(f"{km / KM_PER_MILE:.15g}"))
    )  # without the division's last digit


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return json.dumps(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
