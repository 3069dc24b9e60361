"""The columns in which each kind of record is listed."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.listings.selectors import FlowShares
from fleet.platform.access import Actor
from fleet.records.kinds import Kind
from fleet.ui.kit import Column
from reliability_core.operations.arrays import HOUR_S


def record_columns(kind: Kind, actor: Actor, meters: list[str]) -> list[Column]:
    """Without the vehicle. The date opens the record for those who may edit it."""
    link = (lambda record: edit_url(kind, record)) if actor.may(kind.entered_with) else None
    field = kind.time_field or ""

    def moment(record: Any) -> date:
        at = getattr(record, field)
        return timezone.localdate(at) if getattr(record, "date_only", False) else at

    when = Column(field, _("When"), "datetime", value=moment, order_by=field, link=link)
    shown = [_meter_column(meter) for meter in meters]
    match kind.name:
        case "failures":
            about = [_text("system__name", _("System")), _text("cause", _("Cause"), wide_only=True)]
            return [when, *about, *job_columns(meters)]
        case "maintenance":
            return [when, _text("kind__name", _("Kind")), *job_columns(meters)]
        case "downtime":
            state = Column("state", _("State"), value=lambda stop: stop.get_state_display(), order_by="state")
            return [when, state, _text("reason", _("Reason")), *_stop_columns()]
        case "readings":
            return [when, *shown, _text("source__name", _("Source")), _use_column()]
        case "measurements":
            what = [_text("parameter__name", _("Parameter")), _text("position__name", _("Position"))]
            return [
                when,
                *what,
                Column("value", _("Value"), "number"),
                _text("parameter__unit", _("Unit")),
                *shown,
            ]
        case "meter_changes":
            return [when, *_change_columns(meters)]
    return [Column("date", _("When"), "date", link=link), _text("depot__name", _("To depot"))]


def job_columns(meters: list[str]) -> list[Column]:
    return [
        Column("parts", _("Parts"), value=_parts, wide_only=True, optional=True),
        *_stop_columns(),
        *(
            replace(_meter_column(meter), wide_only=True, optional=True, export_only=meter != meters[0])
            for meter in meters
        ),
        Column("cost", _("Cost"), "money", missing="", wide_only=True, optional=True),
    ]


def flow_column(shares: FlowShares) -> Column:
    def part(failure: Any) -> str:
        if shares.counts(failure.pk):
            return _("yes") if shares.has_distance(failure.pk) else _("no reading")
        return _("no") if failure.counts_as_failure else _("accident")

    return Column("in_flow", _("In the flow"), value=part)


def edit_url(kind: Kind, record: Any) -> str:
    return reverse(f"admin:fleet_{kind.model._meta.model_name}_change", args=[record.pk])


def _text(name: str, label: str, *, wide_only: bool = False) -> Column:
    return Column(name, label, missing="", wide_only=wide_only, optional=True)


def _meter_column(meter: str) -> Column:
    if meter == "hours":
        return Column("engine_hours", _("Engine hours"), "number", digits=1, missing="")
    return Column("odometer_km", _("Odometer"), "distance", missing="")


def _change_columns(meters: list[str]) -> list[Column]:
    columns = {
        "km": [
            Column("old_km", _("Old odometer"), "distance", missing=""),
            Column("new_km", _("New odometer"), "distance", missing=""),
        ],
        "hours": [
            Column("old_hours", _("Old hour meter"), "number", missing=""),
            Column("new_hours", _("New hour meter"), "number", missing=""),
        ],
    }
    return [column for meter in meters for column in columns[meter]]


def _stop_columns() -> list[Column]:
    return [
        Column("lasted", _("Off the line"), "duration", value=_hours_stopped, missing=_("not known")),
        Column("open", _("Status"), "badge", value=_status, tone=lambda _stop: "warn", optional=True),
        Column("reference", _("Reference"), wide_only=True, nowrap=True),
    ]


def _is_open(stop: Any) -> bool:
    return stop.finished_at is None and getattr(stop, "downtime_known", True)


def _status(stop: Any) -> str:
    if stop.started_at > timezone.now():
        return _("ahead")
    return _("open") if _is_open(stop) else ""


def _hours_stopped(stop: Any) -> float | None:
    if not getattr(stop, "downtime_known", True):
        return None
    return max(((stop.finished_at or timezone.now()) - stop.started_at).total_seconds() / HOUR_S, 0)


def _parts(job: Any) -> str:
    return ", ".join(dict.fromkeys(str(line) for line in job.lines.all() if line.component_id))


def _use_column() -> Column:
    def use(reading: Any) -> str:
        if "void" in (reading.odometer_review, reading.hours_review):
            return _("void")
        return _("suspect") if reading.suspect else ""

    return Column(
        "suspect", _("Not used"), "badge", value=use, tone=lambda _reading: "warn", order_by="suspect"
    )
