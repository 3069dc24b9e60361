"""Turns a year of downtime, the open jobs and the plans into the depots that the engine simulates."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from fleet.features.forecasts.selectors.origin import ForecastOrigin
from fleet.features.jobs.models import Downtime, Job
from fleet.features.planning.selectors.service_plans import PLANNED, ServicesDue, planned_services
from fleet.results.layers import Rows
from fleet.results.queries import Seconds, fetch_table
from fleet.results.totals import Stays
from fleet.results.vehicles import off_line_spans
from reliability_core.operations.arrays import DAY_S, Flags, Floats, matches
from reliability_core.operations.states import State
from reliability_core.outlook.outages import Durations, Flow, join_outages, pooled_flow, pooled_outages
from reliability_core.outlook.readiness import WEEK, Depot, Ongoing, Planned

PAST_DAYS = 365


class PastOutages:
    """Arrays have an entry for each outage of the last year at the viewer's depots."""

    def __init__(self, origin: ForecastOrigin, weeks: int) -> None:
        self.origin, self.period = origin, origin.last(PAST_DAYS)
        # A second more tells an outage that ends just at a past moment from one that goes on.
        end = origin.at if origin.is_now else origin.at + timedelta(seconds=1)
        reach = replace(self.period, end=end, now=max(end, self.period.now))
        spans = off_line_spans(reach, up_to=State.ORG_TECHNICAL)
        spans = spans.take(np.lexsort((spans["start"], spans["vehicle"])))
        outages = join_outages(
            spans["vehicle"], self._days(spans["start"]), self._days(spans["end"]), spans["state"]
        )
        outages = outages[spans["start"][outages["first"]] < origin.at_s]
        self._firsts, self._lasts = spans.take(outages["first"]), spans.take(outages["last"])
        self._lengths, self._repair_shares = outages["length"], outages["repair_share"]
        self._running = self._lasts["end"] >= reach.to_s
        self._breakdown = self._repair_shares > 0
        self._is_service = ~self._breakdown & (outages["service"] >= 0)
        self._kinds = np.where(self._is_service, spans["cause"][outages["service"]], -1)

        stays = Stays(self.period)
        self.days = (origin.at_s - stays.clipped(self.period.from_s).min(initial=origin.at_s)) / DAY_S
        self._stay_depots = stays.rows["depot"]
        self._listed_days = (stays.clipped(self.period.to_s) - stays.clipped(self.period.from_s)) / DAY_S
        # Plans know only where vehicles stand today. Services due just after the end may be done before it.
        self.services = (
            planned_services(origin.known, (weeks + 2) * WEEK) if origin.is_now else np.zeros(0, PLANNED)
        )
        self._under_a_plan = self._planned_now() if len(self.services) else np.zeros(len(outages), bool)
        self._back_at = self._expected_back()

    @property
    def up_days(self) -> float:
        return float(self._listed_days.sum() - self._lengths.sum())

    def depot(self, stays: Rows) -> Depot:
        """From the coming stays, sorted by vehicle, of the chosen vehicles at one depot."""
        depot_id, vehicles = stays["depot"][0], stays["vehicle"].astype(np.int64)
        here = self._firsts["depot"] == depot_id
        up_days = float(self._listed_days[self._stay_depots == depot_id].sum() - self._lengths[here].sum())
        listed_from, listed_to = self._days(stays["start"]).clip(min=0), self._days(stays["end"])

        def lengths(sort: Flags) -> Durations:
            return self._durations(pooled_outages(sort, here))

        def flow(sort: Flags) -> Flow:
            own = Flow(int((sort & here).sum()), up_days, lengths(sort))
            return pooled_flow(own, Flow(int(sort.sum()), self.up_days, own.durations))

        ongoing, running = [], np.flatnonzero(self._running)
        found, stay = matches(self._lasts["vehicle"][running].astype(np.int64), vehicles)
        running, stay = running[found][listed_from[stay] == 0], stay[listed_from[stay] == 0]
        for sort in (self._breakdown, self._is_service, ~self._breakdown & ~self._is_service):
            own = running[sort[running]]
            in_repair = self._lasts["state"][own] == State.REPAIR
            ongoing.append(
                Ongoing(stay[sort[running]], self._lengths[own], self._back_at[own], in_repair, lengths(sort))
            )

        service, stay = matches(self.services["vehicle"], vehicles)
        due_at, kinds = self._days(self.services["time"][service]), self.services["kind"][service]
        listed = (listed_from[stay] <= due_at) & (due_at < listed_to[stay])
        planned = [
            Planned(
                stay[listed & (kinds == kind)],
                due_at[listed & (kinds == kind)],
                lengths(self._services_of_kind(kind)),
            )
            for kind in np.unique(kinds[listed]).tolist()
            if self.knows_service_lengths
        ]
        others = flow(~self._breakdown & ~self._under_a_plan)
        return Depot(listed_from, listed_to, flow(self._breakdown), others, ongoing, planned)

    @property
    def knows_service_lengths(self) -> bool:
        return bool((self._is_service & ~self._running).any())

    def _services_of_kind(self, kind: int) -> Flags:
        """A kind that was never done lasts as other services did."""
        own = self._kinds == kind
        return own if (own & ~self._running).any() else self._is_service

    def _durations(self, chosen: Flags) -> Durations:
        return Durations(self._lengths[chosen], self._repair_shares[chosen], self._running[chosen])

    def _planned_now(self) -> Flags:
        """Past services of a kind that a plan now dates, which must not also come at random."""
        due = ServicesDue(self.origin.known)
        dated = np.isfinite(due.due_s)

        def planned_for(column: str) -> Flags:
            plans = (due.rows[column][dated].astype(np.int64) << 32) + due.kinds[dated]
            return np.isin((self._firsts[column].astype(np.int64) << 32) + self._kinds, plans)

        still_here = np.isin(self._firsts["vehicle"], due.stays["vehicle"])
        return self._is_service & np.where(still_here, planned_for("vehicle"), planned_for("model"))

    def _expected_back(self) -> Floats:
        """For each outage, the latest return that an open record of its vehicle promises."""
        back_at = np.full(len(self._lasts), np.nan)
        running = np.flatnonzero(self._running)
        open_records = (
            Job.objects.filter(downtime_known=True),
            Downtime.objects.filter(state="org_technical"),
        )
        for records in open_records if self.origin.is_now else ():
            promised = fetch_table(
                records.filter(
                    finished_at=None, started_at__lte=self.origin.at, expected_back_at__gt=self.origin.at
                ),
                vehicle=("vehicle_id", "i8"),
                at=(Seconds("expected_back_at"), "f8"),
            )
            record, outage = matches(promised["vehicle"], self._lasts["vehicle"][running].astype(np.int64))
            np.fmax.at(back_at, running[outage], self._days(promised["at"][record]))
        return back_at

    def _days(self, times: Floats) -> Floats:
        return (times - self.origin.at_s) / DAY_S
