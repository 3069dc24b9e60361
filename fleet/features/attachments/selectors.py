"""An attachment is read under the rules of its record."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from fleet.features.attachments.models import Attachment, table_of
from fleet.platform.access import Actor, Permission, made_by
from fleet.records.kinds import KINDS, kind_of


def attachments_of(record: Any) -> QuerySet[Attachment]:
    own = Attachment.objects.filter(table=table_of(record), record_id=record.pk)
    return own.select_related("origin").order_by("pk")


def find_record(actor: Actor, kind_name: str, pk: int) -> Any:
    kind = KINDS.get(kind_name)
    if kind is None or not kind.takes_attachments:
        raise Http404
    actor.require(kind.read_with)
    return get_object_or_404(kind.visible_to(actor), pk=pk)


def find_attachment(actor: Actor, pk: int) -> tuple[Attachment, Any]:
    """With its record."""
    attachment = get_object_or_404(Attachment.objects.select_related("origin"), pk=pk)
    for kind in KINDS.values():
        fits = table_of(kind.model) == attachment.table and actor.may(kind.read_with)
        if fits and (record := kind.visible_to(actor).filter(pk=attachment.record_id).first()):
            return attachment, record
    raise Http404


def may_remove(actor: Actor, attachment: Attachment, record: Any) -> bool:
    if actor.may(Permission.MANAGE) and kind_of(record).may_enter(actor):
        return True
    own = Attachment.objects.filter(made_by(actor), pk=attachment.pk)
    return actor.may(Permission.REPORT) and own.exists()
