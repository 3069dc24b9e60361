from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A form that has been carried out, kept for some days so that it is not carried out again."""

    key = models.CharField(primary_key=True, max_length=32)  # a digest of the form's id and `place`
    place = models.CharField(max_length=32, db_index=True)  # a digest of the sender and the address
    user_id = models.BigIntegerField(null=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)
    digest = models.CharField(max_length=32)  # of all that was sent
    values = models.JSONField(default=dict)  # digests by posted name, without passwords
    fields = models.JSONField(default=dict)  # by name: the label, the widget's type and a digest
    changes = models.JSONField(default=list)  # of the history: action, kind and record id
    added = models.JSONField(null=True)  # an `Added`, if the form made something new
    location = models.TextField(blank=True)
    messages = models.JSONField(default=list)  # level and markup
    sealed_page = models.BinaryField(null=True)  # it may show a secret, and opens only with the form's id

    def __str__(self) -> str:
        return self.key
