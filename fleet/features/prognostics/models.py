from django.db import models


class SignalResult(models.Model):
    """What the workers have found for one signal or component: see `stored`. It can always be rebuilt."""

    kind = models.CharField(max_length=20)
    subject_id = models.BigIntegerField()  # no constraint, so that a worker never holds up a deletion
    block = models.BigIntegerField(default=0)  # of vehicles, where the result is cut up
    terms = models.CharField(max_length=32)  # a hash of the settings and replacements that it rests on
    samples = models.CharField(max_length=32)  # and one of what changes with every message
    rests_until = models.DateTimeField()  # before which a worker does not compute it for new samples alone
    facts = models.JSONField(default=dict)
    data = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="signal_result_key", fields=["kind", "subject_id", "block"])
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject_id}/{self.block}"
