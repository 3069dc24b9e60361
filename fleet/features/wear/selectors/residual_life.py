"""How long the measured parts of today's vehicles have left, soonest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Position
from fleet.features.wear.forecasting import stored
from fleet.features.wear.layers import WEAR
from fleet.features.wear.models import Parameter
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.freshness import Freshness, freshness
from fleet.results.layers import Rows, joined
from fleet.results.names import vehicle_codes
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries, vehicles_now
from reliability_core.operations.arrays import DAY_S, Floats, Integers, known, matches
from reliability_core.operations.wear import due_time
from reliability_core.power_law import used_fraction

DATED_WITHIN_S = 100 * 365 * DAY_S  # what lies further ahead is given no date
_FORECAST = np.dtype(
    [*((name, "f8") for name in ("remaining", "lower", "upper", "exponent")), ("learned_from", "i4")]
)


class Basis(StrEnum):
    LIMIT_REACHED = "limit_reached"
    FLEET = "fleet"
    TEXTBOOK = "textbook"
    NO_DISTANCE = "no_distance"
    NO_TREND = "no_trend"


BASIS_SENTENCES = {
    Basis.LIMIT_REACHED: _("The latest measurement is at or past the limit."),
    Basis.FLEET: _("Its own measurements, and how similar parts in the fleet wore."),
    Basis.TEXTBOOK: _("Its own measurements and the textbook power law: no like part has taught more."),
    Basis.NO_DISTANCE: _("The meter readings do not cover the times of the measurements."),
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
    learned_from: int  # lives of similar parts
    exponent: float  # of the power law nearest to the forecast's path
    due_on: date | None


def residual_freshness(selection: Selection) -> Freshness:
    """Like `freshness`, and stale too while the learned forecasts lag behind the measurements."""
    state = freshness(selection)
    return Freshness(state.computed_at, state.stale or bool(stored.lagging()))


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
        pages = result_store.read_pages(WEAR, list(self.parameters), selection.vehicle_id)
        rows = joined(WEAR, pages.values())
        parameter_ids = np.repeat(np.array(list(pages), int), [len(page) for page in pages.values()])

        chosen = np.flatnonzero(np.isin(rows["vehicle"], vehicles_now(selection)["vehicle"]))
        forecasts = self._forecasts(pages)
        order = chosen[np.argsort(forecasts["remaining"][chosen], kind="stable")]
        self.rows: Rows = rows.take(order)
        self.parameter_ids: Integers = parameter_ids[order]
        self.forecasts: Rows = forecasts.take(order)
        self.remaining: Floats = self.forecasts["remaining"]
        self.lower: Floats = self.forecasts["lower"]
        self.upper: Floats = self.forecasts["upper"]
        counted_from = np.fmax(self.rows["last_point_at"], self.rows["measured_at"])
        self.due_s = due_time(self.remaining, counted_from, self.rows["daily_usage"])

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[ResidualLife]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[ResidualLife]:
        return self.pick(np.arange(len(self))[part])

    def usual_life(self) -> float | None:
        """The median of the ages at which these parts are forecast to meet their limit."""
        lives = self.rows["age"] + self.remaining
        return float(np.nanmedian(lives)) if np.isfinite(lives).any() else None

    def pick(self, indexes: Rows) -> list[ResidualLife]:
        rows = self.rows.take(indexes)
        codes = vehicle_codes(set(rows["vehicle"].tolist()))
        positions = dict(Position.objects.values_list("pk", "name"))
        return [self._entry(index, codes, positions) for index in indexes]

    def _forecasts(self, pages: dict[int, Rows]) -> Rows:
        learned = stored.read(stored.FORECASTS, pages)
        vehicles = vehicle_summaries(self.selection.vehicle_id)
        pieces = [
            _joined_with(self.parameters[pk], rows, learned.get(pk, stored.FORECASTS.new(0)), vehicles)
            for pk, rows in pages.items()
        ]
        return np.concatenate([np.zeros(0, _FORECAST), *pieces])

    def _entry(self, index: int, codes: dict[int, str], positions: dict[int, str]) -> ResidualLife:
        row, parameter = self.rows[index], self.parameters[self.parameter_ids[index]]
        used, remaining = (
            float(used_fraction(row["value"], parameter.nominal, parameter.limit)),
            known(self.remaining[index]),
        )
        forecast = self.forecasts[index]
        bases = {
            Basis.LIMIT_REACHED: used >= 1,
            Basis.FLEET: remaining is not None and forecast["learned_from"] > 0,
            Basis.TEXTBOOK: remaining is not None,
            Basis.NO_DISTANCE: row["without_distance"] == row["measurements"],
            Basis.NO_TREND: True,
        }
        dated = self.due_s[index] < self.selection.now.timestamp() + DATED_WITHIN_S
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
            remaining_lower=known(forecast["lower"]),
            remaining_upper=known(forecast["upper"]),
            basis=next(basis for basis, applies in bases.items() if applies),
            learned_from=int(forecast["learned_from"]),
            exponent=float(forecast["exponent"]),
            due_on=time_of(self.due_s[index], self.selection.fleet.zone).date() if dated else None,
        )


def _joined_with(parameter: Parameter, rows: Rows, learned: Rows, vehicles: Rows) -> Rows:
    """For each running life, its learned forecast; the textbook's until a worker has made one."""
    forecasts = np.zeros(len(rows), _FORECAST)
    forecasts["remaining"], forecasts["exponent"] = rows["textbook_remaining"], parameter.exponent or 1.0
    forecasts["lower"] = forecasts["upper"] = np.nan

    own, other = matches(
        *((each["vehicle"].astype(np.int64) << 32) + each["position"] for each in (rows, learned))
    )
    same_life = rows["life"][own] == learned["life"][other]
    own, learned = own[same_life], learned.take(other[same_life])
    known_vehicles, summary = matches(
        *(each.astype(np.int64) for each in (learned["vehicle"], vehicles["vehicle"]))
    )
    now_at = np.full(len(own), np.nan)
    now_at[known_vehicles] = vehicles[parameter.meter]["last"][summary]
    for name, end in (("remaining", "limit_at"), ("lower", "lower_at"), ("upper", "upper_at")):
        forecasts[name][own] = np.maximum(learned[end] - now_at, 0.0)
    for name in ("exponent", "learned_from"):
        forecasts[name][own] = learned[name]

    reached = used_fraction(rows["value"], parameter.nominal, parameter.limit) >= 1
    for name in ("remaining", "lower", "upper"):
        forecasts[name][reached] = 0.0
    return forecasts
