"""What people have settled in the data-health queue, where no record can hold it."""

from django.db import models
from django.utils import timezone

from fleet.platform.models.fields import NAME_LENGTH


class Dismissal(models.Model):
    """A person's word that a finding is no fault."""

    subject = models.CharField(max_length=20)  # the name of the check
    key = models.CharField(max_length=100)
    actor = models.CharField(max_length=220)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="dismissed_once", fields=["subject", "key"])]

    def __str__(self) -> str:
        return f"{self.subject} {self.key}"


class FormerName(models.Model):
    """The code or name of something that was merged away. Next month's file will still use it."""

    model_name = models.CharField(max_length=40)
    name = models.CharField(max_length=NAME_LENGTH)
    record_id = models.BigIntegerField()  # of what it was merged into

    class Meta:
        constraints = [models.UniqueConstraint(name="former_name_key", fields=["model_name", "name"])]

    def __str__(self) -> str:
        return self.name
