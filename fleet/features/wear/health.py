"""Doubts measurements far outside their parameter's range, and lets the check of positions correct them."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models.functions import Greatest, Least
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import DELETE, VEHICLE, Check, Remedy, record_column, register_check
from fleet.features.health.selectors.duplicates import register_mergeable
from fleet.features.health.selectors.impact import rank_values
from fleet.features.health.selectors.scope import Scope
from fleet.features.health.selectors.values import Doubted
from fleet.features.health.services.remedies import correct_value, edit_fields
from fleet.features.meters.models import Review
from fleet.features.parts.health.findings import POSITIONED_RECORDS, Misplaced, PositionedRecords
from fleet.features.parts.models import Position
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.merging import PARAMETERS
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Actor
from fleet.records.validation import DOUBT_RULES, DoubtRule
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.operations.plausibility import implausible_wear, wear_doubt


def _value_doubt(measurement: Measurement, _now: datetime) -> str:
    if measurement.value_review or measurement.parameter_id is None:
        return ""
    return _why_doubted(measurement.value, measurement.parameter)


def _why_doubted(value: float, parameter: Parameter) -> str:
    nominal, limit = parameter.nominal, parameter.limit
    used = (value - nominal) / (limit - nominal)
    if 0 <= used <= 1:
        return ""
    if implausible_wear(value, nominal, limit):
        text = _(
            "%(value)s is far outside the range from %(nominal)s when new to the limit of %(limit)s."
            " Forecasts leave it out until it is accepted as true."
        )
    elif not wear_doubt(used, None):
        return ""
    elif used < 0:
        text = _("%(value)s is better than the %(nominal)s of a new part.")
    else:
        text = _("%(value)s is far past the limit of %(limit)s.")
    numbers = {"value": value, "nominal": nominal, "limit": limit}
    return text % {
        name: f"{format_number(each, significant=9)} {parameter.unit}".strip()
        for name, each in numbers.items()
    }


def _doubted_measurements(scope: Scope) -> list[Doubted]:
    """The latest first."""
    parameters, unreviewed = (
        Parameter.objects.in_bulk(),
        scope.own(Measurement.objects.filter(value_review="")),
    )
    ends = ("parameter__nominal", "parameter__limit")
    outside = unreviewed.exclude(value__range=(Least(*ends), Greatest(*ends))).order_by("-time", "pk")
    messages = {
        pk: message
        for pk, value, parameter_id in outside.values_list("pk", "value", "parameter")
        if parameter_id in parameters and (message := _why_doubted(value, parameters[parameter_id]))
    }
    records = Measurement.objects.select_related("vehicle", "parameter", "position").in_bulk(messages)
    return [
        Doubted(records[pk], records[pk], "value", text) for pk, text in messages.items() if pk in records
    ]


def _review(review: Review, label: Any, for_all: Any) -> Remedy:
    def apply(found: Doubted, actor: Actor) -> None:
        edit_fields(Measurement, found.record.pk, actor, value_review=review.value)

    return Remedy(review.value, label, apply, for_all=for_all)


DOUBT_RULES.add("measurement value", DoubtRule(Measurement, "value", _value_doubt))
register_check(
    Check(
        "wear-values",
        _("Implausible measurements"),
        _(
            "A slipped decimal point or the wrong unit would put a sound part at the head of the due list,"
            " or hide a worn one. If there are many, check the parameter's value when new and its limit."
        ),
        _doubted_measurements,
        [
            VEHICLE,
            record_column(lambda found: found.record.pk),
            kit.Column("record__time", _("When"), "datetime"),
            kit.Column("record__parameter__name", _("Parameter")),
            kit.Column("message", _("Problem")),
        ],
        [
            Remedy(
                "correct",
                _("Correct"),
                correct_value,
                field=lambda found: forms.FloatField(label=_("True value"), initial=found.value),
            ),
            _review(Review.ACCEPTED, _("It is right"), _("Mark all of these as right")),
            _review(Review.VOID, _("Void"), _("Void all of these")),
            DELETE,
        ],
        rank=rank_values,
    ),
    order=16,
)


def _set_position(found: Misplaced, actor: Actor, position: Position | None) -> None:
    edit_fields(Measurement, found.record_id, actor, position=position)


POSITIONED_RECORDS.add(
    "measurements", PositionedRecords(("measurements",), Parameter, WEAR_POINTS, "measurement", _set_position)
)

register_mergeable(PARAMETERS, order=70)
