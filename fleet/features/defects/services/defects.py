"""Reporting a defect, and deciding on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.attachments.services import attach
from fleet.features.attachments.uploads import Upload
from fleet.features.defects.kinds import DEFECTS
from fleet.features.defects.models import REPAIR_KIND, TAKEN_INTO_JOB, Defect, VehicleCheck
from fleet.features.jobs.models import Failure, Job, Maintenance
from fleet.features.workshop.selectors.release_board import stops_of
from fleet.features.workshop.services.entries import open_job
from fleet.platform.access import Actor, Permission, known_vehicles
from fleet.platform.models.names import find_twin
from fleet.platform.models.people import Role
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import Lookup
from fleet.records.rows import apply_row
from fleet.records.services import EditConflict, save_record


@transaction.atomic
def report_defect(
    row: Mapping[str, Any],
    actor: Actor,
    *,
    photos: Sequence[Upload] = (),
    found_in: VehicleCheck | None = None,
) -> tuple[Defect, bool]:
    """Adds an open defect from a row of the kind's columns, and says whether it is new.

    A reference that the sender has used for that vehicle is a repeat, and changes nothing.
    """
    actor.require(Permission.REPORT)
    defect = Defect(found_in=found_in, reported_at=timezone.now())
    apply_row(defect, row, FleetSettings.load().zone, Lookup(known_vehicles(actor)))
    if defect.status != Defect.Status.OPEN or defect.deferred_until or defect.decision_note:
        raise ValidationError({"status": _("A defect is reported as open. The workshop decides on it.")})
    if defect.vehicle_id and defect.reference:
        Vehicle.objects.select_for_update(no_key=True).get(pk=defect.vehicle_id)
        own = DEFECTS.visible_to(actor).filter(vehicle=defect.vehicle)
        if reference := find_twin(own, "reference", defect.reference):
            return own.get(reference=reference), False
    # This is the one record that a driver writes, still under their name and within their depots.
    save_record(defect, replace(actor, role=Role.MECHANIC))
    if photos:
        attach(defect, photos, actor)
    return defect, True


def defer(defect: Defect, until: date, actor: Actor, *, note: str = "") -> Defect:
    if until <= FleetSettings.load().today:
        raise ValidationError({"until": _("Choose a day after today.")})
    return _decide(defect, actor, Defect.Status.DEFERRED, note, until=until)


def dismiss(defect: Defect, actor: Actor, *, note: str) -> Defect:
    if not note.strip():
        raise ValidationError({"note": _("Say why. The driver will read it.")})
    return _decide(defect, actor, Defect.Status.DISMISSED, note)


def reopen(defect: Defect, actor: Actor) -> Defect:
    return _decide(defect, actor, Defect.Status.OPEN, "")


def take_into_job(defect: Defect, job: Job, actor: Actor) -> Defect:
    if job.vehicle_id != defect.vehicle_id:
        raise ValidationError({"job": _("That job is on another vehicle.")})
    note = TAKEN_INTO_JOB % {"reference": job.reference}
    return _decide(defect, actor, Defect.Status.CLOSED, note, job=job)


@transaction.atomic
def start_job(defect: Defect, actor: Actor, *, as_failure: bool = False) -> Job:
    """Takes the vehicle off the line from now: for maintenance, unless the mechanic calls it a failure."""
    actor.require(Permission.ENTER)
    defect = _locked(defect)
    if defect.job:  # sent twice, or a colleague was quicker
        return defect.job
    now, job = timezone.now().isoformat(), (Failure if as_failure else Maintenance)(vehicle=defect.vehicle)
    row: dict[str, Any] = {"description": defect.description}
    if as_failure:
        row |= {"occurred_at": now, "system": defect.system and defect.system.name}
    else:
        row |= {"started_at": now, "kind": REPAIR_KIND}
    started = open_job(job, row, actor, besides=[stop.record_id for stop in stops_of(defect.vehicle_id)])
    take_into_job(defect, started, actor)
    return started


@transaction.atomic
def _decide(
    defect: Defect, actor: Actor, status: str, note: str, *, until: date | None = None, job: Job | None = None
) -> Defect:
    actor.require(Permission.ENTER)
    defect = _locked(defect)
    if not defect.is_unsettled and status != Defect.Status.OPEN:
        if (defect.status, defect.job_id) == (status, job and job.pk):
            return defect
        message = _("This defect is already %(status)s. Open it again to decide otherwise.")
        raise EditConflict(message % {"status": defect.get_status_display()}, code="conflict")
    defect.status, defect.decision_note, defect.deferred_until, defect.job = status, note, until, job
    return save_record(defect, actor)


def _locked(defect: Defect) -> Defect:
    if stored := Defect.objects.select_for_update(no_key=True).filter(pk=defect.pk).first():
        return stored
    raise EditConflict.deleted()
