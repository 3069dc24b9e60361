"""Adds, renames and deletes the names that records use: depots, models, systems and so on."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from fleet.platform.access import Actor
from fleet.platform.language import standard_name
from fleet.platform.models.names import find_twin
from fleet.records.kinds import name_list_of
from fleet.records.lookup import check_no_twin, note_name
from fleet.records.rows import Row, version_of_row
from fleet.records.services import EditConflict, log_change
from fleet.records.staleness import mark_all_stale
from fleet.records.validation import check_deletable


def name_row(named: Any) -> Row:
    return {field: getattr(named, field) for field in name_list_of(type(named)).fields}


@transaction.atomic
def save_name(named: Any, actor: Actor, *, version: str | None = None) -> None:
    model, names = type(named), name_list_of(type(named))
    _require(actor.manages_whole_fleet if named.pk else names.may_add(actor))
    stored = model.objects.select_for_update(no_key=True).get(pk=named.pk) if named.pk else None
    if stored and version is not None and version != version_of_row(name_row(stored)):
        raise EditConflict.changed()
    named.full_clean()
    check_no_twin(named, stored)
    if not stored:
        _refuse_look_alike(named)
    before = {"name": stored.name} if stored else None
    if stored:
        names.before_edit(named, stored, actor)
    try:
        named.save()
    except IntegrityError:  # a concurrent write took the name
        raise ValidationError({"name": _("This name is taken.")}) from None
    note_name(named, stored)
    if (
        stored
        and named.name != stored.name
        and find_twin(model.objects.exclude(pk=named.pk), "name", stored.name)
    ):
        mark_all_stale()  # results may have taken the twins as one
    log_change(actor, names.name, named.pk, before=before, after={"name": named.name})


@transaction.atomic
def delete_name(named: Any, actor: Actor) -> None:
    _require(actor.manages_whole_fleet)
    stored = type(named).objects.select_for_update().get(pk=named.pk)
    check_deletable(stored)
    log_change(actor, name_list_of(type(stored)).name, stored.pk, before=name_row(stored))
    stored.delete()


def _refuse_look_alike(named: Any) -> None:
    if type(named).objects.filter(name=(standard := standard_name(named.name))).exists():
        message = _("“%(standard)s” exists already, and is shown under this name.")
        raise ValidationError({"name": ValidationError(message, params={"standard": standard})})


def _require(allowed: bool) -> None:
    if not allowed:
        raise PermissionDenied(_("Your role does not allow this."))
