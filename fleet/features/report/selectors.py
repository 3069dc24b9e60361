"""Everything that a report says, for its page, its API route and its messages."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.features.alerts.models import AlertRules
from fleet.features.alerts.targets import TargetIndex, Targets
from fleet.features.budget.selectors.against import AgainstBudget
from fleet.features.budget.selectors.budget import Budget
from fleet.features.failure_flow.caveats import distance_caveats, distance_reason, flow_caveats
from fleet.features.failure_flow.selectors import FailureFlow, Flow
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs import selectors as events
from fleet.features.jobs.costs import Cost
from fleet.features.jobs.evidence import within_readings
from fleet.features.planning.selectors.due import DueList
from fleet.features.planning.selectors.on_time import Tally, on_time
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.lost_time import Loss, losses
from fleet.features.readiness.selectors import Readiness, readiness, readiness_series
from fleet.features.report.models import IssuedReport, Span
from fleet.features.report.periods import ReportPeriod
from fleet.features.trends.selectors.bad_actors import BadActor, rank_vehicles
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.times import day_end, midnight
from fleet.results.coverage import last_recorded_on, logged_share, meters_in_use
from fleet.results.selection import BY_SHIFTS, Selection

EARLIER_PERIODS: dict[str, int] = {Span.WEEK: 12, Span.MONTH: 12, Span.QUARTER: 8, Span.YEAR: 4}
BAD_ACTORS = 5
BAD_ACTOR_DAYS = 365  # a week's failures are too few to tell a bad vehicle from an unlucky one
DUE_ITEMS = 8
WHOLE_SHARE = 0.9  # of a period; a log seldom begins on its very first day
# The figures whose corrections are reported, and the decimals to which they are compared.
TRACKED = {"alpha_t": 3, "alpha_b": 3, "lost_days": 1, "failures": 0, "cost": 0, "distance": 0}
_BY_CLOCK = ("alpha_t", "alpha_b", "lost_days")  # they are issued round the clock
DISTANCE_TOLERANCE = 0.01  # each later reading shifts it a little


@dataclass(frozen=True)
class PeriodFigures:
    readiness: Readiness
    flow: Flow
    cost: Cost  # of the jobs that began in the period
    metered_cost: float | None  # of those among them that lie within their vehicle's meter readings

    @property
    def cost_rate(self) -> float | None:
        distance = self.flow.distance
        return self.metered_cost / distance if self.metered_cost is not None and distance else None

    @property
    def tracked(self) -> dict[str, float | None]:
        ready, flow = self.readiness, self.flow
        failures = flow.failures + flow.failures_without_distance
        return {
            "alpha_t": ready.alpha_t,
            "alpha_b": ready.alpha_b,
            "lost_days": ready.days_off_line,
            "failures": None if flow.per_vehicle_year is None else failures,
            "cost": self.cost.total,
            "distance": flow.distance,
        }


class Correction(NamedTuple):
    period: ReportPeriod
    depot: str | None  # where a report joins several, each is compared on its own
    since: datetime
    changes: dict[str, tuple[float | None, float | None]]  # by figure: what it was, and what it is


class Report:
    """Of the selection's depots and meter. The period must have begun.

    Its budget learns from the `reader`'s depots, as on the Budget page; without one, from the selection's.
    """

    def __init__(self, selection: Selection, period: ReportPeriod, reader: Actor | None = None) -> None:
        self.known_depots = reader.depot_ids if reader else selection.depot_ids
        self.period, zone = period, selection.fleet.zone
        self.selection = selection.during(midnight(period.first_day, zone), day_end(period.last_day, zone))
        self.is_running = selection.now < day_end(period.last_day, zone)
        self.due_days = 7 if period.span == Span.WEEK else 30

    @property
    def whole(self) -> Selection:
        """With the earlier periods."""
        first = self.period.shifted(-EARLIER_PERIODS[self.period.span]).first_day
        return self.selection.during(midnight(first, self.selection.fleet.zone), self.selection.end)

    @cached_property
    def series(self) -> dict[ReportPeriod, PeriodFigures]:
        """The earlier periods, then this one."""
        periods = [self.period.shifted(-back) for back in range(EARLIER_PERIODS[self.period.span], -1, -1)]
        starts = [midnight(period.first_day, self.selection.fleet.zone) for period in periods]
        whole = self.whole
        edges = [*(start.timestamp() for start in starts), self.selection.to_s]
        ready, flows = readiness_series(whole, edges), FailureFlow(whole).series(edges)
        jobs = events.failures(whole), events.services(whole)

        def figures(row: int) -> PeriodFigures:
            own = [
                rows.compress((rows["time"] >= edges[row]) & (rows["time"] < edges[row + 1])) for rows in jobs
            ]
            metered = Cost.of(*(rows.compress(within_readings(rows, whole.meter)) for rows in own))
            return PeriodFigures(ready[row], flows[row], Cost.of(*own), metered.total)

        return {period: figures(row) for row, period in enumerate(periods)}

    @property
    def figures(self) -> PeriodFigures:
        return self.series[self.period]

    @property
    def previous(self) -> PeriodFigures:
        return self.series[self.period.shifted(-1)]

    @cached_property
    def partial(self) -> set[ReportPeriod]:
        """The periods that the shop log does not fill, so that their totals compare with no other's."""
        zone = self.selection.fleet.zone

        def share(period: ReportPeriod) -> float:
            return logged_share(
                self.selection, midnight(period.first_day, zone), day_end(period.last_day, zone)
            )

        return {period for period in self.series if share(period) < WHOLE_SHARE}

    @property
    def totals_compare(self) -> bool:
        """With those of the period before."""
        return not self.partial & {self.period, self.period.shifted(-1)}

    @cached_property
    def flow(self) -> FailureFlow:
        return FailureFlow(self.selection)

    @cached_property
    def caveats(self) -> list[str]:
        """Those of all its figures, as their cards give them."""
        now = self.figures
        found = readiness_caveats(self.selection, now.readiness) + flow_caveats(self.flow)
        return list(dict.fromkeys([*found, *distance_caveats(self.flow), *now.cost.caveats]))

    @property
    def cost_reason(self) -> str:
        """Why there is no cost per distance."""
        if self.figures.cost.total is None:
            return _("No job of this period has a cost.")
        if self.figures.cost_rate is not None:
            return ""
        return distance_reason(self.flow) or _("No meter readings cover this period's costs.")

    @cached_property
    def past_year(self) -> Selection:
        """The whole days up to the period's end, or up to today."""
        zone = self.selection.fleet.zone
        last = min(self.period.last_day, self.selection.now.astimezone(zone).date())
        return self.selection.during(
            midnight(last - timedelta(BAD_ACTOR_DAYS - 1), zone), day_end(last, zone)
        )

    @cached_property
    def against_budget(self) -> AgainstBudget | None:
        """None for a week. A period that the records do not fill is judged on the days that they do."""
        if self.period.span == Span.WEEK:
            return None
        first, today = self.period.first_day, self.selection.now.astimezone(self.selection.fleet.zone).date()
        last = min(self.period.last_day, last_recorded_on(self.selection) or today)
        days = ((last if last >= first else self.period.last_day) - first).days + 1
        return AgainstBudget(Budget(self.selection, self.known_depots, days, first))

    @cached_property
    def targets(self) -> Targets:
        return TargetIndex().of(self.selection.depot_ids)

    @cached_property
    def target_clock(self) -> str:
        return AlertRules.load().clock

    @cached_property
    def judged(self) -> Readiness:
        """What the targets are set against: readiness on their clock, whichever the report shows."""
        if self.target_clock == self.selection.clock:
            return self.figures.readiness
        return readiness(replace(self.selection, clock=self.target_clock))

    @cached_property
    def losses(self) -> list[Loss]:
        return [] if self.figures.readiness.alpha_t is None else losses(self.selection)

    @cached_property
    def bad_actors(self) -> list[BadActor]:
        """By failures in the year up to the period's end, each vehicle on the first meter that it has."""
        year, ranked = self.past_year, []
        judged: set[int] = set()
        for meter in meters_in_use(year) or [year.meter]:
            usage = Usage(replace(year, meter=meter))
            worst = rank_vehicles(usage)[: 10 * BAD_ACTORS]
            ranked += [each for each in worst if each.vehicle_id not in judged and each.total > each.expected]
            judged |= set(usage.vehicle_ids[usage.of_vehicles > 0].tolist())
        return sorted(ranked, key=lambda each: (not each.stands_out, -each.lower))[:BAD_ACTORS]

    @cached_property
    def services(self) -> Tally:
        return on_time(self.selection).total

    @cached_property
    def due(self) -> DueList:
        return DueList(self.selection, self.due_days)

    @cached_property
    def corrections(self) -> list[Correction]:
        """The latest period first. This one is set against its own issue, and the earlier ones against the
        issue before it, so that a run of reports shows each correction once."""
        depot_ids = self.selection.depot_ids
        if depot_ids is None or len(depot_ids) == 1:
            return self._corrections(None)
        return [
            correction
            for depot in Depot.objects.filter(pk__in=depot_ids)
            for correction in self._of_depot(depot)._corrections(depot.name)
        ]

    @property
    def issue_key(self) -> dict[str, Any]:
        return {"span": self.period.span, "depot_id": min(self.selection.depot_ids or [0])}

    def _of_depot(self, depot: Depot) -> "Report":
        return Report(replace(self.selection, depot_ids=frozenset([depot.pk])), self.period)

    def _corrections(self, depot: str | None) -> list[Correction]:
        issues = IssuedReport.objects.filter(**self.issue_key, first_day__lte=self.period.first_day)
        latest = list(issues.order_by("-first_day")[:2])
        if not latest:
            return []
        own = next((each for each in latest if each.first_day == self.period.first_day), None)
        before = next((each for each in latest if each is not own), own)
        found = []
        for period, figures in reversed(self.series.items()):
            issue = own if period == self.period else before
            if issue and (reported := issue.figures.get(str(period.first_day))):
                changes = {
                    name: (reported[name], value)
                    for name, value in figures.tracked.items()
                    if _differs(name, reported[name], value)
                    and not (name in _BY_CLOCK and self.selection.clock == BY_SHIFTS)
                    and (name != "distance" or issue.meter == self.selection.meter)
                }
                found.append(Correction(period, depot, issue.issued_at, changes))
        return [correction for correction in found if correction.changes]


def _differs(name: str, was: float | None, now: float | None) -> bool:
    if was is None or now is None:
        return was != now
    if name == "distance" and abs(now - was) <= DISTANCE_TOLERANCE * was:
        return False
    return abs(now - was) > 1e-6 and round(was, TRACKED[name]) != round(now, TRACKED[name])
