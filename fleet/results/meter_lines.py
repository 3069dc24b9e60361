from collections.abc import Iterable, Iterator

import numpy as np

from fleet.platform.bulk import batches
from fleet.results.models import MeterLine
from fleet.results.queries import fetch_rows
from reliability_core.operations.line import NO_LINE, Line


def meter_line(vehicle_id: int, meter: str) -> Line:
    """A vehicle's good points, as lifetime values."""
    return dict(meter_lines([vehicle_id], meter)).get(vehicle_id, NO_LINE)


def meter_lines(vehicle_ids: Iterable[int], meter: str) -> Iterator[tuple[int, Line]]:
    for batch in batches(vehicle_ids, 100):
        stored = MeterLine.objects.filter(vehicle__in=batch, meter=meter)
        for vehicle_id, data in fetch_rows(stored.values_list("vehicle", "data")):
            yield vehicle_id, Line(*np.frombuffer(data, "<f8").reshape(2, -1))
