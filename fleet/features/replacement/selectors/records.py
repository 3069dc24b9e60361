"""The stored jobs and observed time of the viewer's depots, by each vehicle's age."""

from dataclasses import replace
from datetime import date
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from fleet.features.jobs.costs import OutweighingJob
from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.jobs.selectors import job_pages
from fleet.platform.times import midnight
from fleet.results import layers, result_store
from fleet.results.layers import Layer, Rows
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from reliability_core.economics.upkeep import OLDEST_YEARS, AgeCurve, AgeLog, fit_age_curve
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers
from reliability_core.operations.flow import YEAR_S
from reliability_core.ownership import at_todays_prices

LOG_YEARS = 12  # older jobs are of other vehicles and prices
_COLUMNS = ("vehicle", "time", "cause", "cost", "duration_s", "counts")


class Measure(Enum):
    UPKEEP = auto()  # in today's prices, with the price of the days out of service if the fleet has one
    FAILURES = auto()
    DAYS_OFF = auto()  # in repair or maintenance


class AgeRecords:
    """Up to the start of today. Arrays of vehicles follow `ids`. Times are years from today, so negative."""

    def __init__(self, selection: Selection) -> None:
        fleet, self.today_s = selection.fleet, selection.to_s
        spans = observed_spans(selection).rows
        self.ids: Integers = spans["vehicle"].astype(np.int64)
        born = self.years(spans["age_origin"])
        self.born: Floats = np.where(born > -OLDEST_YEARS, born, np.nan)
        stays = Stays(selection)
        stays_known = np.isin(stays.vehicles, self.ids)
        self._span_rows = np.searchsorted(self.ids, stays.vehicles[stays_known])
        self._starts, self._ends = (
            self.years(stays.clipped(time))[stays_known] for time in (selection.from_s, self.today_s)
        )
        failures, services = (self._jobs(layer, selection) for layer in (FAILURES, SERVICES))
        jobs = {name: np.concatenate([failures[name], services[name]]) for name in _COLUMNS}
        is_repair = np.arange(len(jobs["time"])) < len(failures["time"])
        self._job_rows, self._times = np.searchsorted(self.ids, jobs["vehicle"]), self.years(jobs["time"])

        kinds = np.unique(jobs["cause"] * 2 + is_repair, return_inverse=True)[1]
        costs, days = (
            at_todays_prices(jobs["cost"], -self._times, fleet.inflation_rate),
            jobs["duration_s"] / DAY_S,
        )
        self._paid = jobs["vehicle"], jobs["time"], jobs["cost"]
        self.priced, self.timed = np.isfinite(costs), np.isfinite(days)
        days = _filled(days, kinds)
        self._amounts = {
            Measure.UPKEEP: _filled(costs, kinds) + days * (fleet.downtime_day_price or 0),
            Measure.FAILURES: (is_repair & jobs["counts"]).astype(float),
            Measure.DAYS_OFF: days,
        }
        self._curves: dict[tuple[Measure, bytes], AgeCurve | None] = {}

    def years(self, times: Floats) -> Floats:
        return (times - self.today_s) / YEAR_S

    def jobs_of(self, chosen: Flags) -> Flags:
        return chosen[self._job_rows]

    def outweighing(self, chosen: Flags) -> OutweighingJob | None:
        jobs = self.jobs_of(chosen)
        return OutweighingJob.among(*(each[jobs] for each in self._paid))

    def mostly_zero(self, chosen: Flags) -> bool:
        """A source that has lost its costs often writes 0."""
        costs = self._paid[2][self.jobs_of(chosen) & self.priced]
        return bool(2 * np.count_nonzero(costs == 0) > len(costs))

    def observed_years(self) -> Floats:
        """Of each vehicle whose age is known."""
        years = np.bincount(self._span_rows, self._ends - self._starts, len(self.ids))
        return np.where(np.isfinite(self.born), years, 0.0)

    def mean_rate(self, measure: Measure, chosen: Flags) -> float:
        """A vehicle-year, whatever the age."""
        years = (self._ends - self._starts)[chosen[self._span_rows]].sum()
        return float(self._amounts[measure][self.jobs_of(chosen)].sum() / years) if years else 0.0

    def curve(self, measure: Measure, chosen: Flags) -> AgeCurve | None:
        key = measure, np.packbits(chosen).tobytes()
        if key not in self._curves:
            self._curves[key] = fit_age_curve(self._log(measure, chosen))
        return self._curves[key]

    def _log(self, measure: Measure, chosen: Flags) -> AgeLog:
        jobs, since = self.jobs_of(chosen), -np.inf
        if measure is Measure.UPKEEP and len(priced := self._times[jobs & self.priced]):
            # A shop may have begun to note costs long after it began to note jobs.
            first = priced.min()
            since = first if first > self._times[jobs].min() + 0.5 else since
        jobs &= self._times >= since
        starts = np.maximum(self._starts, since)
        spans = chosen[self._span_rows] & (starts < self._ends)
        span_rows, job_rows = self._span_rows[spans], self._job_rows[jobs]
        return AgeLog(
            self.born,
            span_rows,
            starts[spans] - self.born[span_rows],
            self._ends[spans] - self.born[span_rows],
            job_rows,
            self._times[jobs] - self.born[job_rows],
            self._amounts[measure][jobs],
        )

    def _jobs(self, layer: Layer, selection: Selection) -> dict[str, Rows]:
        pages = [(layer.new(0), np.zeros(0, bool)), *job_pages(layer, selection)]
        jobs = {name: np.concatenate([rows[name][chosen] for rows, chosen in pages]) for name in _COLUMNS}
        known = np.isin(jobs["vehicle"], self.ids)
        return {name: column[known] for name, column in jobs.items()}


def _filled(amounts: Floats, kinds: Integers) -> Floats:
    """A job without an amount is given the mean of its system or kind of service, if that has any."""
    given, count = np.isfinite(amounts), kinds.max(initial=0) + 1
    sums, counts = (np.bincount(kinds[given], each, count) for each in (amounts[given], None))
    return np.where(given, amounts, (sums / np.maximum(counts, 1))[kinds])


def day_of(selection: Selection) -> date:
    return selection.now.astimezone(selection.fleet.zone).date()


def age_records(selection: Selection) -> AgeRecords:
    """Of every model at the selection's depots. A process keeps them until a stored result changes."""
    fleet, day = selection.fleet, day_of(selection)
    stamps = [sorted(result_store.stamps_of(layer).items()) for layer in (FAILURES, SERVICES, layers.STAYS)]
    settings = fleet.time_zone, fleet.inflation_rate, fleet.downtime_day_price
    slot = _cache_slot(day, selection.depot_ids, settings, repr(stamps), observed_spans(selection).to_bytes())
    if not slot:
        end = midnight(day, fleet.zone)
        start = end.replace(year=end.year - LOG_YEARS, month=1, day=1)
        slot[:] = [AgeRecords(replace(selection, start=start, end=end, model_id=None, vehicle_id=None))]
    return slot[0]


@lru_cache(maxsize=4)
def _cache_slot(*key: object) -> list[AgeRecords]:
    """Empty until its first reader fills it."""
    return []
