"""Which vehicles have which signals, the latest sample of each, and what has changed."""

from collections.abc import Collection
from typing import Any, NamedTuple

from fleet.features.signals.models import Series
from fleet.features.signals.storage.codec import US
from fleet.features.signals.storage.revisions import BEGINNING_US, rewound_to
from fleet.platform.bulk import batches
from fleet.results.queries import fetch_rows


class SeriesState(NamedTuple):
    vehicle_id: int
    signal_id: int
    samples: int
    first_s: float
    last_s: float  # may lie ahead, if a device's clock is wrong
    last_value: float
    revision: int  # rises with every change, and is never used again
    rewinds: bytes

    def changed_from_s(self, revision: int, last_s: float) -> float | None:
        """The time from which the samples may differ from those of the state with that revision and last
        time. None if nothing has changed, and minus infinity if all may have.
        """
        if revision == self.revision:
            return None
        rewound, after = rewound_to(self.rewinds, revision), (round(last_s * US) + 1) / US
        if rewound == BEGINNING_US:
            return float("-inf")
        return after if rewound is None else min(after, rewound / US)


def series_states(
    signal_ids: Collection[int] | None = None, vehicle_ids: Collection[int] | None = None
) -> list[SeriesState]:
    """By vehicle and signal. Ask before reading samples, so that a change in between is seen next time."""
    fields = ("vehicle", "signal", "count", "first_us", "last_us", "last_value", "revision", "rewinds")
    return [
        SeriesState(vehicle_id, signal_id, count, first / US, last / US, *rest)
        for rows in narrowed(Series.objects.filter(count__gt=0), signal_ids, vehicle_ids)
        for vehicle_id, signal_id, count, first, last, *rest in fetch_rows(
            rows.order_by("vehicle", "signal").values_list(*fields)
        )
    ]


def narrowed(rows: Any, signal_ids: Collection[int] | None, vehicle_ids: Collection[int] | None) -> list[Any]:
    """Queries for some vehicles each, in their order."""
    if signal_ids is not None:
        rows = rows.filter(signal__in=list(map(int, signal_ids)))
    if vehicle_ids is None:
        return [rows]
    return [rows.filter(vehicle__in=some) for some in batches(sorted(set(map(int, vehicle_ids))), 900)]
