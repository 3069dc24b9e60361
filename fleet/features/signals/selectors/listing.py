"""Samples one by one, for the export and the API."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Any

from django.db.models import QuerySet

from fleet.features.signals.models import Series
from fleet.features.signals.selectors.samples import CHUNK_SAMPLES, chunks_us
from fleet.features.signals.selectors.scope import ALL_TIME, SampleScope, Span
from fleet.features.signals.storage.codec import time_at
from fleet.platform.access import Actor, known_vehicles

Sample = tuple[Series, int, float]


def known_series(actor: Actor) -> QuerySet[Series]:
    """Of the vehicles that are or were at the actor's depots. `SampleScope` says at which times."""
    series = Series.objects.select_related("vehicle", "signal")
    return (
        series if actor.depot_ids is None else series.filter(vehicle__in=known_vehicles(actor).values("pk"))
    )


def each_sample(
    actor: Actor, wanted: Iterable[tuple[Series, Span]], at_once: int = CHUNK_SAMPLES
) -> Iterator[Sample]:
    scope = SampleScope(actor)
    for series, within in wanted:
        for span in scope.spans(series.vehicle_id, within):
            for times, values in chunks_us(series.vehicle_id, series.signal_id, *span, at_once):
                for time_us, value in zip(times.tolist(), values.tolist(), strict=True):
                    yield series, time_us, value


def sample_row(sample: Sample, zone: tzinfo) -> dict[str, Any]:
    series, time_us, value = sample
    time = time_at(time_us).astimezone(zone).isoformat()
    return {"vehicle": series.vehicle.code, "time": time, "signal": series.signal.name, "value": value}


def sample_rows(actor: Actor, zone: tzinfo) -> Iterator[dict[str, Any]]:
    in_order = sorted(known_series(actor), key=lambda series: (series.vehicle.code, series.signal.name))
    return (
        sample_row(each, zone) for each in each_sample(actor, ((series, ALL_TIME) for series in in_order))
    )
