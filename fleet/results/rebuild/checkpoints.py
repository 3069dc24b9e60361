"""Spares the recompute from reading a tracker's whole history for each new reading.

A dense table is condensed day by day before any result is computed from it, also in a full recompute. A
checkpoint stores one such day, so resuming gives exactly what starting afresh does.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fleet.platform.bulk import batches, insert_rows
from fleet.results.calendar import calendar_of, time_of
from fleet.results.layers import Rows
from fleet.results.models import Checkpoint
from fleet.results.queries import RecordTable, fetch_rows
from fleet.results.rebuild.loading import VehicleRecords
from reliability_core.operations.arrays import Floats, Integers

LEAST_SPARED = 2000  # a vehicle is condensed once it has so many rows beyond `USUALLY_KEPT` a day
USUALLY_KEPT = 12
_UNFINISHED = b"?"  # in place of the pins of a day that has rows in the future: it never matches

Span = tuple[float, float]  # the first and last time of rows that were written


class DenseTable(RecordTable, ABC):
    """There can be one: a checkpoint does not name its table."""

    is_large = has_checkpoints = True

    @abstractmethod
    def pins(self, records: VehicleRecords) -> Rows:
        """What else the choice of a day's rows depends on, with a `time`, in time order."""

    @abstractmethod
    def condense(self, rows: Rows, days: Integers, pins: Rows, pin_days: Integers, now_s: float) -> Rows:
        """Those to keep of rows that are in time order, each day's by its own rows and pins alone."""

    @property
    @abstractmethod
    def condensed_dtype(self) -> np.dtype[Any]: ...


class _Day(NamedTuple):
    start_s: float
    rows: int
    pins: bytes
    data: bytes


@dataclass
class Changes:
    """To the checkpoints of a block's stale vehicles. Those of a vehicle that was not resumed all go."""

    resumed: set[int] = field(default_factory=set)
    outdated: list[int] = field(default_factory=list)
    added: list[tuple[Any, ...]] = field(default_factory=list)

    def store(self, vehicle_ids: Collection[int], failed_ids: Collection[int]) -> None:
        """A vehicle that failed loses its marks all the same, and so must start afresh."""
        if afresh := set(vehicle_ids) - self.resumed | set(failed_ids):
            Checkpoint.objects.filter(vehicle__in=afresh).delete()
        for batch in batches(self.outdated, 900):
            Checkpoint.objects.filter(pk__in=batch).delete()
        if added := [row for row in self.added if row[0] not in failed_ids]:
            insert_rows(Checkpoint, ["vehicle", *_Day._fields], added)


def with_checkpoints(vehicle_ids: Collection[int]) -> set[int]:
    return set(
        Checkpoint.objects.filter(vehicle__in=vehicle_ids).values_list("vehicle", flat=True).distinct()
    )


def condensed(
    table: DenseTable,
    records: VehicleRecords,
    loaded: Rows,
    written: Sequence[Span] | None,
    zone: tzinfo,
    now: datetime,
    changes: Changes,
) -> Rows:
    """From the checkpoints and the days `written` since; or, without that, from all the `loaded` rows."""
    if written is None and len(loaded) < LEAST_SPARED:
        return loaded
    pk, pins, valid, outdated = records.vehicle.pk, table.pins(records), [], []
    if written is None:
        edges = day_edges(loaded["time"], zone)
    else:
        stored = fetch_rows(Checkpoint.objects.filter(vehicle=pk).values_list("pk", *_Day._fields))
        edges = day_edges(np.append([row[1] for row in stored], written), zone)
    pin_days = day_of(edges, pins["time"])
    pins_of = _bytes_by_day(pins, pin_days)
    if written is not None:
        redone = np.zeros(len(edges), bool)
        for first, last in day_of(edges, np.array(written)).tolist():
            redone[first : last + 1] = True
        for day, row in zip(
            day_of(edges, np.array([row[1] for row in stored])).tolist(), stored, strict=True
        ):
            if redone[day] or row[3] != pins_of.get(day, b""):
                redone[day] = True
                outdated.append(row[0])
            else:
                valid.append(row[1:])
        loaded = rows_of_days(table, pk, edges, np.flatnonzero(redone))

    counts = np.bincount(day_of(edges, loaded["time"]))
    if np.maximum(np.append(counts, [row[1] for row in valid]) - USUALLY_KEPT, 0).sum() < LEAST_SPARED:
        return loaded if written is None else table.fetch([pk])
    rows = loaded.take(np.argsort(loaded["time"], kind="stable"))
    days = day_of(edges, rows["time"])
    wanted = np.isin(pin_days, np.flatnonzero(counts))
    kept = table.condense(rows, days, pins.compress(wanted), pin_days[wanted], now.timestamp())
    pins_of |= dict.fromkeys(np.unique(days[rows["time"] > now.timestamp()]).tolist(), _UNFINISHED)
    fresh = [
        _Day(float(edges[day]), int(counts[day]), pins_of.get(day, b""), data)
        for day, data in _bytes_by_day(kept, day_of(edges, kept["time"])).items()
    ]
    if written is not None:
        changes.resumed.add(pk)
        changes.outdated += outdated
    changes.added += [(pk, *day) for day in fresh]
    return np.frombuffer(b"".join(row[3] for row in sorted([*valid, *fresh])), table.condensed_dtype)


def day_edges(times: Floats, zone: tzinfo) -> Floats:
    """The starts of the days of whole years that hold the times."""
    return calendar_of(zone, time_of(times.min(), zone).year, time_of(times.max(), zone).year).day_starts


def day_of(edges: Floats, times: Floats) -> Integers:
    return np.searchsorted(edges, times, "right") - 1


def rows_of_days(table: RecordTable, vehicle_id: int, edges: Floats, days: Integers) -> Rows:
    """`days` are distinct and rising. Each run of them is one range of the index."""
    firsts, lasts = days[~np.isin(days - 1, days)], days[~np.isin(days + 1, days)]
    return table.fetch_between(vehicle_id, zip(edges[firsts], edges[lasts + 1], strict=True))


def _bytes_by_day(rows: Rows, days: Integers) -> dict[int, bytes]:
    distinct, firsts = np.unique(days, return_index=True)
    data, edges = rows.tobytes(), np.append(firsts, len(rows)) * rows.dtype.itemsize
    pieces = (data[start:end] for start, end in pairwise(edges.tolist()))
    return dict(zip(distinct.tolist(), pieces, strict=True))
