from typing import Any

from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows, text
from api.common.replies import Computed, MeterKeys, number
from fleet.features.wear.models import Parameter
from fleet.features.wear.selectors.residual_life import (
    ResidualLife,
    ResidualLives,
    measurements_left_out,
    residual_freshness,
)
from fleet.results.selection import id_named


class ResidualQuery(PagedQuery):
    parameter = text("A wear parameter's name. It sets the meter, unless that is `days`.")


class ResidualLifeSerializer(MeterKeys):
    vehicle = serializers.CharField()
    parameter = serializers.CharField()
    component = serializers.CharField(allow_null=True)
    position = serializers.CharField(allow_null=True)
    serial = serializers.CharField(allow_null=True, help_text="Of the serial unit that is fitted there.")
    unit = serializers.CharField(allow_blank=True)
    limit = serializers.FloatField()
    value = serializers.FloatField(help_text="The latest measurement.")
    measured_at = serializers.DateTimeField()
    measurements = serializers.IntegerField(help_text="Of the running life.")
    measurements_without_distance = serializers.IntegerField(help_text="Those that no meter reading places.")
    measurements_estimated = serializers.IntegerField(
        help_text="Those outside the meter readings, placed by the vehicle's usage."
    )
    measurements_left_out = serializers.IntegerField(help_text="Void, implausible, or of an unclear part.")
    age_km = number(
        "At the vehicle's last good point. The rest count from there, or from a later measurement."
    )
    textbook_remaining_km = number("The power law through the latest measurement.")
    remaining_km = number("The best forecast.")
    remaining_km_lower = number("80 % prediction interval.")
    remaining_km_upper = number()
    basis = serializers.CharField(help_text="What the forecast rests on, as a fixed word.")
    learned_from = serializers.IntegerField(help_text="The lives of similar parts that it learned from.")
    explanation = serializers.CharField(help_text="The same as a sentence.")
    due_on = serializers.DateField(allow_null=True, help_text="At the vehicle's recent usage.")


class MeasurementsLeftOutSerializer(serializers.Serializer[Any]):
    void = serializers.IntegerField()
    implausible = serializers.IntegerField(
        help_text="No part can show the value, and nobody has accepted it."
    )
    unclear_part = serializers.IntegerField(help_text="Taken at a replacement, of the old part or the new.")


class ResidualLifeListSerializer(Computed):
    left_out = MeasurementsLeftOutSerializer()
    reason = serializers.CharField(allow_null=True, help_text="Why parts have no forecast on this meter.")
    results = ResidualLifeSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class ResidualLifeView(APIView):
    @extend_schema(tags=["figures"], parameters=[ResidualQuery], responses=ResidualLifeListSerializer)
    def get(self, request: Request) -> Response:
        """What the measured parts of today's vehicles have left, soonest first. It ignores the period."""
        selection, given = ResidualQuery.read(request)
        name = given.get("parameter")
        parameter_id = id_named(Parameter.objects.all(), name, "parameter") if name else None
        state = vars(residual_freshness(selection))
        lives = ResidualLives(selection, parameter_id, without_gone=True)
        page = lives[page_rows(given)]
        following = next_page(request, given, len(lives))
        left_out = measurements_left_out(selection, list(lives.parameters))
        uncovered = _("Parts whose measurements no meter reading covers: %(count)d. meter=days would answer.")
        return Response(
            {
                "results": [_present(life) for life in page],
                "next": following,
                "left_out": {why.name.lower(): count for why, count in left_out.items()},
                "reason": uncovered % {"count": lives.without_distance} if lives.without_distance else None,
                **state,
            }
        )


def _present(life: ResidualLife) -> dict[str, Any]:
    parameter, meter = life.parameter, life.meter
    return {
        "vehicle": life.vehicle,
        "parameter": parameter.name,
        "component": parameter.component.name if parameter.component else None,
        "position": life.position or None,
        "serial": life.serial or None,
        "unit": parameter.unit,
        "limit": parameter.limit,
        "value": life.value,
        "measured_at": life.measured_at,
        "measurements": life.measurements,
        "measurements_without_distance": life.measurements_without_distance,
        "measurements_estimated": life.measurements_estimated,
        "measurements_left_out": life.measurements_left_out,
        f"age_{meter}": life.age,
        f"textbook_remaining_{meter}": life.textbook_remaining,
        f"remaining_{meter}": life.remaining,
        f"remaining_{meter}_lower": life.remaining_lower,
        f"remaining_{meter}_upper": life.remaining_upper,
        "basis": life.basis,
        "learned_from": life.learned_from,
        "explanation": life.explanation,
        "due_on": life.due_on,
    }


urlpatterns = [path("residual-life/", ResidualLifeView.as_view(), name="api-residual-life")]
