"""Marks a job's claim, and keeps its payment as a credit line of the job."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job, JobLine
from fleet.features.units.models import Unit
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.cover import warranties_of
from fleet.platform.access import Actor, Permission
from fleet.platform.language import english_name
from fleet.platform.models.settings import FleetSettings
from fleet.records.services import EditConflict, log_change, save_record
from fleet.records.validation import check_scope

_FIELDS = ("status", "claimed", "paid", "note")


@transaction.atomic
def set_claim(job: Job, actor: Actor, *, status: str, **values: Any) -> Claim | None:
    """Takes `claimed`, `paid` and `note`; those left out stay. An empty status withdraws the claim."""
    actor.require(Permission.MANAGE)
    if not (job := job.kind_model.objects.select_for_update(no_key=True).filter(pk=job.pk).first()):
        raise EditConflict.deleted()
    check_scope(actor, job)
    fleet, stored = FleetSettings.load(), Claim.objects.filter(job=job).first()
    claim, before = stored or Claim(job=job), _row(job, stored)
    if status != claim.status:
        claim.status_on = fleet.today
    for name, value in (values | {"status": status}).items():
        setattr(claim, name, value)
    if status != Claim.Status.PAID:
        claim.paid = None
    elif not claim.paid:
        raise ValidationError({"paid": _("Give the amount that was paid.")})
    elif claim.claimed and claim.paid > claim.claimed:
        # A slipped digit would else become a credit that outweighs the job.
        raise ValidationError({"paid": _("This is more than was claimed. Correct one of the two.")})
    if status:
        claim.clean_fields()
        claim.save()
    elif stored:
        stored.delete()
    _credit(job, actor, fleet, former=before and before["paid"], paid=claim.paid)
    after = _row(job, claim if status else None)
    log_change(actor, "claims", job.pk, before=before, after=after, vehicle_id=job.vehicle_id)
    return claim if status else None


def credit_line(lines: list[JobLine], paid: float | None) -> JobLine | None:
    """A line has no lasting id, so the credit is known by its amount."""
    return next((each for each in reversed(lines) if paid and each.cost == -paid), None)


def _row(job: Job, claim: Claim | None) -> Any:
    return claim and {"name": english_name(job), **{name: getattr(claim, name) for name in _FIELDS}}


def _credit(
    job: Job, actor: Actor, fleet: FleetSettings, *, former: float | None, paid: float | None
) -> None:
    """A credit of this amount that the job has already, say from an import, is not given twice."""
    lines = list(job.lines.all())
    if former != paid and (old := credit_line(lines, former)):
        lines.remove(old)
    if paid and not credit_line(lines, paid):
        payers = {
            each.supplier_id if isinstance(each, Unit) else None for each in warranties_of(job, fleet.zone)
        }
        lines.append(JobLine(cost=-paid, supplier_id=payers.pop() if len(payers) == 1 else None))
    save_record(job, actor, lines=lines)
