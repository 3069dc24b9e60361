"""Computes the results that lag. Only the writing of one that is finished is a transaction."""

import logging
import time
from datetime import timedelta
from functools import partial

import numpy as np
from django.db import transaction
from django.utils import timezone

from fleet.features.prognostics import stored
from fleet.features.prognostics.models import SignalResult
from fleet.platform.background.processes import Map
from fleet.platform.locks import named_lock
from fleet.platform.request_cache import request_cache
from fleet.results.layers import Layer

logger = logging.getLogger(__name__)

REST = 3  # times as long as a result took, so that a stream of samples cannot keep a worker busy
_COMPANION = {stored.HEALTH.name: stored.CURVES.name, stored.LIVES.name: stored.LEARNED}


def update(layer: Layer, share: Map = map, *, wait: bool = True) -> None:
    """A worker does not `wait`, and leaves what it has only just computed."""
    with named_lock(f"signal-{layer.name}", wait=wait) as acquired:
        if not acquired:
            return
        stored.drop_orphans()
        # Stamps before samples: what changes in between leaves the result lagging, to be done again.
        stamps = stored.lagging(layer, rested=not wait)
        began = time.monotonic()
        for pk, results in zip(stamps, share(partial(_attempt, layer.name), list(stamps)), strict=True):
            rests_until = timezone.now() + timedelta(seconds=REST * (time.monotonic() - began))
            for result in results:
                result.subject_id, result.rests_until = pk, rests_until
                result.terms, result.samples = stamps[pk]
            with transaction.atomic():
                SignalResult.objects.filter(
                    kind__in=[layer.name, _COMPANION[layer.name]], subject_id=pk
                ).delete()
                SignalResult.objects.bulk_create(results, batch_size=20)


def _attempt(kind: str, subject_id: int) -> list[SignalResult]:
    from fleet.features.prognostics.computing import health, life  # slow to import

    try:
        with np.errstate(all="ignore"), request_cache():
            return (health.judge_signal if kind == stored.HEALTH.name else life.forecast_component)(
                subject_id
            )
    except (ArithmeticError, ValueError):  # the pages say so, and the other subjects go on
        logger.exception("The %s of subject %s could not be computed", kind, subject_id)
        return [SignalResult(kind=kind, data=b"", facts={"reason": "failed"})]
