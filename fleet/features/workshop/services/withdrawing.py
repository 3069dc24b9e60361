"""Takes back a wrong entry. The history keeps it, and a manager can restore it there."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job, Stop
from fleet.features.jobs.shop import WORK_SOURCES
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


def consequences(record: Any) -> Iterator[str]:
    """What someone who withdraws a job would not expect."""
    if not isinstance(record, Job):
        return
    if any(list(source.taken(record)) for source in WORK_SOURCES.values()):
        yield _("The defects that it took will be open again.")
    during = (
        record.started_at,
        record.finished_at or (timezone.now() if record.downtime_known else record.started_at),
    )
    changed = record.vehicle.fittings.filter(Q(fitted_at__range=during) | Q(removed_at__range=during))
    if serials := sorted(set(changed.values_list("unit__serial", flat=True))):
        text = _("The units that were changed during it stay so: %(serials)s. Correct that on their pages.")
        yield text % {"serials": ", ".join(serials)}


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
