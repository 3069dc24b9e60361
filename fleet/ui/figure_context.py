"""What a page of figures is about, and the reads that its cards and charts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import TypeVar, cast

from django.urls import reverse

from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.request_cache import cached
from fleet.platform.times import day_end, midnight
from fleet.results.calendar import time_of
from fleet.results.coverage import logged_share, with_start
from fleet.results.selection import BY_SHIFTS, Selection, Step
from fleet.ui import kit
from reliability_core.operations.arrays import DAY_S

T = TypeVar("T")
LEAST_LOGGED_SHARE = 0.5  # of the period before; less would let a few weeks speak for a year
_STEPS: list[tuple[int, Step]] = [(35, "day"), (125, "week"), (6 * 366, "month")]  # up to so many days


def period_query(selection: Selection) -> dict[str, str]:
    """The filters that open another page on the selection's days, whatever that page's default."""
    zone, end = selection.fleet.zone, selection.end or selection.now
    if selection.start is None and end >= selection.now:
        return {"period": "all"}
    last = {"to": str((end - timedelta(microseconds=1)).astimezone(zone).date())}
    return {"from": str(selection.start.astimezone(zone).date())} | last if selection.start else last


def records_url(selection: Selection, kind: str, /, **filters: object) -> str:
    """The list of records for the selection's period, depot, model and meter."""
    query: dict[str, object] = {
        **period_query(selection),
        "meter": selection.meter,
        "clock": selection.clock == BY_SHIFTS and BY_SHIFTS,
        **_names(selection),
        **filters,
    }
    return reverse(
        "record-list", args=[kind], query={key: str(value) for key, value in query.items() if value}
    )


def _names(selection: Selection) -> dict[str, object]:
    """Several depots are the viewer's own, and need no filter."""
    depot_ids, model_id = selection.depot_ids or (), selection.model_id

    def read() -> dict[str, object]:
        depot = Depot.objects.filter(pk__in=depot_ids).first() if len(depot_ids) == 1 else None
        return {"depot": depot, "model": model_id and VehicleModel.objects.filter(pk=model_id).first()}

    return cached(("filter names", depot_ids, model_id), read)


@dataclass
class FigureContext:
    filters: kit.Filters
    vehicle: Vehicle | None = None
    _shared: dict[object, object] = field(default_factory=dict, init=False)

    @cached_property
    def selection(self) -> Selection:
        return with_start(self.filters.selection)

    @cached_property
    def previous(self) -> Selection | None:
        period, zone = self.filters.period.previous, self.filters.zone
        if period is None or period.first_day is None:
            return None
        start, end = midnight(period.first_day, zone), day_end(period.last_day, zone)
        if logged_share(self.selection, start, end) < LEAST_LOGGED_SHARE:
            return None
        return self.selection.during(start, end)

    @cached_property
    def units(self) -> kit.Units:
        return kit.units_of(self.filters.request).on(self.selection.meter)

    def shared(self, read: Callable[[Selection], T]) -> T:
        """`read(selection)`, called once for all the page's cards and charts."""
        if read not in self._shared:
            self._shared[read] = read(self.selection)
        return cast(T, self._shared[read])

    @property
    def step(self) -> Step:
        days = (self.selection.to_s - self.selection.from_s) / DAY_S
        return next((step for most, step in _STEPS if days <= most), "year")

    def first_days(self, edges: Sequence[float]) -> list[date]:
        return [time_of(edge, self.filters.zone).date() for edge in edges[:-1]]

    @property
    def review_url(self) -> str:
        unused = dict.fromkeys(("period", "from", "to", "meter"))
        return self.filters.url("data-health", vehicle=self.vehicle, **unused)

    def records_url(self, kind: str, /, **filters: object) -> str:
        return self.filters.url("record-list", kind, vehicle=self.vehicle, **filters)
