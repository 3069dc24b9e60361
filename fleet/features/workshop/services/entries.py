"""The entries of the workshop and the release board. Each is safe to send twice."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Replace
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Downtime, Job
from fleet.features.wear.models import Measurement
from fleet.features.workshop.selectors.release_board import OpenStop, stops_of
from fleet.platform.access import Actor, Permission, new_origin, present_vehicles
from fleet.platform.models.names import find_twin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import find_named
from fleet.records.rows import Row
from fleet.records.services import save_record, save_row
from reliability_core.operations.states import State

_REPEAT_WITHIN = timedelta(minutes=1)


class AlreadyOpen(Exception):
    """The vehicle has an open job of this type, and the new one may be the same."""

    def __init__(self, stops: list[OpenStop]) -> None:
        self.stops = stops


def vehicles_in_service(actor: Actor) -> QuerySet[Vehicle]:
    return present_vehicles(actor).exclude(retired_on__lt=FleetSettings.load().today)


def find_vehicles(actor: Actor, text: str, most: int) -> tuple[list[Vehicle], bool]:
    """By code or plate, and whether they match it whole. A plate's case, spaces and hyphens do not matter."""
    text = text.strip()
    plate = text.replace(" ", "").replace("-", "") or text
    bare = Replace(Replace("plate", Value(" ")), Value("-"))
    vehicles: QuerySet[Vehicle] = vehicles_in_service(actor).alias(bare=bare)

    def like(lookup: str) -> Q:
        # SQLite knows the case of Latin letters only.
        pairs = [(f"{name}__{lookup}", value) for name, value in (("code", text), ("bare", plate))]
        return Q(*pairs, *((name, value.upper()) for name, value in pairs), _connector=Q.OR)

    if coded := find_named(vehicles, text):
        return [coded], True
    for whole, condition in ((True, like("iexact")), (False, like("icontains"))):
        if text and (found := list(vehicles.filter(condition)[:most])):
            return found, whole
    return [], False


@transaction.atomic
def open_job(job: Job, row: Row, actor: Actor, *, besides: Sequence[int] = ()) -> Job:
    """Adds a job, unless the vehicle has open ones of its type `besides` those that the sender has seen."""
    actor.require(Permission.ENTER)
    state = State.REPAIR if job.type == Job.Type.FAILURE else State.MAINTENANCE
    stops = [stop for stop in lock_and_list_open(job.vehicle) if stop.state is state]
    own = type(job).objects.filter(vehicle=job.vehicle)
    if job.reference and (reference := find_twin(own, "reference", job.reference)):
        stored = own.get(reference=reference)
        heading = row.get("system") or row.get("kind")
        if (str(stored.system or stored.kind), stored.description) == (heading, row["description"]):
            return stored  # a script's request, sent again
        job.reference = ""  # another job, which gets a reference of its own
    if any(stop.record_id not in besides for stop in stops):
        raise AlreadyOpen(stops)
    return save_row(job, row, actor)


@transaction.atomic
def mark_idle(
    vehicle: Vehicle,
    actor: Actor,
    *,
    state: str = Downtime.State.ORGANISATIONAL,
    reason: str = "",
    expected_back_at: datetime | None = None,
) -> bool:
    """Opens downtime in that state from now, in place of the other state's. False if it is open already."""
    actor.require(Permission.ENTER)
    stops = [stop for stop in lock_and_list_open(vehicle) if not stop.is_job]
    if any(stop.state.name.lower() == state for stop in stops):
        return False
    now = timezone.now()
    _end(stops, now, actor)
    record = Downtime(
        vehicle=vehicle, started_at=now, state=state, reason=reason, expected_back_at=expected_back_at
    )
    save_record(record, actor)
    return True


@transaction.atomic
def mark_back(vehicle: Vehicle, actor: Actor) -> bool:
    """Ends the vehicle's idle and waiting time; a job is closed on its own. False if there was none."""
    actor.require(Permission.ENTER)
    stops = [stop for stop in lock_and_list_open(vehicle) if not stop.is_job]
    _end(stops, timezone.now(), actor)
    return bool(stops)


@transaction.atomic
def save_wear(
    vehicle: Vehicle,
    time: datetime,
    rows: Sequence[Mapping[str, Any]],
    actor: Actor,
    *,
    correcting: Sequence[Measurement] = (),
) -> None:
    """All of one grid or none. A value that is stored for the same minute already is a repeat.

    A row for the parameter and position of one of `correcting` edits that measurement.
    """
    actor.require(Permission.ENTER)
    if not rows:
        raise ValidationError(_("Enter at least one value."))
    lock_and_list_open(vehicle)
    near = vehicle.measurements.filter(time__range=(time - _REPEAT_WITHIN, time + _REPEAT_WITHIN))
    stored = set(near.values_list("parameter__name", "position__name", "value"))
    origin = new_origin(actor)
    earlier = {(each.parameter.name, getattr(each.position, "name", "")): each for each in correcting}
    for row in rows:
        if measurement := earlier.get((row["parameter"], row["position"])):
            measurement.time = time
            save_row(measurement, row, actor, origin=origin)
        elif (row["parameter"], row["position"] or None, row["value"]) not in stored:
            save_row(Measurement(vehicle=vehicle, time=time), row, actor, origin=origin)


def lock_and_list_open(vehicle: Vehicle) -> list[OpenStop]:
    """The lock makes the second of two people who enter the same thing see the first one's record."""
    Vehicle.objects.select_for_update(no_key=True).get(pk=vehicle.pk)
    return stops_of(vehicle.pk)


def _end(stops: list[OpenStop], now: datetime, actor: Actor) -> None:
    for record in Downtime.objects.filter(pk__in=[stop.record_id for stop in stops]):
        record.finished_at = now
        save_record(record, actor)
