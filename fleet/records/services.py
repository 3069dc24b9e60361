"""Adds, edits, deletes and restores records: validate, save, keep history, mark stale, in one transaction."""

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime, tzinfo
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Permission, known_vehicles, new_origin
from fleet.platform.models.origins import Origin, Record
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import midnight
from fleet.records.kinds import AFTER_NEW_KEY, BEFORE_DELETE, KINDS, Kind, kind_of, vehicle_id_of
from fleet.records.lookup import Lookup, note_name
from fleet.records.models import Change
from fleet.records.past_names import PastLookup
from fleet.records.references import respell_waiting
from fleet.records.remains import Remains, remains_of, restore_dependents, restore_own_values
from fleet.records.rows import Row, apply_row, to_row, version_of
from fleet.records.staleness import mark_written
from fleet.records.validation import check_deletable, check_scope, check_unique, check_values, taken_message

R = TypeVar("R", bound=Record)


class EditConflict(ValidationError):
    """Someone else changed the record since the editor opened it."""

    @classmethod
    def changed(cls) -> "EditConflict":
        return cls(_("Someone else changed this record while you were editing it."), code="conflict")

    @classmethod
    def deleted(cls) -> "EditConflict":
        return cls(_("Someone else has deleted this record."), code="conflict")


@transaction.atomic
def save_record(
    record: R,
    actor: Actor,
    *,
    lines: Sequence[Model] | None = None,
    version: str | None = None,
    origin: Origin | None = None,
    remains: Remains | None = None,
) -> R:
    """Adds or edits a record. `lines` replace the stored ones; `version` is what the editor last saw."""
    kind, zone = kind_of(record), FleetSettings.load().zone
    actor.require(kind.entered_with)
    stored = None if record._state.adding else _locked(kind, record, actor, version)
    kind.complete(record, stored)
    check_values(record, lines or ())
    check_scope(actor, record)
    kind.check_as(record, stored, actor)
    check_unique(record, stored)

    before = to_row(stored, zone) if stored else None
    if lines is None and kind.line_model:
        after = to_row(record, zone, stored.lines.all() if stored else ())
    else:
        after = to_row(record, zone, lines)
    if after == before:
        return record

    origin = origin or new_origin(actor)
    # A record that arrives with its key set is a deleted one coming back.
    action = Change.Action.EDITED if stored else Change.Action.RESTORED if record.pk else Change.Action.ADDED
    record.origin_id = stored.origin_id if stored else origin.pk
    try:
        record.save()
    except IntegrityError:  # a concurrent write took the key
        raise ValidationError({(kind.key or ("time",))[-1]: taken_message(kind)}) from None
    if kind.is_named:
        note_name(record, stored)
    if lines is not None:
        _replace_lines(kind, record, lines)
    if remains:
        restore_dependents(remains)
    build_change(record, action, origin, before=before, after=after, zone=zone).save()
    mark_written(kind, [record, stored] if stored else [record])
    kind.after_save(record, stored)
    for follow in AFTER_NEW_KEY.values() if kind.has_new_key(record, stored) else ():
        follow(record, stored)
    if not stored or kind.has_new_key(record, stored):
        respell_waiting([kind.model], vehicle_id_of(record))
    return record


@transaction.atomic
def save_row(
    record: R,
    row: Mapping[str, Any],
    actor: Actor,
    *,
    version: str | None = None,
    origin: Origin | None = None,
) -> R:
    """`save_record` for a row in the form of `to_row`. Columns that the row lacks stay as they are."""
    actor.require(kind_of(record).entered_with)
    lines = apply_row(record, row, FleetSettings.load().zone, Lookup(known_vehicles(actor)))
    return save_record(record, actor, lines=lines, version=version, origin=origin)


@transaction.atomic
def add_records(
    records: Sequence[Record],
    actor: Actor,
    *,
    lines: Sequence[Sequence[Model]] | None = None,
    origin: Origin | None = None,
    checked: bool = False,
) -> None:
    """Adds many new records of one kind, with `lines[i]` for `records[i]`. Readings have `store_readings`.

    A caller that has run `check_values` and `check_scope` already, to report errors by row, says `checked`.
    """
    if not records:
        return
    kind = kind_of(records[0])
    actor.require(kind.entered_with)
    origin = origin or new_origin(actor)
    lines = lines or [()] * len(records)
    for record, own_lines in zip(records, lines, strict=True):
        record.origin = origin
        kind.complete(record, None)
        if not checked:
            check_values(record, own_lines)
            check_scope(actor, record)
    kind.model.objects.bulk_create(records, batch_size=2000)
    if kind.line_model:
        for record, own_lines in zip(records, lines, strict=True):
            for line in own_lines:
                setattr(line, kind.line_parent, record)
        kind.line_model.objects.bulk_create([line for each in lines for line in each], batch_size=2000)
    kind.after_bulk_save([(record, None) for record in records])
    mark_written(kind, records)


@transaction.atomic
def delete_record(
    record: Record,
    actor: Actor,
    *,
    origin: Origin | None = None,
    version: str | None = None,
    permission: Permission = Permission.MANAGE,
) -> None:
    kind, zone = kind_of(record), FleetSettings.load().zone
    actor.require(permission)
    stored = _locked(kind, record, actor, version)
    check_deletable(stored)
    origin = origin or new_origin(actor)
    for prepare in BEFORE_DELETE.values():
        prepare(kind.table_model.objects.filter(pk=stored.pk), actor, origin)
    before = to_row(stored, zone)
    change = build_change(stored, Change.Action.DELETED, origin, before=before, zone=zone)
    change.remains = remains_of(stored, kind)
    change.save()
    stored.delete()
    stored.pk = record.pk
    mark_written(kind, [stored])


@transaction.atomic
def restore_record(change: Change, actor: Actor, *, origin: Origin | None = None) -> Any:
    """Puts the record back as it was before the change, under its old id if it has been deleted."""
    actor.require(Permission.MANAGE)
    if change.kind not in KINDS or change.before is None:
        raise ValidationError(_("This change has no earlier values to go back to."))
    kind = KINDS[change.kind]
    actor.require(kind.entered_with)
    record, remains = kind.model.objects.filter(pk=change.record_id).first(), None
    if record is None:
        record, remains = kind.model(pk=change.record_id), change.remains
        restore_own_values(record, remains or {})
    lookup = PastLookup(known_vehicles(actor)).at(change)
    lines = apply_row(record, change.before, FleetSettings.load().zone, lookup)
    return save_record(record, actor, lines=lines, origin=origin, remains=remains)


@transaction.atomic
def undo_change(change: Change, actor: Actor) -> Any:
    """`restore_record`, unless the record has changed again since."""
    if kind := KINDS.get(change.kind):
        list(kind.model.objects.select_for_update(no_key=True).filter(pk=change.record_id).values("pk"))
    if Change.objects.filter(kind=change.kind, record_id=change.record_id, pk__gt=change.pk).exists():
        raise EditConflict(_("The record has changed again since then."), code="conflict")
    return restore_record(change, actor)


def build_change(
    record: Any, action: str, origin: Origin, *, zone: tzinfo, before: Row | None, after: Row | None = None
) -> Change:
    """An unsaved entry of the record's history."""
    kind = kind_of(record)
    when = getattr(record, kind.time_field) if kind.time_field else None
    if isinstance(when, date) and not isinstance(when, datetime):
        when = midnight(when, zone)
    return Change(
        origin=origin,
        action=action,
        kind=kind.name,
        record_id=record.pk,
        vehicle_id=vehicle_id_of(record),
        record_time=when,
        before=before,
        after=after,
    )


def log_change(
    actor: Actor,
    kind: str,
    record_id: int,
    *,
    before: Row | None = None,
    after: Row | None = None,
    vehicle_id: int | None = None,
) -> None:
    """History for what is no kind of record. A feature's `history` module declares each `kind`."""
    if before == after:
        return
    action = (
        Change.Action.EDITED if before and after else Change.Action.ADDED if after else Change.Action.DELETED
    )
    before, after = json.loads(json.dumps([before, after], cls=DjangoJSONEncoder))
    Change.objects.create(
        origin=new_origin(actor),
        action=action,
        kind=kind,
        record_id=record_id,
        vehicle_id=vehicle_id,
        before=before,
        after=after,
    )


def _locked(kind: Kind, record: Model, actor: Actor, version: str | None) -> Any:
    try:
        stored = kind.model.objects.select_for_update(no_key=True).get(pk=record.pk)
    except ObjectDoesNotExist:
        raise EditConflict.deleted() from None
    check_scope(actor, stored)
    if version is not None and version != version_of(stored):
        raise EditConflict.changed()
    return stored


def _replace_lines(kind: Kind, record: Any, lines: Sequence[Model]) -> None:
    kind.line_model.objects.filter(**{kind.line_parent: record}).delete()
    for line in lines:
        line.pk = None
        setattr(line, kind.line_parent, record)
    kind.line_model.objects.bulk_create(lines)
    getattr(record, "_prefetched_objects_cache", {}).pop("lines", None)
