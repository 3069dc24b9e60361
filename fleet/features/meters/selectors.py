from datetime import datetime

import numpy as np
from django.db.models import F, Sum

from fleet.features.meters.models import MeterChange, ProposedMeterChange, SuspectPoint
from fleet.platform.models.vehicles import Vehicle
from fleet.results.calendar import time_of
from fleet.results.meter_lines import RULES, meter_line
from fleet.results.probes import probe
from fleet.results.queries import fetch_table
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.line import Line
from reliability_core.operations.plausibility import contradicted_point

MOST_METER_POINTS = 600
_DETAILED_S = 8 * DAY_S  # over a longer period, a few points a day draw the curve

has_suspects = probe(lambda pk: SuspectPoint.objects.filter(vehicle=pk))


class MeterDisplay:
    """One meter of a vehicle, in the values that it shows: lifetime, less the meters that were taken out."""

    def __init__(self, vehicle: Vehicle, meter: str) -> None:
        self.vehicle, self.meter = vehicle, meter
        summaries = vehicle_summaries(vehicle.pk)[meter]
        self.has_readings = bool(np.isfinite(summaries["last"]).any())
        self._known = summaries.compress(summaries["counts_from_new"])  # a GPS sum alone shows nothing of it

    def last(self) -> tuple[datetime, float] | None:
        if not len(self._known):
            return None
        return self._shown(self._known["last_at"][0], self._known["last"][0])

    def contradiction(self, time: datetime, shown: float) -> tuple[datetime, float] | None:
        """The good point that this value is not consistent with, if any."""
        if not len(self._known):
            return None
        at = time.timestamp()
        line = meter_line(self.vehicle.pk, self.meter, (at, at))
        point = contradicted_point(line, at, shown + self._offset(time), RULES[self.meter])
        return self._shown(*point) if point else None

    def _shown(self, seconds: float, lifetime: float) -> tuple[datetime, float]:
        time = time_of(seconds)
        return time, float(lifetime) - self._offset(time)

    def _offset(self, time: datetime) -> float:
        """The line also runs on across the lasting steps that nobody has recorded yet."""
        steps = ProposedMeterChange.objects.filter(vehicle=self.vehicle, meter=self.meter).order_by("time")
        if not (found := list(steps)):
            return self._recorded_offset(time)
        step = next((each for each in reversed(found) if each.time <= time), found[0])
        shown = step.new_value if step.time <= time else step.old_value
        lifetime = float(meter_line(self.vehicle.pk, self.meter).reached(step.time.timestamp()))
        return lifetime - shown + self._recorded_offset(time) - self._recorded_offset(step.time)

    def _recorded_offset(self, time: datetime) -> float:
        changes = MeterChange.objects.filter(vehicle=self.vehicle, time__lte=time)
        return changes.aggregate(lost=Sum(F(f"old_{self.meter}") - F(f"new_{self.meter}")))["lost"] or 0.0


def suspect_count(selection: Selection, stays: Stays) -> int:
    """The suspect points of the period, on the selection's meter and vehicles."""
    if not has_suspects(selection.vehicle_id):
        return 0
    points = SuspectPoint.objects.filter(
        meter=selection.meter, time__gte=time_of(selection.from_s), time__lt=time_of(selection.to_s)
    )
    if selection.vehicle_id is not None:
        points = points.filter(vehicle=selection.vehicle_id)
    return int(np.isin(fetch_table(points, vehicle=("vehicle_id", "i8"))["vehicle"], stays.vehicles).sum())


def meter_curve(selection: Selection, *, own_time_only: bool) -> Line:
    """The period's good points, thinned. With `own_time_only`, time at other depots is a gap of NaN."""
    assert selection.vehicle_id is not None
    period = (selection.from_s, selection.to_s)
    line = meter_line(
        selection.vehicle_id, selection.meter, period if np.ptp(period) <= _DETAILED_S else None
    )
    if not len(line):
        return line
    start, end = max(selection.from_s, line.times[0]), min(selection.to_s, line.times[-1])
    if start > end:
        return Line(np.empty(0), np.empty(0))
    times = np.unique([start, end])
    inside = line.times[(line.times > start) & (line.times < end)]
    times = np.union1d(times, inside[:: len(inside) // MOST_METER_POINTS + 1])
    values = line.at(times)
    if own_time_only:
        stays = Stays(selection)
        values[~((stays.starts[:, None] <= times) & (times <= stays.ends[:, None])).any(axis=0)] = np.nan
    return Line(times, values)
