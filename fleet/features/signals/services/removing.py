"""Takes samples out of a series: to undo an import, to delete a stretch, or to merge two series."""

from typing import Any

import numpy as np
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Min, QuerySet
from django.utils.translation import gettext as _

from fleet.features.signals.models import SampleBlock, Series, Signal
from fleet.features.signals.selectors.samples import blocks_between
from fleet.features.signals.selectors.scope import SampleScope, Span
from fleet.features.signals.services.samples import (
    Key,
    block_rows,
    compare_samples,
    insert_blocks,
    lock_series,
    summarise_again,
)
from fleet.features.signals.storage.codec import time_at, unpack
from fleet.features.signals.storage.matching import Piece, SampleStatus
from fleet.features.signals.storage.revisions import BEGINNING_US
from fleet.platform.access import Actor, Permission
from fleet.platform.bulk import batches
from fleet.platform.language import english_name
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import log_change


def delete_blocks(blocks: QuerySet[SampleBlock]) -> None:
    """Call it in a transaction."""
    firsts = blocks.values_list("vehicle", "signal").annotate(Min("first_us"))
    changed = {(vehicle_id, signal_id): first for vehicle_id, signal_id, first in firsts}
    for keys in batches(sorted(changed), 900):
        lock_series(keys)
    blocks.delete()
    summarise_again(changed)


@transaction.atomic
def delete_samples(series: Series, span: Span, actor: Actor) -> int:
    """For good, as when a sensor was faulty. Says how many went."""
    actor.require(Permission.MANAGE)
    if SampleScope(actor).spans(series.vehicle_id, span) != [span]:
        raise PermissionDenied(_("The vehicle was at another depot for some of this time."))
    key = (series.vehicle_id, series.signal_id)
    before = lock_series([key])[key].count
    blocks = blocks_between(*span).filter(vehicle=key[0], signal=key[1])
    blocks.filter(first_us__gte=span[0], last_us__lt=span[1]).delete()
    for block in list(blocks):
        if block.data is None:
            message = _(
                "From %(first)s to %(last)s only hourly figures are left. Delete all of them or none."
            )
            raise ValidationError(
                message % {"first": _written(block.first_us), "last": _written(block.last_us)}
            )
        times, values = unpack(block.data)
        outside = (times < span[0]) | (times >= span[1])
        _replace(block, key, times[outside], values[outside])
    summarise_again({key: span[0]})
    left = Series.objects.filter(vehicle=key[0], signal=key[1]).values_list("count", flat=True).first() or 0
    if count := before - left:
        ends = max(span[0], series.first_us), min(span[1] - 1, series.last_us)
        deleted = {
            "name": english_name(series),
            "samples": count,
            "from": _written(ends[0]),
            "to": _written(ends[1]),
        }
        log_change(actor, "series", series.pk, before=deleted, vehicle_id=series.vehicle_id)
    return count


def merge_series(duplicate: Any, kept: Any) -> None:
    """Of two vehicles or two signals. Samples that both have are kept once."""
    if not isinstance(kept, Vehicle | Signal):
        return
    of_vehicle = isinstance(kept, Vehicle)
    for series in Series.objects.filter(**{"vehicle" if of_vehicle else "signal": duplicate}):
        source = (series.vehicle_id, series.signal_id)
        target = (kept.pk, series.signal_id) if of_vehicle else (series.vehicle_id, kept.pk)
        other = lock_series([source, target])[target]
        blocks = SampleBlock.objects.filter(vehicle=source[0], signal=source[1])
        shared = blocks & blocks_between(other.first_us, other.last_us + 1)
        for pk in list(shared.filter(data__isnull=False).values_list("pk", flat=True)):
            _drop_repeats(SampleBlock.objects.get(pk=pk), source, target)
        blocks.update(vehicle=target[0], signal=target[1], open_to="")
        summarise_again({source: BEGINNING_US, target: series.first_us if other.count else BEGINNING_US})


def _drop_repeats(block: SampleBlock, source: Key, target: Key) -> None:
    times, values = unpack(block.data or b"")
    (status,) = compare_samples([Piece(*target, times, values)])
    if len(differing := np.flatnonzero(status == SampleStatus.CONFLICTING)):
        message = _(
            "Both have a sample at %(time)s, with different values (%(series)s)."
            " Delete one side's samples of that time first."
        )
        raise ValidationError(message % {"time": _written(times[differing[0]]), "series": block})
    if not (own := status != SampleStatus.REPEATED).all():
        _replace(block, source, times[own], values[own])


def _replace(block: SampleBlock, key: Key, times: Any, values: Any) -> None:
    block.delete()
    insert_blocks(block_rows(key, block.origin_id, times, values))


def _written(time_us: int) -> str:
    return time_at(time_us).isoformat()
