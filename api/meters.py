"""Readings say whether they are suspect, and come in the order of their only index."""

from collections.abc import Sequence
from typing import Any

from api.records.filters import Filter, Records
from api.records.routes import record_routes
from api.records.schema import Schema
from api.records.views import RecordViewSet
from fleet.features.meters.models import Reading, SuspectPoint
from fleet.records.kinds import Type
from fleet.records.rows import Row


def _suspect_ids() -> Any:
    return SuspectPoint.objects.filter(kind="readings").values_list("record_id", flat=True)


def _by_suspect(readings: Records, suspect: bool) -> Records:
    return (readings.filter if suspect else readings.exclude)(pk__in=_suspect_ids())


class ReadingViewSet(RecordViewSet):
    ordering = ("vehicle_id", "time", "source_id")

    def filters(self) -> list[Filter]:
        note = "Only the suspect readings, or only the others."
        return [*super().filters(), Filter("suspect", _by_suspect, note, Type.FLAG)]

    @classmethod
    def describe(cls, properties: Schema, *, sent: bool) -> None:
        if not sent:
            note = "It is not consistent with the vehicle's other readings, and is not used."
            properties["suspect"] = {"type": "boolean", "description": note}

    def present(self, records: Sequence[Reading]) -> list[Row]:
        suspect = set(_suspect_ids().filter(record_id__in=[record.pk for record in records]))
        return [row | {"suspect": row["id"] in suspect} for row in super().present(records)]


urlpatterns = record_routes("readings", ReadingViewSet)
