"""Adds, renames and deletes the names that records use: depots, models, systems and so on."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from fleet.features.meters.models import Source
from fleet.platform.access import Actor, Permission
from fleet.platform.models.names import Depot
from fleet.records.kinds import NAME_LISTS
from fleet.records.rows import Row, version_of_row
from fleet.records.services import EditConflict, log_change
from fleet.records.settings import change_source
from fleet.records.validation import check_deletable

_LIST_OF = {model: name for name, model in NAME_LISTS.items()}


def may_add_name(actor: Actor, model: Any) -> bool:
    """Names are created on first use, so whoever enters jobs may add them."""
    return actor.manages_whole_fleet if model in (Depot, Source) else actor.may(Permission.ENTER)


def name_row(named: Any) -> Row:
    return {"name": named.name} | ({"own_zero": named.own_zero} if isinstance(named, Source) else {})


@transaction.atomic
def save_name(named: Any, actor: Actor, *, version: str | None = None) -> None:
    model = type(named)
    _require(actor.manages_whole_fleet if named.pk else may_add_name(actor, model))
    stored = model.objects.select_for_update(no_key=True).get(pk=named.pk) if named.pk else None
    if stored and version is not None and version != version_of_row(name_row(stored)):
        raise EditConflict.changed()
    named.full_clean()
    before = {"name": stored.name} if stored else None
    if stored and isinstance(named, Source):
        change_source(stored, actor, own_zero=named.own_zero)
    try:
        named.save()
    except IntegrityError:  # a concurrent write took the name
        raise ValidationError({"name": _("This name is taken.")}) from None
    log_change(actor, _LIST_OF[model], named.pk, before=before, after={"name": named.name})


@transaction.atomic
def delete_name(named: Any, actor: Actor) -> None:
    _require(actor.manages_whole_fleet)
    stored = type(named).objects.select_for_update().get(pk=named.pk)
    check_deletable(stored)
    log_change(actor, _LIST_OF[type(stored)], stored.pk, before=name_row(stored))
    stored.delete()


def _require(allowed: bool) -> None:
    if not allowed:
        raise PermissionDenied(_("Your role does not allow this."))
