"""Turns what is presumed into dates on the vehicles and the fleet, as ordinary edits with history."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction

from fleet.features.observation.selectors import LogSpan, VehicleSpan
from fleet.platform.access import Actor, Permission, new_origin, present_vehicles
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.records.rows import to_row
from fleet.records.services import build_change
from fleet.records.settings import change_settings
from fleet.records.staleness import mark_stale

_STARTS, _ENDS = ("commissioned_on", "records_from"), ("retired_on", "records_until")


def log_dates(log: LogSpan) -> dict[str, date | None]:
    return {"records_from": log.first_day, "records_until": log.last_day}


@transaction.atomic
def confirm_spans(
    spans: Iterable[VehicleSpan], actor: Actor, log: dict[str, date | None] | None = None
) -> int:
    """Says how many vehicles it changed. It skips other depots' vehicles, and ends that have a date."""
    actor.require(Permission.MANAGE)
    if log:
        change_settings(actor, **log)
    presumed, zone = {span.vehicle_id: span.presumed for span in spans}, FleetSettings.load().zone
    ids = presumed.keys() & set(present_vehicles(actor).values_list("pk", flat=True))
    locked = Vehicle.objects.select_for_update(no_key=True, of=["self"]).select_related("model", "depot")
    edits = []
    for vehicle in locked.order_by("pk").in_bulk(ids).values():
        before = to_row(vehicle, zone)
        for name, day in presumed[vehicle.pk].items():
            if not any(getattr(vehicle, each) for each in (_STARTS if name in _STARTS else _ENDS)):
                setattr(vehicle, name, day)
        if (after := to_row(vehicle, zone)) != before:
            vehicle.clean()
            edits.append((vehicle, before, after))
    if edits:
        origin, vehicles = new_origin(actor), [vehicle for vehicle, _before, _after in edits]
        Vehicle.objects.bulk_update(vehicles, [*_STARTS, "retired_on"], batch_size=200)
        Change.objects.bulk_create(
            build_change(vehicle, Change.Action.EDITED, origin, zone=zone, before=before, after=after)
            for vehicle, before, after in edits
        )
        mark_stale((vehicle.pk for vehicle in vehicles), keep_checkpoints=True)
    return len(edits)
