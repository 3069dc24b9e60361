"""Each vehicle's warranty, beside the stored jobs that it is set against."""

from collections.abc import Iterator

import numpy as np

from fleet.features.warranty.selectors.cover import WARRANTIES, limits_of
from fleet.results.layers import ONLY_PAGE
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result


@vehicle_result(WARRANTIES)
def warranty_entries(history: History) -> Iterator[Entry]:
    limits = limits_of(history.records.vehicle, history.batch.fleet.zone)
    if not np.isnan(limits).all():
        row = own_rows(history, WARRANTIES, 1)
        row["until"], row["km"] = limits
        yield Entry(WARRANTIES, row, np.array([ONLY_PAGE]))
