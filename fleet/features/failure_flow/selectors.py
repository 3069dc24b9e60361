"""Failure flow of a selection: in total, over time, by vehicle, by system and by mileage."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from itertools import pairwise, starmap

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.jobs import selectors as events
from fleet.features.jobs.evidence import within_readings
from fleet.features.jobs.layers import FAILURES
from fleet.platform.request_cache import cached
from fleet.results.layers import BY_DAYS, METERS, Rows, joined, subset
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core.errors import InputError
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, known
from reliability_core.operations.flow import MAX_BINS, YEAR_S, Rates, mileage_bins, rates

CONFIDENCE = 0.9


class Gap(StrEnum):
    NOT_LISTED = "not_listed"
    NO_JOBS = "no_jobs"
    NO_DISTANCE = "no_distance"  # of the rate per distance alone


GAP_SENTENCES = {
    Gap.NOT_LISTED: gettext_lazy("No vehicle was listed in this period."),
    Gap.NO_JOBS: gettext_lazy("No failure or maintenance job has been recorded."),
    Gap.NO_DISTANCE: gettext_lazy("No use is recorded in this period."),
}


@dataclass(frozen=True)
class Flow:
    """Distance is in km, engine hours or days, by the selection's meter."""

    failures: int  # those with distance
    failures_without_distance: int
    distance: float | None
    per_1000: float | None
    lower: float | None
    upper: float | None
    vehicle_years: float | None
    per_vehicle_year: float | None
    per_vehicle_year_lower: float | None
    per_vehicle_year_upper: float | None
    gap: Gap | None

    @property
    def reason(self) -> str:
        return str(GAP_SENTENCES[self.gap]) if self.gap else ""


@dataclass(frozen=True)
class FlowTable:
    """A row for each part of a period, vehicle, system or mileage bin. Arrays hold NaN for "no data"."""

    failures: Integers
    failures_without_distance: Integers
    distance: Floats
    vehicle_years: Floats
    confidence: float
    jobs_recorded: bool

    @cached_property
    def per_1000(self) -> Rates:
        return self._rates(self.failures, self.distance / 1000)

    @cached_property
    def per_year(self) -> Rates:
        return self._rates(self.failures + self.failures_without_distance, self.vehicle_years)

    def _rates(self, failures: Integers, exposure: Floats) -> Rates:
        return rates(failures, exposure if self.jobs_recorded else 0 * exposure, self.confidence)

    def __len__(self) -> int:
        return len(self.failures)

    def __getitem__(self, row: int) -> Flow:
        gaps = {
            Gap.NOT_LISTED: self.vehicle_years[row] <= 0,
            Gap.NO_JOBS: not self.jobs_recorded,
            Gap.NO_DISTANCE: not self.distance[row] > 0,
        }
        return Flow(
            failures=int(self.failures[row]),
            failures_without_distance=int(self.failures_without_distance[row]),
            distance=known(self.distance[row]),
            per_1000=known(self.per_1000.rate[row]),
            lower=known(self.per_1000.lower[row]),
            upper=known(self.per_1000.upper[row]),
            vehicle_years=known(self.vehicle_years[row]),
            per_vehicle_year=known(self.per_year.rate[row]),
            per_vehicle_year_lower=known(self.per_year.lower[row]),
            per_vehicle_year_upper=known(self.per_year.upper[row]),
            gap=next((gap for gap, applies in gaps.items() if applies), None),
        )


class FailureFlow:
    """Reads the selection once, for all the ways to split it."""

    def __init__(
        self, selection: Selection, system_id: int | None = None, confidence: float = CONFIDENCE
    ) -> None:
        self.selection, self.confidence = selection, confidence
        self.stays, self._vehicles = Stays(selection), vehicle_summaries(selection.vehicle_id)
        key = ("counted failures", selection.rows_key, system_id)
        self.failures = cached(key, partial(_counted, selection, system_id))  # the records behind the figure
        self._with_distance = within_readings(self.failures, selection.meter).copy()

    def total(self) -> Flow:
        return self._total

    @cached_property
    def _total(self) -> Flow:
        return self._whole_period(np.zeros(len(self.failures), int), 1)[0]

    def series(self, edges: Sequence[float]) -> FlowTable:
        """Between each pair of edges, which span the period, as `Selection.edges` gives them."""
        stays, parts = self.stays, list(pairwise(edges))
        driven = (late - early for early, late in pairwise(stays.distance(edges)))
        distance = [_known_sum(self._observed(each, *part)) for each, part in zip(driven, parts, strict=True)]
        listed_s = [(late - early).sum() for early, late in pairwise(map(stays.clipped, edges))]
        rows = np.searchsorted(edges, self.failures["time"], "right") - 1
        return self._table(rows, np.array(distance), np.array(listed_s))

    def by_vehicle(self) -> tuple[Integers, FlowTable]:
        """The sorted ids of the vehicles listed in the period, and a row for each."""
        stays, vehicle_ids = self.stays, np.unique(self.stays.vehicles)
        observed = stays.by_vehicle(np.isfinite(self._driven).astype(float)) > 0
        distance = np.where(observed, stays.by_vehicle(np.nan_to_num(self._driven)), np.nan)
        rows = np.searchsorted(vehicle_ids, self.failures["vehicle"])
        return vehicle_ids, self._table(rows, distance, stays.by_vehicle(self._listed_s))

    def by_system(self) -> tuple[Integers, FlowTable]:
        """The ids of the systems that failed (0: none was named), and a row for each."""
        system_ids = np.flatnonzero(np.bincount(self.failures["cause"]))
        rows = np.searchsorted(system_ids, self.failures["cause"])
        return system_ids, self._whole_period(rows, len(system_ids))

    def by_mileage(self, width: float) -> tuple[Floats, FlowTable]:
        """The starts of the bins (start, start + width] of lifetime distance, and a row for each."""
        meter, (early, late) = self.selection.meter, self._ends
        dated = self.counts_from_new(self.stays.vehicles)
        placed = self.failures.compress(self._with_distance & self.counts_from_new(self.failures["vehicle"]))
        try:
            bins = mileage_bins(early[dated], late[dated], self.mileages(placed), width)
        except InputError:
            message = _("This gives more than %(most)d bins. Choose wider ones.") % {"most": MAX_BINS}
            raise ValidationError({f"bin_{meter}": message}) from None
        no_years = np.full(len(bins.starts), np.nan)
        table = FlowTable(
            bins.failures, 0 * bins.failures, bins.distance, no_years, self.confidence, self._jobs_recorded
        )
        return bins.starts, table

    def counts_from_new(self, vehicle_ids: Rows) -> Flags:
        """Whether the meter says how much each vehicle has been used since it was new."""
        if (meter := self.selection.meter) == BY_DAYS:
            return np.isfinite(observed_spans(self.selection).of("age_origin", vehicle_ids))
        return np.isin(vehicle_ids, self._vehicles["vehicle"][self._vehicles[meter]["counts_from_new"]])

    def mileages(self, jobs: Rows) -> Floats:
        """The lifetime distance at each job. By days, one at midnight belongs to the day that begins."""
        if self.selection.meter != BY_DAYS:
            return jobs[self.selection.meter]
        origins = observed_spans(self.selection).of("age_origin", jobs["vehicle"])
        return (jobs["time"] + 1 - origins) / DAY_S

    @cached_property
    def failures_at_last_value(self) -> int:
        """Those on whose day the vehicle's meter was last read, though the period goes on."""
        if (meter := self.selection.meter) == BY_DAYS:
            return 0
        last_at = self._vehicles[meter]["last_at"]
        closed = np.where(last_at < self.selection.to_s - DAY_S, last_at - DAY_S, np.inf)
        found = np.searchsorted(self._vehicles["vehicle"], self.failures["vehicle"])
        return int(
            np.count_nonzero(self._with_distance & (self.failures["time"] > closed.take(found, mode="clip")))
        )

    def greatest_mileage(self) -> float:
        """The highest lifetime distance in the period, from which to choose a bin width."""
        return float(np.nanmax(self._ends[1], initial=0.0))

    @cached_property
    def _ends(self) -> list[Floats]:
        return list(self.stays.distance([self.selection.from_s, self.selection.to_s]))

    @cached_property
    def _driven(self) -> Floats:
        return self._observed(self._ends[1] - self._ends[0], self.selection.from_s, self.selection.to_s)

    @cached_property
    def _listed_s(self) -> Floats:
        return self.stays.clipped(self.selection.to_s) - self.stays.clipped(self.selection.from_s)

    @cached_property
    def _line_spans(self) -> tuple[Floats, Floats]:
        """The part of each stay that its vehicle's good points cover."""
        if self.selection.meter == BY_DAYS:
            return self.stays.starts, self.stays.ends
        found = np.searchsorted(self._vehicles["vehicle"], self.stays.vehicles)
        line = self._vehicles[self.selection.meter]
        first, last = (line[name].take(found, mode="clip") for name in ("first_at", "last_at"))
        return np.maximum(first, self.stays.starts), np.minimum(last, self.stays.ends)

    @cached_property
    def _jobs_recorded(self) -> bool:
        return bool(vehicle_summaries()["has_job"].any())

    def _observed(self, driven: Floats, start: float, end: float) -> Floats:
        """NaN instead of 0 for the stays whose distance in that time is unknown."""
        first, last = self._line_spans
        return np.where(np.maximum(first, start) < np.minimum(last, end), driven, np.nan)

    def _whole_period(self, rows: Integers, count: int) -> FlowTable:
        return self._table(
            rows, np.full(count, _known_sum(self._driven)), np.full(count, self._listed_s.sum())
        )

    def _table(self, rows: Integers, distance: Floats, listed_s: Floats) -> FlowTable:
        count = len(distance)
        counted, without = (
            np.bincount(rows[chosen], minlength=count)[:count]
            for chosen in (self._with_distance, ~self._with_distance)
        )
        return FlowTable(counted, without, distance, listed_s / YEAR_S, self.confidence, self._jobs_recorded)


def _counted(selection: Selection, system_id: int | None) -> Rows:
    def counted(rows: Rows, chosen: Flags) -> Rows:
        chosen &= rows["counts"]
        return subset(rows, chosen if system_id is None else chosen & (rows["cause"] == system_id))

    return joined(FAILURES, starmap(counted, events.job_pages(FAILURES, selection)))


def _known_sum(values: Floats) -> float:
    given = values[np.isfinite(values)]
    return float(given.sum()) if len(given) else np.nan


def failures_on_other_meter(flow: FailureFlow) -> int:
    """Those without distance only because their vehicle has the other meter and not this one."""
    meter, vehicles = flow.selection.meter, vehicle_summaries()
    if meter == BY_DAYS:
        return 0
    other = next(name for name in METERS if name != meter)
    apart = vehicles["vehicle"][np.isnan(vehicles[meter]["last"]) & np.isfinite(vehicles[other]["last"])]
    return int(np.isin(flow.failures["vehicle"], apart).sum())
