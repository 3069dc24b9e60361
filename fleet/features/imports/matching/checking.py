"""Merges a batch of drafts with the stored records, checks them, and stages those that pass."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.matching import updates
from fleet.features.imports.matching.drafts import Checks, Draft, Drafts
from fleet.features.imports.matching.names import values_of
from fleet.features.imports.models import ImportedValues
from fleet.platform.models.origins import Origin
from fleet.records.kinds import Fields, Kind
from fleet.records.models import Change
from fleet.records.rows import Row
from fleet.records.services import build_change
from fleet.records.validation import check_scope, doubts_about


def stage_drafts(drafts: Drafts, batch: Sequence[Draft], checks: Checks | None = None) -> None:
    """Rejects the faulty batch, stages the others, and gives each of their rows its status."""
    row_log, stage = drafts.work.row_log, drafts.work.stage
    for draft in batch:
        if draft.base and draft.stored:
            updates.merge_into(drafts, draft, draft.stored)
    check = checks(batch) if checks else None
    accepted: list[Draft] = []
    records: dict[Draft, Any] = {}  # of those that add or change something
    for draft in batch:
        try:
            if record := _checked_record(drafts, draft):
                if check:
                    check(draft)
                records[draft] = record
            accepted.append(draft)
        except ValidationError as error:
            row_log.reject_for(draft.rows, error)
            draft.digests.clear()
    refused = _refused_together(drafts, records)
    for draft, refusal in refused.items():
        row_log.reject_for(draft.rows, refusal)
        draft.digests.clear()
        del records[draft]
    accepted = [draft for draft in accepted if draft not in refused]
    new = [draft for draft in records if not draft.stored]
    edited = [(draft, draft.stored) for draft in records if draft.stored]
    row_log.statuses[[row for each in accepted if each not in records for row in each.rows]] = (
        RowStatus.REPEATED
    )
    row_log.settle([row for draft in new for row in draft.rows], RowStatus.ADDED)
    row_log.settle([row for draft, _ours in edited for row in draft.rows], RowStatus.UPDATED)
    for draft, pk in zip(new, stage.reserve_ids(drafts.kind.model, len(new)), strict=True):
        draft.values["id"] = records[draft].pk = pk
    row_log.records[drafts.kind.name] += len(new)
    for draft, ours in edited:
        updates.report_update(drafts, draft, ours)
    if stage.dry:
        return
    stage.add(drafts.kind.model, [draft.values for draft in new])
    stage.add(drafts.kind.model, [draft.values for draft, _ours in edited], overwrite=True)
    lines = [line | {drafts.parent: draft.values["id"]} for draft in records for line in draft.lines]
    stage.add(drafts.kind.line_model, lines)
    stage.add(Change, [change for pair in edited for change in _changes(drafts, *pair)])
    stage.add(ImportedValues, [row for draft in accepted if (row := updates.to_remember(drafts, draft))])
    saved = [
        (record, each.stored and drafts.instance(each.stored.values)) for each, record in records.items()
    ]
    drafts.work.written.saved(drafts.kind, saved)


def _refused_together(drafts: Drafts, records: dict[Draft, Any]) -> dict[Draft, ValidationError]:
    if type(drafts.kind).refusals is Kind.refusals:
        return {}
    order = list(records)
    written = [(records[each], each.stored and drafts.instance(each.stored.values)) for each in order]
    return {order[index]: error for index, error in drafts.kind.refusals(written, drafts.work.actor)}


def _checked_record(drafts: Drafts, draft: Draft) -> Any:
    """None if nothing changes."""
    row_log = drafts.work.row_log
    if draft.deleted:
        message = _("Records that a person has deleted stay deleted.")
        if not draft.is_unchanged:
            message = _("Records that a person has deleted stay deleted, though the file has changed them.")
        row_log.note(message, draft.rows)
        return None
    _check_scope(drafts, draft)
    if draft.is_unchanged:
        return None
    try:
        return _cleaned(drafts, draft.values, draft.lines, draft)
    except ValidationError:
        if not draft.theirs or (draft.theirs.values, draft.theirs.lines) == (draft.values, draft.lines):
            raise
    _cleaned(drafts, draft.theirs.values, draft.theirs.lines or [], draft)
    message = _("The file's changes do not fit people's edits of these records, and were left out.")
    row_log.note(message, draft.rows)
    draft.theirs = None  # so that the next file tries again
    draft.digests.clear()
    return None


def _cleaned(drafts: Drafts, values: Fields, lines: list[Fields], draft: Draft) -> Any:
    """The rules that span fields. Those of single fields were applied to whole columns."""
    if "plain_dates" in values:
        values["plain_dates"] = drafts.plain_dates.marks(
            values, draft.rows, draft.stored.values if draft.stored else None
        )
    record = drafts.instance(values)
    record.ends_on_a_date = drafts.plain_dates.gives_date("finished_at", values, draft.rows)
    record.clean()
    instances = [drafts.work.names.instance(drafts.kind.line_model, line) for line in lines]
    for line in instances:
        line.clean()
    for column, why in doubts_about(record, instances, now=drafts.now).items():
        drafts.work.row_log.doubt(column, why, draft.rows)
    return record


def _check_scope(drafts: Drafts, draft: Draft) -> None:
    if drafts.work.actor.depot_ids is None:
        return
    states = [each.values for each in (draft.stored, draft) if each]
    if draft.is_unchanged and draft.theirs and drafts.kind.has_vehicle:  # it may have been moved elsewhere
        states = [draft.theirs.values]
    for values in states:
        check_scope(drafts.work.actor, drafts.instance(values), drafts.work.ownership)


def _changes(drafts: Drafts, draft: Draft, ours: Draft) -> list[Fields]:
    before, after = (
        (drafts.instance(each.values), drafts.row_of(each.values, each.lines)) for each in (ours, draft)
    )
    return history_of_edit(before, after, drafts.work.origin, drafts.work.fleet.zone)


def history_of_edit(
    before: tuple[Any, Row], after: tuple[Any, Row], origin: Origin, zone: tzinfo
) -> list[Fields]:
    """Each side is a record and its row. A job that changes class leaves one kind and joins another."""
    if before[0].kind_model is after[0].kind_model:
        changes = [
            build_change(after[0], Change.Action.EDITED, origin, before=before[1], after=after[1], zone=zone)
        ]
    else:
        changes = [
            build_change(before[0], Change.Action.DELETED, origin, before=before[1], zone=zone),
            build_change(after[0], Change.Action.ADDED, origin, before=None, after=after[1], zone=zone),
        ]
    return [values_of(change, without_id=True) for change in changes]
