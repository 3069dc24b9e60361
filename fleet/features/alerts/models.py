"""Targets, and the alerts that the checks raise."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from fleet.features.shifts.models import CLOCK_CHOICES
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.results.selection import ROUND_THE_CLOCK


def check_share(value: float) -> None:
    if not 0 < value <= 1:
        raise ValidationError(_("A target lies above 0 and at most at 100 %."))


class Target(models.Model):
    """Of one depot, or without a depot of the whole fleet."""

    depot = models.ForeignKey(Depot, models.CASCADE, null=True, blank=True, related_name="+")
    alpha_t = models.FloatField(_("readiness"), null=True, blank=True, validators=[check_share])
    alpha_b = models.FloatField(_("release to the line"), null=True, blank=True, validators=[check_share])

    class Meta:
        verbose_name_plural = _("targets")
        constraints = [
            models.UniqueConstraint(fields=["depot"], name="one_target_a_depot"),
            models.UniqueConstraint(
                Coalesce("depot", 0), condition=models.Q(depot=None), name="one_target_for_the_fleet"
            ),
        ]

    def __str__(self) -> str:
        return str(self.depot or _("Whole fleet"))


class Alert(models.Model):
    """About a vehicle, a depot or the whole fleet. `wording` puts its facts into words."""

    class Kind(models.TextChoices):
        READINESS = "readiness", _("Readiness under target")
        FAILURE_FLOW = "failure_flow", _("More failures than usual")
        RESIDUAL_LIFE = "residual_life", _("Wear limit before the next check")
        OVERDUE_SERVICE = "overdue_service", _("Overdue service")
        REPEAT_REPAIR = "repeat_repair", _("Repeat repair")
        FAULT_CODE = "fault_code", _("Watched fault code")
        SILENT_TRACKER = "silent_tracker", _("Silent tracker")
        SIGNAL = "signal", _("Abnormal signal")
        SEVERE_DEFECT = "severe_defect", _("Severe defect")

    kind = models.CharField(max_length=20, choices=Kind.choices)
    key = models.CharField(max_length=100)  # names the condition within its kind
    vehicle = models.ForeignKey(Vehicle, models.CASCADE, null=True, related_name="+")
    depot = models.ForeignKey(Depot, models.SET_NULL, null=True, related_name="+")  # as last checked
    facts = models.JSONField()  # as last checked, in stored units
    raised_at = models.DateTimeField(db_index=True)
    cleared_at = models.DateTimeField(null=True, db_index=True)
    # Cleared only because nothing judges it now. If its cause is found again, it is resumed, not raised anew.
    suspended = models.BooleanField(default=False, db_default=False)
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.CharField(max_length=220, blank=True)

    class Meta:
        verbose_name_plural = _("alerts")
        constraints = [
            models.UniqueConstraint(
                name="raised_once", fields=["kind", "key"], condition=models.Q(cleared_at=None)
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


def _between(least: int, most: int) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class AlertRules(models.Model):
    """The one row of what is checked, and of when it last was."""

    muted = models.JSONField(default=list, blank=True)  # kinds
    clock = models.CharField(
        _("hours that targets count"),
        max_length=6,
        choices=CLOCK_CHOICES,
        default=ROUND_THE_CLOCK,
        db_default=ROUND_THE_CLOCK,
    )
    readiness_days = models.PositiveSmallIntegerField(
        _("judge readiness over, days"), default=7, validators=_between(1, 365)
    )
    next_check_days = models.PositiveSmallIntegerField(
        _("next check within, days"),
        default=30,
        validators=_between(1, 365),
        help_text=_("Assumed for a vehicle with no planned service ahead."),
    )
    silent_hours = models.PositiveSmallIntegerField(
        _("a tracker is silent after, hours"),
        default=72,
        validators=_between(1, 2160),
        help_text=_("Allow for weekends if trackers sleep while parked."),
    )
    checked_at = models.DateTimeField(null=True, editable=False)
    failed = models.JSONField(default=list, editable=False)  # the kinds whose last check broke off

    class Meta:
        constraints = [models.CheckConstraint(name="one_set_of_rules", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return str(_("Alert rules"))

    @classmethod
    def load(cls) -> "AlertRules":
        return cls.objects.get_or_create(pk=1)[0]
