"""Defects are records like any other, but a driver's token may add them, and reads only its own."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.replies import no_next_page
from api.records.filters import Filter
from api.records.routes import record_routes
from api.records.views import RecordViewSet
from fleet.features.defects.models import Checklist, Defect
from fleet.features.defects.services.defects import report_defect
from fleet.platform.access import Permission
from fleet.records.kinds import EntryOutcome
from fleet.records.rows import Row


def _choice_filter(name: str, choices: list[str]) -> Filter:
    def apply(records: Any, text: str) -> Any:
        if text.lower() not in choices:
            raise serializers.ValidationError({name: f"Use one of: {', '.join(choices)}."})
        return records.filter(**{name: text.lower()})

    return Filter(name, apply, f"One of: {', '.join(choices)}.")


class DefectViewSet(RecordViewSet):
    @property
    def write_permission(self) -> Permission:
        return Permission.REPORT if self.request.method == "POST" else super().write_permission

    def filters(self) -> list[Filter]:
        own = (
            _choice_filter("status", Defect.Status.values),
            _choice_filter("severity", Defect.Severity.values),
        )
        return [*super().filters(), *own]

    def add(self, row: Row) -> tuple[Any, EntryOutcome]:
        if (actor := actor_of(self.request)).may(Permission.ENTER):
            return super().add(row)
        defect, is_new = report_defect({"reported_at": None, **row}, actor)
        return defect, EntryOutcome.ADDED if is_new else EntryOutcome.REPEATED


class ChecklistItemSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    safety = serializers.BooleanField(help_text="A defect in it is severe.")


class ChecklistSerializer(serializers.Serializer[Any]):
    model = serializers.CharField(allow_null=True, help_text="Null: the models that have none of their own.")
    items = ChecklistItemSerializer(many=True)


class ChecklistPageSerializer(serializers.Serializer[Any]):
    results = ChecklistSerializer(many=True)
    next = no_next_page()


class ChecklistsView(APIView):
    read_permission = Permission.SEE_OWN

    @extend_schema(tags=["defects"], operation_id="checklists_list", responses=ChecklistPageSerializer)
    def get(self, request: Request) -> Response:
        """What drivers look at, by model."""
        results = [
            {
                "model": each.model and each.model.name,
                "items": [{"text": text, "safety": safety} for text, safety in each.items().items()],
            }
            for each in Checklist.objects.select_related("model").order_by("pk")
        ]
        return Response({"results": results, "next": None})


urlpatterns = [
    *record_routes("defects", DefectViewSet),
    path("checklists/", ChecklistsView.as_view(), name="api-checklists"),
]
