from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows
from api.common.replies import Computed, computed, number
from fleet.features.trends.selectors.repeat_repairs import RepeatRepair, RepeatRepairs


class RepeatRepairSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    component = serializers.CharField()
    position = serializers.CharField(allow_null=True)
    job_id = serializers.IntegerField(help_text="Of the failure.")
    occurred_at = serializers.DateTimeField()
    earlier_job_id = serializers.IntegerField(help_text="Of a failure or of maintenance.")
    earlier_at = serializers.DateTimeField(help_text="When that job ended, or began if no end is known.")
    days_between = serializers.FloatField()


_KEYS = list(RepeatRepairSerializer().fields)


class RepeatRepairListSerializer(Computed):
    within_days = serializers.IntegerField(help_text="The fleet's setting.")
    share = number("Of the failures that name a component, those that are repeats.")
    results = RepeatRepairSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class RepeatRepairsView(APIView):
    @extend_schema(tags=["figures"], parameters=[PagedQuery], responses=RepeatRepairListSerializer)
    def get(self, request: Request) -> Response:
        """Failures of a component soon after work on it at the same position, the latest first."""
        selection, given = PagedQuery.read(request)
        state, repeats = computed(selection), RepeatRepairs(selection)
        return Response(
            {
                "within_days": selection.fleet.repeat_repair_days,
                "share": repeats.share,
                "results": [_present(each) for each in repeats[page_rows(given)]],
                "next": next_page(request, given, len(repeats)),
                **state,
            }
        )


def _present(repeat: RepeatRepair) -> dict[str, Any]:
    return {name: getattr(repeat, name) for name in _KEYS} | {"position": repeat.position or None}
