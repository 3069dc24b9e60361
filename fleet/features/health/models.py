"""What people have settled in the data-health queue, where no record can hold it."""

from django.db import models
from django.utils import timezone


class Dismissal(models.Model):
    """A person's decision that a finding is no fault."""

    subject = models.CharField(max_length=20)  # the name of the check
    key = models.CharField(max_length=100)
    actor = models.CharField(max_length=220)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="dismissed_once", fields=["subject", "key"])]

    def __str__(self) -> str:
        return f"{self.subject} {self.key}"
