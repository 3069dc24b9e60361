"""Keeps one line per vehicle and fault code, and what people decide about it."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection, transaction
from django.db.models import Count, Max, Min, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Failure
from fleet.features.meters.matching import NewReading, Outcome
from fleet.features.meters.services import add_reading, store_readings
from fleet.features.telematics.formats.faults import Fault
from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting
from fleet.features.telematics.selectors import fault_codes
from fleet.platform.access import Actor, Permission
from fleet.platform.bulk import batches, on_postgresql
from fleet.platform.language import english_name
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import log_change, save_row

_ADD_SIGHTINGS = """
INSERT INTO fleet_faultsighting (vehicle_id, code, time, device_id) {rows}
ON CONFLICT DO NOTHING RETURNING vehicle_id, code, time
"""
# A code that comes back after the repair of its failure is new again.
_ADD_TO_LINES = """
INSERT INTO fleet_faultcode AS line
    (vehicle_id, code, standard, spn, fmi, description, first_seen_at, last_seen_at, count) {rows}
ON CONFLICT (vehicle_id, code) DO UPDATE SET
    count = line.count + excluded.count,
    first_seen_at = {least}(line.first_seen_at, excluded.first_seen_at),
    last_seen_at = {greatest}(line.last_seen_at, excluded.last_seen_at),
    description = COALESCE(NULLIF(excluded.description, ''), line.description),
    status = CASE WHEN line.status = 'failure' AND NOT EXISTS (
        SELECT 1 FROM fleet_job job WHERE job.id = line.failure_id AND (
            job.finished_at >= excluded.last_seen_at
            OR job.finished_at IS NULL AND (job.downtime_known OR line.decided_at >= excluded.last_seen_at)
        )
    ) THEN 'new' ELSE line.status END
"""
# Both, after the clauses of `add_reading`. The faults come in the order of their codes, as everywhere.
_WITH_READING = """, fault AS (
    SELECT * FROM json_to_recordset(%(faults)s::json)
    AS fault (code text, standard text, spn int, fmi int, description text)
), seen AS ({sightings}), lines AS ({lines})
SELECT (SELECT count(*) FROM seen) FROM added
""".format(
    sightings=_ADD_SIGHTINGS.format(rows="SELECT vehicle_id, code, time, %(device_id)s FROM added, fault"),
    lines=_ADD_TO_LINES.format(
        rows="SELECT vehicle_id, code, standard, spn, fmi, description, time, time, 1"
        ' FROM seen JOIN fault USING (code) ORDER BY code COLLATE "C"',
        least="LEAST",
        greatest="GREATEST",
    ),
)


class Sighting(NamedTuple):
    vehicle_id: int
    time: datetime  # in UTC
    fault: Fault
    device_id: str = ""


@transaction.atomic(savepoint=False)
def note_sightings(sightings: Iterable[Sighting]) -> int:
    """Returns how many were new."""
    seen = {(each.vehicle_id, each.fault.code, each.time): each for each in sightings}
    adapt = connection.ops.adapt_datetimefield_value
    least, greatest = ("LEAST", "GREATEST") if connection.vendor == "postgresql" else ("MIN", "MAX")
    new: dict[tuple[int, str], list[datetime]] = defaultdict(list)
    with connection.cursor() as cursor:
        for batch in batches(sorted(seen), 2000):  # in key order, so that two senders cannot deadlock
            _insert(cursor, _ADD_SIGHTINGS, [(*key[:2], adapt(key[2]), seen[key].device_id) for key in batch])
            for vehicle_id, code, time in cursor.fetchall():
                written = datetime.fromisoformat(time) if isinstance(time, str) else time
                new[vehicle_id, code].append(written.replace(tzinfo=UTC))
        lines = [
            (key[0], *seen[*key, max(times)].fault, adapt(min(times)), adapt(max(times)), len(times))
            for key, times in sorted(new.items())
        ]
        for some in batches(lines, 2000):
            _insert(cursor, _ADD_TO_LINES, some, least=least, greatest=greatest)
    return sum(map(len, new.values()))


def store_with_faults(
    reading: NewReading, origin_id: int, faults: Iterable[Fault], device_id: str
) -> tuple[Outcome, int]:
    """And how many sightings were new. On PostgreSQL all of a new message takes one statement."""
    by_code = {fault.code: fault for fault in faults}
    if on_postgresql():
        listed = json.dumps([by_code[code]._asdict() for code in sorted(by_code)], ensure_ascii=False)
        if added := add_reading(reading, origin_id, _WITH_READING, faults=listed, device_id=device_id):
            return Outcome.ADDED, added[0][0]
    with transaction.atomic():
        (outcome,) = store_readings([reading], Origin(pk=origin_id))
        return outcome, note_sightings(
            Sighting(reading.vehicle_id, reading.time, fault, device_id) for fault in by_code.values()
        )


@transaction.atomic
def set_status(line: FaultCode, actor: Actor, status: str) -> FaultCode:
    """Ignores or watches the code, or takes that back."""
    if status not in (FaultCode.Status.NEW, FaultCode.Status.WATCHED, FaultCode.Status.IGNORED):
        raise ValidationError({"status": _("Choose new, watched or ignored.")})
    return _decide(_locked(line, actor), actor, status)


@transaction.atomic
def make_failure(line: FaultCode, actor: Actor, row: Mapping[str, Any]) -> FaultCode:
    """Records a failure for the code. `row` has columns of the `failures` kind that replace the defaults."""
    line = _locked(line, actor)
    if line.status == FaultCode.Status.FAILURE and line.failure_id:
        raise ValidationError(_("This code has been made a failure already."))
    # Without an end it takes no time, or an old code would put the vehicle in repair ever since.
    defaults = {**proposed_failure(line), "downtime_known": bool(row.get("restored_at"))}
    line.failure = save_row(Failure(), {**defaults, **row, "vehicle": line.vehicle.code}, actor)
    return _decide(line, actor, FaultCode.Status.FAILURE)


def proposed_failure(line: FaultCode) -> dict[str, Any]:
    return {
        "occurred_at": line.last_seen_at if line.failure_id else line.first_seen_at,
        "cause": f"{line.code} {line.description}".strip(),
    }


@transaction.atomic
def move_fault_codes(from_vehicle: Vehicle, to_vehicle: Vehicle) -> None:
    """For a merge of two vehicles. Where both have a code, the decision about `to_vehicle`'s stands."""
    lines = {line.code: line for line in FaultCode.objects.filter(vehicle=from_vehicle)}
    shared = set(FaultCode.objects.filter(vehicle=to_vehicle).values_list("code", flat=True))
    for model in (FaultCode, FaultSighting):
        model.objects.filter(vehicle=from_vehicle).exclude(code__in=shared).update(vehicle=to_vehicle)
    left = FaultSighting.objects.filter(vehicle=from_vehicle)
    note_sightings(
        Sighting(to_vehicle.pk, time, Fault(code, lines[code].standard), device_id)
        for code, time, device_id in left.values_list("code", "time", "device_id")
    )
    left.delete()
    FaultCode.objects.filter(vehicle=from_vehicle).delete()


def take_sightings(vehicle_id: int, sightings: QuerySet[FaultSighting]) -> list[Sighting]:
    """Takes these off the vehicle and counts its codes again. A code that was made a failure stays listed."""
    lines = {line.code: line for line in FaultCode.objects.select_for_update().filter(vehicle=vehicle_id)}
    faults = {code: Fault(*(getattr(line, name) for name in Fault._fields)) for code, line in lines.items()}
    rows = sightings.values_list("time", "code", "device_id")
    taken = [Sighting(vehicle_id, time, faults[code], device_id) for time, code, device_id in rows]
    sightings.delete()
    for code in {each.fault.code for each in taken}:
        line = FaultCode.objects.filter(pk=lines[code].pk)
        left = FaultSighting.objects.filter(vehicle=vehicle_id, code=code).aggregate(
            count=Count("pk"), first_seen_at=Min("time"), last_seen_at=Max("time")
        )
        if left["count"]:
            line.update(**left)
        elif lines[code].failure_id:
            line.update(count=0)
        else:
            line.delete()
    return taken


def _locked(line: FaultCode, actor: Actor) -> FaultCode:
    actor.require(Permission.ENTER)
    if not fault_codes(actor).filter(pk=line.pk).exists():
        raise PermissionDenied(_("This vehicle is not at one of your depots."))
    return FaultCode.objects.select_for_update().get(pk=line.pk)


def _decide(line: FaultCode, actor: Actor, status: str) -> FaultCode:
    before, after = ({"name": english_name(line), "status": each} for each in (line.status, status))
    if status == FaultCode.Status.FAILURE and line.failure:
        after["reference"] = line.failure.reference
    log_change(actor, "fault_codes", line.pk, before=before, after=after, vehicle_id=line.vehicle_id)
    line.status, line.decided_at, line.decided_by = status, timezone.now(), actor.name
    line.save()
    return line


def _insert(cursor: Any, statement: str, rows: list[Any], **words: str) -> None:
    marks = ", ".join([f"({', '.join(['%s'] * len(rows[0]))})"] * len(rows))
    cursor.execute(
        statement.format(rows=f"VALUES {marks}", **words), [value for row in rows for value in row]
    )
