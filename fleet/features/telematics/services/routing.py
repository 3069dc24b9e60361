"""Finds the vehicle that a message is about."""

import json
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cached_property

from django.db import connection
from django.db.models import F

from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.platform.bulk import batches, on_postgresql
from fleet.platform.models.vehicles import Vehicle
from fleet.records.lookup import NameIndex

BEGINNING = datetime.min.replace(tzinfo=UTC)
_AT_ONCE = 5000


class Directory:
    """Knows some names: as a tracker at the message's time, else as a VIN, else as a vehicle's code."""

    def __init__(self, names: Iterable[str]) -> None:
        self._assignments: dict[str, list[tuple[datetime, int | None]]] = defaultdict(list)
        self._vins: dict[str, list[tuple[int, bool]]] = defaultdict(list)
        self._codes: dict[str, int] = {}
        for some in batches(set(names), _AT_ONCE):
            assignments = TrackerAssignment.objects.filter(device_id__in=some)
            in_order = assignments.order_by(F("since").asc(nulls_first=True), "pk")
            for device_id, since, vehicle_id in in_order.values_list("device_id", "since", "vehicle"):
                self._assignments[device_id].append((since or BEGINNING, vehicle_id))
            spellings = {spelling for name in some for spelling in (name, name.upper(), name.lower())}
            with_vin = Vehicle.objects.filter(vin__in=spellings).order_by()
            for vin, pk, retired_on in with_vin.values_list("vin", "pk", "retired_on"):
                self._vins[vin.upper()].append((pk, retired_on is None))
            self._codes |= ids_by_code(some)

    def knows(self, name: str) -> bool:
        return name in self._assignments or name.upper() in self._vins or bool(self._by_code(name))

    def changes(self, name: str) -> set[datetime]:
        """The times from which the name may find another vehicle."""
        return {BEGINNING, *(since for since, _vehicle_id in self._assignments.get(name, ()))}

    def vehicle_id(self, name: str, time: datetime) -> int | None:
        assignments = self._assignments.get(name, [])
        if (begun := bisect_right(assignments, time, key=lambda each: each[0])) and assignments[begun - 1][1]:
            return assignments[begun - 1][1]
        # A VIN may stand on a retired vehicle too. Between two that are in use we do not guess.
        with_vin = set(self._vins.get(name.upper(), []))
        candidates = [pk for pk, in_use in with_vin if in_use] or [pk for pk, _in_use in with_vin]
        return candidates[0] if len(candidates) == 1 else self._by_code(name)

    def _by_code(self, name: str) -> int | None:
        return self._codes.get(name) or self._index.find(name)

    @cached_property
    def _index(self) -> NameIndex:
        """It reads every code, so only a name that matches nothing exactly pays for it."""
        return NameIndex(Vehicle.objects.all())


def ids_by_code(codes: Iterable[str]) -> dict[str, int]:
    """The codes travel as one JSON value, since thousands of parameters cost more than the query."""
    if not (wanted := list(codes)):
        return {}
    each = "json_array_elements_text(%s::json)" if on_postgresql() else "json_each(%s)"
    with connection.cursor() as cursor:
        query = f"SELECT code, id FROM fleet_vehicle WHERE code IN (SELECT value FROM {each})"
        cursor.execute(query, [json.dumps(wanted, ensure_ascii=False)])
        return dict(cursor.fetchall())
