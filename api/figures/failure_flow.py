from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import FigureQuery, Number, text
from api.common.replies import MeterKeys, missing_field, number
from api.figures.observation import Assumed, assumed
from fleet.features.failure_flow.caveats import flow_caveats, flow_reason
from fleet.features.failure_flow.selectors import CONFIDENCE, FailureFlow, Flow
from fleet.features.jobs.models import System
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.results.selection import id_named


def _bin_width(help_text: str) -> Number:
    return Number(required=False, min_value=0.001, max_value=LARGEST_NUMBER, help_text=help_text)


class FlowQuery(FigureQuery):
    system = text("A system's name. Only its failures count.")
    confidence = Number(
        min_value=0.01, max_value=0.999999, default=CONFIDENCE, help_text="Of the confidence intervals."
    )
    bin_km = _bin_width("Also gives the failure flow by lifetime km, in bins of this width.")
    bin_hours = _bin_width("`bin_km` with `meter=hours`.")
    bin_days = _bin_width("`bin_km` with `meter=days`: by age, of the vehicles whose age is known.")


class RateSerializer(MeterKeys):
    failures = serializers.IntegerField(help_text="Those that lie within known distance.")
    distance_km = number()
    per_1000_km = number()
    lower = number("Exact Poisson confidence interval of the rate per distance.")
    upper = number()


class FlowBinSerializer(RateSerializer):
    from_km = number("Exclusive.")
    to_km = number("Inclusive.")


class FailureFlowSerializer(RateSerializer, Assumed):
    failures_without_distance = serializers.IntegerField()
    vehicle_years = number()
    per_vehicle_year = number("All failures, with or without distance, per listed year.")
    per_vehicle_year_lower = number()
    per_vehicle_year_upper = number()
    confidence = serializers.FloatField()
    caveats = missing_field("What the rates assume or leave out.")
    reason = serializers.CharField(allow_null=True, help_text="Why a rate is null.")
    bins = FlowBinSerializer(many=True, required=False)


class FailureFlowView(APIView):
    @extend_schema(tags=["figures"], parameters=[FlowQuery], responses=FailureFlowSerializer)
    def get(self, request: Request) -> Response:
        """How often the vehicles fail, per distance and per year."""
        selection, given = FlowQuery.read(request)
        system_id = id_named(System.objects.all(), given["system"], "system") if given.get("system") else None
        state, flow = assumed(selection), FailureFlow(selection, system_id, given["confidence"])
        total, meter = flow.total(), selection.meter
        reply = {
            **_rate(total, meter),
            "failures_without_distance": total.failures_without_distance,
            "vehicle_years": total.vehicle_years,
            "per_vehicle_year": total.per_vehicle_year,
            "per_vehicle_year_lower": total.per_vehicle_year_lower,
            "per_vehicle_year_upper": total.per_vehicle_year_upper,
            "confidence": given["confidence"],
            "caveats": flow_caveats(flow),
            "reason": flow_reason(flow) or None,
            **state,
        }
        if width := given.get(f"bin_{meter}") or given.get("bin_km"):
            starts, bins = flow.by_mileage(width)
            reply["bins"] = [
                {f"from_{meter}": start, f"to_{meter}": start + width, **_rate(bins[row], meter)}
                for row, start in enumerate(starts.tolist())
            ]
        return Response(reply)


def _rate(flow: Flow, meter: str) -> dict[str, Any]:
    return {
        "failures": flow.failures,
        f"distance_{meter}": flow.distance,
        f"per_1000_{meter}": flow.per_1000,
        "lower": flow.lower,
        "upper": flow.upper,
    }


urlpatterns = [path("failure-flow/", FailureFlowView.as_view(), name="api-failure-flow")]
