"""Doubts about meter values."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Abs

from fleet.features.health.selectors.scope import Scope, key_of
from fleet.features.meters.models import HeldReading, MeterChange, ProposedMeterChange, Reading, SuspectPoint
from fleet.features.telematics.models.devices import UnknownDevice
from fleet.platform.models.fields import Meter
from fleet.records.models import Change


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


def unknown_devices(scope: Scope) -> list[Any]:
    devices = UnknownDevice.objects.annotate(key=key_of("pk")).order_by("-kept", "pk")
    return list(devices) if scope.is_whole_fleet else []


def held_values(scope: Scope) -> QuerySet[Any]:
    """Each with the `stored` value under its key, the largest difference first."""
    rival = Reading.objects.filter(**{name: OuterRef(name) for name in ("vehicle", "time", "source")})
    stored = Case(
        When(meter=Meter.KM, then=Subquery(rival.values("odometer_km"))),
        default=Subquery(rival.values("engine_hours")),
    )
    return (
        scope.own(HeldReading.objects.filter(dismissed=False))
        .annotate(key=key_of("pk"), code=F("vehicle__code"), source_name=F("source__name"), stored=stored)
        .filter(Q(stored=None) | ~Q(stored=F("value")))  # else the reading has been corrected to it
        .order_by(Abs(F("value") - F("stored")).desc(nulls_first=True), "pk")
    )
