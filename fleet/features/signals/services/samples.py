"""The one way by which samples are stored, whichever door they came through."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db import connection, transaction
from django.db.models import Max, Min, Sum

from fleet.features.signals.models import SampleBlock, Series
from fleet.features.signals.selectors.samples import value_at_block_end
from fleet.features.signals.storage.codec import pack, unpack
from fleet.features.signals.storage.matching import Piece, SampleStatus, split_by_series, statuses
from fleet.features.signals.storage.revisions import BEGINNING_US, next_revision, with_rewind
from fleet.features.signals.storage.rollups import BIN, HOUR_US, stored_hours
from fleet.platform.bulk import batches, insert_rows
from fleet.platform.models.origins import Origin
from fleet.records.staleness import mark_stale
from fleet.results.queries import fetch_rows
from reliability_core.operations.arrays import Floats, Integers

BLOCK_SAMPLES = 65_536
OPEN_BELOW = 2048  # a sender's next samples join a block this small, so that none needs a row of its own
_VEHICLES_AT_ONCE = 200
_SUMMARY = ("count", "first_us", "last_us", "last_value", "revision", "rewinds")
_BLOCK = ("vehicle", "signal", "origin", "first_us", "last_us", "count", "total", "lowest", "highest")
_BLOCK_FIELDS = (*_BLOCK, "open_to", "hours", "data")

Key = tuple[int, int]  # vehicle and signal
Samples = tuple[Integers, Floats]
_NONE: Samples = (np.empty(0, np.int64), np.empty(0))


@dataclass
class _Stored:
    """What is stored around the times of new samples."""

    samples: list[Samples] = field(default_factory=list)
    thinned: list[tuple[int, int, Integers]] = field(default_factory=list)  # first and last time, and hours


def compare_samples(pieces: Sequence[Piece]) -> list[Integers]:
    """The `SampleStatus` that each sample of each piece would have."""
    return _run(pieces, None)


def store_samples(pieces: Sequence[Piece], origin: Origin) -> list[Integers]:
    """Stores the new ones, and gives each sample's status. The caller has checked who may write them."""
    with transaction.atomic(savepoint=False):
        return _run(pieces, origin)


def statuses_of_rows(
    vehicles: Integers, signals: Integers, times_us: Integers, values: Floats, origin: Origin | None = None
) -> Integers:
    """For samples of any series, each judged on its own. With an origin, the new ones are stored."""
    pieces, order = split_by_series(vehicles, signals, times_us, values)
    result = np.empty(len(values), np.int64)
    if pieces:
        result[order] = np.concatenate(store_samples(pieces, origin) if origin else compare_samples(pieces))
    return result


def _run(pieces: Sequence[Piece], origin: Origin | None) -> list[Integers]:
    places: dict[int, dict[Key, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, piece in enumerate(pieces):
        if len(piece.values):
            places[piece.vehicle_id][piece.vehicle_id, piece.signal_id].append(at)
    result: list[Integers] = [np.empty(0, np.int8)] * len(pieces)
    for vehicle_ids in batches(sorted(places), _VEHICLES_AT_ONCE):
        groups = {key: [pieces[at] for at in own] for pk in vehicle_ids for key, own in places[pk].items()}
        series = lock_series(groups) if origin else _series(groups, Series.objects.all())
        times = {key: np.concatenate([piece.times_us for piece in own]) for key, own in groups.items()}
        around, new = _stored_around(groups, times, series), {}
        for key, own in groups.items():
            status, start = _statuses(own, times[key], around.get(key)), 0
            for at in places[key[0]][key]:
                result[at] = status[start : (start := start + len(pieces[at].values))]
            if origin and (fresh := status == SampleStatus.NEW.value).any():
                values = np.concatenate([piece.values for piece in own]) + 0.0  # -0 is 0
                new[key] = _in_order([(times[key][fresh], values[fresh])])
        if origin:
            _write(new, series, origin)
    return result


def _statuses(pieces: Sequence[Piece], times: Integers, stored: _Stored | None) -> Integers:
    status = statuses(pieces, *(_in_order(stored.samples) if stored else _NONE))
    for first, last, hours in stored.thinned if stored else ():
        status[(times >= first) & (times <= last) & np.isin(times // HOUR_US, hours)] = SampleStatus.EXPIRED
    return status


def _in_order(parts: Sequence[Samples]) -> Samples:
    times, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(_NONE, *parts, strict=True))
    if (times[1:] < times[:-1]).any():
        order = np.argsort(times, kind="stable")
        return times[order], values[order]
    return times, values


def _of_keys(rows: Any, keys: Collection[Key]) -> Any:
    """It may hold other pairs of these vehicles and signals too."""
    return rows.filter(vehicle__in={key[0] for key in keys}, signal__in={key[1] for key in keys})


def _series(keys: Collection[Key], rows: Any) -> dict[Key, Series]:
    return {
        (row.vehicle_id, row.signal_id): row for row in _of_keys(rows, keys).order_by("vehicle", "signal")
    }


def lock_series(keys: Collection[Key]) -> dict[Key, Series]:
    """Adds those that are missing first, and locks in one order, so that two senders cannot deadlock."""
    known = set(fetch_rows(_of_keys(Series.objects, keys).values_list("vehicle", "signal")))
    missing = [Series(vehicle_id=key[0], signal_id=key[1]) for key in sorted(keys) if key not in known]
    Series.objects.bulk_create(missing, ignore_conflicts=True)
    series = _series(keys, Series.objects.select_for_update())
    return series if all(key in series for key in keys) else lock_series(keys)  # an undo took one meanwhile


def _stored_around(
    groups: dict[Key, list[Piece]], times: dict[Key, Integers], series: dict[Key, Series]
) -> dict[Key, _Stored]:
    """Reads nothing for samples that come after all the stored ones."""
    late: dict[int, dict[int, tuple[Integers, int]]] = defaultdict(dict)
    for key, own in groups.items():
        slack = min(piece.slack_us for piece in own)
        if (known := series.get(key)) and known.count and times[key].min() <= known.last_us + slack:
            late[key[0]][key[1]] = np.sort(times[key]), slack
    wanted = []
    for vehicle_id, signals in late.items():
        near = SampleBlock.objects.filter(
            vehicle=vehicle_id,
            signal__in=signals,
            last_us__gte=min(int(own[0]) - slack for own, slack in signals.values()),
            first_us__lte=max(int(own[-1]) + slack for own, slack in signals.values()),
        )
        for pk, signal_id, first, last in fetch_rows(near.values_list("pk", "signal", "first_us", "last_us")):
            sent, slack = signals[signal_id]
            if sent.searchsorted(first - slack) < sent.searchsorted(last + slack, "right"):
                wanted.append(pk)
    found: dict[Key, _Stored] = defaultdict(_Stored)
    for ids in batches(wanted, 900):
        blocks = SampleBlock.objects.filter(pk__in=ids)
        for vehicle_id, signal_id, first, last, hours, data in fetch_rows(
            blocks.values_list("vehicle", "signal", "first_us", "last_us", "hours", "data")
        ):
            if data is None:
                found[vehicle_id, signal_id].thinned.append((first, last, np.frombuffer(hours, BIN)["bin"]))
            else:
                found[vehicle_id, signal_id].samples.append(unpack(data))
    return found


def _write(new: dict[Key, Samples], series: dict[Key, Series], origin: Origin) -> None:
    if not new:
        return
    for key, (times, values) in new.items():
        own, first, last = series[key], int(times[0]), int(times[-1])
        own.revision = next_revision(own.revision)
        if not own.count or first <= own.last_us:
            own.rewinds = with_rewind(own.rewinds, own.revision, first if own.count else BEGINNING_US)
        if not own.count or last > own.last_us:
            own.last_us, own.last_value = last, float(values[-1])
        own.first_us = min(own.first_us, first) if own.count else first
        own.count += len(times)
    _save(series[key] for key in new)
    # An import's blocks stay its own, so that it can be undone.
    sender = "" if origin.import_run_id else origin.actor
    origins, joined = dict.fromkeys(new, origin.pk), []
    if sender:
        still_open = _of_keys(SampleBlock.objects.exclude(open_to="").filter(open_to=sender), new)
        for pk, vehicle_id, signal_id, origin_id, data in fetch_rows(
            still_open.values_list("pk", "vehicle", "signal", "origin", "data")
        ):
            if (key := (vehicle_id, signal_id)) in new:
                new[key], origins[key] = _in_order([unpack(data), new[key]]), origin_id
                joined.append(pk)
    for ids in batches(joined, 900):
        SampleBlock.objects.filter(pk__in=ids).delete()
    insert_blocks(row for key, own in new.items() for row in block_rows(key, origins[key], *own, sender))
    mark_stale((key[0] for key in new), keep_checkpoints=True)


def block_rows(
    key: Key, origin_id: int | None, times_us: Integers, values: Floats, sender: str = ""
) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(values), BLOCK_SAMPLES):
        at, own = times_us[start : start + BLOCK_SAMPLES], values[start : start + BLOCK_SAMPLES]
        figures = (int(at[0]), int(at[-1]), len(own), float(own.sum()), float(own.min()), float(own.max()))
        open_to = sender if len(own) < OPEN_BELOW else ""
        yield *key, origin_id, *figures, open_to, stored_hours(at, own), pack(at, own)


def insert_blocks(rows: Iterable[tuple[Any, ...]]) -> None:
    insert_rows(SampleBlock, _BLOCK_FIELDS, rows)


def _save(series: Iterable[Series]) -> None:
    columns = ", ".join(f'"{name}" = %s' for name in _SUMMARY)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE fleet_series SET {columns} WHERE id = %s",
            [[*(getattr(own, name) for name in _SUMMARY), own.pk] for own in series],
        )


def summarise_again(changed_from_us: dict[Key, int]) -> None:
    """For the transaction that deleted or moved blocks of these series, and has locked them."""
    for keys in batches(sorted(changed_from_us), 900):
        series = lock_series(keys)
        blocks = _of_keys(SampleBlock.objects, keys).values_list("vehicle", "signal")
        sums = blocks.annotate(Sum("count"), Min("first_us"), Max("last_us"))
        left = {(vehicle_id, signal_id): rest for vehicle_id, signal_id, *rest in sums}
        for key in filter(left.__contains__, keys):
            own, former_last = series[key], series[key].last_us
            own.count, own.first_us, own.last_us = left[key]
            if own.last_us != former_last:
                own.last_value = value_at_block_end(*key, own.last_us)
            own.revision = next_revision(own.revision)
            own.rewinds = with_rewind(own.rewinds, own.revision, changed_from_us[key])
        _save(series[key] for key in keys if key in left)
        Series.objects.filter(pk__in=[series[key].pk for key in keys if key not in left]).delete()
    mark_stale((key[0] for key in changed_from_us), keep_checkpoints=True)
