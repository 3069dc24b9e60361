"""The product's routes, after the two views that `benchmarks.ingestion` compares them with."""

import json

from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.views.decorators.csrf import csrf_exempt
from rest_framework import serializers

from fleet.features.meters.models import Reading


class StockSerializer(serializers.ModelSerializer[Reading]):
    class Meta:
        model = Reading
        fields = ["vehicle", "time", "source", "odometer_km", "engine_hours"]


@csrf_exempt
@login_not_required
@transaction.atomic
def stock_serializer(request: HttpRequest) -> JsonResponse:
    serializer = StockSerializer(data=json.loads(request.body), many=True)
    serializer.is_valid(raise_exception=True)
    return JsonResponse({"stored": len(serializer.save())})  # type: ignore[arg-type]


@csrf_exempt
@login_not_required
def one_row(request: HttpRequest, vehicle_id: int, source_id: int) -> JsonResponse:
    """No token, no look-up and no validation."""
    position = json.loads(request.body)["position"]
    km = position["attributes"]["odometer"] / 1000
    Reading.objects.create(
        vehicle_id=vehicle_id, source_id=source_id, time=position["deviceTime"], odometer_km=km
    )
    return JsonResponse({"stored": 1})


urlpatterns = [
    path("api/baseline/one-row/<int:vehicle_id>/<int:source_id>/", one_row),
    path("api/baseline/serializer/", stock_serializer),
    path("", include("fleet.config.urls")),
]
