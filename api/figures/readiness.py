from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import ClockQuery
from api.common.replies import missing_field, number
from api.figures.observation import Assumed, assumed
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.lost_time import seconds_by_stage
from fleet.features.readiness.selectors import GAP_SENTENCES, maintenance_without_downtime, readiness
from reliability_core.operations.arrays import HOUR_S, Floats
from reliability_core.shop.stages import Stage

_COEFFICIENTS = ("alpha_t", "alpha_b", "availability", "technical_utilisation")


class StateHoursSerializer(serializers.Serializer[Any]):
    on_line = serializers.FloatField()
    organisational = serializers.FloatField()
    org_technical = serializers.FloatField()
    maintenance = serializers.FloatField()
    repair = serializers.FloatField()
    listed = serializers.FloatField()


class StageHoursSerializer(serializers.Serializer[Any]):
    """`none` is the time for which no stage is recorded."""

    def get_fields(self) -> dict[str, Any]:
        return {stage.name.lower(): serializers.FloatField() for stage in Stage}


class JobStageHoursSerializer(Assumed):
    repair = StageHoursSerializer()
    maintenance = StageHoursSerializer()


def stage_hours(seconds: Floats) -> dict[str, float]:
    return {stage.name.lower(): float(seconds[stage]) / HOUR_S for stage in Stage}


class ReadinessSerializer(Assumed):
    alpha_t = number("Technical readiness: the share of listed time in which vehicles were serviceable.")
    alpha_b = number("Release to the line: the share of listed time on the line.")
    availability = number("up / (up + repair)")
    technical_utilisation = number("up / (up + repair + maintenance)")
    clock = serializers.CharField()
    hours = StateHoursSerializer()
    inferred_idle_hours = serializers.FloatField(
        help_text="The part of `organisational` that trackers showed."
    )
    failures = serializers.IntegerField(help_text="Failure records in the period, accidents included.")
    failures_without_downtime = serializers.IntegerField(help_text="Those whose downtime is unknown.")
    maintenance_without_downtime = serializers.IntegerField()
    caveats = missing_field("What the figures assume or leave out.")
    reason = serializers.CharField(allow_null=True, help_text="Why a coefficient is null.")


class ReadinessView(APIView):
    @extend_schema(tags=["figures"], parameters=[ClockQuery], responses=ReadinessSerializer)
    def get(self, request: Request) -> Response:
        """How much of their listed time the vehicles were serviceable, and on the line."""
        selection, _ = ClockQuery.read(request)
        state, result = assumed(selection), readiness(selection)
        hours = dict(vars(result.hours))
        inferred_idle = hours.pop("inferred_idle")
        return Response(
            {name: getattr(result, name) for name in _COEFFICIENTS}
            | {
                "clock": selection.clock,
                "hours": hours,
                "inferred_idle_hours": inferred_idle,
                "failures": result.failures,
                "failures_without_downtime": result.failures_without_downtime,
                "maintenance_without_downtime": maintenance_without_downtime(selection),
                "caveats": readiness_caveats(selection, result),
                "reason": result.gap and GAP_SENTENCES[result.gap],
                **state,
            }
        )


class StageHoursView(APIView):
    @extend_schema(tags=["figures"], parameters=[ClockQuery], responses=JobStageHoursSerializer)
    def get(self, request: Request) -> Response:
        """The hours of repair and of maintenance in `readiness/`, by the stage of the job."""
        selection, _ = ClockQuery.read(request)
        state, found = assumed(selection), seconds_by_stage(selection)
        return Response({each.name.lower(): stage_hours(seconds) for each, seconds in found.items()} | state)


urlpatterns = [
    path("readiness/", ReadinessView.as_view(), name="api-readiness"),
    path("readiness/stages/", StageHoursView.as_view(), name="api-stage-hours"),
]
