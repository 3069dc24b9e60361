"""What takes a vehicle off the line: failures, maintenance and other downtime."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop, pgettext_lazy

from fleet.features.meters.models import MeteredRecord
from fleet.platform.language import STANDARD_NAMES, time_text
from fleet.platform.models.fields import (
    check_not_negative,
    check_number,
    long_text_field,
    meters_not_negative,
    text_field,
)
from fleet.platform.models.names import Named
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year

BUILT_IN_SYSTEMS = (
    gettext_noop("Engine"),
    gettext_noop("Cooling"),
    gettext_noop("Fuel"),
    gettext_noop("Intake and exhaust"),
    gettext_noop("Transmission"),
    gettext_noop("Axles and drives"),
    gettext_noop("Brakes"),
    gettext_noop("Air system"),
    gettext_noop("Steering"),
    gettext_noop("Suspension"),
    gettext_noop("Tyres and wheels"),
    gettext_noop("Undercarriage"),
    gettext_noop("Hydraulics"),
    gettext_noop("Lubrication"),
    gettext_noop("Electrical"),
    gettext_noop("Traction battery"),
    gettext_noop("Lights"),
    gettext_noop("Instruments and controls"),
    gettext_noop("Heating and air conditioning"),
    gettext_noop("Cab and body"),
    gettext_noop("Doors"),
    gettext_noop("Frame"),
    gettext_noop("Work equipment"),
    gettext_noop("Safety equipment"),
)
STANDARD_NAMES.update(BUILT_IN_SYSTEMS)


class System(Named):
    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("system"), _("systems")


class MaintenanceKind(Named):
    class Meta(Named.Meta):
        verbose_name = _("kind of maintenance")
        verbose_name_plural = _("kinds of maintenance")


class Supplier(Named):
    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("supplier"), _("suppliers")


class Stop(models.Model):
    """A stretch of time that a vehicle spends off the line. Without an end it is still going on."""

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False)
    reference = text_field(_("reference"), blank=True, help_text=_("Left empty, it is given one."))
    started_at = models.DateTimeField(_("started"), validators=[check_year], db_index=True)
    finished_at = models.DateTimeField(
        _("finished"),
        null=True,
        blank=True,
        validators=[check_year],
        db_index=True,
        help_text=_("Empty while still open."),
    )
    expected_back_at = models.DateTimeField(
        _("expected back"), null=True, blank=True, validators=[check_year]
    )
    # The fields that came as a date alone, and `downtime_hours` if the end was counted from the start.
    plain_dates = models.CharField(max_length=60, blank=True, editable=False, default="", db_default="")

    ends_on_a_date = False  # as it was entered, for `clean`; not stored

    class Meta:
        abstract = True

    def __str__(self) -> str:
        day = time_text(timezone.localtime(self.started_at), date_only=True)
        return f"{self.vehicle}, {day} ({self.reference})"

    def clean(self) -> None:
        if not (self.started_at and self.finished_at):
            return
        # A date alone ends at the next midnight, so the day before the start would pass as no time at all.
        if self.finished_at < self.started_at or (
            self.ends_on_a_date and self.finished_at == self.started_at
        ):
            raise ValidationError({"finished_at": _("The end lies before the start.")})


def _ends_after_start(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=f"{name}_ends_after_start", condition=models.Q(finished_at__gte=models.F("started_at"))
    )


class Job(Stop, MeteredRecord):
    """A failure or a maintenance job. They share a table because they share their part lines."""

    class Type(models.TextChoices):
        FAILURE = "failure", _("failure")
        MAINTENANCE = "maintenance", _("maintenance")

    fixed_type: ClassVar[str] = ""

    type = models.CharField(max_length=11, choices=Type.choices, editable=False)
    downtime_known = models.BooleanField(
        _("downtime known"),
        default=True,
        help_text=_("If not, the job counts as an event and takes no time."),
    )
    description = long_text_field(_("description"))
    system = models.ForeignKey(System, models.PROTECT, verbose_name=_("system"), null=True, blank=True)
    cause = text_field(_("cause"), max_length=1000, blank=True)
    counts_as_failure = models.BooleanField(
        _("counts as a failure"), default=True, help_text=_("An accident is downtime, but not failure flow.")
    )
    kind = models.ForeignKey(MaintenanceKind, models.PROTECT, verbose_name=_("kind"), null=True, blank=True)

    class Meta:
        verbose_name_plural = _("jobs")
        constraints = [
            models.UniqueConstraint(name="job_key", fields=["vehicle", "type", "reference"]),
            models.CheckConstraint(name="job_type", condition=models.Q(type__in=["failure", "maintenance"])),
            _ends_after_start("job"),
            meters_not_negative("job", "odometer_km", "engine_hours"),
        ]
        indexes = [
            models.Index(
                name="open_jobs",
                fields=["vehicle"],
                condition=models.Q(finished_at=None, downtime_known=True),
            ),
            models.Index(name="jobs_of_vehicle", fields=["vehicle", "started_at"]),
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if self.fixed_type and not args:
            kwargs.setdefault("type", self.fixed_type)
        super().__init__(*args, **kwargs)

    @property
    def kind_model(self) -> Any:
        return Failure if self.type == self.Type.FAILURE else Maintenance


class JobsOfOneType(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().filter(type=self.model.fixed_type)


class Failure(Job):
    fixed_type = Job.Type.FAILURE
    objects: ClassVar[JobsOfOneType] = JobsOfOneType()

    class Meta:
        proxy = True
        verbose_name, verbose_name_plural = _("failure"), _("failures")


class Maintenance(Job):
    fixed_type = Job.Type.MAINTENANCE
    objects: ClassVar[JobsOfOneType] = JobsOfOneType()

    class Meta:
        proxy = True
        verbose_name, verbose_name_plural = _("maintenance job"), _("maintenance jobs")


class JobLine(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="lines")
    component = models.ForeignKey(
        "fleet.Component", models.PROTECT, verbose_name=_("component"), null=True, blank=True
    )
    position = models.ForeignKey(
        "fleet.Position", models.PROTECT, verbose_name=_("position"), null=True, blank=True
    )
    replaced = models.BooleanField(_("replaced"), default=False)
    cost = models.FloatField(
        _("cost"), null=True, blank=True, validators=[check_number], help_text=_("Negative for a credit.")
    )
    labour_hours = models.FloatField(
        _("labour hours"), null=True, blank=True, validators=[check_number, check_not_negative]
    )
    supplier = models.ForeignKey(Supplier, models.PROTECT, verbose_name=_("supplier"), null=True, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("part line"), _("part lines")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="replacement_names_its_part",
                condition=models.Q(replaced=False) | models.Q(component__isnull=False),
            ),
            models.CheckConstraint(name="labour_not_negative", condition=models.Q(labour_hours__gte=0)),
        ]

    def __str__(self) -> str:
        return " ".join(str(name) for name in (self.component, self.position) if name)

    def clean(self) -> None:
        if self.replaced and self.component is None:
            raise ValidationError({"component": _("Name the component that was replaced.")})


class Downtime(Stop, Record):
    class State(models.TextChoices):
        ORG_TECHNICAL = "org_technical", _("waiting for a bay, write-off or run-in")
        ORGANISATIONAL = "organisational", _("fit, but no driver, order or fuel")

    state = models.CharField(_("state"), max_length=14, choices=State.choices)
    reason = text_field(_("reason"), max_length=1000, blank=True)

    class Meta:
        verbose_name = _("other downtime")
        verbose_name_plural = _("other downtime")
        constraints = [
            models.UniqueConstraint(name="downtime_key", fields=["vehicle", "reference"]),
            models.CheckConstraint(
                name="downtime_state", condition=models.Q(state__in=["org_technical", "organisational"])
            ),
            _ends_after_start("downtime"),
        ]
        indexes = [
            models.Index(name="open_downtime", fields=["vehicle"], condition=models.Q(finished_at=None)),
            models.Index(name="downtime_of_vehicle", fields=["vehicle", "started_at"]),
        ]


class JobStage(Record):
    """A job is in this stage from `time` until its next one, or its end.

    It names its job as files do, by vehicle and reference, so it can be imported before or after the job.
    """

    class Name(models.TextChoices):
        WAITING_FOR_BAY = "waiting_for_bay", _("Waiting for a bay")
        IN_WORK = "in_work", _("In work")
        WAITING_FOR_PARTS = "waiting_for_parts", _("Waiting for parts")
        OUTSIDE = "outside", _("At an outside shop")
        DONE = "done", _("Done")

    vehicle = models.ForeignKey(Vehicle, models.PROTECT, verbose_name=_("vehicle"), db_index=False)
    job = text_field(_("job"), help_text=_("The reference of the vehicle's failure or maintenance job."))
    time = models.DateTimeField(_("since"), validators=[check_year])
    stage = models.CharField(_("stage"), max_length=17, choices=Name.choices)
    person = text_field(pgettext_lazy("who does the work", "person"), blank=True)
    note = text_field(_("note"), max_length=1000, blank=True)

    class Meta:
        verbose_name = _("stage of a job")
        verbose_name_plural = _("stages of jobs")
        constraints = [models.UniqueConstraint(name="job_stage_key", fields=["vehicle", "job", "time"])]
        indexes = [models.Index(name="stages_by_time", fields=["time"])]

    def __str__(self) -> str:
        return f"{self.vehicle}, {time_text(timezone.localtime(self.time))}: {self.get_stage_display()}"
