"""The part of `benchmarks.ingestion` that sends blocks of samples."""

import itertools
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from statistics import median
from typing import Any

import numpy as np
from django.db import transaction

SAMPLES = 1_000_000
LEAST_TIMES_FASTER, MOST_BYTES, MOST_GROWTH = 5, 6, 1.25
_SERIES = "/api/v1/telemetry/series/"
_START = datetime(2024, 1, 1, tzinfo=UTC)
_ROWS = """
CREATE TABLE bare_sample (
    vehicle_id bigint, signal_id bigint, time timestamptz, value float8,
    PRIMARY KEY (vehicle_id, signal_id, time)
)"""
_SIZE = "SELECT pg_total_relation_size('fleet_sampleblock') + pg_total_relation_size('fleet_series')"
_random = np.random.default_rng(1)


def measure_samples(bench: Any, rounds: int) -> Iterator[bool]:
    from fleet.features.signals.models import Signal

    Signal.objects.create(name="stress")
    bench.database.execute(_ROWS)
    codes = (vehicle.code for vehicle in bench.vehicles.values())
    for size in (10_000, 1000):
        yield from _million(bench, codes, size, rounds)
    yield _after_a_year(bench, next(codes), next(codes))


def _sensor(count: int) -> list[float]:
    """Noise over some 30,000 steps of 0.01, which is harder to pack than any slow signal."""
    return np.round(_random.normal(60, 40, count), 2).tolist()


def _block(code: str, start_s: int, values: list[float]) -> dict[str, Any]:
    start = (_START + timedelta(seconds=start_s)).isoformat()
    return {"vehicle": code, "signal": "stress", "start": start, "step_s": 1, "values": values}


def _million(bench: Any, codes: Iterator[str], size: int, rounds: int) -> Iterator[bool]:
    """Of ten vehicles, in one request."""
    each, ours, copies = SAMPLES // 10, [], []
    times = [_START + timedelta(seconds=second) for second in range(each)]
    (before,) = bench.database.execute(_SIZE).fetchone()
    for _round in range(rounds):
        sent = {code: _sensor(each) for code in itertools.islice(codes, 10)}
        body = [
            _block(code, at, own[at : at + size]) for code, own in sent.items() for at in range(0, each, size)
        ]
        ours.append(bench.post([(_SERIES, body)], stored=SAMPLES))
        rows = [
            (pk, 1, *sample)
            for pk, own in enumerate(sent.values())
            for sample in zip(times, own, strict=True)
        ]
        bench.database.execute("TRUNCATE bare_sample")
        began = bench.clock()
        with bench.database.cursor().copy("COPY bare_sample FROM STDIN BINARY") as copy:
            copy.set_types(["int8", "int8", "timestamptz", "float8"])
            for row in rows:
                copy.write_row(row)
        copies.append(bench.clock() - began)
    taken = (bench.database.execute(_SIZE).fetchone()[0] - before) / (rounds * SAMPLES)
    ratio = median(copies) / median(ours)
    print(
        f"A million samples in blocks of {size:,}: {median(ours) * 1000:.0f} ms,"
        f" COPY {median(copies) * 1000:.0f} ms, {ratio:.1f} times as fast (at least {LEAST_TIMES_FASTER});"
        f" {taken:.2f} bytes each (at most {MOST_BYTES})"
    )
    yield ratio >= LEAST_TIMES_FASTER and taken <= MOST_BYTES


def _after_a_year(bench: Any, young: str, old: str) -> bool:
    """Blocks of an hour, a sample a second. The earlier ones are stored as if each had come alone."""
    from fleet.features.signals.models import Signal
    from fleet.features.signals.services.samples import block_rows, insert_blocks, summarise_again
    from fleet.features.signals.storage.codec import US, to_us
    from fleet.platform.models.vehicles import Vehicle

    year, values = 365 * 24, _sensor(3600)
    for code, hours in ((young, range(year - 24, year)), (old, range(year))):
        key = (Vehicle.objects.get(code=code).pk, Signal.objects.get().pk)
        times, own = to_us(_START) + np.arange(3600) * US, np.array(values)
        with transaction.atomic():
            insert_blocks(
                row for hour in hours for row in block_rows(key, None, times + hour * 3600 * US, own)
            )
            summarise_again({key: 0})
    turns = [
        [bench.post([(_SERIES, [_block(code, hour * 3600, values)])], stored=3600) for code in (young, old)]
        for hour in range(year, year + 60)
    ]
    after_day, after_year = map(median, zip(*turns, strict=True))
    print(
        f"One more block: {after_day * 1000:.1f} ms after a day, {after_year * 1000:.1f} ms after a year,"
        f" {after_year / after_day:.2f} times (at most {MOST_GROWTH})"
    )
    return bool(after_year / after_day <= MOST_GROWTH)
