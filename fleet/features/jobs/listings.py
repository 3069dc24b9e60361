from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import OuterRef, Prefetch, Q, Subquery, Sum
from django.db.models.functions import TruncDate
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.jobs import selectors
from fleet.features.jobs.models import Job, JobLine, System
from fleet.features.listings.base import Listing, Records, register_listing, text_column
from fleet.features.meters.listings import meter_column
from fleet.platform.access import Actor, visible
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import midnight
from fleet.results.selection import Selection
from fleet.ui.kit import Column, NameField
from reliability_core.operations.arrays import HOUR_S

_LINES = Prefetch("lines", JobLine.objects.select_related("component", "position"))


class StopListing(Listing):
    """Of jobs or other downtime."""

    def show_choices(self) -> list[tuple[str, str]]:
        return [("", _("Begun in the period")), ("under-way", _("Under way in the period"))]

    def extra_fields(self) -> dict[str, forms.Field]:
        return {"show": forms.ChoiceField(label=_("Show"), choices=self.show_choices(), required=False)}

    def in_period(self, records: Records) -> Records:
        if self.value("show") != "under-way":
            return super().in_period(records)
        records = records.filter(started_at__lt=self.end)
        if issubclass(records.model, Job):
            records = records.filter(downtime_known=True)
        return records.filter(Q(finished_at=None) | Q(finished_at__gt=self.start)) if self.start else records

    def depot_ids(self) -> Collection[int] | None:
        """Figures count only time at the viewer's depots, though the viewer may read more than that."""
        return super().depot_ids() or (self.request.actor.depot_ids if self.value("show") else None)


class JobListing(StopListing):
    def show_choices(self) -> list[tuple[str, str]]:
        return [*super().show_choices(), ("no-downtime", _("Downtime not known"))]

    def records(self) -> Records:
        jobs = _with_cost(super().records())
        return jobs.filter(downtime_known=False) if self.value("show") == "no-downtime" else jobs


@register_listing(order=10)
class FailureListing(JobListing):
    kind_name = "failures"
    title = gettext_lazy("Failures")
    has_meter_filter = True

    def show_choices(self) -> list[tuple[str, str]]:
        return [*super().show_choices(), ("counted", _("Counted as failures"))]

    def extra_fields(self) -> dict[str, forms.Field]:
        return {
            "system": NameField(_("System"), System.objects.all(), _("All systems"))
        } | super().extra_fields()

    def columns(self) -> list[Column]:
        return [
            text_column("system__name", _("System")),
            text_column("cause", _("Cause"), wide_only=True),
            *job_columns(self.meters()),
            _counted_column(self.selection),
        ]

    def records(self) -> Records:
        failures = super().records()
        return _counted_failures(failures, self.selection) if self.value("show") == "counted" else failures


@register_listing(order=20)
class MaintenanceListing(JobListing):
    kind_name = "maintenance"
    title = gettext_lazy("Maintenance")

    def columns(self) -> list[Column]:
        return [text_column("kind__name", _("Kind")), *job_columns(self.meters())]


@register_listing(order=30)
class DowntimeListing(StopListing):
    kind_name = "downtime"
    title = gettext_lazy("Other downtime")

    def columns(self) -> list[Column]:
        state = Column("state", _("State"), value=lambda record: record.get_state_display(), order_by="state")
        return [state, text_column("reason", _("Reason")), *_downtime_columns()]


def jobs_of(vehicle: Vehicle, actor: Actor, start: datetime | None, end: datetime) -> Records:
    """Its failures and maintenance that began in the period or ran on into it."""
    jobs = visible(actor, Job.objects.filter(vehicle=vehicle, started_at__lt=end), "started_at")
    if start:
        jobs = jobs.filter(
            Q(started_at__gte=start) | Q(finished_at__gt=start) | Q(finished_at=None, downtime_known=True)
        )
    return _with_cost(jobs.select_related("system", "kind").prefetch_related(_LINES))


def _counted_failures(failures: Records, selection: Selection) -> Records:
    """Those of listed vehicles, from the day their shop log is complete, without accidents."""
    zone, log_from = selection.fleet.zone, selection.fleet.default_records_from
    day = TruncDate("started_at", tzinfo=zone)
    by_fleet = Q(vehicle__records_from=None)
    if log_from:
        by_fleet &= Q(started_at__gte=midnight(log_from, zone))
    return failures.filter(
        by_fleet | Q(vehicle__records_from__isnull=False, vehicle__records_from__lte=day),
        Q(vehicle__commissioned_on=None) | Q(vehicle__commissioned_on__lte=day),
        Q(vehicle__retired_on=None) | Q(vehicle__retired_on__gte=day),
        counts_as_failure=True,
        started_at__lt=selection.now,
    )


def _with_cost(jobs: Records) -> Records:
    costs = JobLine.objects.filter(job=OuterRef("pk")).order_by().values("job").annotate(total=Sum("cost"))
    return jobs.annotate(cost=Subquery(costs.values("total")))


def job_columns(meters: list[str]) -> list[Column]:
    return [
        Column("parts", _("Parts"), value=_parts, wide_only=True, optional=True),
        *_downtime_columns(),
        *(
            replace(meter_column(meter), wide_only=True, optional=True, export_only=meter != meters[0])
            for meter in meters
        ),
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
    has_distance = dict(zip(counted["job"].tolist(), counted[f"has_{selection.meter}"].tolist(), strict=True))

    def answer(failure: Any) -> str:
        if failure.pk in has_distance:
            return _("yes") if has_distance[failure.pk] else _("no reading")
        return _("no") if failure.counts_as_failure else _("accident")

    return Column("in_flow", _("Counted as a failure"), value=answer)
