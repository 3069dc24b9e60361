from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.replies import Computed, computed, number
from fleet.features.workshop.selectors.vehicle_parts import InstalledPart, VehicleParts, WearCell
from fleet.platform.access import present_vehicles
from fleet.results.layers import METERS
from fleet.results.selection import select


class InstalledPartSerializer(serializers.Serializer[Any]):
    component = serializers.CharField()
    position = serializers.CharField(allow_null=True)
    replaced_at = serializers.DateTimeField(allow_null=True)
    age_km = number("At the last good point. Null if unknown, or counted in hours.")
    age_hours = number()


class WearCellSerializer(serializers.Serializer[Any]):
    parameter = serializers.CharField()
    position = serializers.CharField(allow_null=True)
    limit = serializers.FloatField()
    value = number("The latest measurement of the part that is there now.")
    measured_at = serializers.DateTimeField(allow_null=True)


class VehiclePartsSerializer(Computed):
    parts = InstalledPartSerializer(many=True)
    wear = WearCellSerializer(many=True)


class VehiclePartsView(APIView):
    @extend_schema(tags=["planning"], responses=VehiclePartsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The age of each of a vehicle's parts, and the places where its wear is measured."""
        actor = actor_of(request)
        vehicle = get_object_or_404(present_vehicles(actor), pk=pk)
        state, found = computed(select(actor, vehicle=vehicle.code)), VehicleParts(vehicle)
        return Response(
            {"parts": [*map(_part, found.installed())], "wear": [*map(_cell, found.wear_cells())], **state}
        )


def _part(part: InstalledPart) -> dict[str, Any]:
    return {
        "component": part.place.component.name,
        "position": part.place.position and part.place.position.name,
        "replaced_at": part.fitted_at,
        **{f"age_{meter}": part.age if meter == part.meter else None for meter in METERS},
    }


def _cell(cell: WearCell) -> dict[str, Any]:
    return {
        "parameter": cell.parameter.name,
        "position": cell.position and cell.position.name,
        "limit": cell.parameter.limit,
        "value": cell.last and cell.last.value,
        "measured_at": cell.last and cell.last.time,
    }
