from django.db import models


class ChoreRun(models.Model):
    """How a piece of background work last ended."""

    name = models.CharField(max_length=50, primary_key=True)
    ended_at = models.DateTimeField()
    error = models.CharField(max_length=200, blank=True)  # its type only: a message may quote a secret

    def __str__(self) -> str:
        return self.name
