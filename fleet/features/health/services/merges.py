"""Makes one of two vehicles or names. What refers to them is found from the models, never from a list."""

from collections.abc import Callable, Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, UniqueConstraint
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils.translation import gettext as _

from fleet.features.health.selectors.duplicates import MERGEABLE
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.language import english_name
from fleet.platform.models.origins import Origin, Record
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.records.kinds import KINDS, kind_of
from fleet.records.lookup import note_merge
from fleet.records.models import StaleMark
from fleet.records.names import delete_name
from fleet.records.past_names import MERGE
from fleet.records.rows import to_row
from fleet.records.services import EditConflict, delete_record, log_change, save_record
from fleet.records.staleness import mark_all_stale, mark_stale
from fleet.results.models import Checkpoint, VehicleResult
from fleet.results.rebuild.registry import result_tables

# What features add to a merge, in their `health` modules. Steps take the duplicate and the kept one.
BEFORE_MERGE: Registry[Callable[[Any, Any], None]] = Registry("health")
AFTER_MERGE: Registry[Callable[[Any, Any, Actor, Origin], None]] = Registry("health")
# For what refers to records without a foreign key. Takes any two that become one, such as equal jobs.
ON_SAME_RECORD: Registry[Callable[[Any, Any], None]] = Registry("health")
# By model label: disposes of the duplicate's rows whose key the kept one has too.
ON_KEY_CLASH: Registry[Callable[[QuerySet[Any], Any], None]] = Registry("health")

# Not the retirement: people retire a duplicate to be rid of it.
_FILLED_IN = (
    *("model_id", "depot_id", "vin", "plate", "device_id", "commissioned_on", "records_from"),
    *("vehicle_class_id", "purchase_price", "warranty_until", "warranty_km"),
)
_AT_COMMISSIONING = ("initial_odometer_km", "initial_engine_hours")


def count_references(target: Any) -> dict[Any, int]:
    """How many rows of each model refer to it."""
    counts: dict[Any, int] = {}
    for field in _foreign_keys(type(target)):
        if count := _referring(field, target).count():
            counts[field.model] = counts.get(field.model, 0) + count
    return counts


@transaction.atomic
def merge(*, duplicate: Any, kept: Any, actor: Actor) -> None:
    """Moves everything of the duplicate to the kept one, and deletes it. Later records may use its name."""
    actor.require(Permission.MANAGE)
    actor.require_whole_fleet()
    model = type(kept)
    if duplicate.pk == kept.pk:
        raise ValidationError(_("Choose two different ones."))
    locked = model.objects.select_for_update().order_by("pk").in_bulk([duplicate.pk, kept.pk])
    if len(locked) < 2:
        raise EditConflict(_("Someone else has merged or deleted one of the two."), code="conflict")
    duplicate, kept, origin = locked[duplicate.pk], locked[kept.pk], new_origin(actor)
    for each in MERGEABLE.values():
        if each.model is model and (objection := each.objection(duplicate, kept)):
            raise ValidationError(objection)
    for prepare in BEFORE_MERGE.values():
        prepare(duplicate, kept)
    try:
        _move_references(duplicate, kept, actor, origin)
    except IntegrityError:
        raise ValidationError(_("Their records clash with each other, so nothing was merged.")) from None
    note_merge(duplicate, kept)
    before, after = ({"name": english_name(each)} for each in (duplicate, kept))
    log_change(actor, MERGE, origin.pk, before=before, after=after)
    if isinstance(duplicate, Record):
        _give_way(duplicate, kept, actor, origin)
    else:
        delete_name(duplicate, actor)
    for finish in AFTER_MERGE.values():
        finish(duplicate, kept, actor, origin)
    if model is Vehicle:
        _fill_in(kept, duplicate)
        save_record(kept, actor, origin=origin)
        mark_stale([kept.pk])
    else:
        mark_all_stale()


def _foreign_keys(model: Any) -> list[Any]:
    """Also those of many-to-many tables. Results are left where they are, for the recompute to replace."""
    relations: Any = get_candidate_relations_to_delete(model._meta)
    derived = {StaleMark, Checkpoint, VehicleResult, *result_tables()}
    return [each.field for each in relations if each.related_model not in derived]


def _referring(field: Any, target: Any) -> QuerySet[Any]:
    return field.model._base_manager.filter(**{field.name: target}).order_by()


def _move_references(duplicate: Any, kept: Any, actor: Actor, origin: Origin) -> None:
    for field in _foreign_keys(type(kept)):
        for others, condition in _unique_keys(field):
            twins, own = (
                _referring(field, each).filter(condition).alias(**others) for each in (kept, duplicate)
            )
            twins = twins.filter(**{name: OuterRef(name) for name in others})
            clashing = own.filter(Exists(twins))
            if resolve := ON_KEY_CLASH.get(field.model._meta.label):
                resolve(clashing, kept)
                continue
            for row in clashing.annotate(twin_id=Subquery(twins.values("pk")[:1])):
                _merge_row(row, field.model._base_manager.get(pk=row.twin_id), field, actor, origin)
        _referring(field, duplicate).update(**{field.name: kept})


def _unique_keys(field: Any) -> Iterator[tuple[dict[str, Any], Q]]:
    """For each unique key that has the field, its other parts under aliases, and the rows that it binds."""
    meta = field.model._meta
    keys: list[Any] = [
        ([*map(F, names)], None) for names in (*meta.unique_together, *[[field.name]] * field.unique)
    ]
    for each in meta.constraints:
        if isinstance(each, UniqueConstraint):
            keys.append(([*map(F, each.fields), *each.expressions], each.condition))
    for parts, condition in keys:
        others = [part for part in parts if not _mentions(part, field)]
        if len(others) < len(parts):
            yield {f"key_{at}": part for at, part in enumerate(others)}, condition or Q()


def _mentions(expression: Any, field: Any) -> bool:
    nodes = [expression] if isinstance(expression, F) else expression.flatten()
    return any(node in (F(field.name), F(field.attname)) for node in nodes)


def _merge_row(row: Any, twin: Any, field: Any, actor: Actor, origin: Origin) -> None:
    """Two rows would get one key, so the kept one's stands. A record may go only if it says the same."""
    if not any(isinstance(row, kind.model._meta.concrete_model) for kind in KINDS.values()):
        _move_references(row, twin, actor, origin)
        row.delete()
        return
    zone, kind = FleetSettings.load().zone, kind_of(row)
    if to_row(row, zone) | {field.name: None} != to_row(twin, zone) | {field.name: None}:
        message = _("%(first)s and %(second)s would be one %(kind)s, but differ. Edit or delete one first.")
        raise ValidationError(message % {"first": row, "second": twin, "kind": kind.model._meta.verbose_name})
    for other in _foreign_keys(type(row)):
        if other.model is not kind.line_model:
            _referring(other, row).update(**{other.name: twin})
    _give_way(row, twin, actor, origin)


def _give_way(duplicate: Any, kept: Any, actor: Actor, origin: Origin) -> None:
    for move in ON_SAME_RECORD.values():
        move(duplicate, kept)
    delete_record(duplicate, actor, origin=origin)


def _fill_in(kept: Vehicle, duplicate: Vehicle) -> None:
    names = list(_FILLED_IN)
    if kept.commissioned_on is None or duplicate.commissioned_on in (None, kept.commissioned_on):
        names += _AT_COMMISSIONING
    for name in names:
        if getattr(kept, name) in (None, ""):
            setattr(kept, name, getattr(duplicate, name))
