"""The stored results of each condition signal and its component, and whether they lag behind the records."""

import hashlib
from collections import defaultdict
from collections.abc import Collection
from enum import IntEnum
from typing import Any, NamedTuple

from django.db.models import Count, Q, Sum
from django.utils import timezone

from fleet.features.parts.layers import COMMISSIONINGS, FITTINGS, PARTS
from fleet.features.parts.models import Fitment
from fleet.features.prognostics.models import SignalResult
from fleet.features.signals.models import Series, Signal
from fleet.features.signals.storage.codec import US
from fleet.results import result_store
from fleet.results.layers import VEHICLES, Layer, Rows, _flags, _ids, _layer, _numbers, joined

METHOD_VERSION = 1  # raise it when a method changes, and every result is computed again


class State(IntEnum):
    BEYOND_LIMIT = 0
    DRIFTING = 1
    NORMAL = 2


class Basis(IntEnum):
    SIGNALS = 0
    AGE = 1
    NONE = 2


# For each condition signal, a row for each vehicle that has sent it. What is not known is NaN.
HEALTH = _layer(
    "health",
    ("state", "i1"),
    *_numbers("value", "sampled_s"),  # the latest sample of the present part
    *_numbers("replaced_s", "departure", "noise", "per_day", "since_s", "limit_s"),
    *_flags("judged"),  # its own past is long enough to show a drift
    *_flags("lasting", "lingering"),  # enough to raise an alert, and to keep one open
)
# The same, with a row for each day with samples, and cut into blocks of vehicles.
CURVES = _layer("curves", *_numbers("time", "seen", "expected"))
# For each component, a row for each running part. Its facts name the meter.
LIVES = _layer(
    "lives",
    *_ids("position"),
    ("basis", "i1"),
    ("digest", "<u8"),  # of all that the forecast was made from
    *_numbers("sampled_s", "age", "remaining", "lower", "upper"),
    *_numbers("daily_usage"),
    *_flags("metered"),  # otherwise the vehicle has no readings, and is taken to be used like the others
)
LEARNED = "learned"  # for each component, its model


class Stamp(NamedTuple):
    terms: str
    samples: str


def digest(*parts: object) -> str:
    return hashlib.blake2b(repr((METHOD_VERSION, parts)).encode(), digest_size=16).hexdigest()


def has_signals() -> bool:
    return Series.objects.filter(signal__role=Signal.Role.CONDITION, count__gt=0).exists()


def _wanted_terms() -> dict[tuple[str, int], tuple[str, list[int]]]:
    """By kind and subject: the terms of a result that is up to date, and the signals that it reads."""
    fields = ("pk", "name", "role", "component", "position", "lower_limit", "upper_limit")
    signals = list(
        Signal.objects.order_by("pk").values_list(*fields, "component__assume_original", named=True)
    )
    duty = [each.pk for each in signals if each.role == Signal.Role.DUTY]
    if len(duty) == len(signals):
        return {}
    parts, fittings, new = map(result_store.stamps_of, (PARTS, FITTINGS, COMMISSIONINGS))
    fitments = list(Fitment.objects.order_by("pk").values_list())
    subjects = defaultdict(list)
    for each in signals:
        if each.role == Signal.Role.CONDITION:
            subjects[HEALTH.name, each.pk].append(each)
            if each.component:
                subjects[LIVES.name, each.component].append(each)
    return {
        key: (
            digest(own, duty, parts.get(own[0].component), fittings.get(own[0].component), new, fitments),
            [*(each.pk for each in own), *duty],
        )
        for key, own in subjects.items()
    }


def wanted_stamps() -> dict[tuple[str, int], Stamp]:
    if not (wanted := _wanted_terms()):
        return {}
    now = timezone.now()
    ahead = Count("pk", filter=Q(last_us__gt=int(now.timestamp() * US)))
    series = (
        Series.objects.values_list("signal").annotate(Count("pk"), Sum("revision"), ahead=ahead).order_by()
    )
    sums = {row[0]: row[1:] for row in series}
    shared = now.date(), result_store.stamps_of(VEHICLES)
    return {
        key: Stamp(terms, digest([sums.get(pk) for pk in signal_ids], shared))
        for key, (terms, signal_ids) in wanted.items()
    }


def _stored(*fields: str) -> dict[tuple[str, int], tuple[Any, ...]]:
    results = SignalResult.objects.filter(kind__in=[HEALTH.name, LIVES.name])
    return {row[:2]: row[2:] for row in results.values_list("kind", "subject_id", *fields)}


def lagging(layer: Layer, *, rested: bool = False) -> dict[int, Stamp]:
    """The subjects whose result is out of date. With `rested`, only those that a worker should take now."""
    if not (wanted := wanted_stamps()):
        return {}
    stored, now, found = _stored("terms", "samples", "rests_until"), timezone.now(), {}
    for (kind, pk), stamp in wanted.items():
        terms, samples, rests_until = stored.get((kind, pk), ("", "", now))
        resting = rested and rests_until > now and terms == stamp.terms
        if kind == layer.name and (terms, samples) != stamp and not resting:
            found[pk] = stamp
    return found


def terms_are_lagging(layer: Layer) -> bool:
    """Leaves new samples aside: they never stop coming, and one more hardly moves a date."""
    wanted = {key: (terms,) for key, (terms, _ids) in _wanted_terms().items() if key[0] == layer.name}
    return bool(wanted) and not wanted.items() <= _stored("terms").items()


def read(
    layer: Layer, subject_ids: Collection[int], block: int = 0
) -> dict[int, tuple[Rows, dict[str, Any]]]:
    """Rows and facts. Subjects without a result are left out."""
    results = SignalResult.objects.filter(kind=layer.name, subject_id__in=subject_ids, block=block)
    return {
        pk: (joined(layer, [data]), facts)
        for pk, data, facts in results.values_list("subject_id", "data", "facts")
    }


def drop_orphans() -> None:
    conditions = Signal.objects.filter(role=Signal.Role.CONDITION)
    components = conditions.exclude(component=None).values("component")
    kept = Q(kind__in=[HEALTH.name, CURVES.name], subject_id__in=conditions.values("pk"))
    kept |= Q(kind__in=[LIVES.name, LEARNED], subject_id__in=components)
    if (orphans := SignalResult.objects.exclude(kept)).exists():
        orphans.delete()


def drop_all() -> None:
    SignalResult.objects.all().delete()
