"""The jobs of a period and their cost, as forecast from the records before it."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.budget.selectors.known import KnownFleet
from fleet.features.forecasts.selectors.origin import depots_by_name
from fleet.features.jobs.costs import OutweighingJob
from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.planning.layers import PLANS
from fleet.features.planning.selectors.service_plans import ServicesDue, planned_services
from fleet.platform.times import midnight
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.coverage import RECORDS_STOPPED_AFTER, last_recorded_on
from fleet.results.layers import Rows
from fleet.results.selection import Selection
from fleet.ui.formats import format_number, format_value
from fleet.ui.periods import DAY, add_months
from fleet.ui.units import Units
from reliability_core import money
from reliability_core.budget.anchor import anchored
from reliability_core.budget.fleet import HISTORY_YEARS, Fleet
from reliability_core.budget.forecast import WorkForecast, forecast_work, total
from reliability_core.budget.plans import Visits, as_planned
from reliability_core.operations.arrays import DAY_S, Flags, Integers
from reliability_core.operations.flow import YEAR_S
from reliability_core.outlook.amounts import BAND, Count, Money

DAYS, MOST_DAYS = 365, 1096
FEWEST_JOBS, FEWEST_DAYS = 5, 28
REPAIRS, OTHER_SERVICES, PLANNED_SERVICES = "repairs", "services", "planned"


@dataclass(frozen=True)
class Expected:
    """With the 80 % prediction intervals."""

    jobs: float | None = None
    jobs_lower: int | None = None
    jobs_upper: int | None = None
    cost: float | None = None
    cost_lower: float | None = None
    cost_upper: float | None = None


@dataclass(frozen=True)
class _Fit:
    """A group for each depot of the chosen vehicles, and a last one for the vehicles that are not chosen."""

    depot_ids: list[int] = field(default_factory=list)
    vehicles: list[int] = field(default_factory=list)  # at the start, in each depot
    kinds: dict[str, WorkForecast] = field(default_factory=dict)
    log_years: float = 0
    jobs_learned_from: int = 0
    undated_share: float = 0
    zero_share: float = 0  # of the last year's costs
    log_end: date | None = None  # if it has ended
    planned_jobs: tuple[float, float] | None = None  # in the months ahead: by the plans, and by the records
    outweighing: OutweighingJob | None = None


class Budget:
    """Of the selection's vehicles; its period is ignored. It learns from all of `known_depots`, the viewer's.

    With `as_of`, nothing dated that day or later counts. A day to come is forecast from today's records.
    """

    def __init__(
        self, selection: Selection, known_depots: frozenset[int] | None, days: int, as_of: date | None = None
    ) -> None:
        self.selection, self.known_depots, self.days = selection.during(None, None), known_depots, days
        known = replace(self.selection, depot_ids=known_depots, model_id=None, vehicle_id=None)
        today = selection.now.astimezone(selection.fleet.zone).date()
        self.records_end: date | None = None
        if as_of is None and (last := last_recorded_on(known)) and today - last >= RECORDS_STOPPED_AFTER:
            self.records_end, as_of = last, last + DAY
        check_first_day(as_of, today)
        self.first_day = as_of or today
        self.last_day, self.as_of = self.first_day + (days - 1) * DAY, min(self.first_day, today)
        self.known = KnownFleet(known, self.as_of, is_today=as_of is None or as_of > today)
        end = max(self.last_day + DAY, self.as_of + 366 * DAY)
        firsts = (add_months(self.as_of, ahead) for ahead in range(1, (end - self.as_of).days // 28 + 2))
        self._edges = sorted(
            {self.as_of, self.first_day, self.last_day + DAY, end, *(day for day in firsts if day < end)}
        )
        self._in_period = np.array([self.first_day <= day <= self.last_day for day in self._edges[:-1]])

    @cached_property
    def total(self) -> Expected:
        return self._expected(self._chosen, self._in_period)

    @property
    def depot_ids(self) -> list[int]:
        return self._fit.depot_ids

    @property
    def vehicles(self) -> int:
        return sum(self._fit.vehicles)

    @cached_property
    def months(self) -> list[dict[str, Any]]:
        """The first and the last may be parts of months."""
        return [days | vars(self._expected(self._chosen, month)) for days, month in self._each_month()]

    @cached_property
    def depots(self) -> list[dict[str, Any]]:
        return [
            {"depot": name, "vehicles": self._fit.vehicles[group.argmax()]}
            | vars(self._expected(group, self._in_period))
            for name, group in self._each_depot()
        ]

    @cached_property
    def depot_months(self) -> list[dict[str, Any]]:
        return [
            {"depot": name} | days | vars(self._expected(group, month))
            for name, group in self._each_depot()
            for days, month in self._each_month()
        ]

    @cached_property
    def kinds(self) -> dict[str, Expected]:
        """Repairs, accidents included, and services."""
        names = {"repairs": [REPAIRS], "services": [OTHER_SERVICES, PLANNED_SERVICES]}
        return {key: self._expected(self._chosen, self._in_period, own) for key, own in names.items()}

    @property
    def reason(self) -> str:
        """Why there is no forecast."""
        if not self._fit.kinds:
            sentence = _(
                "A budget needs at least %(jobs)d jobs and %(days)d days of records before its start."
            )
            return sentence % {"jobs": FEWEST_JOBS, "days": FEWEST_DAYS}
        return "" if self._fit.depot_ids else _("None of the chosen vehicles is in the fleet in this period.")

    @property
    def cost_reason(self) -> str:
        no_cost = _("No closed job of the last year has a cost, so only the jobs are forecast.")
        return self.reason or (no_cost if self.total.cost is None else "")

    @cached_property
    def basis(self) -> list[str]:
        """What the forecast rests on, in sentences."""
        if self.reason:
            return []
        fit, fleet = self._fit, self.selection.fleet
        numbers = {"jobs": format_number(fit.jobs_learned_from, 0), "years": format_number(fit.log_years, 1)}
        found = [_("Learned from %(jobs)s jobs in %(years)s years of records.") % numbers]
        if (repairs := fit.kinds.get(REPAIRS)) and fit.undated_share < 0.5:
            for change, sentence in (
                (repairs.ageing, _("A year of age changes the present vehicles' repairs by %(change)s.")),
                (
                    repairs.turnover,
                    _("Vehicles leaving and being replaced as before change them by %(change)s a year."),
                ),
            ):
                if abs(change) >= 0.005:
                    found.append(sentence % {"change": ("+" if change > 0 else "−") + _share(abs(change))})
        if fit.planned_jobs:
            counts = dict(
                zip(("planned", "usual"), (format_number(each, 0) for each in fit.planned_jobs), strict=True)
            )
            sentence = _(
                "Services under a plan are counted as they fall due: %(planned)s in the coming year, where "
                "the records alone would give %(usual)s."
            )
            found.append(sentence % counts)
        if fleet.inflation_rate and self.total.cost is not None:
            rate = format_value(fleet.inflation_rate, "share", Units())
            found.append(_("Prices rise by the inflation of %(rate)s a year.") % {"rate": rate})
        return found

    @cached_property
    def caveats(self) -> list[str]:
        if self.reason:
            return []
        fit, found = self._fit, []
        if fit.log_end and (self.as_of - fit.log_end).days > FEWEST_DAYS:
            sentence = _(
                "The records end on %(day)s. The vehicles of that day are taken to be in service still."
            )
            found.append(sentence % {"day": format_value(fit.log_end, "date", Units())})
        if fit.outweighing and self.total.cost is not None:
            found.append(fit.outweighing.caveat(self.selection.fleet))
        if fit.zero_share > 0.5 and self.total.cost is not None:
            found.append(_("Most recent jobs have a cost of 0, so the forecast cost may be far too low."))
        if fit.log_years < 1:
            found.append(_("The records cover less than a year, so the season is not known."))
        if fit.undated_share >= 0.5:
            found.append(
                _(
                    "Most vehicles have no date of commissioning, so their ages are not known, and the "
                    "forecast keeps close to last year's jobs."
                )
            )
        jobs = [(each.jobs.means.sum(), each.priced_share) for each in fit.kinds.values()]
        unpriced = sum(count * (1 - share) for count, share in jobs) / max(
            sum(count for count, _s in jobs), 1e-9
        )
        if self.total.cost is not None and unpriced >= 0.02:
            sentence = _(
                "%(share)s of recent jobs have no cost, and as many are left out of the forecast cost."
            )
            found.append(sentence % {"share": _share(unpriced)})
        return found

    @property
    def _chosen(self) -> Flags:
        return np.arange(len(self._fit.depot_ids) + 1) < len(self._fit.depot_ids)

    def _each_month(self) -> list[tuple[dict[str, Any], Flags]]:
        return [
            ({"first_day": first, "last_day": end - DAY}, np.arange(len(self._in_period)) == month)
            for month, (first, end) in enumerate(pairwise(self._edges))
            if self._in_period[month] and not self.reason
        ]

    def _each_depot(self) -> list[tuple[str | None, Flags]]:
        ids = np.array([*self._fit.depot_ids, -1])
        return [(name, ids == pk) for pk, name in depots_by_name(ids[:-1]).items()]

    def _expected(self, groups: Flags, months: Flags, kinds: list[str] | None = None) -> Expected:
        works = [work for kind, work in self._fit.kinds.items() if kinds is None or kind in kinds]
        if self.reason or not works:
            return Expected()
        mean, variance = total([work.jobs for work in works], groups, months)
        jobs = Count(np.array(mean), np.array(variance))
        lower, upper = (int(jobs.quantile(each)) for each in BAND)
        if not (costs := [work.cost for work in works if work.cost]):
            return Expected(round(mean, 4), lower, upper)
        # Each depot's month is rounded first, so that every table adds up to the cent.
        cents = sum(float(money.cents(each.means[groups][:, months]).sum()) for each in costs)
        law = Money(np.array(cents / 100), np.array(total(costs, groups, months)[1]))
        return Expected(
            round(mean, 4), lower, upper, cents / 100, *(round(float(law.quantile(each)), 2) for each in BAND)
        )

    @cached_property
    def _fit(self) -> _Fit:
        chosen = self.selection
        terms = chosen.depot_ids, chosen.model_id, chosen.vehicle_id, chosen.fleet.inflation_rate
        plans = (
            self._planned_kinds.tobytes(),
            self.known.is_today and tuple(result_store.stamps_of(PLANS).values()),
        )
        if not (slot := _cache_slot((self.known.stamp(), terms, tuple(self._edges), plans))):
            slot[:] = [self._fitted()]
        return slot[0]

    @cached_property
    def _planned_kinds(self) -> Integers:
        """The keys of each vehicle and kind that a plan dates. Plans are today's, so a past day has none."""
        if not self.known.is_today:
            return np.zeros(0, np.int64)
        due = ServicesDue(self.known.selection)
        return _keys(due.rows["vehicle"], due.kinds)[np.isfinite(due.due_s)]

    def _fitted(self) -> _Fit:
        known, zone = self.known, self.selection.fleet.zone
        if not len(known.signs) or known.observed.log_start is None or not len(known.watched):
            return _Fit()
        repairs, services = known.jobs(FAILURES), known.jobs(SERVICES)
        log_s = min(known.watched["end"].max() - known.watched["start"].min(), HISTORY_YEARS * YEAR_S)
        if len(repairs) + len(services) < FEWEST_JOBS or log_s < FEWEST_DAYS * DAY_S:
            return _Fit()
        edges, stays = np.array([midnight(day, zone).timestamp() for day in self._edges]), known.ahead
        chosen = self.selection.covers(stays)
        depot_ids = np.unique(stays["depot"][chosen])
        groups = np.where(chosen, np.searchsorted(depot_ids, stays["depot"]), len(depot_ids))
        fleet = known.fleet(edges, groups, len(depot_ids) + 1)

        planned = np.isin(_keys(services["vehicle"], services["cause"]), self._planned_kinds)
        jobs = {
            REPAIRS: repairs,
            OTHER_SERVICES: services.compress(~planned),
            PLANNED_SERVICES: services.compress(planned),
        }
        inflation = self.selection.fleet.inflation_rate
        result_store.make_room(10 * fleet.exposure.nbytes)
        works, log_end = [known.work(rows) for rows in jobs.values()], known.observed.log_end
        found = {
            kind: each
            for kind, work in zip(jobs, works, strict=True)
            if (each := forecast_work(fleet, work, inflation))
        }
        kinds = dict(zip(found, anchored(fleet, works, list(found.values())), strict=True))
        costs = np.concatenate([each.costs[each.closed & (each.times > log_end - YEAR_S)] for each in works])
        planned_jobs, learned_from = None, list(zip(jobs.values(), works, strict=True))
        if len(self._planned_kinds):
            usual = kinds.get(PLANNED_SERVICES)
            kinds[PLANNED_SERVICES] = by_plan = self._by_plan(fleet, services, usual)
            planned_jobs = (
                fleet.in_a_year(by_plan.jobs.means),
                fleet.in_a_year(usual.jobs.means) if usual else 0.0,
            )
        return _Fit(
            depot_ids.tolist(),
            np.bincount(groups[stays["start"] <= known.start], minlength=len(depot_ids) + 1)[:-1].tolist(),
            kinds,
            log_s / YEAR_S,
            len(repairs) + len(services),
            float(np.count_nonzero(~fleet.dated[stays["row"]]) / max(len(stays), 1)),
            float(np.count_nonzero(costs == 0) / max(np.isfinite(costs).sum(), 1)),
            time_of(log_end - 1, zone).date() if log_end < known.start else None,
            planned_jobs,
            OutweighingJob.among(
                *(
                    np.concatenate([rows[name][each.closed] for rows, each in learned_from])
                    for name in ("vehicle", "time", "cost")
                )
            ),
        )

    def _by_plan(self, fleet: Fleet, services: Rows, usual: WorkForecast | None) -> WorkForecast:
        due = planned_services(self.known.selection, (fleet.edges[-1] - fleet.start) / DAY_S)
        visits = Visits(self.known.rows_of(due["vehicle"]), due["kind"], due["time"])
        work, inflation = self.known.work(services), self.selection.fleet.inflation_rate
        return as_planned(fleet, visits, work, services["cause"], usual, inflation)


def check_first_day(day: date | None, today: date) -> None:
    if day and day > today + 366 * DAY:
        raise ValidationError({"as_of": _("A budget can begin at most a year from today.")})


def _keys(vehicle_ids: Rows, kind_ids: Rows) -> Integers:
    return vehicle_ids.astype(np.int64) << 32 | kind_ids


def _share(share: float) -> str:
    return format_value(share, "share", Units(), digits=0)


@lru_cache(maxsize=128)
def _cache_slot(stamp: tuple[object, ...]) -> list[_Fit]:
    """Empty until its first reader fills it."""
    return []
