"""Rows of readings, which come by the million: no model instances unless a stored reading is edited."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.columns.values import Values
from fleet.features.imports.matching.checking import stage_drafts
from fleet.features.imports.matching.drafts import BATCH_ROWS, Draft, Drafts, in_batches
from fleet.features.imports.matching.merging import same
from fleet.features.meters.kinds import OWN_ZERO
from fleet.features.meters.matching import NewReading, Outcome, plan_readings, stored_readings
from fleet.features.meters.models import LAST_ON_DATE, HeldReading, Reading, Source
from fleet.platform.bulk import batches
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.records.validation import check_scope, doubts_about

_BATCH_ROWS = 20_000
_FIELDS = ("vehicle", "time", "source", "odometer_km", "engine_hours", "date_only")
_REVIEWS = ("odometer_review", "hours_review")
_STATUSES = {
    Outcome.ADDED: RowStatus.ADDED,
    Outcome.COMPLETED: RowStatus.UPDATED,
    Outcome.REPEATED: RowStatus.REPEATED,
    Outcome.HELD: RowStatus.HELD,
}


def compare_readings(drafts: Drafts) -> None:
    typed, work, row_log = drafts.typed, drafts.work, drafts.work.row_log
    nothing = Values(np.array([None]), np.zeros(len(row_log.statuses), dtype=np.int8))
    columns = [typed.get(name, nothing) for name in _FIELDS]
    _reject_faulty(drafts, columns[3].filled() | columns[4].filled())
    _set_own_zero(drafts)
    reviews = [typed.get(name, nothing) for name in _REVIEWS]
    reviewed = reviews[0].filled() | reviews[1].filled()
    _skip_replaced(drafts, columns, reviews)
    keys = [values.ranks() for values in columns[:3]]
    for rows in in_batches(np.flatnonzero(row_log.having(RowStatus.PENDING)), keys, _BATCH_ROWS):
        readings = list(map(NewReading._make, zip(*(values.at(rows) for values in columns), strict=True)))
        stored = stored_readings(readings) if _may_be_stored(readings) else {}
        plan = plan_readings(readings, stored)
        row_log.statuses[rows] = [_STATUSES[outcome] for outcome in plan.outcomes]
        verdicts = {
            plan.keys[at]: (int(rows[at]), [values[rows[at]] or "" for values in reviews])
            for at in np.flatnonzero(reviewed[rows] & (row_log.statuses[rows] != RowStatus.HELD)).tolist()
        }
        unreviewed = (0, ["", ""])
        new = ((*each, work.origin.pk, *verdicts.get(key, unreviewed)[1]) for key, each in plan.new.items())
        work.stage.add_rows(Reading, (*_FIELDS, "origin", *_REVIEWS), new)
        row_log.records["readings"] += len(plan.new)
        work.written.written_at(plan.new)
        _stage_edits(drafts, stored, plan.completed, verdicts)
        _stage_held(drafts, plan.held)
        work.advance(len(rows))
    _question_times(drafts)


def _skip_replaced(drafts: Drafts, columns: list[Values], reviews: list[Values]) -> None:
    """A row that is a reading as it stood before a person corrected, moved or deleted it is a repeat."""
    row_log, imports = drafts.work.row_log, drafts.work.imports
    if drafts.work.overwrites:
        return
    changes = drafts.memory.changes.filter(origin__import_run=None, before__isnull=False)
    entered = drafts.memory.changes.filter(action=Change.Action.ADDED).values("record_id")
    changes = changes.exclude(action=Change.Action.DELETED, record_id__in=entered)
    former = defaultdict(list)
    for pk, before in changes.values_list("record_id", "before").iterator():
        if not (run_id := imports.run_that_added(drafts.kind, pk)) or imports.stands(run_id):
            was = drafts.memory.read("readings", before or {}, 0).values
            cells = [was.get(name) for name in (*_FIELDS[3:5], *_REVIEWS)]
            former[was["vehicle_id"], was["time"], was["source_id"]].append(cells)
    if not former:
        return
    suspects = row_log.having(RowStatus.PENDING)
    for values, wanted in zip(columns, map(set, zip(*former, strict=True)), strict=False):
        suspects &= np.array([each in wanted for each in values.distinct], dtype=bool)[values.codes]
    for row in np.flatnonzero(suspects).tolist():
        given = [values[row] for values in (*columns[3:5], *reviews)]
        for cells in former.get(tuple(values[row] for values in columns[:3]), ()):
            if all(new is None or same(new, old) for new, old in zip(given, cells, strict=True)):
                row_log.statuses[row] = RowStatus.REPEATED
                row_log.note(_("Readings that people have edited or deleted were left as they are."), [row])


def _question_times(drafts: Drafts) -> None:
    row_log, times, now = drafts.work.row_log, drafts.typed["time"], timezone.now()
    ahead = times.changed(
        lambda at: doubts_about(Reading(time=at), now=now).get("time") if at > now else None
    )
    if rows := np.flatnonzero(ahead.filled() & row_log.having(RowStatus.ADDED)).tolist():
        row_log.doubt("time", ahead[rows[0]], rows)


def _reject_faulty(drafts: Drafts, has_value: NDArray[np.bool_]) -> None:
    work, row_log = drafts.work, drafts.work.row_log
    try:
        Reading().clean()
    except ValidationError as error:
        row_log.reject_for(np.flatnonzero(~has_value & row_log.having(RowStatus.PENDING)).tolist(), error)
    if work.actor.depot_ids is None:
        return
    vehicles, times = drafts.typed["vehicle"], drafts.typed["time"]
    elsewhere = vehicles.changed(lambda pk: None if pk in work.ownership.present_ids else pk).filled()
    for row in np.flatnonzero(elsewhere & row_log.having(RowStatus.PENDING)).tolist():
        try:
            check_scope(
                work.actor, Reading(vehicle=work.names.by_id(Vehicle)[vehicles[row]], time=times[row])
            )
        except ValidationError as error:
            row_log.reject_for([row], error)


def _set_own_zero(drafts: Drafts) -> None:
    """Only a source that this import creates is staged, so a stored one keeps its setting."""
    if flags := drafts.typed.get(OWN_ZERO.name):
        rows = flags.filled() & drafts.work.row_log.having(RowStatus.PENDING)
        for pk, own_zero in dict(zip(drafts.typed["source"].at(rows), flags.at(rows), strict=True)).items():
            drafts.work.names.by_id(Source)[pk].own_zero = own_zero


def _may_be_stored(readings: Sequence[NewReading]) -> bool:
    times = [each.time for each in readings]
    vehicle_ids = {each.vehicle_id for each in readings}
    span = (min(times), max(times) + LAST_ON_DATE)
    return Reading.objects.filter(vehicle__in=vehicle_ids, time__range=span).exists()


def _stage_edits(
    drafts: Drafts, stored: dict[Any, Any], completed: dict[Any, Any], verdicts: dict[Any, Any]
) -> None:
    """A stored reading takes the meter that it lacked, and a person's verdict on its values."""
    statuses = drafts.work.row_log.statuses
    key_of = {stored[key][0]: key for key in (*completed, *verdicts) if key in stored}
    for ids in batches(key_of, BATCH_ROWS):
        found = drafts.load_stored(Reading.objects.filter(pk__in=ids)).values()
        edited = [Draft(dict(each.values), stored=each) for each in found]
        for draft in edited:
            key = key_of[draft.values["id"]]
            draft.values.update(zip(("odometer_km", "engine_hours"), completed.get(key, ()), strict=False))
            if key in verdicts:
                row, words = verdicts[key]
                draft.values.update({name: word for name, word in zip(_REVIEWS, words, strict=True) if word})
                statuses[row] = statuses[row] if draft.is_unchanged else RowStatus.UPDATED
        stage_drafts(drafts, edited)


def _stage_held(drafts: Drafts, held: list[Any]) -> None:
    values = {(*key, str(meter), value) for key, meter, value in held}
    fields = ("vehicle", "time", "source", "meter", "value")
    if values:
        times = [each[1] for each in values]
        near = HeldReading.objects.filter(
            vehicle__in={each[0] for each in values}, time__range=(min(times), max(times))
        )
        rows = [
            (*each, drafts.work.origin.pk, False) for each in sorted(values - set(near.values_list(*fields)))
        ]
        drafts.work.stage.add_rows(HeldReading, (*fields, "origin", "dismissed"), rows)
