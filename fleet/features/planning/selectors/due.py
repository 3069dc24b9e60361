"""One list of what is coming: planned services, forecast failures and best replacement ages."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.parts.models import Component, Position
from fleet.features.parts.selectors.replacement import due_for_replacement
from fleet.features.planning.selectors.predictions import Work as Work
from fleet.features.planning.selectors.predictions import predictors
from fleet.features.planning.selectors.service_plans import CLOCKS, ServicesDue, Status
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.residual_life import DATED_WITHIN_S, ResidualLives, residual_freshness
from fleet.platform.models.names import Depot
from fleet.platform.times import day_end
from fleet.results.calendar import time_of
from fleet.results.freshness import Freshness
from fleet.results.layers import BY_DAYS, METERS, Rows
from fleet.results.names import names_of, vehicle_codes
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, known, matches, ratio
from reliability_core.operations.wear import due_time
from reliability_core.power_law import used_fraction

WITHIN_DAYS = 30
SAME_VISIT_DAYS = 21
PART_WARNING_DAYS = 14

ITEM = np.dtype(
    [
        *[(name, "i8") for name in ("vehicle", "subject", "position", "job")],
        *[(name, "i1") for name in ("work", "status", "basis", "clock", "meter")],  # two index CLOCKS
        *[(name, "f8") for name in ("due_s", "remaining", "lower", "upper", "point", "since_s")],
        *[(name, "?") for name in ("in_progress", "estimated")],
    ]
)


def due_freshness(selection: Selection) -> Freshness:
    """Stale too while any forecast lags behind its records."""
    state = residual_freshness(selection)
    lagging = state.stale or any(each.is_lagging() for each in predictors().values())
    return Freshness(state.computed_at, lagging)


@dataclass(frozen=True)
class DueItem:
    vehicle_id: int
    vehicle: str
    depot: str | None
    work: Work
    subject_id: int
    name: str
    position_id: int
    position: str
    status: Status
    due_on: date | None
    due_by: str | None  # of "km", "hours" and "days", what comes first
    meter: str
    remaining: float | None  # on the meter, from its last good point; negative when past
    remaining_lower: float | None  # the 80 % prediction interval of a forecast
    remaining_upper: float | None
    point: float | None  # the lifetime value at which a service is due, the wear limit, or the best age
    since: date | None  # the last completion or the start of the count; the latest measurement
    basis: str  # what a forecast from signals or damage rests on
    last_job_id: int | None
    in_progress: bool
    estimated: bool  # no reading places the last completion
    visit_on: date | None  # of the vehicle's next visit, if this belongs in it
    opens_visit: bool
    same_visit: tuple[str, ...]  # the other work of that visit

    @property
    def key(self) -> str:
        """With the vehicle, it names the same item from day to day."""
        key = f"{self.work.name.lower()}:{self.subject_id}"
        return key if self.work is Work.SERVICE else f"{key}:{self.position_id}"

    @property
    def label(self) -> str:
        return part_label(self.name, self.position)


class DueList:
    """Overdue first, then by date; builds only the slices asked for. The selection's period plays no part.

    It holds what is overdue, inside its warning margin or dated within so many days (None: everything).
    Without `parts` it has services alone, which saves fitting the life distributions. Without
    `services` it has forecasts alone, and no best ages either.
    """

    def __init__(
        self,
        selection: Selection,
        within_days: int | None = WITHIN_DAYS,
        work: Work | Collection[Work] | None = None,
        *,
        parts: bool = True,
        services: bool = True,
    ) -> None:
        self.selection, self.now_s = selection, selection.now.timestamp()
        self.services = ServicesDue(selection)
        ages = [self._age_rows()] if parts and services else []  # first, as the fits take the most room
        of_parts = [self._wear_rows(), *self._predicted_rows()] if parts else []
        every = np.concatenate([*([self._service_rows()] if services else []), *of_parts, *ages])
        del ages, of_parts
        every["due_s"][every["due_s"] > self.now_s + DATED_WITHIN_S] = np.nan
        urgency = np.where(
            np.isnan(every["due_s"]) & (every["status"] == Status.DUE), self.now_s, every["due_s"]
        )
        order = np.lexsort((every["vehicle"], urgency, every["status"] != Status.OVERDUE))
        self._every, self._urgency = every.take(order), urgency[order]

        chosen = np.isin(self._every["work"], np.array(list(Work) if work is None else work))
        self.works = set(map(Work, np.unique(every["work"])))
        self.follows_anything = bool(chosen.any())
        self.undated = int((chosen & np.isnan(self._urgency)).sum())
        if within_days is not None:
            zone = selection.fleet.zone
            until = day_end(selection.now.astimezone(zone).date() + timedelta(within_days), zone)
            chosen &= (self._every["status"] <= Status.DUE) | (self._every["due_s"] < until.timestamp())
        self._chosen = np.flatnonzero(chosen)
        self.rows: Rows = self._every.take(self._chosen)
        self.counts = {status: int((self.rows["status"] == status).sum()) for status in Status}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice) -> list[DueItem]:
        return self._items(self._chosen[part])

    def __iter__(self) -> Iterator[DueItem]:
        return iter(self[:])

    def count(self, status: Status, work: Work) -> int:
        return int(np.count_nonzero((self.rows["status"] == status) & (self.rows["work"] == work)))

    def most_pressing(self, count: int) -> list[DueItem]:
        """For a short list: best ages come last, or advice long ignored would crowd out this week's work."""
        return self._items(self._chosen[np.argsort(self.rows["work"] == Work.AGE, kind="stable")[:count]])

    def overdue(self) -> list[DueItem]:
        return self[: self.counts[Status.OVERDUE]]

    def missing(self) -> list[str]:
        """Why a kind of work cannot appear."""
        works, services = self._every["work"], self.services
        unplanned = len(np.setdiff1d(services.stays["vehicle"], services.rows["vehicle"]))
        notes = []
        if not services.plan_index.plans:
            notes.append(_("There is no maintenance plan, so no service can fall due."))
        elif unplanned:
            notes.append(_("Vehicles to which no plan applies: %(count)d.") % {"count": unplanned})
        if not (works == Work.WEAR).any():
            notes.append(_("No part in service has a wear measurement, so no wear limit is forecast."))
        if not (works == Work.AGE).any():
            notes.append(
                _(
                    "No part in service has a best replacement age. That needs a fitted life distribution "
                    "that shows wear-out, the costs of both kinds of replacement, and the part's age."
                )
            )
        if self.undated:
            text = _(
                "Items without a date, for lack of meter readings, recent use or a wear trend: %(count)d."
            )
            notes.append(text % {"count": self.undated})
        return notes

    def _service_rows(self) -> Rows:
        due = self.services
        rows = _blank(Work.SERVICE, len(due.rows))
        rows["subject"], rows["since_s"] = due.rows["plan"], due.rows["counted_from"]
        rows["status"], rows["clock"], rows["due_s"] = due.status, due.clock, due.due_s
        for name in ("vehicle", "job", "in_progress"):
            rows[name] = due.rows[name]
        has_km = np.isfinite(due.rows["km"]["due"])
        in_hours = np.isfinite(due.rows["hours"]["due"]) & (~has_km | (due.clock == CLOCKS.index("hours")))
        shown = np.where(in_hours, due.rows["hours"], due.rows["km"])
        rows["meter"], rows["estimated"] = in_hours, shown["estimated"]
        rows["remaining"], rows["point"] = shown["left"], shown["due"]
        return rows

    def _wear_rows(self) -> Rows:
        lives = ResidualLives(self.selection, any_meter=True, or_days=True)
        rows = _blank(Work.WEAR, len(lives))
        rows["subject"], rows["since_s"] = lives.parameter_ids, lives.rows["measured_at"]
        rows["vehicle"], rows["position"] = lives.rows["vehicle"], lives.rows["position"]
        rows["remaining"], rows["due_s"] = lives.remaining, lives.due_s
        rows["lower"], rows["upper"] = lives.lower, lives.upper
        at_limit = np.zeros(len(rows), bool)
        for pk, parameter in lives.parameters.items():
            own = rows["subject"] == pk
            rows["meter"][own], rows["point"][own] = METERS.index(parameter.meter), parameter.limit
            at_limit[own] = used_fraction(lives.rows["value"][own], parameter.nominal, parameter.limit) >= 1
        rows["meter"][lives.forecasts["by_days"]] = CLOCKS.index(BY_DAYS)
        rows["due_s"][at_limit] = rows["since_s"][at_limit]
        return self._judged(rows, at_limit)

    def _age_rows(self) -> Rows:
        parts = due_for_replacement(self.selection)
        vehicles = vehicle_summaries(self.selection.vehicle_id)
        own, summary = matches(parts["vehicle"], vehicles["vehicle"])
        parts, vehicles = parts.take(own), vehicles.take(summary)
        in_hours = parts["meter"] == "hours"
        line = np.where(in_hours, vehicles["hours"], vehicles["km"])
        rows = _blank(Work.AGE, len(parts))
        rows["subject"] = parts["component"]
        rows["vehicle"], rows["position"], rows["meter"] = parts["vehicle"], parts["position"], in_hours
        rows["point"], rows["remaining"] = parts["best_age"], parts["best_age"] - parts["age"]
        rows["due_s"] = due_time(rows["remaining"], line["last_at"], line["daily_usage"])
        ago_s = ratio(np.minimum(rows["remaining"], 0), line["daily_usage"]) * DAY_S
        rows["due_s"] += np.nan_to_num(ago_s)
        in_days = parts["meter"] == BY_DAYS
        rows["meter"][in_days] = CLOCKS.index(BY_DAYS)
        rows["due_s"][in_days] = self.now_s + rows["remaining"][in_days] * DAY_S
        return self._judged(rows, np.zeros(len(rows), bool))  # the best age is advice, not a limit

    def _predicted_rows(self) -> Iterator[Rows]:
        for work, predictor in predictors().items():
            predicted = predictor.rows(self.selection)
            rows = _blank(work, len(predicted))
            for name in set(predicted.dtype.names or ()) - {"reached"}:
                rows[name] = predicted[name]
            rows["point"] = np.nan
            yield self._judged(rows, predicted["reached"])

    def _judged(self, parts: Rows, overdue: Flags) -> Rows:
        warned = (parts["remaining"] <= 0) | (parts["due_s"] <= self.now_s + PART_WARNING_DAYS * DAY_S)
        cases = [overdue, warned, np.isfinite(parts["remaining"])]
        parts["status"], parts["clock"] = np.select(cases, list(Status)[:3], Status.UNKNOWN), parts["meter"]
        return parts

    @cached_property
    def _visit_s(self) -> Floats:
        """For each row, the time of its vehicle's next visit; NaN if it can wait for a later one."""
        vehicles = self._every["vehicle"]
        first = np.full(int(vehicles.max(initial=0)) + 1, np.nan)
        np.fmin.at(first, vehicles, self._urgency)
        visit = np.maximum(first[vehicles], self.now_s)
        joins = (self._urgency <= visit + SAME_VISIT_DAYS * DAY_S) | (self._every["status"] <= Status.DUE)
        return np.where(joins, visit, np.nan)

    def _items(self, indexes: Integers) -> list[DueItem]:
        every, zone, stays = self._every, self.selection.fleet.zone, self.services.stays
        vehicle_ids = np.unique(every["vehicle"][indexes])
        codes = vehicle_codes(vehicle_ids.tolist())
        depots, positions, parameters, components = map(names_of, (Depot, Position, Parameter, Component))
        others = {work: each for work, each in predictors().items() if work in self.works}
        names = {
            Work.SERVICE: {pk: plan.kind.name for pk, plan in self.services.plan_index.plans.items()},
            Work.WEAR: parameters,
            Work.AGE: components,
            **{work: each.names() for work, each in others.items()},
        }
        own_stays = stays.take(matches(vehicle_ids, stays["vehicle"])[1])
        depot_ids = dict(own_stays[["vehicle", "depot"]].tolist())

        visits: defaultdict[int, dict[int, str]] = defaultdict(dict)
        joining = np.flatnonzero(np.isin(every["vehicle"], vehicle_ids) & np.isfinite(self._visit_s))
        described = every[["vehicle", "work", "subject", "position"]][joining].tolist()
        for index, (vehicle, work, subject, position) in zip(joining.tolist(), described, strict=True):
            visits[vehicle][index] = part_label(names[work].get(subject, ""), positions.get(position, ""))

        def day(seconds: float) -> date | None:
            return time_of(seconds, zone).date() if np.isfinite(seconds) else None

        def item(index: int) -> DueItem:
            row = dict(zip(ITEM.names or (), every[index].tolist(), strict=True))
            visit = visits[row["vehicle"]] if index in visits[row["vehicle"]] else {}
            return DueItem(
                vehicle_id=row["vehicle"],
                vehicle=codes.get(row["vehicle"], ""),
                depot=depots.get(depot_ids.get(row["vehicle"], 0)),
                work=Work(row["work"]),
                subject_id=row["subject"],
                name=names[row["work"]].get(row["subject"], ""),
                position_id=row["position"],
                position=positions.get(row["position"], ""),
                status=Status(row["status"]),
                due_on=day(row["due_s"]),
                due_by=None if row["status"] == Status.UNKNOWN else CLOCKS[row["clock"]],
                meter=CLOCKS[row["meter"]],
                remaining=known(row["remaining"]),
                remaining_lower=known(row["lower"]),
                remaining_upper=known(row["upper"]),
                point=known(row["point"]),
                since=day(row["since_s"]),
                basis=str(others[row["work"]].bases[row["basis"]]) if row["work"] in others else "",
                last_job_id=row["job"] or None,
                in_progress=row["in_progress"],
                estimated=row["estimated"],
                visit_on=day(self._visit_s[index]),
                opens_visit=index == next(iter(visit), None),
                same_visit=tuple(label for other, label in visit.items() if other != index),
            )

        return [item(index) for index in indexes.tolist()]


def _blank(work: Work, count: int) -> Rows:
    rows = np.zeros(count, ITEM)
    rows["work"] = work
    rows["lower"] = rows["upper"] = rows["since_s"] = np.nan
    return rows


def part_label(name: str, position: str) -> str:
    return f"{name}, {position}" if position else name
