from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.models.origins import Origin


def table_of(record: Any) -> str:
    """Not its kind, since a job can change from a failure to maintenance."""
    return str(record._meta.concrete_model._meta.model_name)


class Attachment(models.Model):
    """It outlasts a deleted record for a time, unseen, and returns with it: no id is given out twice."""

    table = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    name = text_field(_("file"))
    note = text_field(_("note"), blank=True)
    file = models.FileField()
    thumbnail = models.FileField(blank=True)  # of a photo
    size_bytes = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)  # of what was sent
    origin = models.ForeignKey(Origin, models.PROTECT, related_name="+")

    class Meta:
        verbose_name, verbose_name_plural = _("attachment"), _("attachments")
        constraints = [
            models.UniqueConstraint(name="attached_once", fields=["table", "record_id", "digest"]),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_photo(self) -> bool:
        return bool(self.thumbnail)

    @property
    def content_type(self) -> str:
        return "image/jpeg" if self.is_photo else "application/pdf"
