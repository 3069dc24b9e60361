from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.replies import number
from api.figures.readiness import StageHoursSerializer
from api.figures.trends.query import PerUse, UsageQuery
from fleet.features.trends.selectors.workshop_indicators import RESTORED_WITHIN_H, workshop_indicators


class IndicatorSerializer(serializers.Serializer[Any]):
    value = number()
    lower = number("90 % confidence interval.")
    upper = number()
    jobs = serializers.IntegerField(help_text="Those that it rests on.")
    jobs_without = serializers.IntegerField(help_text="Those that do not record it.")


class CostSharesSerializer(serializers.Serializer[Any]):
    failures = number()
    services = number()
    other_repairs = number("Accidents, and whatever else does not count as a failure.")


class IndicatorsSerializer(serializers.Serializer[Any]):
    restore_h = IndicatorSerializer(help_text="The mean time to restore, of finished repairs.")
    restored_in_time = IndicatorSerializer(help_text=f"Their share that took up to {RESTORED_WITHIN_H} h.")
    restore_labour_h = IndicatorSerializer(help_text="Their mean labour.")
    open_repairs = serializers.IntegerField(help_text="They are left out of those three.")
    downtime_h = IndicatorSerializer(help_text="Of repairs and maintenance, per `use_unit`.")
    labour_h = IndicatorSerializer(help_text="Likewise.")
    cost = IndicatorSerializer(help_text="Of every job, accidents included, per `use_unit`.")
    cost_shares = CostSharesSerializer(help_text="The amounts behind `cost`, by cause.")
    between_failures = IndicatorSerializer(help_text="Mean km, or engine hours with `meter=hours`.")


class WorkshopIndicatorsSerializer(IndicatorsSerializer, PerUse):
    restore_h_by_stage = StageHoursSerializer(
        allow_null=True, help_text="They add up to `restore_h`. Null if no finished repair has a stage."
    )


class WorkshopIndicatorsView(APIView):
    @extend_schema(tags=["figures"], parameters=[UsageQuery], responses=WorkshopIndicatorsSerializer)
    def get(self, request: Request) -> Response:
        """Maintainability, and what the workshop takes in time, labour and money. Accidents only cost."""
        usage, _, shared = UsageQuery.read_usage(request)
        found = workshop_indicators(usage)
        stages = {stage.name.lower(): hours for stage, hours in (found.restore_h_by_stage or {}).items()}
        return Response({**IndicatorsSerializer(found).data, "restore_h_by_stage": stages or None, **shared})
