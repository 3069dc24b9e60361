"""The checks of the queue, the most harmful first."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.access import Actor
from fleet.analysis.health import dates, duplicates, meters, positions
from fleet.analysis.health.dates import Dated, Problem, Silence
from fleet.analysis.health.positions import Misplaced
from fleet.analysis.health.scope import key_of
from fleet.models import Job, Review, Vehicle
from fleet.models.devices import UnknownDevice
from fleet.services import remedies
from fleet.services.fleet_settings import change_settings
from fleet.services.records import delete_record
from fleet.services.unknown_devices import forget_device
from fleet.times import check_year
from fleet.views import kit
from fleet.views.health.sections import Check, Remedy, Survey
from fleet.views.history.wording import kind_label

_PROBLEMS = {
    Problem.STRAY: _("years from all other records"),
    Problem.FUTURE: _("in the future"),
    Problem.BEFORE_COMMISSIONING: _("before commissioning"),
    Problem.AFTER_RETIREMENT: _("after retirement"),
}
_VEHICLE = kit.vehicle_column("code")
_WHEN = kit.Column("time", _("When"), "datetime")


@dataclass(frozen=True)
class LogStart:
    day: date | None
    vehicles: int
    for_every_depot: bool  # or the date is shown, but not theirs to confirm
    key = "fleet"


def _record_column(record_id: Any) -> kit.Column:
    return kit.Column(
        "kind",
        _("Record"),
        value=lambda row: kind_label(row.kind),
        link=lambda row: reverse("record-history", args=[row.kind, record_id(row)]),
    )


def _meter_column(name: str, label: Any, **options: Any) -> kit.Column:
    return kit.Column(name, label, "distance", meter=lambda row: row.meter, **options)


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


def _log_start(survey: Survey) -> list[LogStart]:
    count = dates.unconfirmed_vehicles(survey)
    chosen = survey.selection
    return [LogStart(chosen.fleet.first_record_on, count, chosen.depot_ids is None)] if count else []


def _retire(silence: Silence, actor: Actor, day: date) -> None:
    remedies.edit_fields(Vehicle, silence.vehicle_id, actor, retired_on=day)


def _unknown_devices(survey: Survey) -> Any:
    devices = UnknownDevice.objects.annotate(key=key_of("pk")).order_by("-kept", "pk")
    return devices if survey.is_whole_fleet else devices.none()


def _position_field(found: Misplaced) -> forms.Field:
    by_id = {str(each.pk if each else 0): each for each in found.usual}
    choices = [(pk, each or _("no position")) for pk, each in by_id.items()]
    choices = choices if len(choices) == 1 else [("", _("Choose")), *choices]
    return forms.TypedChoiceField(label=_("Position"), choices=choices, coerce=by_id.get)


def _place(found: Misplaced, actor: Actor, position: Any) -> None:
    remedies.place_part(found.record_id, found.component_id, actor, former=found.position, position=position)


def _duplicates(name: str, title: Any, harm: Any, find: Any, *first_columns: kit.Column) -> Check:
    def merge_url(pair: duplicates.Pair) -> str:
        return reverse("merge", query={"kind": pair.kind, "first": pair.first, "second": pair.second})

    columns = [kit.Column("first", _("One")), kit.Column("second", _("The other"))]
    return Check(
        name,
        title,
        harm,
        find,
        [*first_columns, *columns, kit.Column("reason", _("Why"))],
        link=(_("Merge…"), merge_url),
        dismissal=_("They differ"),
        whole_fleet=True,
    )


_IN_ORDER = [
    Check(
        "dates",
        _("Impossible dates"),
        _(
            "One wrong year can stretch a vehicle's time in the fleet, or the whole shop log, by decades."
            " Where a vehicle has several such records, the outermost is shown."
        ),
        lambda survey: survey.extents.impossible_dates(),
        [
            _VEHICLE,
            _record_column(lambda found: found.record.pk),
            _WHEN,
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
    ),
    Check(
        "records-from",
        _("Start of the shop log"),
        _(
            "Time, distance and events count from the day of the first job. If the log is complete only from"
            " a later day, the fleet looks better than it is."
        ),
        _log_start,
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
    ),
    Check(
        "open",
        _("Left open too long"),
        _("These have been open for over 30 days. Each counts as time off the line until it is closed."),
        dates.open_too_long,
        [
            _VEHICLE,
            _record_column(lambda found: found.record.pk),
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
    ),
    Check(
        "silent",
        _("Probably retired"),
        _(
            "The fleet's records go on, but these vehicles' have stopped. Until it is retired, each counts as"
            " a vehicle that is on the line and never fails."
        ),
        lambda survey: survey.extents.silent_vehicles(),
        [
            _VEHICLE,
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
    ),
    _duplicates(
        "vehicles",
        _("Vehicles entered twice"),
        _("A vehicle under two codes counts twice, and each half lacks the other's distance and repairs."),
        duplicates.duplicate_vehicles,
    ),
    Check(
        "meter-changes",
        _("Proposed meter changes"),
        _(
            "The meter dropped and then ran on steadily. Until the change is recorded, the distance on one"
            " side of it is lost. Type what the old meter showed when it was taken out, if you know."
        ),
        meters.proposed_changes,
        [
            _VEHICLE,
            _WHEN,
            _meter_column("old_value", _("Last before")),
            _meter_column("new_value", _("First after")),
            kit.Column("points", _("Values after"), "integer", wide_only=True),
        ],
        [
            Remedy(
                "record",
                _("Record the change"),
                remedies.record_meter_change,
                field=lambda drop: kit.DistanceField(label=_("The old meter showed"), initial=drop.old_value),
            )
        ],
        dismissal=_("No change"),
    ),
    Check(
        "devices",
        _("Unknown devices"),
        _("They send readings, but no vehicle answers to them. Their messages wait here, unused."),
        _unknown_devices,
        [
            kit.Column("device_id", _("Device"), nowrap=True),
            kit.Column("label", _("Calls itself"), optional=True),
            kit.Column("last_seen_at", _("Last heard"), "datetime"),
            kit.Column("kept", _("Messages kept"), "integer"),
        ],
        [Remedy("forget", _("Forget"), forget_device, confirm=_("Drop the messages that were kept?"))],
        link=(
            _("Assign…"),
            lambda device: reverse("device-assign", args=[device.pk], query={"next": reverse("data-health")}),
        ),
        whole_fleet=True,
    ),
    _duplicates(
        "names",
        _("Names that look alike"),
        _("Two spellings split one system's failures, or one part's lives, in two."),
        duplicates.duplicate_names,
        kit.Column("kind", _("List"), value=lambda pair: kind_label(pair.kind)),
    ),
    Check(
        "positions",
        _("Blank or rare positions"),
        _(
            "A replacement or measurement without its position is left out of the part's lives, and a"
            " misspelt position adds a part that never fails to every vehicle of the model."
        ),
        positions.doubtful_positions,
        [
            _VEHICLE,
            _WHEN,
            kit.Column("part", _("Part")),
            kit.Column(
                "position",
                _("Position"),
                value=lambda row: row.position and row.position.name,
                missing=_("blank"),
            ),
        ],
        [Remedy("place", _("Set"), _place, field=_position_field)],
        dismissal=_("Leave it"),
    ),
    Check(
        "suspects",
        _("Suspect meter values"),
        _(
            "They do not fit the vehicle's other values, so no figure uses them. An accepted value is used,"
            " and those that contradict it become suspect. A void one stays on record, unused."
        ),
        meters.suspect_points,
        [
            _VEHICLE,
            _record_column(lambda point: point.record_id),
            _WHEN,
            _meter_column("value", _("Recorded")),
            _meter_column("expected", _("Expected"), missing=_("not known")),
        ],
        [
            Remedy(
                "correct",
                _("Correct"),
                remedies.correct_point,
                field=lambda _point: kit.DistanceField(label=_("True value")),
            ),
            Remedy(
                "accept",
                _("Accept"),
                partial(remedies.review_point, review=Review.ACCEPTED),
                confirm=_("Use this value? All that contradict it, however many, will be left out instead."),
                offered=remedies.can_review,
            ),
            Remedy(
                "void",
                _("Void"),
                partial(remedies.review_point, review=Review.VOID),
                offered=remedies.can_review,
                for_all=_("Void all of these"),
            ),
        ],
    ),
    Check(
        "held",
        _("Two values for one reading"),
        _("A second value came for the same vehicle, source and time. The figures use the first."),
        meters.held_values,
        [
            _VEHICLE,
            _WHEN,
            kit.Column("source_name", _("Source"), optional=True, wide_only=True),
            _meter_column("stored", _("In use"), missing=_("deleted")),
            _meter_column("value", _("Held")),
        ],
        [
            Remedy(
                "keep", _("Keep the first"), remedies.drop_held, for_all=_("Keep the first in all of these")
            ),
            Remedy(
                "prefer", _("Use the held one"), remedies.prefer_held, for_all=_("Use all of these held ones")
            ),
        ],
    ),
]
CHECKS = {check.name: check for check in _IN_ORDER}
