"""Drops old samples and keeps their roll-ups. It is off unless a setting asks."""

import logging
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction

from fleet.features.signals.models import SampleBlock
from fleet.features.signals.selectors.samples import microseconds
from fleet.features.signals.selectors.series import SeriesState, series_states
from fleet.features.signals.services.samples import lock_series
from fleet.features.signals.storage.codec import to_us
from fleet.platform.registry import Registry

logger = logging.getLogger(__name__)

RUN_S = 120  # then the other series wait for the next run

# What reads raw samples says here, in its `results`, from which time it still needs them; infinity if none.
SAMPLES_NEEDED_FROM: Registry[Callable[[SeriesState], float]] = Registry("results")


def drop_old_samples(after_days: int, now: datetime) -> int:
    """Says of how many blocks. One without a roll-up stays, being no larger than that would be."""
    before_us, deadline, dropped = to_us(now - timedelta(after_days)), time.monotonic() + RUN_S, 0
    due = SampleBlock.objects.filter(last_us__lt=before_us, hours__isnull=False, data__isnull=False)
    for key in list(due.values_list("vehicle", "signal").distinct()):
        if time.monotonic() > deadline:
            break
        with transaction.atomic():
            if not lock_series([key])[key].count:  # it has been deleted meanwhile
                transaction.set_rollback(True)
                continue
            (state,) = series_states([key[1]], [key[0]])
            needed_us = min([before_us, *(microseconds(ask(state)) for ask in SAMPLES_NEEDED_FROM.values())])
            dropped += due.filter(vehicle=key[0], signal=key[1], last_us__lt=needed_us).update(
                data=None, open_to=""
            )
    if dropped:
        logger.info("The samples of %d old blocks were dropped", dropped)
    return dropped
