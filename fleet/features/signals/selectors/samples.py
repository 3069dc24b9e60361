"""One vehicle's samples of one signal, as they were sent. The caller decides who may see them."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np
from django.db.models import Max, QuerySet

from fleet.features.signals.models import SampleBlock, Series
from fleet.features.signals.storage.codec import US, unpack
from fleet.features.signals.storage.revisions import BEGINNING_US
from fleet.features.signals.storage.rollups import BIN
from fleet.results.queries import fetch_rows
from reliability_core.operations.arrays import Floats, Integers

CHUNK_SAMPLES = 500_000


def microseconds(time_s: float) -> int:
    return round(time_s * US) if math.isfinite(time_s) else BEGINNING_US * (1 if time_s < 0 else -1)


def blocks_between(from_us: int, to_us: int) -> QuerySet[SampleBlock]:
    return SampleBlock.objects.filter(last_us__gte=from_us, first_us__lt=to_us)


def sample_chunks(
    vehicle_id: int, signal_id: int, from_s: float = -math.inf, to_s: float = math.inf
) -> Iterator[tuple[Floats, Floats]]:
    """Times in seconds and values, in time order, from `from_s` to before `to_s`. No chunk is empty."""
    for times_us, values in chunks_us(vehicle_id, signal_id, microseconds(from_s), microseconds(to_s)):
        yield times_us / US, values


def samples(
    vehicle_id: int, signal_id: int, from_s: float = -math.inf, to_s: float = math.inf
) -> tuple[Floats, Floats]:
    """`sample_chunks` in one piece, for a range that is known to be short."""
    chunks = [(np.empty(0), np.empty(0)), *sample_chunks(vehicle_id, signal_id, from_s, to_s)]
    return np.concatenate([each[0] for each in chunks]), np.concatenate([each[1] for each in chunks])


def chunks_us(
    vehicle_id: int, signal_id: int, from_us: int, to_us: int, size: int = CHUNK_SAMPLES
) -> Iterator[tuple[Integers, Floats]]:
    """Each chunk is one query for a range of time, so a block that is rewritten meanwhile is not missed."""
    own = SampleBlock.objects.filter(vehicle=int(vehicle_id), signal=int(signal_id))
    spans = (own & blocks_between(from_us, to_us)).values_list("first_us", "count")
    edges, waiting = [from_us], 0
    for first, count in sorted(fetch_rows(spans)):
        if waiting >= size and first > edges[-1]:
            edges.append(first)
            waiting = 0
        waiting += count
    for start, end in zip(edges, [*edges[1:], to_us], strict=True) if waiting else ():
        raw = (own & blocks_between(start, end)).filter(data__isnull=False)
        if parts := [unpack(data) for (data,) in fetch_rows(raw.values_list("data"))]:
            times, values = (np.concatenate(column) for column in zip(*parts, strict=True))
            order = np.argsort(times, kind="stable")
            if len(order := order[slice(*times[order].searchsorted([start, end]))]):
                yield times[order], values[order]


def value_at_block_end(vehicle_id: int, signal_id: int, last_us: int) -> float:
    """The mean of the last hour, if the retention has left no more."""
    last = SampleBlock.objects.filter(vehicle=vehicle_id, signal=signal_id, last_us=last_us)
    hours, data = fetch_rows(last.values_list("hours", "data"))[0]
    if data is not None:
        return float(unpack(data)[1][-1])
    hour = np.frombuffer(hours, BIN)[-1]
    return float(hour["total"] / hour["count"])


def latest_sample(series: Series, until_us: int) -> tuple[int, float] | None:
    """The time and value of the last one up to then. Makes no query unless there are later ones."""
    if series.last_us <= until_us:
        return series.last_us, series.last_value
    key = series.vehicle_id, series.signal_id
    ended = SampleBlock.objects.filter(vehicle=key[0], signal=key[1], last_us__lte=until_us)
    end_us = ended.aggregate(last=Max("last_us"))["last"]
    if later := deque(chunks_us(*key, BEGINNING_US if end_us is None else end_us + 1, until_us + 1), 1):
        times, values = later[0]
        return int(times[-1]), float(values[-1])
    return None if end_us is None else (end_us, value_at_block_end(*key, end_us))
