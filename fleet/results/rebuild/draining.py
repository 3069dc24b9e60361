"""The one job that drains the stale marks. Any number may run at once, and any may be killed."""

import time
from collections import defaultdict
from functools import partial

from django.db import connection, transaction
from django.db.models import F, Min
from django.utils import timezone

from fleet.platform.background import wake
from fleet.platform.background.processes import Map
from fleet.platform.bulk import batches, on_postgresql
from fleet.platform.locks import transaction_lock
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import StaleMark
from fleet.records.staleness import mark_all_stale, mark_stale, update_first_record_date
from fleet.results.models import KeptView, StoredObservation, VehicleResult
from fleet.results.observation.current import update_observation
from fleet.results.rebuild.registry import FLEET_RESULTS
from fleet.results.rebuild.storing import compute_results, store
from fleet.results.result_store import BLOCK_VEHICLES

BATCH_S = 10  # then a worker gives its other tasks a chance
RECOMPUTE_LOCK = 0x464C  # the first half of the advisory lock's key
_LOCK_FILES = 8
# After a large import PostgreSQL has no statistics yet, and would read whole tables for each block.
_SLOW_PLANS = ("enable_seqscan", "enable_hashjoin", "enable_mergejoin", "jit")


def recompute(share: Map = map) -> int:
    """Brings in everything that was written before the call, and says how many vehicles that took."""
    count = sum(share(partial(_refresh, wait=True), _stale_blocks()))
    update_observation()
    return count


def recompute_batch() -> None:
    """Works on the blocks that no other worker has claimed, the longest waiting first."""
    deadline = time.monotonic() + BATCH_S
    blocks = _stale_blocks()
    if len(blocks) > 1:
        wake("recompute")  # brings in the next idle worker
    for block in blocks:
        if time.monotonic() > deadline:
            break
        _refresh(block, wait=False)
    update_observation()
    if blocks and StaleMark.objects.exists():
        wake("recompute")


def _stale_blocks() -> list[int]:
    if StaleMark.objects.exists():  # two writes at once may each have missed the other's record
        update_first_record_date()
    mark_expired()
    blocks = StaleMark.objects.values(block=F("vehicle") / BLOCK_VEHICLES).annotate(oldest=Min("pk"))
    return list(blocks.order_by("oldest").values_list("block", flat=True))


def _refresh(block: int, *, wait: bool) -> int:
    with transaction_lock(f"recompute-{block % _LOCK_FILES}", (RECOMPUTE_LOCK, block), wait=wait) as acquired:
        if not acquired:
            return 0
        if on_postgresql():
            with connection.cursor() as cursor:
                cursor.execute("; ".join(f"SET LOCAL {name} = off" for name in _SLOW_PLANS))
        # Marks before records: a write that the read below misses leaves a mark that this one misses too.
        first = block * BLOCK_VEHICLES
        in_block = StaleMark.objects.filter(vehicle__gte=first, vehicle__lt=first + BLOCK_VEHICLES)
        marks = list(in_block.values_list("pk", "vehicle", "since_s", "until_s"))
        if not marks:
            return 0
        afresh, written = {mark[1] for mark in marks if mark[2] is None}, defaultdict(list)
        for _pk, vehicle_id, since_s, until_s in marks:
            if vehicle_id not in afresh and since_s is not None and until_s is not None:
                written[vehicle_id].append((since_s, until_s))
        results = compute_results(sorted({*afresh, *written}), timezone.now(), written)
        with transaction.atomic():
            store(block, results)
            for batch in batches((mark[0] for mark in marks), 900):
                StaleMark.objects.filter(pk__in=batch).delete()
        return len(results.vehicle_ids)


def mark_expired() -> None:
    """Rolls time over: records that were dated in the future come into force."""
    expired = VehicleResult.objects.filter(expires_at__lte=timezone.now())
    if vehicle_ids := list(expired.values_list("pk", flat=True)):
        with transaction.atomic():
            expired.filter(pk__in=vehicle_ids).update(expires_at=None)
            mark_stale(vehicle_ids, keep_checkpoints=True)


@transaction.atomic
def invalidate_all() -> None:
    """Also the results of a vehicle that has gone without leaving a mark."""
    mark_all_stale()
    mark_stale(
        VehicleResult.objects.exclude(pk__in=Vehicle.objects.values("pk")).values_list("pk", flat=True)
    )
    StoredObservation.objects.all().delete()
    KeptView.objects.all().delete()
    for result in FLEET_RESULTS.values():
        result.drop()
