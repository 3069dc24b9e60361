"""The checks that every record passes, at every entry point, and the doubts that refuse nothing."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import CASCADE, PROTECT, Model, Q
from django.db.models.deletion import get_candidate_relations_to_delete
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, Ownership, owns
from fleet.platform.models.names import refuse_twin
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.records.kinds import Kind, kind_of
from fleet.records.lookup import check_no_twin
from fleet.records.rows import LineError


@dataclass(frozen=True)
class DoubtRule:
    """What is accepted in one field of a record or line, but implausible."""

    model: Any  # it holds for subclasses too
    field: str
    doubt: Callable[[Any, datetime], str]  # given a row with a value there, and now; empty if plausible
    # Given now, at least the stored rows that it doubts. None if another check of Data health lists them.
    candidates: Callable[[datetime], Q] | None = None


DOUBT_RULES: Registry[DoubtRule] = Registry("health")


def doubts_about(
    record: Any, lines: Iterable[Model] | None = None, *, now: datetime | None = None
) -> dict[str, str]:
    """Why a value is implausible, by column. Every entry point accepts such a record, and says this.

    `lines` default to the record's prefetched ones. Its vehicle is consulted only if it is loaded, so the
    only query is for a measurement's parameter, if that is not.
    """
    kind, now = kind_of(record), now or timezone.now()
    if lines is None:
        lines = getattr(record, "_prefetched_objects_cache", {}).get("lines", ())
    found: dict[str, str] = {}
    for row in (record, *lines):
        for field, message in _doubts(row, now):
            found.setdefault(next(each.name for each in kind.column.values() if each.field == field), message)
    return found


def _doubts(row: Model, now: datetime) -> Iterator[tuple[str, str]]:
    for rule in _rules_for(type(row)):
        if getattr(row, rule.field) is not None and (message := rule.doubt(row, now)):
            yield rule.field, message


@cache
def _rules_for(model: Any) -> tuple[DoubtRule, ...]:
    return tuple(rule for rule in DOUBT_RULES.values() if issubclass(model, rule.model))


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
    elif "reference" in kind.key:
        refuse_twin(record, "reference", vehicle=record.vehicle_id, **kind.fixed_values)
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
