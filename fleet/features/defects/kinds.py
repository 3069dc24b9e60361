from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.features.defects.models import JOB_DELETED, JOB_MOVED, Defect
from fleet.features.jobs.kinds import new_reference
from fleet.features.jobs.models import Job
from fleet.platform.access import Actor, Permission, made_by
from fleet.platform.models.origins import Origin
from fleet.records.kinds import (
    AFTER_NEW_KEY,
    BEFORE_DELETE,
    VEHICLE,
    Column,
    Fields,
    Kind,
    Type,
    kind_of,
    register_kind,
)
from fleet.records.models import Change
from fleet.records.services import save_record


class DefectKind(Kind):
    def visible_to(self, actor: Actor) -> QuerySet[Any]:
        defects = super().visible_to(actor)
        return defects if actor.may(Permission.READ) else defects.filter(made_by(actor))

    def complete(self, record: Defect, stored: Defect | None) -> None:
        if not record.reference:
            record.reference = stored.reference if stored else new_reference()
        if record.status != Defect.Status.CLOSED or (stored and stored.vehicle_id != record.vehicle_id):
            record.job = None

    def notes_on_new(self, new: Sequence[Fields]) -> Iterable[tuple[str, int]]:
        note = _("Severe defects that are open mark their vehicles “do not release”. Give old ones a status.")
        holding = Defect.Severity.SEVERE, Defect.Status.OPEN
        return [(note, at) for at, each in enumerate(new) if (each["severity"], each["status"]) == holding]

    def stale_vehicle_ids(self, records: Sequence[Any]) -> Iterable[int]:
        return ()


DEFECTS = register_kind(
    DefectKind(
        "defects",
        Defect,
        (
            VEHICLE,
            Column("reported_at", Type.START, required=True),
            Column("description", Type.TEXT, required=True),
            Column("system", Type.NAME),
            Column("severity", Type.CHOICE),
            Column("status", Type.CHOICE),
            Column("reference", Type.TEXT),
            Column("deferred_until", Type.DAY),
            Column("decision_note", Type.TEXT),
        ),
        key=("vehicle", "reference"),
        time_field="reported_at",
        entered_with=Permission.ENTER,
        read_with=Permission.SEE_OWN,
        takes_attachments=True,
    ),
    import_order=130,
)


def _reopen(defects: QuerySet[Defect], why: str, actor: Actor, origin: Origin) -> None:
    for defect in defects:
        defect.status, defect.decision_note = Defect.Status.OPEN, why
        save_record(defect, actor, origin=origin)


def _job_deleted(records: QuerySet[Any], actor: Actor, origin: Origin) -> None:
    """A job that never was has mended nothing."""
    if records.model is Job:
        _reopen(Defect.objects.filter(job__in=records), JOB_DELETED, actor, origin)


def _job_moved(record: Any, stored: Any) -> None:
    """Nor has a job on another vehicle. The history names whoever moved it."""
    if isinstance(record, Job) and (
        left := Defect.objects.filter(job=record.pk).exclude(vehicle=record.vehicle_id)
    ):
        moves = Change.objects.filter(
            kind__in=[each.name for each in kind_of(record).of_same_table], record_id=record.pk
        )
        _reopen(left, JOB_MOVED, Actor.system(), moves.latest("pk").origin)


BEFORE_DELETE.add("defects", _job_deleted)
AFTER_NEW_KEY.add("defects", _job_moved)
