"""How long the measured parts of today's vehicles have left, soonest first."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.analysis import layers, ledger
from fleet.analysis.calendar import time_of
from fleet.analysis.layers import Rows, joined
from fleet.analysis.selection import Selection
from fleet.models import Parameter, Position, Vehicle
from reliability_core.operations.arrays import DAY_S, known
from reliability_core.operations.wear import due_time
from reliability_core.power_law import used_fraction

_DATED_WITHIN_S = 100 * 365 * DAY_S


class Basis(StrEnum):
    LIMIT_REACHED = "limit_reached"
    TEXTBOOK = "textbook"
    NO_DISTANCE = "no_distance"
    NO_TREND = "no_trend"


BASIS_SENTENCES = {
    Basis.LIMIT_REACHED: _("The latest measurement is at or past the limit."),
    Basis.TEXTBOOK: _("The textbook power law through the latest measurement."),
    Basis.NO_DISTANCE: _("No meter reading places the measurements."),
    Basis.NO_TREND: _("The measurements show no wear towards the limit yet."),
}


@dataclass(frozen=True)
class ResidualLife:
    """Distances are on the parameter's meter, counted from the vehicle's last good point."""

    vehicle_id: int
    vehicle: str
    parameter: Parameter
    position_id: int
    position: str
    measured_at: datetime
    value: float
    used_fraction: float
    measurements: int
    measurements_without_distance: int
    age: float | None
    textbook_remaining: float | None
    remaining: float | None
    remaining_lower: float | None
    remaining_upper: float | None
    basis: Basis
    due_on: date | None


class ResidualLives:
    """A sorted list that builds only the slices asked for. The selection's period plays no part."""

    def __init__(
        self, selection: Selection, parameter_id: int | None = None, *, any_meter: bool = False
    ) -> None:
        parameters = Parameter.objects.select_related("component")
        if parameter_id is not None:
            parameters = parameters.filter(pk=parameter_id)
        elif not any_meter:
            parameters = parameters.filter(meter=selection.meter)
        self.selection, self.parameters = selection, parameters.in_bulk()
        pages = ledger.read_pages(layers.WEAR, list(self.parameters), selection.vehicle_id)
        rows = joined(layers.WEAR, pages.values())
        parameter_ids = np.repeat(np.array(list(pages), int), [len(page) for page in pages.values()])

        stays, now_s = ledger.read(layers.STAYS, vehicle_id=selection.vehicle_id), selection.now.timestamp()
        here = selection.covers(stays) & (stays["start"] <= now_s) & (now_s < stays["end"])
        chosen = np.flatnonzero(np.isin(rows["vehicle"], stays["vehicle"][here]))
        remaining = rows["textbook_remaining"][chosen]
        order = np.argsort(remaining, kind="stable")
        self.rows: Rows = rows.take(chosen[order])
        self.parameter_ids, self.remaining = parameter_ids[chosen[order]], remaining[order]
        counted_from = np.fmax(self.rows["last_point_at"], self.rows["measured_at"])
        self.due_s = due_time(self.remaining, counted_from, self.rows["daily_usage"])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice) -> list[ResidualLife]:
        return self.pick(np.arange(len(self))[part])

    def pick(self, indexes: Rows) -> list[ResidualLife]:
        rows = self.rows.take(indexes)
        vehicles = Vehicle.objects.all()
        if len(rows) <= 1000:
            vehicles = vehicles.filter(pk__in=rows["vehicle"].tolist())
        codes = dict(vehicles.order_by().values_list("pk", "code"))
        positions = dict(Position.objects.values_list("pk", "name"))
        return [self._entry(index, codes, positions) for index in indexes]

    def _entry(self, index: int, codes: dict[int, str], positions: dict[int, str]) -> ResidualLife:
        row, parameter = self.rows[index], self.parameters[self.parameter_ids[index]]
        used, remaining = (
            float(used_fraction(row["value"], parameter.nominal, parameter.limit)),
            known(self.remaining[index]),
        )
        bases = {
            Basis.LIMIT_REACHED: used >= 1,
            Basis.TEXTBOOK: remaining is not None,
            Basis.NO_DISTANCE: row["without_distance"] == row["measurements"],
            Basis.NO_TREND: True,
        }
        dated = self.due_s[index] < self.selection.now.timestamp() + _DATED_WITHIN_S
        return ResidualLife(
            vehicle_id=int(row["vehicle"]),
            vehicle=codes.get(row["vehicle"], ""),
            parameter=parameter,
            position_id=int(row["position"]),
            position=positions.get(row["position"], ""),
            measured_at=time_of(row["measured_at"], self.selection.fleet.zone),
            value=float(row["value"]),
            used_fraction=used,
            measurements=int(row["measurements"]),
            measurements_without_distance=int(row["without_distance"]),
            age=known(row["age"]),
            textbook_remaining=known(row["textbook_remaining"]),
            remaining=remaining,
            remaining_lower=None,
            remaining_upper=None,
            basis=next(basis for basis, applies in bases.items() if applies),
            due_on=time_of(self.due_s[index], self.selection.fleet.zone).date() if dated else None,
        )
