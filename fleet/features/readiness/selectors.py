"""Readiness of a selection: in total, over time and by vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs import selectors as events
from fleet.features.jobs.layers import SERVICES
from fleet.features.readiness.shift_time import shift_seconds, shift_seconds_by_vehicle
from fleet.results.layers import Rows
from fleet.results.observation.current import as_listed
from fleet.results.selection import BY_SHIFTS, Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import off_line_spans, vehicle_summaries, vehicles_now
from reliability_core.operations.arrays import DAY_S, Floats, Integers, known
from reliability_core.operations.readiness import Gap, StateHours, coefficients, downtime_mostly_known
from reliability_core.operations.states import State

RETIRED = -1  # in place of a `State`
GAP_SENTENCES = {
    Gap.NOT_LISTED: _("No vehicle was listed in this period."),
    Gap.NO_SHIFT_HOURS: _("No shift of these vehicles' depots falls in this period."),
    Gap.NO_DOWNTIME_RECORDS: _("No record says how long a vehicle was down."),
    Gap.DOWNTIME_MOSTLY_UNKNOWN: _("Fewer than 80 % of the failures say how long the vehicle was down."),
    Gap.NO_IDLE_RECORDS: _("No idle time of serviceable vehicles has been recorded."),
}


@dataclass(frozen=True)
class Readiness:
    alpha_t: float | None
    alpha_b: float | None
    availability: float | None
    technical_utilisation: float | None
    days_off_line: float | None
    hours: StateHours
    failures: int  # accidents included
    failures_without_downtime: int
    gap: Gap | None  # why all four are None, or alpha_b alone

    @property
    def reason(self) -> str:
        return str(GAP_SENTENCES[self.gap]) if self.gap else ""


class ReadinessTable:
    """A row for each part of a period, or for each vehicle. Arrays hold NaN for "no data"."""

    def __init__(
        self,
        off_line_s: Floats,
        listed_s: Floats,
        failures: Integers,
        unknown: Integers,
        elapsed_s: Floats | None = None,
    ) -> None:
        """`elapsed_s` is the listed time round the clock, where the other seconds are those of shifts."""
        self._elapsed_s = listed_s if elapsed_s is None else elapsed_s
        fleet = vehicle_summaries()
        self.off_line_s, self.listed_s, self.failures, self._unknown = off_line_s, listed_s, failures, unknown
        self._recorded, self._idle_recorded = (
            bool(fleet[flag].any()) for flag in ("has_known_downtime", "has_idle_time")
        )
        self._mostly_known = downtime_mostly_known(failures, unknown)
        trusted = self._mostly_known & self._recorded
        self.coefficients = coefficients(
            off_line_s, listed_s, trusted=trusted, idle_recorded=self._idle_recorded
        )
        days = np.clip(off_line_s.sum(axis=1), 0, listed_s) / DAY_S
        self.days_off_line = np.where(np.isfinite(self.coefficients.alpha_t), days, np.nan)

    def __len__(self) -> int:
        return len(self.listed_s)

    def __getitem__(self, row: int) -> Readiness:
        gaps = {
            Gap.NOT_LISTED: self._elapsed_s[row] <= 0,
            Gap.NO_SHIFT_HOURS: self.listed_s[row] <= 0,
            Gap.NO_DOWNTIME_RECORDS: not self._recorded,
            Gap.DOWNTIME_MOSTLY_UNKNOWN: not self._mostly_known[row],
            Gap.NO_IDLE_RECORDS: not self._idle_recorded,
        }
        return Readiness(
            **{name: known(values[row]) for name, values in vars(self.coefficients).items()},
            days_off_line=known(self.days_off_line[row]),
            hours=StateHours.from_seconds(self.off_line_s[row], self.listed_s[row]),
            failures=int(self.failures[row]),
            failures_without_downtime=int(self._unknown[row]),
            gap=next((gap for gap, applies in gaps.items() if applies), None),
        )


def readiness(selection: Selection) -> Readiness:
    return readiness_series(selection, [selection.from_s, selection.to_s])[0]


def readiness_series(selection: Selection, edges: Sequence[float]) -> ReadinessTable:
    """Between each pair of edges, which span the period, as `Selection.edges` gives them."""
    stays = Stays(selection)
    listed_s = np.array([(late - early).sum() for early, late in pairwise(map(stays.clipped, edges))])
    failures = events.failures(selection)
    counts = _counts(failures, np.searchsorted(edges, failures["time"], "right") - 1, len(listed_s))
    if selection.clock == BY_SHIFTS:
        return ReadinessTable(*shift_seconds(selection, edges), *counts, listed_s)
    off_line_s = [np.einsum("ij->j", late - early) for early, late in pairwise(stays.off_line_s(edges))]
    return ReadinessTable(np.array(off_line_s), listed_s, *counts)


def readiness_by_vehicle(selection: Selection) -> tuple[Integers, ReadinessTable]:
    """The sorted ids of the vehicles listed in the period, and a row for each."""
    stays, period = Stays(selection), [selection.from_s, selection.to_s]
    vehicle_ids = np.unique(stays.vehicles)
    listed_s = stays.by_vehicle(stays.clipped(period[1]) - stays.clipped(period[0]))
    failures = events.failures(selection)
    counts = _counts(failures, np.searchsorted(vehicle_ids, failures["vehicle"]), len(vehicle_ids))
    if selection.clock == BY_SHIFTS:
        return vehicle_ids, ReadinessTable(*shift_seconds_by_vehicle(selection), *counts, listed_s)
    early, late = stays.off_line_s(period)
    return vehicle_ids, ReadinessTable(stays.by_vehicle(late - early), listed_s, *counts)


def maintenance_without_downtime(selection: Selection) -> int:
    pages = events.job_pages(SERVICES, selection)
    return sum(int(np.count_nonzero(chosen & ~rows["downtime_known"])) for rows, chosen in pages)


def _counts(failures: Rows, rows: Integers, count: int) -> tuple[Integers, Integers]:
    unknown = rows[~failures["downtime_known"]]
    return np.bincount(rows, minlength=count)[:count], np.bincount(unknown, minlength=count)[:count]


def states_now(selection: Selection) -> tuple[Integers, Integers]:
    """The ids of the chosen vehicles that are listed now or have retired, and the `State` of each."""
    now_s = selection.now.timestamp()
    here = vehicles_now(selection)["vehicle"]
    summaries = vehicle_summaries(selection.vehicle_id)
    retired = summaries["vehicle"][summaries["listed_to"] <= now_s]
    spans = off_line_spans(as_listed(selection).during(selection.now - timedelta(milliseconds=1), None))
    off_line = dict(spans[["vehicle", "state"]].tolist())
    states = np.array([off_line.get(pk, State.ON_LINE) for pk in here.tolist()], int)
    return np.concatenate([here, retired]), np.concatenate([states, np.full(len(retired), RETIRED)])
