"""The forms that correct a stage, idle time or a job's return."""

from copy import copy
from typing import Any

from django import forms
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from fleet.features.jobs.models import Downtime, Job, JobStage
from fleet.features.jobs.stages import stages_of
from fleet.platform.access import Actor
from fleet.platform.language import STANDARD_NAMES
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.times import Moment
from fleet.records.rows import version_of
from fleet.records.services import save_record
from fleet.ui.kit.forms import MomentField, SuggestingInput
from fleet.ui.states import STATE_STYLES
from fleet.ui.submissions.questions import Questions, accepted_doubts
from reliability_core.operations.states import State

USUAL_REASONS = (
    gettext_noop("No driver"),
    gettext_noop("No order"),
    gettext_noop("No fuel"),
    gettext_noop("Held in reserve"),
    gettext_noop("Waiting for a bay"),
)
STANDARD_NAMES.update(USUAL_REASONS)
IDLE_STATES = [
    (each.name.lower(), STATE_STYLES[each].label) for each in (State.ORGANISATIONAL, State.ORG_TECHNICAL)
]
OPEN_STAGES = [choice for choice in JobStage.Name.choices if choice[0] != JobStage.Name.DONE]


class Correction(Questions, forms.Form):
    """Its fields have the names of the record's."""

    edits_stored = True
    folded: tuple[str, ...] = ()

    def __init__(self, data: Any, record: Any, **initial: Any) -> None:
        self.record, self.version = record, version_of(record)
        self.names = [name for name in self.base_fields if hasattr(record, name)]
        super().__init__(data, initial={name: getattr(record, name) for name in self.names} | initial)
        self.auto_id = f"id_{type(self).__name__.lower()}{record.pk}_%s"  # several rows may be open at once
        self.accepted = accepted_doubts(record)
        for name, field in self.fields.items():
            if isinstance(field, MomentField) and (at := self.initial[name]):
                field.stored = Moment(at, False)

    def corrected(self) -> Any:
        record = copy(self.record)
        for name in set(self.names) & set(self.fields):
            setattr(record, name, self.cleaned_data[name])
        return record

    def clean(self) -> None:
        if not self.errors:
            self.question_record(self.corrected())

    def save(self, actor: Actor) -> None:
        save_record(self.corrected(), actor, version=self.version)


class DowntimeForm(Correction):
    reason = forms.CharField(label=_("Reason"), required=False, max_length=1000, widget=SuggestingInput)
    expected_back_at = MomentField(_("Expected back"), past=False)
    state = forms.ChoiceField(label=_("It is"), choices=IDLE_STATES)
    started_at = MomentField(_("Off the line since"), required=True)
    finished_at = MomentField(_("Back since"), help_text=_("Empty while it lasts."))
    folded = ("state", "started_at", "finished_at")

    def __init__(self, data: Any, record: Downtime) -> None:
        super().__init__(data, record)
        widget: Any = self.fields["reason"].widget
        widget.suggestions = USUAL_REASONS


class ReturnForm(Correction):
    """When a job's vehicle is expected back, and the note of its present stage."""

    note = forms.CharField(required=False, max_length=1000)
    expected_back_at = MomentField(_("Expected back"), past=False)

    def __init__(self, data: Any, job: Job) -> None:
        self.stage = stages_of(job).last()
        super().__init__(data, job, note=self.stage and self.stage.note)
        if self.stage:
            self.fields["note"].label = _("Note on “%(stage)s”") % {"stage": self.stage.get_stage_display()}
        else:
            del self.fields["note"]

    @transaction.atomic
    def save(self, actor: Actor) -> None:
        super().save(actor)
        if self.stage and self.stage.note != self.cleaned_data["note"]:
            self.stage.note = self.cleaned_data["note"]
            save_record(self.stage, actor)


class StageForm(Correction):
    stage = forms.ChoiceField(label=_("Stage"), choices=OPEN_STAGES)
    time = MomentField(_("Since"), required=True)
    person = forms.CharField(label=_("Person"), required=False, max_length=NAME_LENGTH)
    note = forms.CharField(label=_("Note"), required=False, max_length=1000)

    def __init__(self, data: Any, record: JobStage) -> None:
        super().__init__(data, record)
        if record.stage == JobStage.Name.DONE:  # its time is the job's end, and is corrected there
            del self.fields["stage"], self.fields["time"]
