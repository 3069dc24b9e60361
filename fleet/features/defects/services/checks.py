"""Checklists, and the checks that drivers send."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.features.attachments.uploads import Upload
from fleet.features.defects.models import READING_SOURCE, Checklist, Defect, VehicleCheck
from fleet.features.defects.services.defects import report_defect
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import Source
from fleet.features.meters.services import store_readings
from fleet.platform.access import Actor, Permission, new_origin, owns
from fleet.platform.language import STANDARD_NAMES, english_name
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import Lookup
from fleet.records.services import log_change

STANDARD_NAMES.add("All other models")


@dataclass(frozen=True)
class Finding:
    description: str
    severity: str = Defect.Severity.MINOR
    photos: Sequence[Upload] = ()
    reference: str = ""  # left empty, it is given one


@transaction.atomic
def save_check(
    check: VehicleCheck,
    findings: Sequence[Finding],
    actor: Actor,
    *,
    odometer_km: float | None = None,
    engine_hours: float | None = None,
) -> VehicleCheck:
    """Stores the check with its defects and reading, or returns the one that has its key.

    A meter value is never refused: a wrong one must not keep a defect back, and the cleaning will find it.
    """
    actor.require(Permission.REPORT)
    if not owns(actor, check.vehicle, check.checked_at):
        raise ValidationError(_("This vehicle was not at one of your depots at that time."))
    Vehicle.objects.select_for_update(no_key=True).get(pk=check.vehicle_id)
    if stored := VehicleCheck.objects.filter(key=check.key).first():
        return stored
    check.origin = new_origin(actor)
    check.save()
    if (odometer_km, engine_hours) != (None, None):
        source = Lookup().find(Source, READING_SOURCE)
        reading = NewReading(check.vehicle_id, check.checked_at, source.pk, odometer_km, engine_hours)
        store_readings([reading], check.origin)
    for finding in findings:
        report_defect(
            _row(check.vehicle, check.checked_at, finding), actor, photos=finding.photos, found_in=check
        )
    return check


def _row(vehicle: Vehicle, time: datetime, finding: Finding) -> dict[str, str]:
    return {
        "vehicle": vehicle.code,
        "reported_at": time.isoformat(),
        "description": finding.description,
        "severity": finding.severity,
        "reference": finding.reference,
    }


@transaction.atomic
def save_checklist(checklist: Checklist, actor: Actor) -> Checklist:
    require_checklists(actor)
    checklist.full_clean(validate_unique=False, validate_constraints=False)
    if Checklist.objects.filter(model=checklist.model_id).exclude(pk=checklist.pk).exists():
        raise ValidationError({"model": _("There is a checklist for this already. Edit that one.")})
    stored = Checklist.objects.filter(pk=checklist.pk).first()
    checklist.save()
    log_change(
        actor,
        "checklists",
        checklist.pk,
        before=_logged(stored) if stored else None,
        after=_logged(checklist),
    )
    return checklist


@transaction.atomic
def delete_checklist(checklist: Checklist, actor: Actor) -> None:
    require_checklists(actor)
    log_change(actor, "checklists", checklist.pk, before=_logged(checklist))
    checklist.delete()


def require_checklists(actor: Actor) -> None:
    """All depots share them."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()


def _logged(checklist: Checklist) -> dict[str, str]:
    return {
        "name": english_name(checklist),
        "safety_items": checklist.safety_items,
        "other_items": checklist.other_items,
    }
