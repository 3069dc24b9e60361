import secrets
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.attachments.models import Attachment, table_of
from fleet.features.attachments.selectors import attachments_of, may_remove
from fleet.features.attachments.uploads import Upload
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.language import english_name
from fleet.platform.storage import storage_errors
from fleet.records.kinds import KINDS, vehicle_id_of
from fleet.records.models import Change
from fleet.records.services import EditConflict, log_change

MOST_ON_A_RECORD = 100
KEPT_AFTER_DELETION = timedelta(days=90)  # of its record, which may be restored


@transaction.atomic
def attach(record: Any, uploads: Sequence[Upload], actor: Actor, *, note: str = "") -> list[Attachment]:
    """To a record that the actor may read. Returns the new ones: a file that it has already is a repeat."""
    actor.require(Permission.REPORT)
    if not type(record).objects.select_for_update(no_key=True).filter(pk=record.pk).values("pk"):
        raise EditConflict.deleted()
    stored = set(attachments_of(record).values_list("digest", flat=True))
    new = {upload.digest: upload for upload in uploads if upload.digest not in stored}
    if new and len(stored) + len(new) > MOST_ON_A_RECORD:
        raise ValidationError(_("A record takes at most %(most)s files.") % {"most": MOST_ON_A_RECORD})
    return [_store(record, upload, actor, note) for upload in new.values()]


@transaction.atomic
def remove(attachment: Attachment, record: Any, actor: Actor) -> None:
    """For good: the file leaves the storage."""
    if not may_remove(actor, attachment, record):
        raise PermissionDenied(_("Only a manager or whoever attached it can remove it."))
    if Attachment.objects.filter(pk=attachment.pk).delete()[0]:
        _log(attachment, record, actor, "before")
        transaction.on_commit(partial(_delete_files, attachment), robust=True)


def move_attachments(duplicate: Any, kept: Any) -> None:
    attachments_of(duplicate).exclude(digest__in=attachments_of(kept).values("digest")).update(
        record_id=kept.pk
    )


def clear_orphans() -> None:
    """Removes the files of records that were deleted long ago, or undone with their import."""
    recent = Change.objects.filter(
        action=Change.Action.DELETED, origin__at__gt=timezone.now() - KEPT_AFTER_DELETION
    )
    for kind in {each.table_model: each for each in KINDS.values() if each.takes_attachments}.values():
        deleted = recent.filter(
            kind__in=[each.name for each in kind.of_same_table], record_id=OuterRef("record_id")
        )
        present = kind.table_model.objects.filter(pk=OuterRef("record_id"))
        for orphan in Attachment.objects.filter(
            ~Exists(present), ~Exists(deleted), table=table_of(kind.model)
        ):
            _delete_files(orphan)  # first, so that a storage that does not answer is tried again
            orphan.delete()


def _store(record: Any, upload: Upload, actor: Actor, note: str) -> Attachment:
    """The file first, so that no row lacks one. Its name in the storage owes nothing to the sender."""
    key = secrets.token_hex(16)
    stem, suffix = f"{key[:2]}/{key}", upload.name.rpartition(".")[2]
    with storage_errors():
        file = default_storage.save(f"{stem}.{suffix}", ContentFile(upload.content))
        small = upload.thumbnail and default_storage.save(f"{stem}.small.jpg", ContentFile(upload.thumbnail))
    attachment = Attachment.objects.create(
        table=table_of(record),
        record_id=record.pk,
        name=upload.name,
        note=note,
        file=file,
        thumbnail=small or "",
        size_bytes=len(upload.content),
        digest=upload.digest,
        origin=new_origin(actor),
    )
    _log(attachment, record, actor, "after")
    return attachment


def _delete_files(attachment: Attachment) -> None:
    for name in filter(None, (attachment.file.name, attachment.thumbnail.name)):
        default_storage.delete(name)


def _log(attachment: Attachment, record: Any, actor: Actor, side: str) -> None:
    row: Any = {side: {"name": attachment.name, "note": attachment.note, "record": english_name(record)}}
    log_change(actor, "attachments", attachment.pk, vehicle_id=vehicle_id_of(record), **row)
