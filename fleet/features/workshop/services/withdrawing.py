"""Takes back a wrong entry. The history keeps it, and a manager can restore it there."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job, Stop
from fleet.features.jobs.stages import stages_of
from fleet.features.workshop.models import Booking
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.models.origins import EntryPoint
from fleet.records.services import delete_record

WITHDRAWN_KINDS = ("failures", "maintenance", "downtime", "job_stages", "bookings", "measurements")
FRESH_HOURS = 24


def objection(record: Any, actor: Actor) -> str:
    """Why the actor may not withdraw it. A mechanic mends slips, and leaves the settled log to a manager."""
    if actor.may(Permission.MANAGE) or isinstance(record, Booking):
        return ""
    origin = record.origin
    if origin and origin.door in (EntryPoint.FORM, EntryPoint.ADMIN):
        is_open = (
            isinstance(record, Stop) and not record.finished_at and getattr(record, "downtime_known", True)
        )
        if is_open or timezone.now() - origin.at <= timedelta(hours=FRESH_HOURS):
            return ""
    text = _(
        "Only a manager can withdraw this. You can withdraw what was entered by hand, "
        "for %(hours)d hours or while it is open."
    )
    return text % {"hours": FRESH_HOURS}


@transaction.atomic
def withdraw(record: Any, actor: Actor) -> None:
    """A job takes its stages with it, and its booking waits again."""
    actor.require(Permission.ENTER)
    if why := objection(record, actor):
        raise ValidationError(why)
    origin = new_origin(actor)
    delete_record(record, actor, origin=origin, permission=Permission.ENTER)
    if isinstance(record, Job) and not Job.objects.filter(vehicle=record.vehicle, reference=record.reference):
        for stage in stages_of(record):
            delete_record(stage, actor, origin=origin, permission=Permission.ENTER)
