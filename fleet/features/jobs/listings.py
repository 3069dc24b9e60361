"""The lists of jobs and other downtime. Opened from a figure, a list holds what that figure counts."""

from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from django import forms
from django.db.models import OuterRef, Prefetch, Q, Subquery, Sum
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.jobs import selectors
from fleet.features.jobs.evidence import Evidence, within_readings
from fleet.features.jobs.models import Downtime, Job, JobLine, JobStage, MaintenanceKind, System
from fleet.features.listings.base import Listing, Records, register_listing, text_column
from fleet.features.listings.queries import with_ids
from fleet.features.meters.listings import meter_column
from fleet.features.shifts.filters import ClockFilters
from fleet.platform.access import Actor, visible
from fleet.platform.models.money import money_sum
from fleet.platform.models.vehicles import Vehicle
from fleet.results.coverage import meters_in_use
from fleet.results.freshness import freshness
from fleet.results.layers import Rows
from fleet.results.queries import fetch_table
from fleet.results.selection import Selection
from fleet.ui.formats import format_number
from fleet.ui.kit import Column, NameField
from fleet.ui.states import STATE_STYLES
from reliability_core.operations.arrays import HOUR_S
from reliability_core.operations.states import State

JOB_TEXTS = ("description", "cause", "reference", "system__name", "kind__name", "lines__component__name")
ALL_NAMED = "named"  # as `without`: every job that has a system or kind
_LINES = Prefetch("lines", JobLine.objects.select_related("component", "position"))


class StopListing(Listing, ClockFilters):
    """Of jobs or other downtime. For a figure's `show`, the stored results say which records belong."""

    def show_choices(self) -> list[tuple[str, str]]:
        return [("", _("Begun in the period")), ("under-way", _("Off the line in the period"))]

    def extra_fields(self) -> dict[str, forms.Field]:
        return {"show": forms.ChoiceField(label=_("Show"), choices=self.show_choices(), required=False)}

    @property
    def shows_time(self) -> bool:
        return bool(self.value("show") == "under-way")

    @property
    def _from_results(self) -> bool:
        return self.value("show") in ("under-way", "observed", "counted")

    def _offers_a_choice(self, name: str) -> bool:
        return (name != "clock" or self.shows_time) and super()._offers_a_choice(name)

    def read_evidence(self) -> Evidence:
        raise NotImplementedError

    @cached_property
    def evidence(self) -> Evidence | None:
        return self.read_evidence() if self._from_results else None

    def is_stale(self) -> bool:
        return self._from_results and freshness(self.selection).stale

    def records(self) -> Records:
        if self.evidence is None:
            return super().records()
        return self.found(with_ids(self.kind.visible_to(self.request.actor), self.evidence.ids))

    def hours_column(self) -> list[Column]:
        if not (self.evidence and self.shows_time):
            return []
        hours = self.evidence.hours
        return [
            Column("hours", _("Hours in the period"), "number", digits=1, value=lambda row: hours[row.pk])
        ]

    def table_options(self) -> dict[str, Any]:
        evidence, extra_rows = self.evidence, []
        if evidence is None:
            return {}
        if self.value("q"):
            evidence = evidence.only(np.isin(evidence.ids, self._listed_ids()))
        else:
            unlisted = {STATE_STYLES[State.INFERRED_IDLE].label: evidence.ids == 0}
            if self.request.actor.depot_ids is not None:  # begun elsewhere, on a vehicle that has since left
                unlisted[_("Records of other depots")] = ~np.isin(evidence.ids, [0, *self._listed_ids()])
            extra_rows = [
                {"vehicle__code": str(label), **evidence.only(chosen).totals()}
                for label, chosen in unlisted.items()
                if chosen.any()
            ]
        total = _("In all: %(count)s") % {"count": format_number(int(np.count_nonzero(evidence.ids)), 0)}
        note = _(
            "Only hours within the period and at the chosen depots count. Where records overlap, an hour "
            "counts once: for a repair first, then for maintenance, waiting and idle time."
        )
        return {
            "extra_rows": extra_rows,
            "totals": {"vehicle__code": total, **evidence.totals()},
            "note": note if self.shows_time else "",
        }

    def _listed_ids(self) -> Rows:
        return fetch_table(self.records(), id=("pk", "i8"))["id"]


class JobListing(StopListing):
    has_meter_filter = True
    searched = JOB_TEXTS
    state: ClassVar[State]
    cause_field: ClassVar[str]
    cause_model: ClassVar[Any]

    def stored_jobs(self) -> Rows:
        raise NotImplementedError

    def show_choices(self) -> list[tuple[str, str]]:
        own = [("no-downtime", _("Downtime not known")), ("observed", _("Counted in the cost"))]
        return [*super().show_choices(), *own]

    def extra_fields(self) -> dict[str, forms.Field]:
        """The last three come with a figure's link, and are offered only to be taken off again."""
        narrowing = {
            "metered": (_("Meter readings"), "yes", _("Only jobs within them")),
            "finished": (_("Open jobs"), "yes", _("Left out")),
            "without": (_("Left out"), self.data.get("without"), self._left_out_label()),
        }
        return super().extra_fields() | {
            name: forms.ChoiceField(label=label, choices=[("", _("Show all")), (value, text)], required=False)
            for name, (label, value, text) in narrowing.items()
            if self.data.get(name) and self.data.get("show")
        }

    def read_evidence(self) -> Evidence:
        if self.shows_time:
            evidence = Evidence.of_time(self.selection, [self.state])
        else:
            jobs = self.stored_jobs()
            rules = [
                (self.value("show") == "counted", jobs["counts"]),
                (self.value("metered"), within_readings(jobs, self.selection.meter)),
                (self.value("finished"), ~jobs["downtime_known"] | np.isfinite(jobs["duration_s"])),
            ]
            kept = np.logical_and.reduce([np.ones(len(jobs), bool), *(own for asked, own in rules if asked)])
            evidence = Evidence.of_jobs(jobs.compress(kept))
        if cause := self.value(self.cause_field):
            evidence = evidence.only(evidence.causes == cause.pk)
        if self.value("without") == ALL_NAMED:
            return evidence.only(evidence.causes == 0)
        return evidence.only(~np.isin(evidence.causes, list(self._left_out)))

    def records(self) -> Records:
        jobs = _with_totals(super().records())
        return jobs.filter(downtime_known=False) if self.value("show") == "no-downtime" else jobs

    @cached_property
    def _left_out(self) -> dict[int, str]:
        """`without` lists the ids of systems or kinds."""
        asked = self.data.get("without", "").split(",")
        causes = self.cause_model.objects.values_list("pk", "name") if any(asked) else []
        return {pk: name for pk, name in causes if str(pk) in asked}

    def _left_out_label(self) -> str:
        if self.data.get("without") == ALL_NAMED:
            return _("Jobs with a %(cause)s") % {"cause": self.cause_model._meta.verbose_name}
        return ", ".join(self._left_out.values())


@register_listing(order=10)
class FailureListing(JobListing):
    kind_name = "failures"
    title = gettext_lazy("Failures")
    state, cause_field, cause_model = State.REPAIR, "system", System

    def stored_jobs(self) -> Rows:
        return selectors.failures(self.selection)

    def show_choices(self) -> list[tuple[str, str]]:
        return [*super().show_choices(), ("counted", _("Counted as failures"))]

    def extra_fields(self) -> dict[str, forms.Field]:
        return {
            "system": NameField(_("System"), System.objects.all(), _("All systems"))
        } | super().extra_fields()

    def columns(self) -> list[Column]:
        return [
            *self.hours_column(),
            text_column("system__name", _("System")),
            text_column("description", _("Description")),
            text_column("cause", _("Cause"), wide_only=True),
            *job_columns(self.meters()),
            *([] if self.shows_time else [_counted_column(self.selection)]),
        ]


@register_listing(order=20)
class MaintenanceListing(JobListing):
    kind_name = "maintenance"
    title = gettext_lazy("Maintenance")
    state, cause_field, cause_model = State.MAINTENANCE, "kind", MaintenanceKind

    def stored_jobs(self) -> Rows:
        return selectors.services(self.selection)

    def extra_fields(self) -> dict[str, forms.Field]:
        return {
            "kind": NameField(_("Kind"), MaintenanceKind.objects.all(), _("All kinds"))
        } | super().extra_fields()

    def columns(self) -> list[Column]:
        return [
            *self.hours_column(),
            text_column("kind__name", _("Kind")),
            text_column("description", _("Description")),
            *job_columns(self.meters()),
        ]


@register_listing(order=30)
class DowntimeListing(StopListing):
    kind_name = "downtime"
    title = gettext_lazy("Other downtime")
    searched = ("reason", "reference")

    def extra_fields(self) -> dict[str, forms.Field]:
        states = [(name, STATE_STYLES[State[name.upper()]].label) for name in Downtime.State.values]
        state = forms.ChoiceField(label=_("State"), choices=[("", _("Any")), *states], required=False)
        return {"state": state} | super().extra_fields()

    def read_evidence(self) -> Evidence:
        chosen, every = self.value("state"), [State.ORG_TECHNICAL, State.ORGANISATIONAL, State.INFERRED_IDLE]
        return Evidence.of_time(self.selection, [State[chosen.upper()]] if chosen else every)

    def records(self) -> Records:
        records = super().records()
        return records.filter(state=self.value("state")) if self.value("state") else records

    def columns(self) -> list[Column]:
        state = Column("state", _("State"), value=lambda record: record.get_state_display(), order_by="state")
        return [*self.hours_column(), state, text_column("reason", _("Reason")), *_downtime_columns()]


def jobs_of(vehicle: Vehicle, actor: Actor, start: datetime | None, end: datetime) -> Records:
    """Its failures and maintenance that began in the period or ran on into it."""
    jobs = visible(actor, Job.objects.filter(vehicle=vehicle, started_at__lt=end), "started_at")
    if start:
        jobs = jobs.filter(
            Q(started_at__gte=start) | Q(finished_at__gt=start) | Q(finished_at=None, downtime_known=True)
        )
    return _with_totals(jobs.select_related("system", "kind").prefetch_related(_LINES))


def _with_totals(jobs: Records) -> Records:
    lines = JobLine.objects.filter(job=OuterRef("pk")).order_by().values("job")
    sums = money_sum("cost"), Sum("labour_hours")
    cost, labour = (lines.annotate(total=each).values("total") for each in sums)
    return jobs.annotate(cost=Subquery(cost), labour=Subquery(labour))


def job_columns(meters: list[str]) -> list[Column]:
    return [
        Column("parts", _("Parts"), value=_parts, wide_only=True, optional=True),
        *_downtime_columns(),
        *(
            replace(meter_column(meter), wide_only=True, optional=True, export_only=meter != meters[0])
            for meter in meters
        ),
        Column("labour", _("Labour hours"), "number", digits=1, missing="", wide_only=True, optional=True),
        Column("cost", _("Cost"), "money", missing="", wide_only=True, optional=True),
    ]


def _downtime_columns() -> list[Column]:
    return [
        Column("lasted", _("Downtime"), "duration", value=_downtime_hours, missing=_("not known")),
        Column("open", _("Status"), "badge", value=_status, tone=lambda _record: "warn", optional=True),
        Column("reference", _("Work order"), wide_only=True, nowrap=True),
    ]


def _status(record: Any) -> str:
    if record.started_at > timezone.now():
        return _("planned")
    return _("open") if record.finished_at is None and getattr(record, "downtime_known", True) else ""


def _downtime_hours(record: Any) -> float | None:
    if not getattr(record, "downtime_known", True):
        return None
    return max(((record.finished_at or timezone.now()) - record.started_at).total_seconds() / HOUR_S, 0)


def _parts(job: Any) -> str:
    return ", ".join(dict.fromkeys(str(line) for line in job.lines.all() if line.component_id))


def _counted_column(selection: Selection) -> Column:
    """Whether each failure is in the selection's failure flow."""
    rows = selectors.failures(selection)
    counted = rows[rows["counts"]]
    has_distance = dict(
        zip(counted["job"].tolist(), within_readings(counted, selection.meter).tolist(), strict=True)
    )

    by_time = not meters_in_use(selection)

    def answer(failure: Any) -> str:
        if failure.pk in has_distance:
            return _("yes") if by_time or has_distance[failure.pk] else _("no reading")
        return _("no") if failure.counts_as_failure else _("accident")

    return Column("in_flow", _("Counted as a failure"), value=answer)


@register_listing(order=35)
class StageListing(Listing):
    kind_name = "job_stages"
    title = gettext_lazy("Stages")
    searched = ("job", "person", "note")

    def extra_fields(self) -> dict[str, forms.Field]:
        choices = [("", _("All stages")), *JobStage.Name.choices]
        return {"stage": forms.ChoiceField(label=_("Stage"), choices=choices, required=False)}

    def records(self) -> Records:
        return super().records().filter(**{"stage": stage} if (stage := self.value("stage")) else {})

    def columns(self) -> list[Column]:
        return [
            Column("stage", _("Stage"), value=lambda each: each.get_stage_display(), order_by="stage"),
            text_column("job", _("Job")),
            text_column("person", _("Person")),
            text_column("note", _("Note")),
        ]
