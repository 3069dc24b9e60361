"""What was read from the jobs' text, and what people have decided about it."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job, System
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.origins import Origin


class Action(models.TextChoices):
    REPLACE = "replace", _("replace")
    REPAIR = "repair", _("repair")
    ADJUST = "adjust", _("adjust")
    INSPECT = "inspect", _("inspect")


class Outcome(models.TextChoices):
    ACCEPTED = "accepted", _("accepted")
    CORRECTED = "corrected", _("corrected")
    DISMISSED = "dismissed", _("dismissed")


class Suggestion(models.Model):
    """What a job's text says. It holds names as text, since it must create none. It can be rebuilt."""

    OPEN = "open"  # or an `Outcome`
    NOTHING_TO_ADD = "nothing"

    job = models.OneToOneField(
        Job, models.CASCADE, primary_key=True, db_constraint=False, related_name="suggestion"
    )
    text_digest = models.BigIntegerField()
    coder_version = models.BigIntegerField()
    state = models.CharField(max_length=10, db_index=True)
    system = models.CharField(max_length=NAME_LENGTH, blank=True)
    component = models.CharField(max_length=NAME_LENGTH, blank=True)
    position = models.CharField(max_length=NAME_LENGTH, blank=True)
    action = models.CharField(max_length=10, blank=True, choices=Action.choices)
    others = models.JSONField(null=True)  # further replaced parts, each [component, position]
    confidence = models.FloatField()
    confident = models.BooleanField()
    wording = models.BigIntegerField()  # shared by like texts without a system; else 0
    lacks_system = models.BooleanField()  # the job is a failure, and no person or file gave it one
    cost = models.FloatField(null=True)  # the job's

    def __str__(self) -> str:
        return f"job {self.job_id}: {self.system}"


class CodingStep(models.Model):
    """One decision about many jobs, which is undone as one."""

    origin = models.ForeignKey(Origin, models.PROTECT, related_name="+")
    outcome = models.CharField(_("decision"), max_length=10, choices=Outcome.choices)
    # What all its jobs have in common. Of a correction, what the person gave.
    system = models.CharField(_("system"), max_length=NAME_LENGTH, blank=True)
    component = models.CharField(_("component"), max_length=NAME_LENGTH, blank=True)
    jobs = models.IntegerField(_("jobs"), default=0)
    depot_ids = models.JSONField(null=True)  # to which its maker was limited
    new_names = models.JSONField(default=dict)  # the ids that it created, by model name
    undone = models.BooleanField(_("undone"), default=False)

    def __str__(self) -> str:
        return f"coding step {self.pk}"


class JobDecision(models.Model):
    """The codes that a step gave one job. It outlives the job, which may be restored."""

    step = models.ForeignKey(CodingStep, models.CASCADE, related_name="decisions")
    job = models.ForeignKey(Job, models.DO_NOTHING, db_constraint=False, related_name="+")
    text_digest = models.BigIntegerField()
    system = models.ForeignKey(System, models.SET_NULL, null=True, related_name="+")
    parts = models.JSONField(null=True)  # each a `codes.Part`
    # The codes from an earlier text of the job, which these replaced.
    former_system = models.ForeignKey(System, models.SET_NULL, null=True, related_name="+")
    former_parts = models.JSONField(null=True)

    class Meta:
        verbose_name_plural = _("job codings")

    def __str__(self) -> str:
        return f"job {self.job_id} in step {self.step_id}"


class StoredCoder(models.Model):
    """The one row that holds what was learned, and how far the suggestions are."""

    version = models.BigIntegerField(default=0)  # a digest of the examples and names
    data = models.BinaryField(default=b"")
    examples = models.IntegerField(default=0)
    records_stamp = models.BigIntegerField(default=0)  # of the records that the suggestions are of
    rest_until = models.DateTimeField(null=True)  # so that a large log does not keep a core busy

    def __str__(self) -> str:
        return f"coder {self.version}"
