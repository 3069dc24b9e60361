from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.replies import count, number
from api.figures.trends.query import PerUse, UsageQuery
from fleet.features.trends.selectors.ageing import (
    DIRECTION_SENTENCES,
    NO_FAILURE,
    Trend,
    trend,
)
from reliability_core.decisions.rate_model import Ratio
from reliability_core.operations.arrays import known


class TrendPointSerializer(serializers.Serializer[Any]):
    age = serializers.FloatField(help_text="In `age_unit`.")
    watched = serializers.IntegerField(help_text="The vehicles observed at this age.")
    failures = serializers.FloatField(help_text="Mean cumulative failures per vehicle.")
    lower = number("90 % confidence interval.")
    upper = number()
    failure_cost = number("Mean cumulative cost of failures per vehicle.")
    total_cost = number("Of every job. Null if a system is chosen.")


class YearlyFactorSerializer(serializers.Serializer[Any]):
    ratio = serializers.FloatField(help_text="The factor on the failure rate for each year.")
    lower = serializers.FloatField(help_text="95 % confidence interval, allowing for real scatter.")
    upper = serializers.FloatField()
    vehicles = serializers.IntegerField()
    failures = serializers.IntegerField()


class TrendSerializer(PerUse):
    direction = serializers.CharField(
        allow_null=True,
        help_text="With age: `faster`, `slower`, `steady` or `too_few`. Null where too few ages are known.",
    )
    explanation = serializers.CharField(allow_null=True, help_text="The same as a sentence.")
    age_factor = YearlyFactorSerializer(allow_null=True, help_text="Each vehicle against its younger self.")
    calendar_direction = serializers.CharField(
        allow_null=True,
        help_text="The same over calendar time, or `mix`: the mix of vehicles could explain the movement.",
    )
    calendar_explanation = serializers.CharField(allow_null=True)
    calendar_factor = YearlyFactorSerializer(allow_null=True, help_text="Of the vehicles there were.")
    curve_by = serializers.CharField(allow_null=True, help_text="`age`, or `calendar` without a `direction`.")
    failures = count("Those that the curve rests on.")
    laplace_z = number("Of the curve. It assumes like vehicles, so `direction` does not rest on it.")
    power_law_shape = number("Above 1, failures come faster with age.")
    age_unit = serializers.CharField(
        allow_null=True,
        help_text="Lifetime `km`, `hours` or `days`; or `years`, since new or since the first observation.",
    )
    points = TrendPointSerializer(many=True)


class TrendView(APIView):
    @extend_schema(tags=["figures"], parameters=[UsageQuery], responses=TrendSerializer)
    def get(self, request: Request) -> Response:
        """Mean cumulative failures and cost as vehicles age, and whether failures are coming faster."""
        usage, _, shared = UsageQuery.read_usage(request)
        if (found := trend(usage)) is None:
            nothing = dict.fromkeys(TrendSerializer().fields) | shared
            return Response(nothing | {"points": [], "reason": usage.reason or NO_FAILURE})
        return Response(
            {
                "direction": found.direction,
                "explanation": DIRECTION_SENTENCES[found.direction],
                "age_factor": _factor(found.with_age.same_vehicles if found.with_age else None),
                "calendar_direction": found.calendar_direction,
                "calendar_explanation": found.calendar_sentence,
                "calendar_factor": _factor(found.over_time.overall),
                "curve_by": "age" if found.with_age else "calendar",
                "failures": found.count,
                "laplace_z": known(found.laplace_z),
                "power_law_shape": found.shape,
                "age_unit": usage.selection.meter if found.by_mileage else "years",
                "points": [_point(found, row) for row in range(len(found.ages))],
                **shared,
            }
        )


def _factor(ratio: Ratio | None) -> Any:
    return YearlyFactorSerializer(ratio).data if ratio else None


def _point(found: Trend, row: int) -> dict[str, Any]:
    curves = {
        name: getattr(found, name) for name in ("failures", "lower", "upper", "failure_cost", "total_cost")
    }
    return {
        "age": float(found.ages[row]),
        "watched": int(found.observed[row]),
        **{name: None if curve is None else known(curve[row]) for name, curve in curves.items()},
    }
