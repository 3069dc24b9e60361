"""Imports: each run with its report, the rows that it has seen, and mappings kept for the next file."""

import uuid
from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field


class ImportRun(models.Model):
    class State(models.TextChoices):
        DRAFT = "draft", _("not started")
        QUEUED = "queued", _("waiting")
        RUNNING = "running", _("importing")
        DONE = "done", _("imported")
        FAILED = "failed", _("not imported")
        UNDOING = "undoing", _("being undone")
        UNDONE = "undone", _("undone")

    file_name = text_field(_("file"), max_length=255, blank=True)
    lookup_name = text_field(_("second table"), max_length=255, blank=True)
    folder_name = models.UUIDField(default=uuid.uuid4, editable=False)
    recipe = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State.choices, default=State.DRAFT)
    actor = models.CharField(max_length=220, default="")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    step = models.CharField(max_length=10, blank=True)
    rows_done = models.IntegerField(default=0)
    rows_total = models.IntegerField(default=0)  # 0 while the file is being read
    report = models.JSONField(default=dict)
    error = models.TextField(blank=True)
    new_names = models.JSONField(default=dict)  # model name: the ids that were created on first use
    added_ids = models.JSONField(default=dict)  # table: the first and last id of the records that it added
    # These two tell an older export from a newer one.
    digest = models.CharField(max_length=32, default="")  # of the cells and the mapping
    latest_time = models.DateTimeField(null=True)  # of the rows

    def __str__(self) -> str:
        return self.file_name

    @property
    def folder(self) -> Path:
        return Path(settings.FLEET_DATA_DIR, "imports", self.folder_name.hex)

    @property
    def upload_path(self) -> Path:
        return self.folder / "upload"

    @property
    def lookup_path(self) -> Path:
        return self.folder / "lookup"

    @property
    def rejected_path(self) -> Path:
        return self.folder / "rejected.csv"

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING, self.State.UNDOING)


class ImportedRow(models.Model):
    """A row without a key, remembered so that it is known when it comes again.

    It is written ahead of its record, and counts only while its import is done and its record exists or was
    deleted by a person.
    """

    run = models.ForeignKey(ImportRun, models.CASCADE, related_name="+")
    digest = models.BigIntegerField(db_index=True)
    record_id = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.digest:x}"


class ImportedValues(models.Model):
    """What a file said of a record that was stored already, whether or not that changed the record."""

    run = models.ForeignKey(ImportRun, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    record_id = models.BigIntegerField(db_index=True)
    row = models.JSONField()  # in the form of `to_row`, with the file's columns only

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id}"


class SavedMapping(models.Model):
    name = text_field(_("name"), unique=True)
    recipe = models.JSONField()
    headers = models.JSONField(default=list)  # of the file that it was made for
    lookup_name = text_field(_("second table"), max_length=255, blank=True)
    lookup_content = models.BinaryField(default=b"")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
