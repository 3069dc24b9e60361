"""A vehicle's rows for the release board."""

from collections.abc import Iterator

import numpy as np

from fleet.features.jobs.results import staged_jobs
from fleet.features.workshop.layers import BOARD
from fleet.platform.times import midnight
from fleet.results.layers import ONLY_PAGE
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.registry import Entry, vehicle_result
from reliability_core.operations.states import State


@vehicle_result(BOARD)
def board_entries(history: History) -> Iterator[Entry]:
    vehicle, fleet = history.records.vehicle, history.batch.fleet
    days = filter(None, (vehicle.commissioned_on, vehicle.records_from or fleet.default_records_from))
    first_s = max((midnight(day, fleet.zone).timestamp() for day in days), default=-np.inf)
    edges = np.clip(np.append(history.depot_since, np.inf), first_s, history.listed_to)
    lasting = edges[1:] > edges[:-1]
    rows = own_rows(history, BOARD, int(lasting.sum()))
    rows["depot"], rows["start"], rows["end"] = (
        history.depots[lasting],
        edges[:-1][lasting],
        edges[1:][lasting],
    )
    rows["begun"] = bool(vehicle.commissioned_on) or history.commissioned_s is not None
    rows["state"] = State.ON_LINE
    if stops := _open_stops(history):
        state, _since, record = min(stops)
        rows["state"], rows["since"] = state, min(stop[1] for stop in stops)
        for job, stages in staged_jobs(history) if state <= State.MAINTENANCE else ():
            if job["id"] == record:
                rows["stage"] = stages["stage"][-1]
    yield Entry(BOARD, rows, np.full(len(rows), ONLY_PAGE))


def _open_stops(history: History) -> list[tuple[State, float, int]]:
    jobs, other = history.records["jobs"], history.records["downtime"]
    return [
        *(
            (State.REPAIR if job["is_failure"] else State.MAINTENANCE, job["time"], job["id"])
            for job in jobs.compress(jobs["downtime_known"] & (jobs["end"] == np.inf))
        ),
        *(
            (State.ORGANISATIONAL if stop["is_idle"] else State.ORG_TECHNICAL, stop["time"], stop["id"])
            for stop in other.compress(other["end"] == np.inf)
        ),
    ]
