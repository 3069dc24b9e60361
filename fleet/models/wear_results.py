from django.db import models


class WearResult(models.Model):
    """What the workers have learned from all measurements of one parameter: see `fleet.analysis.wear`."""

    parameter_id = models.BigIntegerField()  # no constraint, so that a worker never holds up a deletion
    kind = models.CharField(max_length=20)
    stamp = models.CharField(max_length=32)  # a hash of all that it was worked out from
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="wear_result_key", fields=["parameter_id", "kind"])]

    def __str__(self) -> str:
        return f"parameter {self.parameter_id}: {self.kind}"
