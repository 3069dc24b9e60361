"""The rules, what has been summed by them, and the results. Times are seconds since 1970."""

import json
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Position
from fleet.features.signals.models import Signal
from fleet.platform.models.names import Named, VehicleModel
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle, unconstrained_vehicle_key
from fleet.ui.engine_text import translated
from reliability_core.errors import InputError

if TYPE_CHECKING:
    from reliability_core.load_damage.feed import Feed

MOST_INPUT_CHARACTERS = 4000


def read_inputs(text: str) -> str:
    """The one stored form of a JSON object. A null is an input left out."""
    if len(text) > MOST_INPUT_CHARACTERS:
        message = _("The inputs may have at most %(most)d characters.")
        raise ValidationError(message, params={"most": MOST_INPUT_CHARACTERS})
    try:
        given = {name: value for name, value in json.loads(text).items() if value is not None}
        return json.dumps(given, sort_keys=True, allow_nan=False)
    except (ValueError, RecursionError, AttributeError):
        raise ValidationError(_('Enter a JSON object, such as {"exponent": 5}.')) from None


def check_inputs(text: str) -> None:
    read_inputs(text)


class DamageRule(Named, Record):
    class Method(models.TextChoices):
        FATIGUE = "fatigue_damage", _("Fatigue from stress")
        RUPTURE = "rupture_life", _("Rupture from temperature")
        OIL = "oil_iron_wear", _("Wear from iron in the oil")
        VIBRATION = "vibration_clearance", _("Clearance from vibration")

    component = models.ForeignKey(Component, models.PROTECT, verbose_name=_("component"))
    position = models.ForeignKey(Position, models.PROTECT, verbose_name=_("position"), null=True, blank=True)
    model = models.ForeignKey(
        VehicleModel,
        models.PROTECT,
        verbose_name=_("model"),
        null=True,
        blank=True,
        help_text=_("Leave it empty for every vehicle that sends the signal."),
    )
    signal = models.ForeignKey(Signal, models.PROTECT, verbose_name=_("signal"), related_name="+")
    stress_signal = models.ForeignKey(
        Signal,
        models.PROTECT,
        verbose_name=_("stress signal"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_("Where the signal is a temperature, and the stress is measured too."),
    )
    method = models.CharField(_("method"), max_length=30, choices=Method.choices)
    inputs = models.TextField(
        _("inputs"), validators=[check_inputs], help_text=_("The method's other inputs, as a JSON object.")
    )

    unknown_message = _("There is no damage rule named %(name)r.")

    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("damage rule"), _("damage rules")

    @property
    def signal_ids(self) -> list[int]:
        return [pk for pk in (self.signal_id, self.stress_signal_id) if pk]

    @property
    def units(self) -> tuple[str, str | None]:
        return self.signal.unit, self.stress_signal.unit if self.stress_signal else None

    def feed(self) -> "Feed":
        """Raises `InputError` if the method cannot work with these inputs and signals."""
        from reliability_core.load_damage.methods import FEEDS  # slow to import

        if self.stress_signal_id == self.signal_id:
            raise InputError("stress_signal", gettext("Must differ from the signal."))
        return FEEDS[self.method](json.loads(self.inputs), *self.units)

    def clean(self) -> None:
        self.inputs = read_inputs(self.inputs)
        try:
            self.feed()
        except InputError as error:
            if error.field in ("signal", "stress_signal"):
                raise ValidationError({error.field: translated(error.message)}) from None
            params = {"field": error.field, "message": translated(error.message)}
            raise ValidationError(
                {"inputs": ValidationError("%(field)s: %(message)s", "method", params)}
            ) from None


class _OfRuleAndSeries(models.Model):
    rule_id = models.BigIntegerField()  # no key, so that a rule that is deleted and restored finds it again
    vehicle = models.ForeignKey(Vehicle, models.CASCADE, db_index=False, related_name="+")
    tally = models.BinaryField()  # a `reliability_core.load_damage.tally.Tally`

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"rule {self.rule_id}, vehicle {self.vehicle_id}"


class DamageStretch(_OfRuleAndSeries):
    """Up to a day of samples. Once the retention has dropped them, it cannot be made again."""

    signal = models.ForeignKey(Signal, models.CASCADE, related_name="+")
    source = models.CharField(max_length=60)  # the method and the stress signal
    first_s = models.FloatField()
    last_s = models.FloatField()

    class Meta:
        verbose_name, verbose_name_plural = _("day of summed damage"), _("days of summed damage")
        indexes = [models.Index(name="stretches_in_time", fields=["vehicle", "rule_id", "last_s"])]


class DamageSum(_OfRuleAndSeries):
    """The stretches of the part now fitted, joined, and how far the samples have been read."""

    terms = models.CharField(max_length=32)  # a hash of the rule and its signals' units
    from_s = models.FloatField(null=True)  # the latest replacement
    until_s = models.FloatField(null=True)  # the present, if there were samples dated later
    seen: Any = models.JSONField()  # the revision and last time of each series, by signal

    class Meta:
        verbose_name, verbose_name_plural = _("sum of damage"), _("sums of damage")
        constraints = [models.UniqueConstraint(name="damage_sum_key", fields=["vehicle", "rule_id"])]


class DamageResult(models.Model):
    vehicle = unconstrained_vehicle_key(related_name="+")
    rule_id = models.BigIntegerField(db_index=True)
    figures = models.TextField()  # JSON: see `selectors.PartDamage`
    calculation = models.TextField()  # JSON: the method's whole inputs

    def __str__(self) -> str:
        return f"rule {self.rule_id}, vehicle {self.vehicle_id}"
