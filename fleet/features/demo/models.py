from django.db import models


class Simulation(models.Model):
    """The one row that says which simulated fleet this is, and how much of it has been stored."""

    size = models.PositiveIntegerField()
    years = models.FloatField()
    seed = models.BigIntegerField()
    made_on = models.DateField()
    time_zone = models.CharField(max_length=64)
    vehicle_ids = models.JSONField(default=list)  # by number, since a visitor may change a code
    # All records are stored up to `reached`; those of the first `vehicles_done` vehicles up to `reaching`.
    reached = models.DateTimeField(null=True)
    reaching = models.DateTimeField(null=True)
    vehicles_done = models.PositiveIntegerField(default=0)
    furnished = models.BooleanField(default=False)

    class Meta:
        constraints = [models.CheckConstraint(name="one_simulation", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return f"{self.size} vehicles, seed {self.seed}"
