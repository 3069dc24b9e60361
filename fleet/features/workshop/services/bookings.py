"""Turns booked work into a job."""

from django.db import transaction
from django.utils import timezone

from fleet.features.jobs.models import Job, JobStage, Maintenance
from fleet.features.jobs.shop import WORK_SOURCES
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import as_line, items_named, job_of, offered_work
from fleet.features.workshop.services.entries import lock_and_list_open
from fleet.features.workshop.services.stages import set_stage
from fleet.platform.access import Actor, Permission
from fleet.records.services import EditConflict, save_record
from reliability_core.operations.states import State


@transaction.atomic
def start_booking(booking: Booking, actor: Actor) -> Job:
    """Opens a maintenance job from now, or joins the open one of its kind. It is safe to call twice."""
    actor.require(Permission.ENTER)
    stops = lock_and_list_open(booking.vehicle)
    try:
        booking.refresh_from_db()
    except Booking.DoesNotExist:
        raise EditConflict.deleted() from None
    if started := job_of(booking):
        return started
    same = [
        each.record_id
        for each in stops
        if (each.state, each.cause_id) == (State.MAINTENANCE, booking.kind_id)
    ]
    job = Maintenance.objects.filter(pk__in=same).first()
    job = job or Maintenance(vehicle=booking.vehicle, kind=booking.kind, started_at=timezone.now())
    named = items_named(booking.items, offered_work(booking.vehicle, actor))
    lines = dict.fromkeys(as_line(named[line].text) if line in named else line for line in booking.items)
    job.description = "\n".join(filter(None, [job.description, *lines]))
    save_record(job, actor)
    set_stage(job, JobStage.Name.IN_WORK, actor, person=booking.person, time=None if same else job.started_at)
    for source in WORK_SOURCES.values():
        waiting = source.waiting(booking.vehicle, actor)
        if keys := [item.key for item in waiting if item in named.values()]:
            source.take(job, keys, actor)
    booking.job = job.reference
    save_record(booking, actor)
    return job
