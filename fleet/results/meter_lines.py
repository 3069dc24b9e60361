"""The stored lines of good points. That of a tracker has few points a day: see `rebuild.checkpoints`."""

from collections.abc import Iterable, Iterator

import numpy as np

from fleet.platform.bulk import batches
from fleet.results.layers import METERS, Rows
from fleet.results.models import Checkpoint, MeterLine
from fleet.results.queries import fetch_rows
from fleet.results.rebuild.loading import RECORD_TABLES
from reliability_core.operations.arrays import HOUR_S, Flags
from reliability_core.operations.consistency import HOUR_METER, ODOMETER
from reliability_core.operations.line import NO_LINE, Line
from reliability_core.operations.thinning import refined

RULES = {"km": ODOMETER, "hours": HOUR_METER}
_LONGEST_DAY_S = 25 * HOUR_S


def meter_line(vehicle_id: int, meter: str, detailed: tuple[float, float] | None = None) -> Line:
    """A vehicle's good points, as lifetime values. Between the `detailed` times, none is left out."""
    return dict(meter_lines([vehicle_id], meter, detailed)).get(vehicle_id, NO_LINE)


def meter_lines(
    vehicle_ids: Iterable[int], meter: str, detailed: tuple[float, float] | None = None
) -> Iterator[tuple[int, Line]]:
    for batch in batches(vehicle_ids, 100):
        condensed: set[int] = set()
        if detailed:
            days = Checkpoint.objects.filter(start_s__range=(detailed[0] - _LONGEST_DAY_S, detailed[1]))
            condensed.update(days.filter(vehicle__in=batch).values_list("vehicle", flat=True))
        stored = MeterLine.objects.filter(vehicle__in=batch, meter=meter)
        for pk, data in fetch_rows(stored.values_list("vehicle", "data")):
            line = Line(*np.frombuffer(data, "<f8").reshape(2, -1))
            yield pk, in_detail(line, pk, meter, *detailed) if detailed and pk in condensed else line


def in_detail(line: Line, vehicle_id: int, meter: str, since_s: float, until_s: float) -> Line:
    """With the readings that were left out between those times, from the source that has the most."""
    first, last = np.searchsorted(line.times, since_s, "right") - 1, np.searchsorted(line.times, until_s)
    start, end = line.times[np.clip([first, last], 0, len(line) - 1)]
    if start == end:
        return line
    # A little more, since the line's points may be those of another source.
    rows = RECORD_TABLES["readings"].fetch_between(vehicle_id, [(start - HOUR_S, end + HOUR_S)])
    rows = rows.compress(plain_readings(rows) & np.isfinite(rows[meter]))
    if not len(rows):
        return line
    sources, counts = np.unique(rows["source"], return_counts=True)
    rows = rows.compress(rows["source"] == sources[counts.argmax()])
    order = np.argsort(rows["time"])
    return refined(line, rows["time"][order], rows[meter][order], RULES[meter])


def plain_readings(rows: Rows) -> Flags:
    """Those that may be left out: they have a time of day, and nobody has reviewed them."""
    reviewed = [rows[f"{meter}_{verdict}"] for meter in METERS for verdict in ("void", "accepted")]
    return np.asarray(~np.any([rows["date_only"], *reviewed], axis=0))
