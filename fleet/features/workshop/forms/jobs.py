"""The forms of a breakdown report, of a job and of its part lines."""

from collections.abc import Sequence
from copy import copy
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Failure, Job, JobLine, JobStage, MaintenanceKind, Supplier, System
from fleet.features.jobs.stages import stages_of
from fleet.features.parts.models import Component, Position
from fleet.features.workshop.forms.corrections import OPEN_STAGES
from fleet.features.workshop.forms.fields import ShopForm, VehicleField, recent_people
from fleet.features.workshop.selectors.vehicle_parts import Place, VehicleParts
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import known_spelling
from fleet.records.rows import Row, version_of
from fleet.ui.kit.forms import MomentField, NumberField, name_field
from fleet.ui.submissions.merging import MergingFormSet
from fleet.ui.submissions.questions import accepted_doubts

_OTHER_PART = "other"
_MOST_LINES = 100


class _JobForm(ShopForm):
    system = name_field(_("System"))
    description = forms.CharField(label=_("Symptom"), required=False, widget=forms.Textarea({"rows": 2}))
    accident = forms.BooleanField(
        label=_("An accident: it counts as downtime, not as a failure"), required=False
    )
    started_at = MomentField(_("Off the line since"), help_text=_("Left empty: now."))
    expected_back_at = MomentField(_("Expected back"), past=False)
    # A script may give one, so that sending it twice makes one job.
    reference = forms.CharField(required=False, max_length=NAME_LENGTH, widget=forms.HiddenInput)
    # The open jobs that it is no repeat of.
    besides = forms.RegexField(r"^\d{1,18}(,\d{1,18})*$", required=False, widget=forms.HiddenInput)

    def __init__(self, request: FleetRequest, vehicle: Vehicle | None, /, **initial: Any) -> None:
        super().__init__(request, vehicle, **initial)
        self.now = timezone.now()
        widget: Any = self.fields["system"].widget
        widget.suggestions = System.objects.values_list("name", flat=True)

    def clean_system(self) -> str:
        return known_spelling(System, self.cleaned_data["system"])

    @property
    def start(self) -> datetime:
        return self.cleaned_data.get("started_at") or self.initial.get("started_at") or self.now

    def question_job(self, job: Job, lines: Sequence[JobLine] = ()) -> None:
        """`job` is a copy, to take the typed values."""
        job.started_at = self.start
        for name in ("expected_back_at", *self.meter_values()):
            setattr(job, name, self.cleaned_data[name])
        self.question_record(job, lines)

    def seen_jobs(self) -> list[int]:
        return [int(pk) for pk in self.cleaned_data["besides"].split(",") if pk]

    def _row(self, *names: str) -> Row:
        values = {name: self.cleaned_data[name] for name in ("description", "expected_back_at", *names)}
        return values | self.meter_values()

    def _failure_row(self, *names: str) -> Row:
        return self._row("system", *names) | {"counts_as_failure": not self.cleaned_data["accident"]}


class ReportForm(_JobForm):
    vehicle = VehicleField()

    def clean(self) -> None:
        if vehicle := self.cleaned_data.get("vehicle"):
            self.question_meters(vehicle, self.start)
            if not self.errors:
                self.question_job(Failure(vehicle=vehicle))

    def row(self) -> Row:
        return self._failure_row() | {"occurred_at": self.start}

    def details_given(self) -> bool:
        names = ("started_at", "expected_back_at", "odometer_km", "engine_hours", "accident")
        return any(self.data.get(name) for name in names)


class JobForm(_JobForm):
    kind = name_field(_("Service"))
    cause = forms.CharField(label=_("Cause"), required=False, max_length=1000)
    finished_at = MomentField(_("Finished"))
    person = name_field(_("Person"), required=False)
    note = forms.CharField(label=_("Note"), required=False, max_length=1000)
    stage_choices = OPEN_STAGES

    def __init__(self, request: FleetRequest, job: Job, kind: str = "") -> None:
        self.job, self.is_failure = job, job.type == Job.Type.FAILURE
        self.is_open = job.downtime_known and (job.finished_at is None or job.finished_at > timezone.now())
        self.edits_stored, self.version = bool(job.pk), version_of(job) if job.pk else None
        self.closes = self.is_open and "close" in request.POST
        self.stages = list(stages_of(job)) if job.pk else []
        self.present_stage = self.stages[-1].stage if self.stages else ""
        # The stages are buttons, and a button is no field: it must not be merged with what others sent.
        self.tapped = tapped if (tapped := request.POST.get("stage", "")) in dict(OPEN_STAGES) else ""
        plain = ("description", "cause", "started_at", "expected_back_at", "odometer_km", "engine_hours")
        super().__init__(
            request,
            job.vehicle,
            **{name: getattr(job, name) for name in plain},
            system=job.system,
            kind=job.kind or kind,
            accident=not job.counts_as_failure,
            finished_at=None if self.is_open else job.finished_at,
        )
        self.accepted = accepted_doubts(job)
        fields: Any = self.fields
        fields["kind"].widget.suggestions = MaintenanceKind.objects.values_list("name", flat=True)
        fields["person"].widget.suggestions = recent_people(request.actor)
        fields["person"].widget.attrs["placeholder"] = request.actor.name
        fields["system"].required = job.system is not None
        fields["kind"].required = job.kind is not None or not job.pk
        if job.pk:
            fields["started_at"].help_text = ""
        if job.downtime_known:
            fields["finished_at"].help_text = (
                _("Left empty: now.") if self.is_open else _("Empty it to reopen the job.")
            )
        if not self.is_failure:
            fields["description"].label = _("Notes")
        for name in ("kind",) if self.is_failure else ("system", "cause", "accident"):
            del fields[name]
        places = VehicleParts(job.vehicle).places
        stored = list(job.lines.select_related("component", "position", "supplier")) if job.pk else []
        places += [Place(line.component, line.position) for line in stored if line.component]
        lines: Any = partial(
            LineFormSet,
            prefix="lines",
            initial=[_line_values(line) for line in stored],
            form_kwargs={
                "places": {
                    _key(place.component.pk, getattr(place.position, "pk", 0)): place for place in places
                },
                "currency": self.units.currency,
            },
        )
        self.lines, unbound = lines(self.data if self.is_bound else None), lines()
        self.lines.extra = unbound.extra = 0 if stored else 1
        self.lines.merge_with(unbound if job.pk else None)

    def clean_kind(self) -> str:
        return known_spelling(MaintenanceKind, self.cleaned_data["kind"])

    def clean(self) -> None:
        self.question_meters(self.job.vehicle, self.start)
        if (end := self.end) and end < self.start:
            self.add_error("finished_at", _("The end lies before the start."))
        has_ended = not self.is_open or (end is not None and end <= timezone.now())
        if self.tapped and has_ended:
            self.add_error(None, _("The job has ended, so it has no stage. Empty “Finished” to reopen it."))
        elif not (has_ended or self.stage) and any(self.progress().values()):
            self.add_error(None, _("Tap a stage to save the person and the note with it."))
        if not self.errors and self.lines.is_valid():
            job, rows = copy(self.job), filter(None, (form.row() for form in self.lines))
            job.finished_at = self.end
            self.question_job(
                job, [JobLine(cost=row["cost"], labour_hours=row["labour_hours"]) for row in rows]
            )

    @property
    def stage(self) -> str:
        """The one that an open job is to be in."""
        return self.tapped or (self.present_stage if self.present_stage != JobStage.Name.DONE else "")

    def progress(self) -> dict[str, Any]:
        return {name: self.cleaned_data.get(name, "") for name in ("person", "note")}

    @property
    def end(self) -> datetime | None:
        end = self.cleaned_data.get("finished_at")
        if end is None and self.is_open:
            return self.now if self.closes else self.job.finished_at
        # The box has no seconds, and the start may have.
        return self.start if end and timedelta(0) < self.start - end < timedelta(minutes=1) else end

    def is_settled(self) -> bool:
        return all([super().is_settled(), self.lines.is_valid()])

    def row(self) -> Row:
        row = self._failure_row("cause") if self.is_failure else self._row("kind")
        start, end = ("occurred_at", "restored_at") if self.is_failure else ("started_at", "finished_at")
        if self.start != self.job.started_at:  # or a job of which only the day is known would gain a time
            row[start] = self.start
        if self.end != self.job.finished_at:
            row |= {end: self.end, "downtime_known": self.job.downtime_known or self.end is not None}
        return row | {"lines": [line for form in self.lines if (line := form.row())]}


class LineForm(forms.Form):
    part = forms.ChoiceField(label=_("Part"), required=False)
    component = forms.CharField(label=_("Its name"), required=False, max_length=NAME_LENGTH)
    position = forms.CharField(label=_("Position"), required=False, max_length=NAME_LENGTH)
    replaced = forms.BooleanField(label=_("Replaced with a new one"), required=False)
    cost = NumberField(_("Cost"), signed=True)
    labour_hours = NumberField(_("Labour hours"))
    supplier = name_field(_("Supplier"), required=False)

    def __init__(self, *args: Any, places: dict[str, Place], currency: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        self.places, fields["cost"].unit = places, currency
        fields["supplier"].widget.suggestions = Supplier.objects.values_list("name", flat=True)
        named = ((key, str(place)) for key, place in places.items())
        fields["part"].choices = [
            ("", _("None: labour or sundries")),
            *named,
            (_OTHER_PART, _("Another part…")),
        ]

    def clean(self) -> None:
        part = self.cleaned_data.get("part")
        if part == _OTHER_PART and self.cleaned_data.get("component") == "":
            self.add_error("component", _("Name the part."))
        elif part == "" and self.cleaned_data.get("replaced"):
            self.add_error("part", _("Choose the part that was replaced."))

    def row(self) -> Row | None:
        """None for a line that is empty, or has been emptied."""
        values = self.cleaned_data
        row = {name: values.get(name) for name in ("replaced", "cost", "labour_hours")}
        row["supplier"] = known_spelling(Supplier, values.get("supplier", ""))
        if place := self.places.get(values.get("part", "")):
            return row | {"component": place.component.name, "position": getattr(place.position, "name", "")}
        if values.get("part") == _OTHER_PART:
            named = (("component", Component), ("position", Position))
            return row | {name: known_spelling(model, values[name]) for name, model in named}
        if row["cost"] is None and row["labour_hours"] is None and not row["supplier"]:
            return None
        return row | {"position": self.initial.get("position")}


LineFormSet = forms.formset_factory(LineForm, formset=MergingFormSet, max_num=_MOST_LINES)


def _key(component_id: int, position_id: int | None) -> str:
    return f"{component_id}-{position_id or 0}"


def _line_values(line: JobLine) -> Row:
    part: Row = (
        {"part": _key(line.component_id, line.position_id)}
        if line.component_id
        else {"position": line.position and line.position.name}
    )
    part["supplier"] = line.supplier and line.supplier.name
    return part | {name: getattr(line, name) for name in ("replaced", "cost", "labour_hours")}
