"""Takes an import back, all at once: its records go, and those that it updated get their former values."""

from copy import copy
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from fleet.features.imports.matching.checking import history_of_edit
from fleet.features.imports.matching.names import values_of
from fleet.features.imports.matching.pipeline import kinds_in_file
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import SHOP_LOG
from fleet.features.imports.services.imported_rows import forget_rows
from fleet.features.imports.services.runs import ChangedMeanwhileError, latest_change, publish
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor, Permission, new_origin, visible
from fleet.platform.bulk import batches
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import start_of
from fleet.records.kinds import BEFORE_DELETE, KINDS, Kind
from fleet.records.models import Change
from fleet.records.past_names import PastLookup
from fleet.records.rows import Row, apply_row, to_row
from fleet.records.staleness import BulkWrite, mark_stale

State = ImportRun.State


def check_undo(run: ImportRun, actor: Actor) -> int:
    """Refuses what cannot be undone. Returns the number of later edits that would be lost."""
    actor.require(Permission.MANAGE)
    if run.state not in (State.DONE, State.UNDOING):
        raise ValidationError(_("Only a finished import can be undone, and only once."))
    edits = 0
    for kind in _kinds(run):
        _check_scope(run, kind, actor)
        later = _later_changes(run, kind)
        if other := later.filter(origin__import_run__isnull=False).order_by("pk").last():
            message = _("Import %(number)s has updated these records since. Undo that one first.")
            raise ValidationError(message % {"number": other.origin.import_run_id})
        for relation in _relations(kind.table_model, models.PROTECT):
            if _referring(relation, _added(run, kind)).exists():
                message = _("Other records refer to these by now (%(what)s). Undo or delete those first.")
                raise ValidationError(message % {"what": relation.related_model._meta.verbose_name_plural})
        edits += _count_lasting(later.exclude(action=Change.Action.DELETED))
    return edits


def advice_on_repeats(run: ImportRun, actor: Actor) -> str:
    """A repeated row leaves no trace, so nothing tells which of this import's records a later file had."""
    kinds = {each.name for kind in _kinds(run) for each in kind.of_same_table}
    later = ImportRun.objects.filter(
        pk__gt=run.pk,
        state=State.DONE,
        recipe__kind__in=[*kinds, SHOP_LOG] if "failures" in kinds else list(kinds),
        report__counts__repeated__gt=0,
    )
    if actor.depot_ids is not None:
        later = later.filter(user=actor.user_id)
    if not any(run.report.get("records", {}).values()) or not (files := later.order_by("pk")):
        return ""
    message = _(
        "Later files may have repeated rows of this one. Import these files again afterwards: %(files)s."
    )
    return message % {"files": start_of(", ".join(f"{each.file_name} ({each.pk})" for each in files))}


def undo_import(run: ImportRun, actor: Actor) -> None:
    """The caller holds `import_lock`."""
    check_undo(run, actor)
    kinds, last_change = _kinds(run), latest_change()
    origin = new_origin(actor, run)
    try:
        with Stage() as stage:
            written = BulkWrite()
            for kind in kinds:
                _stage_former_values(run, kind, stage, origin, written)
                written.deleting(kind, _added(run, kind))
            with transaction.atomic():
                for kind in kinds:
                    kind.before_undo(run.origins.all())
                    for prepare in BEFORE_DELETE.values():
                        prepare(_added(run, kind), actor, origin)
                    _delete(_added(run, kind))
                publish(stage, kinds, last_change, written)
                for kind in kinds:
                    kind.after_undo(run.origins.all())
                mark_stale(_delete_unused_names(run))
                run.state, run.error, run.undone_by_id = State.UNDONE, "", actor.user_id
                run.save(update_fields=["state", "error", "undone_by"])
    except (IntegrityError, ChangedMeanwhileError):
        raise ValidationError(_("The former values clash with a later change. Nothing was undone.")) from None
    forget_rows(run.pk)


def _kinds(run: ImportRun) -> list[Kind]:
    """One for each table, since a job may have changed its class."""
    return list({kind.table_model: kind for kind in kinds_in_file(run.recipe["kind"])}.values())


def _changes(kind: Kind) -> QuerySet[Change]:
    return Change.objects.filter(kind__in=[each.name for each in kind.of_same_table])


def _added(run: ImportRun, kind: Kind) -> QuerySet[Any]:
    return kind.table_model.objects.filter(origin__in=list(run.origins.all()))


def _updates(run: ImportRun, kind: Kind) -> QuerySet[Change]:
    return _changes(kind).filter(origin__import_run=run, before__isnull=False)


def _later_changes(run: ImportRun, kind: Kind) -> QuerySet[Change]:
    updated_before = _updates(run, kind).filter(record_id=OuterRef("record_id"), pk__lt=OuterRef("pk"))
    added = _added(run, kind).filter(pk=OuterRef("record_id"))
    return (
        _changes(kind)
        .filter(Exists(added) | Exists(updated_before))
        .exclude(origin__import_run=run)
        .exclude(origin__import_run__state=State.UNDONE)
    )


def _count_lasting(changes: QuerySet[Change]) -> int:
    """Not the edits whose values are all as they were again, such as a coding step's and its undo's."""
    rows = changes.order_by("record_id", "pk").values_list("record_id", "before", "after").iterator()
    count = 0
    for _pk, own in groupby(rows, itemgetter(0)):
        edits = [(before or {}, after or {}) for _id, before, after in own]
        lasting = _changed(edits[0][0], edits[-1][1])
        count += sum(bool(lasting & _changed(*edit)) for edit in edits)
    return count


def _changed(before: Row, after: Row) -> set[str]:
    return {name for name in {*before, *after} if before.get(name) != after.get(name)}


def _check_scope(run: ImportRun, kind: Kind, actor: Actor) -> None:
    if actor.depot_ids is None:
        return
    records = kind.table_model.objects.filter(
        Q(origin__import_run=run) | Q(pk__in=_updates(run, kind).values("record_id"))
    )
    if kind.has_vehicle:
        own = visible(actor, records, kind.write_time_field)
    else:
        own = records.none() if kind.is_shared else kind.visible_to(actor)
    if records.exclude(pk__in=own.values("pk")).exists():
        actor.require_whole_fleet()


def _stage_former_values(
    run: ImportRun, kind: Kind, stage: Stage, origin: Origin, written: BulkWrite
) -> None:
    """A record that has been deleted since stays deleted."""
    zone, lookup = FleetSettings.load().zone, PastLookup()
    for ids in batches(list(_updates(run, kind).values_list("pk", flat=True)), 2000):
        changes = {change.record_id: change for change in Change.objects.filter(pk__in=ids)}
        records = [record for each in kind.of_same_table for record in each.records().filter(pk__in=changes)]
        lines, history, saved = [], [], []
        for record in records:
            change, stored, now = changes[record.pk], copy(record), to_row(record, zone)
            former, former_kind = change.before or {}, KINDS[change.kind]
            for name, value in (former_kind.fixed_values | former_kind.foreign_values).items():
                setattr(record, name, value)
            own_lines = apply_row(record, former, zone, lookup.at(change)) or []
            if hasattr(record, "plain_dates"):  # the history writes an end as an instant
                record.plain_dates = " ".join(
                    sorted({*record.plain_dates.split(), *stored.plain_dates.split()})
                )
            lines += [
                values_of(line, without_id=True) | {f"{kind.line_parent}_id": record.pk} for line in own_lines
            ]
            history += history_of_edit((stored, now), (record, to_row(record, zone, own_lines)), origin, zone)
            saved.append((record, stored))
        written.saved(kind, saved)
        stage.add(kind.model, [values_of(record) for record in records], overwrite=True)
        stage.add(kind.line_model, lines)
        stage.add(Change, history)


def _delete_unused_names(run: ImportRun) -> set[int]:
    """Those that the import created on first use. Returns the vehicles among them."""
    for name, ids in run.new_names.items():
        model = apps.get_model("fleet", name)
        unused = model.objects.filter(pk__in=ids)
        # What cascades from a vehicle was derived from it; what cascades from a name is someone's setting.
        for relation in _relations(model, *([models.PROTECT] if model is Vehicle else [])):
            users = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
            unused = unused.exclude(Exists(users))
        if model is Vehicle:
            unused = unused.exclude(pk__in=Change.objects.filter(kind="vehicles").values("record_id"))
        model.objects.filter(pk__in=list(unused.values_list("pk", flat=True))).delete()
    return set(run.new_names.get("vehicle", ()))


def _relations(model: Any, *on_delete: Any) -> list[Any]:
    """The foreign keys to the model that act on a deletion, or those that act in one of these ways."""
    fields = model._meta.get_fields(include_hidden=True)
    keys = [each for each in fields if each.auto_created and (each.one_to_many or each.one_to_one)]
    acting = [each for each in keys if each.on_delete is not models.DO_NOTHING]
    return [each for each in acting if not on_delete or each.on_delete in on_delete]


def _referring(relation: Any, records: QuerySet[Any]) -> QuerySet[Any]:
    return relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": records.values("pk")})


def _delete(records: QuerySet[Any]) -> None:
    """In a few statements. Django's own deletion would load every record while others wait to write."""
    for relation in _relations(records.model, models.CASCADE):
        _referring(relation, records).delete()
    for relation in _relations(records.model, models.SET_NULL):
        _referring(relation, records).update(**{relation.field.name: None})
    records._raw_delete(records.db)
