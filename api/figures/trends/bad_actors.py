from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows
from api.common.replies import no_next_page, number
from api.figures.trends.query import PerUse, UsageQuery
from fleet.features.trends.selectors.bad_actors import (
    NOT_RANKED,
    BadActor,
    Measure,
    rank_vehicles,
    system_burdens,
)


class RankingQuery(UsageQuery, PagedQuery):
    by = serializers.ChoiceField(
        [each.value for each in Measure],
        default=Measure.FAILURES.value,
        help_text="Failures, hours in repair, or the cost of every job.",
    )


class RankedVehicleSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    model = serializers.CharField(allow_null=True)
    total = serializers.FloatField(help_text="Of the measure `by`.")
    expected = serializers.FloatField(help_text="Of an average vehicle of its model with the same use.")
    ratio = serializers.FloatField(help_text="Its rate over its model's, shrunk toward 1.")
    lower = serializers.FloatField(help_text="90 % confidence interval.")
    upper = serializers.FloatField()
    stands_out = serializers.BooleanField(help_text="It is worse than its model by more than chance.")


class RankingSerializer(PerUse):
    by = serializers.CharField()
    results = RankedVehicleSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class BadActorsView(APIView):
    @extend_schema(tags=["figures"], parameters=[RankingQuery], responses=RankingSerializer)
    def get(self, request: Request) -> Response:
        """Vehicles, by how sure it is that they do worse than their model. `vehicle` picks one."""
        usage, given, shared = RankingQuery.read_usage(request)
        ranked = rank_vehicles(usage, Measure(given["by"]))
        return Response(
            {
                "by": given["by"],
                "results": [_present(each) for each in ranked[page_rows(given)]],
                "next": next_page(request, given, len(ranked)),
                **shared,
                "caveats": ranked.caveats,
                "reason": usage.reason or (None if len(ranked) else NOT_RANKED),
            }
        )


def _present(actor: BadActor) -> dict[str, Any]:
    return {name: value for name, value in asdict(actor).items() if name != "vehicle_id"} | {
        "model": actor.model or None
    }


class SystemBurdenSerializer(serializers.Serializer[Any]):
    system = serializers.CharField(allow_null=True, help_text="Null for the jobs that name none.")
    failures = serializers.IntegerField()
    rate = number("Failures per `use_unit`.")
    lower = number("90 % confidence interval.")
    upper = number()
    downtime_h = number("Time in repair.")
    cost = number("Of every job. Services name no system.")
    failure_cost = number("The part of it that failures caused.")


class SystemBurdenListSerializer(PerUse):
    results = SystemBurdenSerializer(many=True)
    next = no_next_page()


class SystemsView(APIView):
    @extend_schema(tags=["figures"], parameters=[UsageQuery], responses=SystemBurdenListSerializer)
    def get(self, request: Request) -> Response:
        """Each system's failures, time in repair and cost, the most failures first."""
        usage, _, shared = UsageQuery.read_usage(request)
        burdens = system_burdens(usage, every_job=True)
        results = [asdict(each) | {"system": each.system or None} for each in burdens]
        return Response({"results": results, "next": None, **shared})
