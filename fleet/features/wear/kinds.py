from collections.abc import Iterable, Sequence

from fleet.features.meters.kinds import METER_REVIEWS, METER_VALUES
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Permission
from fleet.records.kinds import (
    TIME,
    VEHICLE,
    Column,
    Kind,
    Type,
    register_kind,
)


class ParameterKind(Kind):
    def stale_vehicle_ids(self, records: Sequence[Parameter]) -> Iterable[int]:
        measured = Measurement.objects.filter(parameter__in=[each.pk for each in records])
        return measured.values_list("vehicle", flat=True).distinct()


register_kind(
    ParameterKind(
        "parameters",
        Parameter,
        (
            Column("name", Type.TEXT, required=True),
            Column("component", Type.NAME),
            Column("unit", Type.TEXT),
            Column("nominal", Type.NUMBER, required=True),
            Column("limit", Type.NUMBER, required=True),
            Column("exponent", Type.NUMBER),
            Column("meter", Type.CHOICE),
        ),
        key=("name",),
    ),
    import_order=40,
)
register_kind(
    Kind(
        "measurements",
        Measurement,
        (
            VEHICLE,
            TIME,
            *METER_VALUES,
            Column("parameter", Type.STORED_NAME, required=True),
            Column("position", Type.NAME),
            Column("value", Type.NUMBER, required=True),
            *METER_REVIEWS,
            Column("value_review", Type.CHOICE, review_of=("value", "parameter_id")),
        ),
        time_field="time",
        entered_with=Permission.ENTER,
    ),
    import_order=100,
)
