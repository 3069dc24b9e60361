"""The moment from which a forecast looks ahead, and the records that it may learn from."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.times import day_end, midnight
from fleet.results.coverage import RECORDS_STOPPED_AFTER, last_recorded_on
from fleet.results.layers import Rows
from fleet.results.observation.stays import stays_going_on
from fleet.results.selection import Selection
from reliability_core.operations.arrays import DAY_S


@dataclass(frozen=True)
class ForecastOrigin:
    """Both selections hold all history up to the moment.

    A depot's forecast learns from all the viewer's depots, so it is the same with and without the filter.
    """

    chosen: Selection
    known: Selection
    records_end: date | None = None  # set if the moment was moved back to meet the records
    is_now: bool = True

    @property
    def at(self) -> datetime:
        return min(self.chosen.end or self.chosen.now, self.chosen.now)

    @property
    def at_s(self) -> float:
        return self.at.timestamp()

    def moved_to(self, moment: datetime) -> "ForecastOrigin":
        """Back to a past moment. Later records then say nothing of when the vehicles were observed."""
        chosen, known = (replace(each, end=moment, now=moment) for each in (self.chosen, self.known))
        return ForecastOrigin(chosen, known, is_now=False)

    def last(self, days: int) -> Selection:
        """What is known of the latest days. It starts at a midnight, where totals are stored."""
        zone = self.known.fleet.zone
        first = self.at.astimezone(zone).date() - timedelta(days=days)
        return self.known.during(midnight(first, zone), self.at)

    def stays_ahead(self, selection: Selection, days: float) -> Rows:
        """By vehicle. Retirements and transfers on record count, and so do vehicles presumed gone by then."""
        stays = stays_going_on(replace(selection, now=self.at))
        ahead = (stays["end"] > self.at_s) & (stays["start"] < self.at_s + days * DAY_S)
        return stays.compress(ahead)


def forecast_origin(selection: Selection, actor: Actor) -> ForecastOrigin:
    """The end of the selection's period; without one, now, or where the records stop if that is long ago.

    The silence since then would otherwise be learned as a time without failures.
    """
    chosen = selection.during(None, selection.end)
    origin = ForecastOrigin(chosen, replace(chosen, depot_ids=actor.depot_ids, vehicle_id=None))
    if selection.end and selection.end < selection.now:
        return origin.moved_to(selection.end)
    if selection.end is None and (last := last_recorded_on(origin.known)):
        zone = selection.fleet.zone
        if selection.now.astimezone(zone).date() - last >= RECORDS_STOPPED_AFTER:
            chosen, known = (each.during(None, day_end(last, zone)) for each in (chosen, origin.known))
            return ForecastOrigin(chosen, known, records_end=last, is_now=False)
    return origin


def depots_by_name(depot_ids: Rows) -> dict[int, str | None]:
    """In the order of their names; last comes 0, for vehicles without a depot."""
    ids = np.unique(depot_ids).tolist()
    names: dict[int, str | None] = dict(Depot.objects.filter(pk__in=ids).values_list("pk", "name"))
    return names | {pk: None for pk in ids if pk not in names}
