"""Turns simulated vehicles and histories into records, and hands them to the services."""

import math
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from random import Random
from typing import Any

from fleet.features.costs.models import Expense, ExpenseKind
from fleet.features.demo import laws
from fleet.features.demo.roster import Member, World
from fleet.features.demo.simulation import HOUR_S, History, Stop
from fleet.features.jobs.models import (
    Downtime,
    Failure,
    JobLine,
    Maintenance,
    MaintenanceKind,
    Supplier,
    System,
)
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import METER_FIELDS, MeterChange, Source
from fleet.features.meters.services import store_readings
from fleet.features.parts.models import Component, Fitment, Position
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.fields import Meter
from fleet.platform.models.names import Depot, VehicleClass, VehicleModel
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import KINDS
from fleet.records.lookup import Lookup
from fleet.records.services import add_records, save_record

SIMULATOR = Actor.system("simulator")
SOURCE = "tracker"
_REFERENCE_PREFIXES = {"failures": "R", "maintenance": "S", "downtime": "D"}


class Store:
    """One act of writing. Use it inside a transaction."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.origin = new_origin(SIMULATOR)
        self.lookup = Lookup()

    def add_catalogue(self) -> None:
        components = {part: Component(name=part.name) for part in laws.PARTS}
        fitments = [
            [
                Fitment(
                    model=self._named(VehicleModel, model.name),
                    position=self._named(Position, position),
                )
                for model in laws.MODELS.values()
                if model.family in part.families
                for position in part.positions
            ]
            for part in components
        ]
        self._add(list(components.values()), fitments)
        parameters = [
            Parameter(
                name=wear.parameter,
                component=component,
                unit=wear.unit,
                nominal=wear.nominal,
                limit=wear.limit,
                exponent=wear.exponent,
                meter=part.meter,
            )
            for part, component in components.items()
            if (wear := part.wear)
        ]
        self._add(parameters)

    def add_vehicles(self, members: Sequence[Member]) -> list[int]:
        vehicles = [self._vehicle(member) for member in members]
        self._add(vehicles)
        transfers = [
            Transfer(
                vehicle=vehicle,
                date=self.world.date_of(member.transfer[0]),
                depot=self._named(Depot, member.transfer[1].name),
            )
            for member, vehicle in zip(members, vehicles, strict=True)
            if member.transfer
        ]
        self._add(transfers)
        return [vehicle.pk for vehicle in vehicles]

    def add_histories(
        self, histories: Mapping[int, tuple[Member, History]], after: datetime | None, until: datetime
    ) -> None:
        """Stores what began in (after, until], and closes what has ended since. Keyed by vehicle id."""
        after_s, until_s = after.timestamp() if after else -math.inf, until.timestamp()
        source_id = self.lookup.find(Source, SOURCE).pk
        parameters = {parameter.name: parameter for parameter in Parameter.objects.all()}
        readings: list[NewReading] = []
        records: dict[str, list[Any]] = defaultdict(list)
        lines: dict[str, list[list[JobLine]]] = defaultdict(list)
        for vehicle_id, (member, history) in histories.items():
            meter = Meter(member.model.meter)
            in_km = meter == Meter.KM
            readings += [
                NewReading(
                    vehicle_id, day.midnight, source_id, shown if in_km else None, None if in_km else shown
                )
                for day, shown in history.readings
                if after_s < day.midnight_s <= until_s
            ]
            records["meter_changes"] += [
                MeterChange(
                    vehicle_id=vehicle_id, time=_time(at_s), **{f"old_{meter}": old, f"new_{meter}": 0}
                )
                for at_s, old in history.meter_changes
                if after_s < at_s <= until_s
            ]
            records["measurements"] += [
                Measurement(
                    vehicle_id=vehicle_id,
                    time=_time(measured.time_s),
                    parameter=parameters[measured.parameter],
                    position=self._named(Position, measured.position),
                    value=measured.value,
                    **{METER_FIELDS[meter]: measured.shown},
                )
                for measured in history.measurements
                # A visitor may have renamed the parameter.
                if after_s < measured.time_s <= until_s and measured.parameter in parameters
            ]
            records["expenses"] += [
                Expense(
                    vehicle_id=vehicle_id,
                    date=day.midnight.date(),
                    kind=self._named(ExpenseKind, kind),
                    amount=amount,
                    reference=f"E{member.code[2:]}-{count:04}",
                )
                for count, (day, kind, amount) in enumerate(history.expenses, start=1)
                if after_s < day.midnight_s <= until_s
            ]
            for count, stop in enumerate(history.stops, start=1):
                reference = f"{_REFERENCE_PREFIXES[stop.kind]}{member.code[2:]}-{count:04}"
                if after_s < stop.start_s <= until_s:
                    records[stop.kind].append(self._stop(stop, vehicle_id, reference, meter, until_s))
                    lines[stop.kind].append(self._lines(stop))
                elif stop.start_s <= after_s < stop.end_s <= until_s:
                    self._close(stop, vehicle_id, reference)
        store_readings(readings, self.origin)
        for kind, of_kind in records.items():
            # Checking each field of each record would take as long as all the rest; a test does it instead.
            add_records(of_kind, SIMULATOR, lines=lines.get(kind), origin=self.origin, checked=True)

    def _vehicle(self, member: Member) -> Vehicle:
        in_km, number = member.model.meter == Meter.KM, member.number
        economy, haggling = laws.ECONOMIES[member.model.name], Random(f"{self.world.seed} price {number}")
        price, sale_price = round(economy.price * haggling.uniform(0.95, 1.05), -2), None
        if member.retired is not None:
            left = (1 - laws.VALUE_FALL) ** ((member.retired - member.commissioned) / 365.25)
            sale_price = round(price * left * haggling.uniform(0.85, 1.15), -2)
        return Vehicle(
            code=member.code,
            model=self._named(VehicleModel, member.model.name),
            depot=self._named(Depot, member.depot.name),
            vin=f"DEM0{member.model.prefix}{101 + number:012}",
            plate=f"SIM {1001 + number}" if in_km else "",
            device_id=f"sim-{100_001 + number}",
            commissioned_on=self.world.date_of(member.commissioned),
            retired_on=None if member.retired is None else self.world.date_of(member.retired),
            initial_odometer_km=0 if in_km else None,
            initial_engine_hours=None if in_km else 0,
            vehicle_class=self._named(VehicleClass, economy.vehicle_class),
            purchase_price=price,
            sale_price=sale_price,
            warranty_until=self.world.date_of(member.commissioned + laws.WARRANTY_DAYS),
            warranty_km=laws.WARRANTY_KM if in_km else None,
        )

    def _stop(self, stop: Stop, vehicle_id: int, reference: str, meter: Meter, until_s: float) -> Any:
        values: dict[str, Any] = {
            "vehicle_id": vehicle_id,
            "reference": reference,
            "started_at": _time(stop.start_s),
        }
        if stop.end_s <= until_s:
            values["finished_at"] = _time(stop.end_s)
        else:
            values["expected_back_at"] = _time(math.ceil(stop.end_s / HOUR_S) * HOUR_S)
        if stop.kind == "downtime":
            return Downtime(state=stop.heading, reason=stop.text, **values)
        values[METER_FIELDS[meter]] = stop.shown
        if stop.kind == "maintenance":
            return Maintenance(kind=self._named(MaintenanceKind, stop.heading), **values)
        draw, remainder = divmod(zlib.crc32(reference.encode()), laws.UNCODED_EVERY)
        if remainder == 0 and (typed := laws.FITTERS_WORDS.get(stop.text)):
            return Failure(description=typed[draw % len(typed)], **values)
        system = self._named(System, stop.heading)
        return Failure(system=system, cause=stop.text, counts_as_failure=stop.counts_as_failure, **values)

    def _lines(self, stop: Stop) -> list[JobLine]:
        return [
            JobLine(
                component=self._named(Component, line.component),
                position=self._named(Position, line.position),
                replaced=bool(line.component),
                cost=line.cost,
                labour_hours=line.labour_hours,
                supplier=self._named(Supplier, line.supplier),
            )
            for line in stop.lines
        ]

    def _close(self, stop: Stop, vehicle_id: int, reference: str) -> None:
        """Leaves alone what a visitor has closed, deleted or moved past its end."""
        end = _time(stop.end_s)
        still_open = KINDS[stop.kind].model.objects.filter(finished_at=None, started_at__lte=end)
        if record := still_open.filter(vehicle=vehicle_id, reference=reference).first():
            record.finished_at, record.expected_back_at = end, None
            save_record(record, SIMULATOR, origin=self.origin)

    def _add(self, records: Sequence[Any], lines: Any = None) -> None:
        add_records(records, SIMULATOR, lines=lines, origin=self.origin)

    def _named(self, model: Any, name: str) -> Any:
        return self.lookup.find(model, name) if name else None


def _time(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
