"""The checks of dates and periods, with their remedies."""

from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks.columns import VEHICLE, WHEN, record_column
from fleet.features.health.selectors import dates, impact
from fleet.features.health.selectors.dates import Dated, Problem, Silence
from fleet.features.health.services import remedies
from fleet.features.health.views.sections import Check, Remedy
from fleet.features.jobs.models import Job
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year
from fleet.records.services import delete_record
from fleet.records.settings import change_settings
from fleet.ui import kit

_PROBLEMS = {
    Problem.STRAY: _("years from all other records"),
    Problem.FUTURE: _("in the future"),
    Problem.BEFORE_COMMISSIONING: _("before commissioning"),
    Problem.AFTER_RETIREMENT: _("after retirement"),
}


def _day_field(label: Any, initial: date | None) -> forms.Field:
    return forms.DateField(label=label, initial=initial, widget=kit.DateInput, validators=[check_year])


def _day_of(found: Dated) -> date:
    return timezone.localdate(found.time)


def _problem(found: Dated) -> str:
    problem = _PROBLEMS[found.problem]  # type: ignore[index]
    return _("ends %(when)s") % {"when": problem} if found.field == "finished_at" else str(problem)


def _service_remedy(problem: Problem, field: str, label: Any) -> Remedy:
    def extend(found: Dated, actor: Actor) -> None:
        remedies.edit_fields(Vehicle, found.vehicle_id, actor, **{field: _day_of(found)})

    return Remedy(field, label, extend, offered=lambda found: found.problem is problem)


def _retire(silence: Silence, actor: Actor, day: date) -> None:
    remedies.edit_fields(Vehicle, silence.vehicle_id, actor, retired_on=day)


IMPOSSIBLE_DATES = Check(
    "dates",
    _("Impossible dates"),
    _(
        "One wrong year can stretch a vehicle's time in the fleet, or the whole shop log, by decades."
        " Where a vehicle has several such records, the outermost is shown."
    ),
    lambda survey: survey.extents.impossible_dates(),
    [
        VEHICLE,
        record_column(lambda found: found.record.pk),
        WHEN,
        kit.Column("problem", _("Problem"), value=_problem),
    ],
    [
        Remedy(
            "correct",
            _("Correct"),
            lambda found, actor, day: remedies.move_to_day(found.record, found.field, actor, day),
            field=lambda found: _day_field(_("True date"), _day_of(found)),
        ),
        _service_remedy(Problem.BEFORE_COMMISSIONING, "commissioned_on", _("Commissioned then")),
        _service_remedy(Problem.AFTER_RETIREMENT, "retired_on", _("Retired then")),
        Remedy(
            "delete",
            _("Delete"),
            lambda found, actor: delete_record(found.record, actor),
            confirm=_("Delete this record? It can be restored from the history."),
        ),
    ],
    dismissal=_("It is right"),
    weigh=impact.of_dates,
)

LOG_START = Check(
    "records-from",
    _("Start of the shop log"),
    _(
        "Time, distance and events count from the day of the first job. If the log is complete only from"
        " a later day, the fleet looks better than it is."
    ),
    dates.unconfirmed_log_start,
    [
        kit.Column("day", _("Assumed complete from"), "date"),
        kit.Column("vehicles", _("Vehicles"), "integer"),
    ],
    [
        Remedy(
            "confirm",
            _("Confirm"),
            lambda _start, actor, day: change_settings(actor, records_from=day),
            field=lambda start: _day_field(_("Shop log complete from"), start.day),
            offered=lambda start: start.for_every_depot,
        )
    ],
    weigh=impact.of_log_start,
)

LEFT_OPEN = Check(
    "open",
    _("Left open too long"),
    _("These have been open for over 30 days. Each counts as time off the line until it is closed."),
    dates.open_too_long,
    [
        VEHICLE,
        record_column(lambda found: found.record.pk),
        kit.Column("record__reference", _("Reference"), wide_only=True),
        kit.Column("time", _("Open since"), "datetime"),
    ],
    [
        Remedy(
            "close",
            _("Close"),
            lambda found, actor, at: remedies.close_stop(found.record, actor, at),
            field=lambda _found: forms.DateTimeField(label=_("Ended at"), widget=kit.DateTimeInput),
        ),
        Remedy(
            "unknown",
            _("End not known"),
            lambda found, actor: remedies.edit_fields(Job, found.record.pk, actor, downtime_known=False),
            offered=lambda found: isinstance(found.record, Job),
            for_all=_("No end is known for any of these"),
        ),
    ],
    dismissal=_("Still open"),
    dismissed_for=dates.OPEN_TOO_LONG,
    weigh=impact.of_open_stops,
)

SILENT = Check(
    "silent",
    _("Probably retired"),
    _(
        "The fleet's records go on, but these vehicles' have stopped. Until it is retired, each counts as"
        " a vehicle that is on the line and never fails."
    ),
    lambda survey: survey.extents.silent_vehicles(),
    [
        VEHICLE,
        kit.Column("last_on", _("Last record"), "date"),
        kit.Column("days", _("Days silent"), "integer"),
    ],
    [
        Remedy(
            "retire",
            _("Retire"),
            _retire,
            field=lambda silence: _day_field(_("Last day in the fleet"), silence.last_on),
            for_all=_("Retire all of these at their last record"),
        )
    ],
    dismissal=_("Still in the fleet"),
    weigh=impact.of_silences,
)
