"""Reads, keeps and renews the views. What a view holds is its builder's business."""

import hashlib
import json
import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from enum import Enum, auto
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from django.utils import timezone

from fleet import __version__
from fleet.platform.locks import named_lock
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.request_cache import request_cache
from fleet.platform.writing import try_write
from fleet.results.freshness import records_are_waiting
from fleet.results.kept.inputs import Stamps, noting_inputs, stamps_now, written_by_workers
from fleet.results.models import KeptView

logger = logging.getLogger(__name__)

CURRENT_FOR = timedelta(minutes=15)  # figures run up to "now", so they age even if nothing is written
SHOWN_FOR = timedelta(hours=2)
FORGOTTEN_AFTER = timedelta(days=4)  # outlasts a long weekend
MOST_VIEWS = 200
REST = 4  # a view is left alone for so many times as long as it took

Terms = dict[str, Any]  # JSON: which view, and all that it depends on besides the database and the clock
_failed_at: dict[str, datetime] = {}  # by key, or a view that fails would be tried unasked all day


class Built(NamedTuple):
    parts: Any  # JSON
    stale: bool  # a result that it read was lagging
    worth_keeping: bool = True


Build = Callable[[Terms, FleetSettings], Built]


class Answer(NamedTuple):
    parts: Any
    stale: bool
    as_of: datetime | None  # None if it was worked out just now


class _State(Enum):
    CURRENT = auto()
    BEHIND = auto()  # it may be shown, but not as fresh
    VOID = auto()


def answer(terms: Terms, fleet: FleetSettings, build: Build) -> Answer:
    """The kept view, or else one that is worked out now. Neither waits for a write, or fails with one."""
    now, own = timezone.now(), KeptView.objects.filter(key=_key(terms))
    if view := own.first():
        waiting = records_are_waiting()  # before the stamps: a recompute takes the marks and adds a revision
        state = _state(view, stamps_now(view.inputs), fleet, now)
        if state is not _State.VOID:
            if view.opened_at <= view.computed_at:
                try_write(partial(own.update, opened_at=now))
            return Answer(view.parts, view.stale or waiting or state is _State.BEHIND, view.computed_at)
    built, values = _work_out(terms, build)
    if built.worth_keeping:
        try_write(partial(_add, terms, values | {"opened_at": values["computed_at"]}))
    return Answer(built.parts, built.stale, None)


def renew(
    build: Build, unasked: Callable[[], list[Terms]], *, within_s: float = math.inf, everything: bool = False
) -> None:
    """The oldest first, and then those `unasked` that are missing.

    Unless `everything`, one that nobody has opened since is only kept fit to show.
    """
    deadline = time.monotonic() + within_s
    with named_lock("kept-views", wait=everything) as acquired:
        if not acquired:
            return
        views = list(KeptView.objects.defer("parts").order_by("computed_at"))
        wanted, now = {_key(terms): terms for terms in unasked()}, timezone.now()
        if not views and not wanted:
            return
        stamps = stamps_now({table for view in views for table in view.inputs}) if views else {}
        fleet = FleetSettings.load()
        for view in views:
            if time.monotonic() > deadline:
                return
            state, is_wanted = _state(view, stamps, fleet, now), wanted.pop(view.key, None)
            if (now - view.opened_at > FORGOTTEN_AFTER and not is_wanted) or view.key != _key(view.terms):
                view.delete()
            elif state is not _State.CURRENT and (everything or _is_due(view, state, now)):
                _renew(view.terms, build)
        missing = [
            terms for key, terms in wanted.items() if _failed_at.get(key, now - SHOWN_FOR) <= now - SHOWN_FOR
        ]
        # Not during the first recompute of an import, when the figures would be of a part of the fleet.
        if missing and not Vehicle.objects.filter(result=None).exists():
            for terms in takewhile(lambda _terms: time.monotonic() <= deadline, missing):
                _renew(terms, build, is_new=True)


def _state(view: KeptView, stamps: Stamps, fleet: FleetSettings, now: datetime) -> _State:
    changed = {table for table, stamp in view.inputs.items() if stamps.get(table) != stamp}
    age = now - view.computed_at
    same_day = view.computed_at.astimezone(fleet.zone).date() == now.astimezone(fleet.zone).date()
    if changed - written_by_workers() or not same_day or abs(age) > SHOWN_FOR:
        return _State.VOID
    return _State.BEHIND if changed or abs(age) > CURRENT_FOR else _State.CURRENT


def _is_due(view: KeptView, state: _State, now: datetime) -> bool:
    age = now - view.computed_at
    wanted = view.opened_at > view.computed_at or state is _State.VOID or age > SHOWN_FOR / 2
    return wanted and age.total_seconds() >= (1 + REST) * view.took_s


def _renew(terms: Terms, build: Build, *, is_new: bool = False) -> None:
    own = KeptView.objects.filter(key=_key(terms))
    try:
        built, values = _work_out(terms, build)
    except Exception:  # one view must not hold up the others; its next reader gets the error
        logger.exception("The view %s could not be renewed", terms)
        _failed_at[_key(terms)] = timezone.now()
        own.delete()
        return
    if not built.worth_keeping:
        own.delete()
    elif not own.update(**values) and is_new:
        with suppress(IntegrityError), transaction.atomic():  # a reader may be first
            _add(terms, values | {"opened_at": values["computed_at"]})


def _work_out(terms: Terms, build: Build) -> tuple[Built, dict[str, Any]]:
    now, began = timezone.now(), time.monotonic()
    with request_cache(), noting_inputs() as inputs:  # a cache of its own, or a read would go unnoticed
        built = build(terms, FleetSettings.load())
    values = {"parts": built.parts, "stale": built.stale, "inputs": inputs}
    return built, values | {"computed_at": now, "took_s": time.monotonic() - began}


def _add(terms: Terms, values: dict[str, Any]) -> None:
    KeptView(key=_key(terms), terms=terms, **values).save()
    surplus = KeptView.objects.order_by("-opened_at").values("key")[MOST_VIEWS:]
    KeptView.objects.filter(key__in=surplus).delete()


def _key(terms: Terms) -> str:
    """Another release may draw the view differently."""
    return hashlib.sha256(json.dumps([__version__, terms], sort_keys=True).encode()).hexdigest()
