"""Lets the check of positions find and correct measurements."""

from fleet.features.health.services.remedies import edit_fields
from fleet.features.parts.health.findings import POSITIONED_RECORDS, Misplaced, PositionedRecords
from fleet.features.parts.models import Position
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.access import Actor


def _set_position(found: Misplaced, actor: Actor, position: Position | None) -> None:
    edit_fields(Measurement, found.record_id, actor, position=position)


POSITIONED_RECORDS.add(
    "measurements", PositionedRecords(("measurements",), Parameter, WEAR_POINTS, "measurement", _set_position)
)
