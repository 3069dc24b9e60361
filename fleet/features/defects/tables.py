"""How defects are worded and listed, on whichever page."""

from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.defects.models import Defect
from fleet.ui import kit

SEVERITY_TONES = {"minor": "", "major": "warn", "severe": "bad"}


def defect_url(defect: Defect) -> str:
    return reverse("defect-detail", args=[defect.pk])


def reported(defect: Defect) -> Any:
    return timezone.localdate(defect.reported_at) if defect.date_only else defect.reported_at


def outcome(defect: Defect) -> tuple[str, str]:
    """What became of it, and in which tone."""

    def day(value: Any) -> dict[str, str]:
        return {"day": kit.format_value(value, "date", kit.Units())}

    job, now, until = defect.job, timezone.now(), defect.deferred_until
    if job and job.started_at > now:
        return _("Booked for %(day)s") % day(job.started_at), "info"
    if job and job.downtime_known and (job.finished_at is None or job.finished_at > now):
        return _("In the workshop"), "info"
    if job:
        return _("Job done"), "good"
    if defect.status == Defect.Status.DEFERRED and until:
        if until <= timezone.localdate():
            return _("Due since %(day)s") % day(until), "warn"
        return _("Deferred until %(day)s") % day(until), "info"
    return {
        "open": (_("Awaits a decision"), "warn"),
        "deferred": (_("Deferred"), "info"),
        "dismissed": (_("Dismissed"), ""),
        "closed": (_("Closed"), "good"),
    }[defect.status]


def defect_columns() -> list[kit.Column]:
    return [
        kit.Column(
            "description", _("Defect"), value=lambda defect: defect.shown_description, link=defect_url
        ),
        kit.Column(
            "severity",
            _("Severity"),
            "badge",
            value=lambda defect: defect.get_severity_display(),
            tone=lambda defect: SEVERITY_TONES[defect.severity],
        ),
        kit.Column("system__name", _("System"), missing="", wide_only=True, optional=True),
        kit.Column(
            "status", _("Status"), value=lambda defect: outcome(defect)[0], order_by="status", wide_only=True
        ),
    ]


def defect_table(key: str, title: str, defects: Any, *, vehicles: bool = False, **options: Any) -> kit.Table:
    columns = [
        *([kit.vehicle_column("vehicle__code", nowrap=True)] if vehicles else []),
        *defect_columns(),
        kit.Column(
            "reported_at", _("Reported"), "datetime", value=reported, order_by="reported_at", wide_only=True
        ),
        kit.Column(
            "origin__actor",
            _("By"),
            value=lambda row: row.origin and row.origin.who,
            order_by="origin__actor",
            missing="",
            wide_only=True,
        ),
    ]
    return kit.Table(key, title, columns, defects, **options)
