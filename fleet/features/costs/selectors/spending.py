"""What a selection cost, in all and by group. The groups add up to the total, to the cent."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fleet.features.costs.selectors.ledger import EXPENSE, SHARES, By, Ledger, group_names
from fleet.features.costs.selectors.ownership import downtime_price, of_vehicles, value_lost
from fleet.features.jobs.costs import Cost
from fleet.results import result_store
from fleet.results.calendar import month_of, time_of
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core import money
from reliability_core.operations.arrays import Floats, Integers, known, ratio
from reliability_core.operations.flow import YEAR_S
from reliability_core.ownership import at_todays_prices

Columns = dict[str, Any]  # arrays by the fields of `Spent` and `Cost`; NaN for "no data"


@dataclass(frozen=True)
class Spent:
    """`per_unit` is per km, engine hour or day. Rates leave out what lies outside the use they divide by."""

    key: int
    name: str
    cost: Cost  # of the jobs
    jobs: int
    expenses: float | None
    spent: float | None  # jobs and expenses
    distance: float | None
    years: float | None
    per_unit: float | None  # of the jobs
    per_year: float | None
    value_lost: float | None
    ownership: float | None  # `spent` and `value_lost`
    ownership_per_unit: float | None
    ownership_per_year: float | None
    downtime: float | None  # at the fleet's price of a day out of service; nobody was paid it
    spent_today: float | None  # `spent` at this month's prices, if the fleet has an inflation rate

    @property
    def unplanned(self) -> float | None:
        return money.total([self.cost.failures, self.cost.other_repairs])


class Spending:
    def __init__(self, selection: Selection, by: By | None = None, *, ledger: Ledger | None = None) -> None:
        self.selection, self.by, self.ledger = selection, by, ledger or Ledger(selection)
        self.stays = Stays(selection)

    @cached_property
    def total(self) -> Spent:
        return _rows(self._columns(None) | {"name": [""]})[0]

    @cached_property
    def unnamed(self) -> Columns:
        """In the order of the keys."""
        return self._columns(self.by)

    @cached_property
    def columns(self) -> Columns:
        """In the order of time, or the dearest first."""
        columns = self.unnamed
        if self.by and not self.by.is_time:
            order = np.lexsort((-columns["jobs"], -columns["spent"]))
            columns = {name: each[order] for name, each in columns.items()}
        return columns | {"name": group_names(self.by, columns["key"].tolist()) if self.by else [""]}

    @cached_property
    def groups(self) -> list[Spent]:
        return _rows(self.columns)

    def groups_in(self, part: slice) -> list[Spent]:
        return _rows({name: column[part] for name, column in self.columns.items()})

    @cached_property
    def vehicles_without_value(self) -> int:
        lost = value_lost(self.stays, [self.selection.from_s, self.selection.to_s])[0]
        return len(np.unique(self.stays.vehicles[np.isnan(lost)]))

    def _columns(self, by: By | None) -> Columns:
        result_store.make_room(10 * self.ledger.items.amount.nbytes)
        items, item_keys = self.ledger.grouped(by)
        use_keys, use = self._use(by if by and by.splits_use else None)
        has_own_use = by is None or by.splits_use
        keys, group = _numbered(item_keys, use_keys if has_own_use else use_keys[:0], always=by is None)
        del item_keys
        count, is_job = len(keys), items.share != EXPENSE
        cents = money.cents(items.amount)
        given = ~np.isnan(cents)
        cents[~given], cells = 0.0, group * len(SHARES) + items.share

        def by_share(weights: Any) -> Any:
            return np.bincount(cells, weights, count * len(SHARES)).reshape(count, len(SHARES)).T

        def added(sums: Floats, counts: Floats, shares: Any) -> Floats:
            return np.where(counts[shares].sum(axis=0) > 0, sums[shares].sum(axis=0) / 100, np.nan)

        priced, jobs, every = by_share(given), slice(EXPENSE), slice(None)
        sums, observed, metered = (by_share(cents * each) for each in (True, items.observed, items.metered))
        if has_own_use:
            owner = np.searchsorted(keys, use_keys)
            used = {name: _sum_by(owner, use[name], count) for name in ("distance", "years")}
            used |= {name: money.totals_by(owner, use[name], count) for name in ("value_lost", "downtime")}
            lost_metered = _sum_by(owner, use["lost_metered"], count)
        else:
            whole = np.zeros(len(use_keys), np.int64)
            used = {name: _sum_by(whole, use[name], 1).repeat(count) for name in ("distance", "years")}
            used["value_lost"] = used["downtime"] = lost_metered = np.full(count, np.nan)
        spent, job_count = added(sums, priced, every), np.bincount(group[is_job], minlength=count)
        today = np.full(count, np.nan)
        if rate := self.selection.fleet.inflation_rate:
            this_month = month_of(self.selection.now.timestamp(), self.selection.fleet.zone)
            today = money.totals_by(
                group, at_todays_prices(items.amount, (this_month - items.month) / 12, rate), count
            )
        names = ("failures", "services", "other_repairs", "expenses")
        return {
            "key": keys,
            **{name: added(sums, priced, [share]) for name, share in zip(names, SHARES, strict=True)},
            "total": added(sums, priced, jobs),
            "spent": spent,
            "jobs": job_count,
            "jobs_without": job_count - priced[jobs].sum(axis=0).astype(int),
            "mostly_zero": 2 * np.bincount(group[is_job & given & (cents == 0)], minlength=count) > job_count,
            **used,
            "per_unit": ratio(added(metered, priced, jobs), used["distance"]),
            "per_year": ratio(added(observed, priced, jobs), used["years"]),
            "ownership": money.rounded(_either(spent, used["value_lost"])),
            "ownership_per_unit": ratio(
                _either(added(metered, priced, every), lost_metered), used["distance"]
            ),
            "ownership_per_year": ratio(
                _either(added(observed, priced, every), used["value_lost"]), used["years"]
            ),
            "spent_today": today,
        }

    def _use(self, by: By | None) -> tuple[Integers, dict[str, Floats]]:
        """The key and the amounts of each stay, or by time of each stay in each month or year."""
        selection, stays = self.selection, self.stays
        edges, keys = [selection.from_s, selection.to_s], np.zeros(len(stays.vehicles), np.int64)
        if by and by.is_time:
            first = stays.starts.min(initial=selection.to_s)
            start = time_of(np.clip(first, edges[0], edges[1]), selection.fleet.zone)
            edges = [
                edges[0],
                *selection.during(start, selection.end).edges("year" if by is By.YEAR else "month")[1:],
            ]
            months = [month_of(max(edge, start.timestamp()), selection.fleet.zone) for edge in edges[:-1]]
            keys = (np.array(months) // (12 if by is By.YEAR else 1)).repeat(len(keys))
        elif by:
            keys = (
                of_vehicles("class", stays.vehicles, 0)
                if by is By.CLASS
                else stays.rows[by.value].astype(np.int64)
            )
        years = np.diff([stays.clipped(edge) for edge in edges], axis=0) / YEAR_S
        use = {
            "distance": np.diff(list(stays.distance(edges)), axis=0),
            "years": years,
            "value_lost": value_lost(stays, edges),
            "lost_metered": value_lost(stays, edges, metered=True),
            "downtime": np.full(years.shape, np.nan),
        }
        price = selection.fleet.downtime_day_price
        if price is not None and vehicle_summaries()["has_known_downtime"].any():
            use["downtime"] = downtime_price(stays, edges, price)
        present = years.ravel() > 0
        return keys[present], {name: each.ravel()[present] for name, each in use.items()}


def spending(selection: Selection, by: str | None = None) -> Spending:
    return Spending(selection, By(by) if by else None)


def _numbered(keys: Integers, more: Integers, *, always: bool) -> tuple[Integers, Integers]:
    """Like `np.unique`, by a table, which is quicker than sorting. With `always`, 0 is among them."""
    least = int(min(keys.min(initial=0), more.min(initial=0)))
    present = np.zeros(int(max(keys.max(initial=0), more.max(initial=0))) + 1 - least, bool)
    present[-least] = always
    present[keys - least] = present[more - least] = True
    return np.flatnonzero(present) + least, (np.cumsum(present) - 1)[keys - least]


def _sum_by(groups: Integers, values: Floats, count: int) -> Floats:
    given = ~np.isnan(values)
    sums = np.bincount(groups[given], values[given], count)
    return np.where(np.bincount(groups[given], minlength=count) > 0, sums, np.nan)


def _either(first: Floats, second: Floats) -> Floats:
    """Their sum, or the one that is known."""
    return np.where(np.isnan(first), second, first + np.nan_to_num(second))


def _rows(columns: Columns) -> list[Spent]:
    rows = []
    for at, name in enumerate(columns["name"]):
        counts = {each: int(columns[each][at]) for each in ("key", "jobs", "jobs_without", "mostly_zero")}
        row = {each: known(column[at]) for each, column in columns.items() if each not in (*counts, "name")}
        shares = {each: row.pop(each) for each in ("total", "failures", "services", "other_repairs")}
        cost = Cost(**shares, jobs_without=counts["jobs_without"], mostly_zero=bool(counts["mostly_zero"]))
        rows.append(Spent(counts["key"], name, cost, counts["jobs"], **row))
    return rows
