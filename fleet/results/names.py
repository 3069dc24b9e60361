"""The names behind the ids in stored results."""

from collections.abc import Collection

from fleet.platform.models.vehicles import Vehicle

_MOST_IDS_IN_A_QUERY = 900


def vehicle_codes(vehicle_ids: Collection[int]) -> dict[int, str]:
    vehicles = Vehicle.objects.order_by()
    if len(vehicle_ids) <= _MOST_IDS_IN_A_QUERY:
        vehicles = vehicles.filter(pk__in=vehicle_ids)
    return dict(vehicles.values_list("pk", "code"))
