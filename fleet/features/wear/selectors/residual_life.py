"""How long the measured parts of today's vehicles have left, soonest first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

import numpy as np
from django.apps import apps
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Position
from fleet.features.wear.forecasting import stored
from fleet.features.wear.layers import WEAR, LeftOut
from fleet.features.wear.models import Parameter
from fleet.features.wear.points import all_parameters, left_out, running_lives
from fleet.features.wear.selectors.forecasts import (
    FORECAST,
    at_recent_usage,
    lacks_distance,
    textbook_by_days,
    textbook_by_meter,
    with_learned,
)
from fleet.platform.bulk import batches
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.freshness import Freshness, freshness
from fleet.results.layers import BY_DAYS, METERS, Rows, joined
from fleet.results.names import names_of, vehicle_codes
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import presumed_gone, vehicles_now
from reliability_core.operations.arrays import DAY_S, Floats, Integers, known, matches
from reliability_core.power_law import used_fraction

DATED_WITHIN_S = 100 * 365 * DAY_S  # what lies further ahead is given no date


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
    Basis.NO_DISTANCE: _(
        "The meter readings do not cover the measurements. They can be counted in days (meter=days)."
    ),
    Basis.NO_TREND: _("The measurements show no wear towards the limit yet."),
}
LEFT_OUT_SENTENCES = {
    LeftOut.VOID: _("Measurements left out because they were marked void: %(count)d."),
    LeftOut.IMPLAUSIBLE: _(
        "Measurements left out because no part can show such a value: %(count)d. Correct or accept them in "
        "Data health."
    ),
    LeftOut.UNCLEAR_PART: _(
        "Measurements left out because they were taken at a replacement, and may be of the old part or of "
        "the new: %(count)d."
    ),
}


@dataclass(frozen=True)
class ResidualLife:
    """Distances count from the vehicle's last good point, and days from the end of its observation.

    Either counts from the latest measurement if that is later.
    """

    vehicle_id: int
    vehicle: str
    parameter: Parameter
    meter: str  # the parameter's, or days
    position_id: int
    position: str
    serial: str  # of the unit that is fitted there, if any
    measured_at: datetime
    value: float
    used_fraction: float
    measurements: int
    measurements_without_distance: int
    measurements_estimated: int  # placed on the meter by usage
    measurements_left_out: int
    now_at: float
    age: float | None
    textbook_remaining: float | None
    remaining: float | None
    remaining_lower: float | None
    remaining_upper: float | None
    basis: Basis
    learned_from: int  # lives of similar parts
    exponent: float  # of the power law nearest to the forecast's path
    due_on: date | None

    @property
    def explanation(self) -> str:
        sentences: list[object] = [BASIS_SENTENCES[self.basis]]
        if self.measurements_estimated and self.basis in (Basis.FLEET, Basis.TEXTBOOK):
            sentences.append(_("A measurement outside the meter readings is placed by the vehicle's usage."))
        if self.measurements_left_out:
            sentences.append(_("Measurements left out: %(count)d.") % {"count": self.measurements_left_out})
        return " ".join(map(str, sentences))


def residual_freshness(selection: Selection) -> Freshness:
    """Like `freshness`, and stale too while the learned forecasts lag behind the measurements."""
    state = freshness(selection)
    return Freshness(state.computed_at, state.stale or bool(stored.lagging()))


def measurements_left_out(selection: Selection, parameter_ids: list[int] | None = None) -> dict[LeftOut, int]:
    """Those that no path uses, of running and finished lives."""
    rows = left_out(parameter_ids, selection.vehicle_id)
    why = rows["why"][selection.covers(rows)]
    return {each: int(np.count_nonzero(why == each)) for each in LeftOut}


def left_out_notes(selection: Selection, parameter_ids: list[int] | None = None) -> list[str]:
    counts = measurements_left_out(selection, parameter_ids)
    return [LEFT_OUT_SENTENCES[why] % {"count": count} for why, count in counts.items() if count]


def _serials(fitting_ids: Rows) -> dict[int, str]:
    fittings = apps.get_model("fleet", "Fitting").objects  # of a later feature
    return {
        pk: serial
        for ids in batches(fitting_ids.tolist(), 900)
        for pk, serial in fittings.filter(pk__in=ids).values_list("pk", "unit__serial")
    }


class ResidualLives:
    """A sorted list that builds only the slices asked for. The selection's period plays no part.

    A selection by days gives all parts in days. With `any_meter` each is on its parameter's meter, whatever
    the selection's. `or_days` gives in days those parts that the meter readings leave without a forecast.
    `without_gone` leaves out the vehicles that are presumed to have left, unless one is asked for by name.
    """

    def __init__(
        self,
        selection: Selection,
        parameter_id: int | None = None,
        *,
        any_meter: bool = False,
        or_days: bool = False,
        without_gone: bool = False,
    ) -> None:
        by_days = selection.meter == BY_DAYS and not any_meter
        if parameter_id is not None:
            parameters = {pk: each for pk, each in all_parameters().items() if pk == parameter_id}
        else:
            meters = METERS if any_meter or by_days else [selection.meter]
            parameters = {pk: each for pk, each in all_parameters().items() if each.meter in meters}
        self.selection, self.parameters = selection, parameters
        pages = running_lives(self.parameters.values(), selection.vehicle_id)
        rows = joined(WEAR, pages.values())
        result_store.make_room(4 * rows.nbytes)
        parameter_ids = np.repeat(np.array(list(pages), int), [len(page) for page in pages.values()])

        vehicle_ids = vehicles_now(selection)["vehicle"]
        if without_gone and selection.vehicle_id is None:
            vehicle_ids = np.setdiff1d(vehicle_ids, presumed_gone(selection))
        chosen = np.flatnonzero(np.isin(rows["vehicle"], vehicle_ids))
        learned = stored.read(stored.FORECASTS, pages)
        if (vehicle_id := selection.vehicle_id) is not None:
            learned = {pk: each.compress(each["vehicle"] == vehicle_id) for pk, each in learned.items()}
        forecasts = self._forecasts(pages, learned)
        in_days = by_days | (or_days & lacks_distance(rows, forecasts))
        if in_days.any():
            dated = at_recent_usage(forecasts, self._forecasts(pages, learned, by_days=True), rows)
            forecasts[in_days] = dated[in_days]
            del dated
        keys = [forecasts["remaining"]]
        if in_days.any() and not by_days:  # days and distances compare only by their dates
            keys += [forecasts["due_s"], forecasts["remaining"] != 0]
        del learned, pages
        order = chosen[np.lexsort([key[chosen] for key in keys])]
        self.rows: Rows = rows.take(order)
        self.parameter_ids: Integers = parameter_ids[order]
        del rows, parameter_ids
        self.forecasts: Rows = forecasts.take(order)
        self.remaining: Floats = self.forecasts["remaining"]
        self.lower: Floats = self.forecasts["lower"]
        self.upper: Floats = self.forecasts["upper"]
        self.due_s: Floats = self.forecasts["due_s"]

    @property
    def without_distance(self) -> int:
        """The parts that have no forecast on their meter for lack of readings."""
        return int(np.count_nonzero(lacks_distance(self.rows, self.forecasts) & ~self.forecasts["by_days"]))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[ResidualLife]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[ResidualLife]:
        return self.pick(np.arange(len(self))[part])

    def usual_life(self) -> float | None:
        """The median of the ages at which these parts are forecast to meet their limit."""
        lives = self.forecasts["age"] + self.remaining
        return float(np.nanmedian(lives)) if np.isfinite(lives).any() else None

    def pick(self, indexes: Rows) -> list[ResidualLife]:
        rows = self.rows.take(indexes)
        codes = vehicle_codes(set(rows["vehicle"].tolist()))
        positions = names_of(Position)
        serials = _serials(-rows["life"][rows["life"] < 0])
        return [self._entry(index, codes, positions, serials) for index in indexes]

    def _forecasts(self, pages: dict[int, Rows], learned: dict[int, Rows], *, by_days: bool = False) -> Rows:
        pieces = [np.zeros(0, FORECAST)]
        for pk, rows in pages.items():
            own = learned.get(pk, stored.FORECASTS.new(0))
            textbook = (
                textbook_by_days(rows, self._observed_until_s(rows)) if by_days else textbook_by_meter(rows)
            )
            pieces.append(
                with_learned(textbook, self.parameters[pk], rows, own.compress(own["by_days"] == by_days))
            )
        return np.concatenate(pieces)

    def _observed_until_s(self, rows: Rows) -> Floats:
        """For each part, where its vehicle's observation ends; no earlier than its latest measurement."""
        stays = Stays(self.selection.during(None, None))
        own, stay = matches(rows["vehicle"].astype(np.int64), stays.vehicles)
        until = rows["measured_at"].copy()
        np.maximum.at(until, own, stays.clipped(stays.selection.to_s)[stay])
        return until

    def _entry(
        self, index: int, codes: dict[int, str], positions: Mapping[int, str], serials: dict[int, str]
    ) -> ResidualLife:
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
            Basis.NO_DISTANCE: row["without_distance"] > 0 and not forecast["by_days"],
            Basis.NO_TREND: True,
        }
        dated = self.due_s[index] < self.selection.now.timestamp() + DATED_WITHIN_S
        return ResidualLife(
            vehicle_id=int(row["vehicle"]),
            vehicle=codes.get(row["vehicle"], ""),
            parameter=parameter,
            meter=BY_DAYS if forecast["by_days"] else parameter.meter,
            position_id=int(row["position"]),
            position=positions.get(row["position"], ""),
            serial=serials.get(-row["life"], ""),
            measured_at=time_of(row["measured_at"], self.selection.fleet.zone),
            value=float(row["value"]),
            used_fraction=used,
            measurements=int(row["measurements"]),
            measurements_without_distance=int(row["without_distance"]),
            measurements_estimated=0 if forecast["by_days"] else int(row["estimated"]),
            measurements_left_out=int(row["left_out"]),
            now_at=float(forecast["now_at"]),
            age=known(forecast["age"]),
            textbook_remaining=known(forecast["textbook"]),
            remaining=remaining,
            remaining_lower=known(forecast["lower"]),
            remaining_upper=known(forecast["upper"]),
            basis=next(basis for basis, applies in bases.items() if applies),
            learned_from=int(forecast["learned_from"]),
            exponent=float(forecast["exponent"]),
            due_on=time_of(self.due_s[index], self.selection.fleet.zone).date() if dated else None,
        )
