"""Doubts measurements far outside their parameter's range, and lets the check of positions correct them."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from fleet.features.health.services.remedies import edit_fields
from fleet.features.parts.health.findings import POSITIONED_RECORDS, Misplaced, PositionedRecords
from fleet.features.parts.models import Position
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Actor
from fleet.records.validation import DOUBT_RULES, DoubtRule
from fleet.ui.formats import format_number
from reliability_core.operations.plausibility import implausible_wear, wear_doubt


def _value_doubt(measurement: Measurement, _now: datetime) -> str:
    if measurement.value_review or measurement.parameter_id is None:
        return ""
    value, parameter = measurement.value, measurement.parameter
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


DOUBT_RULES.add("measurement value", DoubtRule(Measurement, "value", _value_doubt))


def _set_position(found: Misplaced, actor: Actor, position: Position | None) -> None:
    edit_fields(Measurement, found.record_id, actor, position=position)


POSITIONED_RECORDS.add(
    "measurements", PositionedRecords(("measurements",), Parameter, WEAR_POINTS, "measurement", _set_position)
)
