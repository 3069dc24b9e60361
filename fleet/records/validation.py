"""The checks that every record passes, at every entry point."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import CASCADE, PROTECT, Model
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Ownership, owns
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Kind, kind_of
from fleet.records.lookup import check_no_twin
from fleet.records.rows import LineError


def check_values(record: Model, lines: Iterable[Model] = ()) -> None:
    """The rules of the models, with errors keyed by column. Makes no query, so it suits bulk loads."""
    kind = kind_of(record)
    try:
        _clean(record, kind)
    except ValidationError as error:
        column_of = {column.field: column.name for column in kind.column.values()}
        raise ValidationError(
            {column_of.get(field, field): errors for field, errors in error.error_dict.items()}
        ) from None
    for index, line in enumerate(lines):
        try:
            _clean(line, kind)
        except ValidationError as error:
            raise LineError(error, index) from None


def check_unique(record: Any, stored: Any = None) -> None:
    kind = kind_of(record)
    others = kind.model.objects.exclude(pk=record.pk)
    if kind.key and others.filter(**{name: getattr(record, name) for name in kind.key}).exists():
        raise ValidationError({kind.key[-1]: taken_message(kind)})
    if kind.is_named:
        check_no_twin(record, stored)
    kind.check_against_others(record)


def taken_message(kind: Kind) -> str:
    return _("Another record has the same %(columns)s.") % {"columns": ", ".join(kind.key)}


def check_scope(actor: Actor, record: Any, ownership: Ownership | None = None) -> None:
    """Someone limited to depots writes only those depots' records. Many checks share an `ownership`."""
    if actor.depot_ids is None:
        return
    kind = kind_of(record)
    if isinstance(record, Vehicle):
        if not owns(actor, record):
            raise ValidationError({"depot": _("Choose one of your own depots.")})
    elif kind.has_vehicle:
        when = getattr(record, kind.write_time_field) if kind.write_time_field else None
        if not (
            ownership.allows(record.vehicle_id, when) if ownership else owns(actor, record.vehicle, when)
        ):
            raise ValidationError({"vehicle": _("This vehicle was not at one of your depots at that time.")})
    else:
        actor.require_whole_fleet()


def check_deletable(target: Any) -> None:
    """Asks only whether anything refers to it. Django's own check would load all that does."""
    relations: Any = get_candidate_relations_to_delete(target._meta)
    for relation in relations:
        # A name is needed by any reference: an account whose only depot went would gain the whole fleet.
        holds = relation.on_delete is PROTECT or (
            not isinstance(target, Record) and relation.on_delete is CASCADE
        )
        if holds and relation.related_model._base_manager.filter(**{relation.field.name: target}).exists():
            if isinstance(target, Vehicle):
                raise ValidationError(_("This vehicle has records. Give it a retirement date instead."))
            raise ValidationError(
                _("“%(name)s” is still in use, so it cannot be deleted."), params={"name": target}
            )


def _clean(target: Any, kind: Kind) -> None:
    relations, required = _relation_names(target._meta.model)
    errors: dict[str, Any] = {
        name: [ValidationError(_("This field is required."), code="required")]
        for name in required
        if name in kind.column and getattr(target, f"{name}_id") is None and name != _parent(target, kind)
    }
    try:
        target.clean_fields(exclude=relations)
    except ValidationError as error:
        errors = error.update_error_dict(errors)
        for name, found in errors.items():
            if found[0].code in ("null", "blank"):
                errors[name] = [ValidationError(_("This field is required."), code="required")]
    if errors:
        raise ValidationError(errors)
    target.clean()


def _parent(target: Any, kind: Kind) -> str | None:
    return kind.line_parent if type(target) is kind.line_model else None


@cache
def _relation_names(model: Any) -> tuple[frozenset[str], tuple[str, ...]]:
    """Django checks each relation with a query; the database's own constraints do that here."""
    relations = [field for field in model._meta.fields if field.is_relation]
    required = tuple(field.name for field in relations if not field.blank and field.editable)
    return frozenset(field.name for field in relations), required
