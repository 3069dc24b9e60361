"""What a check is given, and what it answers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from fleet.features.alerts.models import AlertRules
from fleet.platform.models.names import Depot
from fleet.platform.times import midnight
from fleet.results.selection import Selection
from fleet.results.vehicles import presumed_gone, vehicles_now


@dataclass(frozen=True)
class Finding:
    """A condition that holds now. Its facts are JSON, with days and times in ISO form."""

    key: str
    facts: dict[str, Any]
    vehicle_id: int | None = None
    depot_id: int | None = None  # of a finding about a whole depot
    raises: bool = True  # if not, it only keeps an open alert open: it is borderline, or too old


@dataclass
class CheckContext:
    selection: Selection  # the whole fleet
    rules: AlertRules

    @cached_property
    def today(self) -> date:
        return self.selection.now.astimezone(self.selection.fleet.zone).date()

    @cached_property
    def depot_of(self) -> dict[int, int]:
        """For each vehicle that is listed now and not presumed gone; 0 if it has no depot."""
        gone = set(presumed_gone(self.selection).tolist())
        listed = vehicles_now(self.selection)[["vehicle", "depot"]].tolist()
        return {pk: depot_id for pk, depot_id in listed if pk not in gone}

    @cached_property
    def depots(self) -> dict[int, str]:
        present = set(self.depot_of.values())
        return {pk: name for pk, name in Depot.objects.values_list("pk", "name") if pk in present}

    @property
    def judges_whole_fleet(self) -> bool:
        """Not while it has no vehicle, nor with one depot, whose alerts would then come twice."""
        places = set(self.depot_of.values())
        return len(places) > 1 or places == {0}

    def groups(self, first_day: date) -> Iterator[tuple[int | None, Selection]]:
        """The fleet (None) and each depot, over the whole days from that one to yesterday."""
        zone = self.selection.fleet.zone
        period = self.selection.during(midnight(first_day, zone), midnight(self.today, zone))
        if self.judges_whole_fleet:
            yield None, period
        for pk in self.depots:
            yield pk, replace(period, depot_ids=frozenset([pk]))

    def group_facts(self, depot_id: int | None, first_day: date) -> dict[str, Any]:
        last_day = self.today - timedelta(days=1)
        return {"depot": self.depots.get(depot_id or 0), "from": str(first_day), "to": str(last_day)}
