from django.db import models
from django.utils import timezone

from fleet.platform.models.people import User


class SignIn(models.Model):
    """A login or a failed try. Not a `Change`: strangers cause these, and they are thinned and dropped."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    person = models.ForeignKey(User, models.CASCADE, null=True, related_name="+", db_index=False)
    name = models.CharField(max_length=150, blank=True)  # never as typed, which may be a password
    succeeded = models.BooleanField()
    cause = models.CharField(max_length=40)  # a key of `SIGN_IN_CAUSES`
    address = models.GenericIPAddressField(null=True)
    times = models.PositiveIntegerField(default=1)

    class Meta:
        indexes = [models.Index(name="sign_in_by_person", fields=["person", "at"])]

    def __str__(self) -> str:
        return f"{self.name} {self.cause}"
