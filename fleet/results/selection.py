"""What a figure is about: whose vehicles, which period and meter, and as of when."""

import dataclasses
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.fields import Meter
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import FIRST_YEAR, midnight
from fleet.records.lookup import find_named
from fleet.results.calendar import first_day, month_of
from fleet.results.layers import FIGURE_METERS, Rows
from reliability_core.operations.arrays import Flags

ROUND_THE_CLOCK, BY_SHIFTS = CLOCKS = ("24h", "shifts")
Step = Literal["day", "week", "month", "year"]
_DAWN = datetime(FIRST_YEAR - 1, 1, 1, tzinfo=UTC)  # before any record


@dataclass(frozen=True)
class Selection:
    """Made by `select`, which applies the viewer's scope. The period is [start, end), and stops at `now`."""

    fleet: FleetSettings
    now: datetime
    start: datetime | None = None
    end: datetime | None = None
    depot_ids: frozenset[int] | None = None
    model_id: int | None = None
    vehicle_id: int | None = None
    meter: str = Meter.KM.value  # one of FIGURE_METERS
    clock: str = ROUND_THE_CLOCK  # of readiness and lost time, and of no other figure

    @property
    def from_s(self) -> float:
        return max(self.start or _DAWN, _DAWN).timestamp()

    @property
    def to_s(self) -> float:
        return max(min(self.end or self.now, self.now).timestamp(), self.from_s)

    @property
    def months(self) -> range:
        """The result store's pages that the period touches."""
        zone = self.fleet.zone
        return range(month_of(self.from_s, zone), month_of(self.to_s, zone) + 1)

    @property
    def rows_key(self) -> "Selection":
        """For caching the rows that it chooses, which are the same on any meter and clock."""
        return dataclasses.replace(self, meter=Meter.KM.value, clock=ROUND_THE_CLOCK)

    def during(self, start: datetime | None, end: datetime | None) -> "Selection":
        return dataclasses.replace(self, start=start, end=end)

    def covers(self, rows: Rows) -> Flags:
        """Which rows are of the chosen vehicles, in a layer that has `depot` and `model`."""
        chosen = np.ones(len(rows), bool)
        if self.depot_ids is not None:
            chosen &= np.isin(rows["depot"], list(self.depot_ids))
        for column, wanted in (("model", self.model_id), ("vehicle", self.vehicle_id)):
            if wanted is not None:
                chosen &= rows[column] == wanted
        return chosen

    def edges(self, step: Step) -> list[float]:
        """The period's start, the starts of the days, weeks, months or years inside it, and its end."""
        if self.start is None:
            raise ValueError("A series needs a period with a start.")
        zone = self.fleet.zone
        if step in ("month", "year"):
            days = [first_day(month) for month in self.months if step == "month" or month % 12 == 0]
        else:
            first = self.start.astimezone(zone).date()
            count = int((self.to_s - self.from_s) // 86400) + 3
            days = [first + timedelta(days=passed) for passed in range(count)]
            days = [day for day in days if step == "day" or day.weekday() == 0]
        inner = (midnight(day, zone).timestamp() for day in days)
        return [self.from_s, *(edge for edge in inner if self.from_s < edge < self.to_s), self.to_s]


def select(
    actor: Actor,
    *,
    start: datetime | None = None,
    end: datetime | None = None,
    depot: str = "",
    model: str = "",
    vehicle: str = "",
    meter: str = Meter.KM,
    now: datetime | None = None,
    fleet: FleetSettings | None = None,
) -> Selection:
    """Takes names and codes. One that the actor may not see is refused like one that does not exist."""
    if start and end and end <= start:
        raise ValidationError({"to": _("The period must end after it starts.")})
    if meter not in FIGURE_METERS:
        raise ValidationError({"meter": _("The meter must be km, hours or days.")})
    depot_ids = actor.depot_ids
    if depot:
        depots = Depot.objects.all() if depot_ids is None else Depot.objects.filter(pk__in=depot_ids)
        depot_ids = frozenset([id_named(depots, depot, "depot")])
    return Selection(
        fleet=fleet or FleetSettings.load(),
        now=now or timezone.now(),
        start=start,
        end=end,
        depot_ids=depot_ids,
        model_id=id_named(VehicleModel.objects.all(), model, "model") if model else None,
        vehicle_id=id_named(known_vehicles(actor), vehicle, "vehicle") if vehicle else None,
        meter=str(meter),
    )


def id_named(candidates: QuerySet[Any], name: str, field: str) -> int:
    """The id of the one with that name, or an error on `field`."""
    if found := find_named(candidates, name):
        return int(found.pk)
    params = {"kind": candidates.model._meta.verbose_name, "name": name[:200]}
    raise ValidationError({field: ValidationError(_("There is no %(kind)s %(name)r."), params=params)})
