"""What the result store holds. Every layer is a numpy table with a `vehicle` column, split into pages.

Times are seconds since 1970, and an id of 0 means none. `km` and `hours` are lifetime values on that meter's
line, NaN where unknown. Rows do not depend on the clock, so a quiet vehicle is never recomputed.
"""

import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_core.operations.states import OFF_LINE_STATES

Rows = NDArray[Any]
METERS = ("km", "hours")  # those that are read off a vehicle, and have columns in the layers
BY_DAYS = "days"  # days in the fleet: they follow from the times, and need no reading
FIGURE_METERS = (*METERS, BY_DAYS)  # what a selection may be measured by
ONLY_PAGE = 0


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    dtype: np.dtype[Any]

    @property
    def number(self) -> int:
        return zlib.crc32(self.name.encode())

    def new(self, count: int) -> Rows:
        return np.zeros(count, self.dtype)


def _layer(name: str, *fields: Any) -> Layer:
    return Layer(name, np.dtype([("vehicle", "<i4"), *fields]))


def _ids(*names: str) -> list[tuple[str, str]]:
    return [(name, "<i4") for name in names]


def _numbers(*names: str) -> list[tuple[str, str]]:
    return [(name, "<f8") for name in names]


def _flags(*names: str) -> list[tuple[str, str]]:
    return [(name, "?") for name in names]


def _per_meter(*fields: Any) -> list[Any]:
    return [(meter, list(fields)) for meter in METERS]


# Running totals since the vehicle was listed; the meters are held level outside their lines.
_TOTALS = [("off_line_s", "<f8", (OFF_LINE_STATES,)), *_numbers(*METERS)]

# One page. A row for each vehicle.
VEHICLES = _layer(
    "vehicles",
    *_ids("model"),
    *_numbers("listed_from", "listed_to"),  # infinite if it is not listed, or not retired
    *_flags("has_job", "has_known_downtime", "has_idle_time"),
    *_per_meter(
        *_numbers("first_at", "last_at", "last", "daily_usage"),  # of the good points
        *_ids("suspects"),
        *_flags("counts_from_new", "observed_from_new"),
    ),
)

# One page. A row for each stretch [start, end) that a vehicle is listed at one depot. From `settled_at` on,
# the meters stay at `closing` and the vehicle in `state`.
STAYS = _layer(
    "stays",
    *_ids("model", "depot"),
    *_numbers("start", "settled_at", "end"),
    ("opening", _TOTALS),
    ("closing", _TOTALS),
    ("state", "i1"),
    ("stage", "i1"),
    ("record", "<i8"),
    *_ids("cause"),
)

# A page for each month, with the totals at its start.
MONTHS = _layer("months", *_TOTALS)

# A page for each month, with the meter at the start of each day.
DAYS = {meter: _layer(f"days_{meter}", ("value", "<f8", (31,))) for meter in METERS}

# A page for each month, with time off the line until the stay settles. `record` is the job or downtime
# that holds the vehicle, and `cause` a repair's system or a maintenance job's kind.
SPANS = _layer(
    "spans",
    *_ids("model", "depot", "cause"),
    *_numbers("start", "end"),
    ("state", "i1"),
    ("stage", "i1"),  # of that job
    ("record", "<i8"),
)


# A page for each of those layers, by its `number`, with a row for each of its tiles. It spares a request
# from going through every month's tiles to learn which have changed.
CONTENTS = Layer("contents", np.dtype([("page", "<i8"), ("stamp", "<i8")]))


def joined(layer: Layer, pieces: Any) -> Rows:
    """Concatenates tables or their bytes, several times faster than numpy does for tables. Read-only.

    The pieces of a generator are let go one by one, which halves the memory that a large result takes.
    """
    data = (piece.view(np.uint8).data if isinstance(piece, np.ndarray) else piece for piece in pieces)
    if not isinstance(pieces, Iterator):
        return np.frombuffer(b"".join(data), layer.dtype)
    whole = io.BytesIO()
    whole.writelines(data)
    return np.frombuffer(whole.getvalue(), layer.dtype)


def subset(rows: Rows, chosen: Any) -> Rows:
    """`compress` for rows that nobody will change: if all are chosen, they are not copied."""
    return rows if chosen.all() else rows.compress(chosen)
