"""What the recompute stores. All of it can be rebuilt from the records."""

from django.db import models

from fleet.platform.models.fields import Meter
from fleet.platform.models.vehicles import Vehicle, unconstrained_vehicle_key


class VehicleResult(models.Model):
    vehicle = models.OneToOneField(
        Vehicle, models.DO_NOTHING, db_constraint=False, primary_key=True, related_name="result"
    )
    computed_at = models.DateTimeField(db_index=True)
    # When a record dated in the future comes into force, or a failed recompute is tried again.
    expires_at = models.DateTimeField(null=True, db_index=True)
    error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="failed_results", fields=["vehicle"], condition=~models.Q(error=""))]

    def __str__(self) -> str:
        return f"vehicle {self.vehicle_id}"


class Tile(models.Model):
    """One page of one stored layer, for a block of vehicles: see `fleet.results.result_store`."""

    layer = models.CharField(max_length=20)
    page = models.BigIntegerField()
    block = models.BigIntegerField(db_index=True)
    stamp = models.BigIntegerField()  # a hash of the data
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="tile_key", fields=["layer", "page", "block"])]
        indexes = [models.Index(name="tile_stamps", fields=["layer", "page", "stamp"])]

    def __str__(self) -> str:
        return f"{self.layer} {self.page}/{self.block}"


class StoredObservation(models.Model):
    """The one row of today's observed spans: see `fleet.results.observation`."""

    terms = models.CharField(max_length=120)  # the day and the fleet's dates that it holds for
    stamp = models.CharField(max_length=32)  # a hash of the rows that it was inferred from
    data = models.BinaryField()

    def __str__(self) -> str:
        return self.terms


class MeterLine(models.Model):
    """A vehicle's good points on one meter, as float64: all their times, then all their lifetime values."""

    vehicle = unconstrained_vehicle_key(db_index=False, related_name="+")
    meter = models.CharField(max_length=5, choices=Meter.choices)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="meter_line_key", fields=["vehicle", "meter"])]

    def __str__(self) -> str:
        return f"vehicle {self.vehicle_id} {self.meter}"


class Checkpoint(models.Model):
    """One day of a vehicle's readings, condensed: see `fleet.results.rebuild.checkpoints`."""

    vehicle = unconstrained_vehicle_key(db_index=False, related_name="+")
    start_s = models.FloatField()
    rows = models.IntegerField()  # before it was condensed
    pins = models.BinaryField()  # what else it was made from
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="checkpoint_key", fields=["vehicle", "start_s"])]

    def __str__(self) -> str:
        return f"vehicle {self.vehicle_id} from {self.start_s}"


class BlockRevision(models.Model):
    """How often a block of vehicles has been stored. Only the holder of the block's lock writes it."""

    block = models.BigIntegerField(primary_key=True)
    revision = models.BigIntegerField()

    def __str__(self) -> str:
        return f"block {self.block}"


class KeptView(models.Model):
    """See `fleet.results.kept`."""

    key = models.CharField(max_length=64, primary_key=True)  # a hash of the terms
    terms = models.JSONField()
    inputs = models.JSONField()
    parts = models.JSONField()
    stale = models.BooleanField()
    computed_at = models.DateTimeField()
    took_s = models.FloatField()
    opened_at = models.DateTimeField()  # noted only once after each renewal

    def __str__(self) -> str:
        return self.key
