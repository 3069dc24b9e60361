from dataclasses import asdict, fields
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import Number
from api.common.replies import count, missing_field, number
from api.forecasts.query import Forecast, ForecastQuery
from fleet.features.forecasts.models import MOST_NEEDED
from fleet.features.forecasts.selectors.outlook import (
    LEVEL,
    MOST_FACTOR,
    MOST_WEEKS,
    WEEKS,
    Outlook,
    Prospect,
    Scenario,
)
from reliability_core.outlook.readiness import WhatIf


class OutlookQuery(ForecastQuery):
    weeks = serializers.IntegerField(min_value=1, max_value=MOST_WEEKS, default=WEEKS)
    needed = serializers.IntegerField(
        min_value=1,
        max_value=MOST_NEEDED,
        required=False,
        help_text="Serviceable vehicles that the chosen ones must give. Left out, the depots' needs "
        "added up.",
    )
    level = Number(
        min_value=0.5,
        max_value=0.999,
        default=LEVEL,
        help_text="The chance that `assured` and `reserve` give.",
    )
    repair_time_factor = Number(
        min_value=0,
        max_value=MOST_FACTOR,
        default=1.0,
        help_text="What if repairs took this many times as long?",
    )
    failure_rate_factor = Number(
        min_value=0,
        max_value=MOST_FACTOR,
        default=1.0,
        help_text="What if failures came this many times as often?",
    )


class OutlookBandSerializer(serializers.Serializer[Any]):
    alpha_t = number("Expected technical readiness.")
    lower = number("80 % prediction interval.")
    upper = number()
    assured = count("The vehicles that are serviceable at a given moment, with the chance `level`.")
    chance = number("That at a given moment the needed vehicles are serviceable.")


class OutlookWeekSerializer(OutlookBandSerializer):
    first_day = serializers.DateField()
    listed = serializers.FloatField(help_text="Vehicles, on average.")


class ProspectSerializer(OutlookBandSerializer):
    """`assured`, `chance` and `reserve` are those of the worst week."""

    listed = count()
    down_now = count()
    planned_services = count()
    needed = count()
    reserve = count("Vehicles to add, so that the need is met with the chance `level`.")
    weeks = OutlookWeekSerializer(many=True)
    worst_week = OutlookWeekSerializer(allow_null=True, help_text="That of the lowest expected readiness.")


class DepotProspectSerializer(ProspectSerializer):
    depot = serializers.CharField(allow_null=True)


class ScenarioSerializer(ProspectSerializer):
    depots = DepotProspectSerializer(many=True)


class OutlookSerializer(ScenarioSerializer, Forecast):
    level = serializers.FloatField()
    what_if = ScenarioSerializer(allow_null=True, help_text="Null unless a factor differs from 1.")
    missing = missing_field("What it had to do without.")
    caveats = missing_field("What the readiness that it learns from assumes or leaves out.")


class OutlookView(APIView):
    @extend_schema(tags=["planning"], parameters=[OutlookQuery], responses=OutlookSerializer)
    def get(self, request: Request) -> Response:
        """Readiness in the coming weeks, the chance of having the vehicles needed, and the reserve."""
        origin, given, state = OutlookQuery.read_origin(request)
        outlook = Outlook(origin, given["weeks"], given["level"], given.get("needed"))
        what_if = WhatIf(given["repair_time_factor"], given["failure_rate_factor"])
        changed = outlook.scenario(what_if) if what_if != WhatIf() else None
        return Response(
            _present(outlook.expected)
            | {"level": outlook.level, "what_if": changed and _present(changed)}
            | {"reason": outlook.reason, "missing": outlook.missing, "caveats": outlook.caveats, **state}
        )


def _present(scenario: Scenario | None) -> dict[str, Any]:
    nothing: dict[str, Any] = {field.name: None for field in fields(Prospect)} | {"weeks": []}
    total = asdict(scenario.total) if scenario else nothing
    del total["depot"]
    return total | {"depots": [asdict(depot) for depot in scenario.depots] if scenario else []}
