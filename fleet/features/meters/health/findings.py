"""Doubtful meter values, and how much of the history each puts in doubt."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import (
    Case,
    Count,
    DateTimeField,
    Exists,
    ExpressionWrapper,
    F,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import Abs

from fleet.features.health.selectors.impact import RankedFindings, ranked
from fleet.features.health.selectors.scope import Scope, key_of
from fleet.features.health.selectors.survey import Survey
from fleet.features.meters.models import (
    LAST_ON_DATE,
    HeldReading,
    MeterChange,
    ProposedMeterChange,
    Reading,
    SuspectPoint,
)
from fleet.platform.models.fields import Meter
from fleet.records.models import Change
from fleet.results import layers, result_store


def suspect_points(scope: Scope) -> QuerySet[Any]:
    """First those beyond the good points, where distance is lost; then the furthest off."""
    edited = Change.objects.filter(
        kind=OuterRef("kind"),
        record_id=OuterRef("record_id"),
        origin__at__gt=OuterRef("vehicle__result__computed_at"),
    )
    return (
        scope.own(SuspectPoint.objects.filter(~Exists(edited)))  # those wait for the recompute
        .annotate(key=key_of("kind", "record_id", "meter"), code=F("vehicle__code"))
        .order_by(Abs(F("value") - F("expected")).desc(nulls_first=True), "vehicle", "time", "record_id")
    )


def proposed_changes(scope: Scope) -> list[Any]:
    """First those on which the most values depend."""
    at_that_time = MeterChange.objects.filter(vehicle=OuterRef("vehicle"), time=OuterRef("time"))
    proposals = scope.own(ProposedMeterChange.objects.annotate(code=F("vehicle__code")))
    for meter in Meter.values:
        recorded = at_that_time.filter(**{f"old_{meter}__isnull": False})
        proposals = proposals.exclude(Q(meter=meter) & Exists(recorded))
    found = list(proposals.order_by("-points", "vehicle", "time"))
    for each in found:
        each.key = f"{each.vehicle_id}:{each.meter}:{each.time.timestamp():.0f}"
    return found


def conflicting_values(scope: Scope) -> QuerySet[Any]:
    """Each with the `stored` value under its key, the largest difference first."""
    in_use = Reading.objects.filter(**{name: OuterRef(name) for name in ("vehicle", "time", "source")})
    stored = Case(
        When(meter=Meter.KM, then=Subquery(in_use.values("odometer_km"))),
        default=Subquery(in_use.values("engine_hours")),
    )
    on_its_date = Reading.objects.filter(
        Q(odometer_km=OuterRef("value")) | Q(engine_hours=OuterRef("value")),
        vehicle=OuterRef("vehicle"),
        source=OuterRef("source"),
        time__gt=OuterRef("time"),
        time__lte=ExpressionWrapper(OuterRef("time") + LAST_ON_DATE, DateTimeField()),
    )
    return (
        scope.own(HeldReading.objects.filter(~Exists(on_its_date), dismissed=False))
        .annotate(key=key_of("pk"), code=F("vehicle__code"), source_name=F("source__name"), stored=stored)
        .filter(Q(stored=None) | ~Q(stored=F("value")))  # else the reading has been corrected to it
        .order_by(Abs(F("value") - F("stored")).desc(nulls_first=True), "pk")
    )


class _Suspects(NamedTuple):
    """Of one vehicle's meter."""

    lost_days: float  # before its first good point and after its last, where no distance is known
    touched_days: float  # one for each value, but no more than they span


def rank_meter_changes(survey: Survey, found: list[Any]) -> RankedFindings:
    shares = Counter((drop.vehicle_id, drop.meter) for drop in found)
    points = suspect_points(survey).filter(vehicle__in={pk for pk, _meter in shares})
    days = {key: each.lost_days / shares[key] for key, each in _by_meter(survey, points) if key in shares}
    return ranked(found, lambda drop: days.get((drop.vehicle_id, drop.meter), 0))


def rank_suspects(survey: Survey, found: QuerySet[Any]) -> RankedFindings:
    """The days that a proposed meter change would win back are counted there, where their remedy is."""
    dismissed = survey.dismissed("meter-changes")
    proposed = {
        (drop.vehicle_id, drop.meter) for drop in proposed_changes(survey) if drop.key not in dismissed
    }
    days = [1 if key in proposed else max(each) for key, each in _by_meter(survey, found)]
    return RankedFindings(found, sum(days))


def rank_conflicting_values(_survey: Survey, found: QuerySet[Any]) -> RankedFindings:
    return RankedFindings(found, found.count())


def _by_meter(survey: Survey, points: QuerySet[Any]) -> Iterator[tuple[tuple[int, str], _Suspects]]:
    vehicles = result_store.read(layers.VEHICLES)
    places = {pk: place for place, pk in enumerate(vehicles["vehicle"].tolist())}
    groups = points.order_by().values_list("vehicle", "meter").annotate(Min("time"), Max("time"), Count("pk"))
    for pk, meter, first, last, count in groups:
        if pk in places:
            good = vehicles[meter][places[pk]]
            lost = survey.days_on_record(first.timestamp(), good["first_at"])
            lost += survey.days_on_record(good["last_at"], last.timestamp())
            yield (pk, meter), _Suspects(lost, min(count, (last - first).days + 1))
