"""The checks that hold for every kind of record and list of names, with their remedies."""

from datetime import date
from typing import Any

from django import forms
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import (
    DELETE,
    VEHICLE,
    WHEN,
    Check,
    Remedy,
    day_field,
    record_column,
    register_check,
)
from fleet.features.health.doubts import register_time_doubts, register_vehicle_doubts
from fleet.features.health.selectors import duplicates, impact
from fleet.features.health.selectors.dates import Dated, Problem
from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.selectors.values import Doubted, implausible_values
from fleet.features.health.services import remedies
from fleet.features.health.services.remedies import edit_fields
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot, VehicleClass, VehicleModel
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Type
from fleet.ui import kit
from fleet.ui.history import kind_label

_PROBLEMS = {
    Problem.OUTLIER: _("years from all other records"),
    Problem.FUTURE: _("in the future"),
    Problem.BEFORE_COMMISSIONING: _("before commissioning"),
    Problem.AFTER_RETIREMENT: _("after retirement"),
}


def _day_of(found: Dated) -> date:
    return timezone.localdate(found.time)


def _problem(found: Dated) -> str:
    problem = _PROBLEMS[found.problem]  # type: ignore[index]
    return _("ends %(when)s") % {"when": problem} if found.is_end else str(problem)


def _service_remedy(problem: Problem, field: str, label: Any) -> Remedy:
    def extend(found: Dated, actor: Actor) -> None:
        edit_fields(Vehicle, found.vehicle_id, actor, **{field: _day_of(found)})

    return Remedy(field, label, extend, offered=lambda found: found.problem is problem)


def _label(found: Doubted) -> str:
    return str(capfirst(found.column.label or found.model_field.verbose_name))


def _value_field(found: Doubted) -> forms.Field:
    options = {"label": _label(found), "initial": found.value, "required": not found.model_field.null}
    match found.column.type:
        case Type.START | Type.END:
            # Emptying an end would reopen the job.
            options["required"] = found.column.type is Type.END
            return forms.DateTimeField(widget=kit.DateTimeInput, **options)
        case Type.DAY | Type.LAST_DAY:
            return forms.DateField(widget=kit.DateInput, **options)
        case Type.KM:
            return kit.DistanceField(**options)
    return forms.FloatField(**options)


def _duplicates(
    name: str, title: Any, effect: Any, find: Any, *first_columns: kit.Column, rank: Any
) -> Check:
    def merge_url(pair: duplicates.Pair) -> str:
        return reverse("merge", query={"kind": pair.kind, "first": pair.first, "second": pair.second})

    columns = [kit.Column("first", _("One")), kit.Column("second", _("The other"))]
    return Check(
        name,
        title,
        effect,
        find,
        [*first_columns, *columns, kit.Column("reason", _("Why"))],
        rank=rank,
        link=(_("Merge…"), merge_url),
        dismissal=_("They are different"),
        whole_fleet=True,
    )


register_time_doubts()
register_vehicle_doubts()
register_mergeable(Mergeable("vehicles", Vehicle), order=10)
register_mergeable(
    Mergeable(
        "depots",
        Depot,
        used_in=(Vehicle, "depot"),
        note=_("People and tokens that are limited to either depot will have the vehicles of both."),
    ),
    order=15,
)
register_mergeable(Mergeable("models", VehicleModel, used_in=(Vehicle, "model")), order=40)
register_mergeable(Mergeable("classes", VehicleClass, used_in=(Vehicle, "vehicle_class")), order=45)


register_check(
    Check(
        "dates",
        _("Impossible dates"),
        _(
            "One wrong year can stretch a vehicle's time in the fleet, or the whole shop log, by decades."
            " Of several records outside a vehicle's service, the earliest or latest is shown."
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
                field=lambda found: day_field(_("True date"), _day_of(found)),
            ),
            _service_remedy(Problem.BEFORE_COMMISSIONING, "commissioned_on", _("Commissioned then")),
            _service_remedy(Problem.AFTER_RETIREMENT, "retired_on", _("Retired then")),
            DELETE,
        ],
        dismissal=_("It is right"),
        rank=impact.rank_dates,
    ),
    order=10,
)

register_check(
    _duplicates(
        "vehicles",
        _("Vehicles entered twice"),
        _("A vehicle under two codes counts twice, and each half lacks the other's distance and repairs."),
        duplicates.duplicate_vehicles,
        rank=impact.rank_vehicle_pairs,
    ),
    order=50,
)

register_check(
    _duplicates(
        "names",
        _("Names that look alike"),
        _("Two spellings split one system's failures, or one part's lives, in two."),
        duplicates.duplicate_names,
        kit.Column("kind", _("List"), value=lambda pair: kind_label(pair.kind)),
        rank=impact.rank_name_pairs,
    ),
    order=80,
)

register_check(
    Check(
        "values",
        _("Implausible values"),
        _("These were stored as they came. Most are slips of the keyboard, such as a wrong year."),
        implausible_values,
        [
            VEHICLE,
            record_column(lambda found: found.record.pk),
            kit.Column("field", _("Field"), value=_label),
            kit.Column("message", _("Problem")),
        ],
        [Remedy("correct", _("Correct"), remedies.correct_value, field=_value_field), DELETE],
        dismissal=_("It is right"),
        rank=impact.rank_values,
    ),
    order=15,
)
