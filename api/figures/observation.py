from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import PagedQuery, next_page, page_rows
from api.common.replies import Computed, computed
from fleet.features.jobs.caveats import observation_assumed
from fleet.features.observation.selectors import LogSpan, VehicleSpan, VehicleSpans, log_span
from fleet.features.observation.services import confirm_spans, log_dates
from fleet.results.selection import Selection, select


class Assumed(Computed):
    """Describes a figure that rests on observed time. Merge in `assumed(selection)`."""

    assumed = serializers.CharField(
        allow_null=True, help_text="What was presumed of the log's and the vehicles' dates, in words."
    )


def assumed(selection: Selection) -> dict[str, Any]:
    """With `computed`, so call it before reading the figures."""
    return computed(selection) | {"assumed": " ".join(observation_assumed(selection)) or None}


class SpanQuery(PagedQuery):
    def get_fields(self) -> dict[str, Any]:
        return {name: each for name, each in super().get_fields().items() if name not in ("from", "to")}


class SpanSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField(allow_null=True, help_text="Null if nothing was observed.")
    last_day = serializers.DateField(allow_null=True, help_text="Null while observation goes on.")
    start_basis = serializers.CharField(help_text="`given`, `log` (the log's own start) or `inferred`.")
    end_basis = serializers.CharField(help_text="The same, or `now` while it goes on.")


class VehicleSpanSerializer(SpanSerializer):
    vehicle = serializers.CharField()
    age_known = serializers.BooleanField()


class ObservationSerializer(Assumed):
    log = SpanSerializer()
    pace_too_low = serializers.BooleanField(help_text="Jobs are too rare to tell quiet from absent vehicles.")
    results = VehicleSpanSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class ObservationView(APIView):
    @extend_schema(tags=["figures"], parameters=[SpanQuery], responses=ObservationSerializer)
    def get(self, request: Request) -> Response:
        """The days on which the shop log and each vehicle were observed, and what each end rests on."""
        selection, given = SpanQuery.read(request)
        state, log, spans = assumed(selection), log_span(selection), VehicleSpans(selection)
        return Response(
            {
                "log": _days(log),
                "pace_too_low": log.pace_too_low,
                "results": [
                    {"vehicle": each.vehicle, **_days(each), "age_known": each.age_known}
                    for each in spans[page_rows(given)]
                ],
                "next": next_page(request, given, len(spans)),
                **state,
            }
        )


class ConfirmedSerializer(serializers.Serializer[Any]):
    vehicles = serializers.IntegerField(help_text="Those that were given a date.")


class ConfirmView(APIView):
    @extend_schema(tags=["figures"], request=None, responses=ConfirmedSerializer)
    def post(self, request: Request) -> Response:
        """Saves every inferred date of the token's vehicles; with a token for all depots, the log's too."""
        actor = actor_of(request)
        selection = select(actor)
        log = log_dates(log_span(selection)) if actor.depot_ids is None else None
        return Response({"vehicles": confirm_spans(VehicleSpans(selection, presumed_only=True), actor, log)})


def _days(span: LogSpan | VehicleSpan) -> dict[str, Any]:
    return {
        "first_day": span.first_day,
        "last_day": span.last_day,
        "start_basis": span.start_basis.name.lower(),
        "end_basis": span.end_basis.name.lower(),
    }


urlpatterns = [
    path("observation/", ObservationView.as_view(), name="api-observation"),
    path("observation/confirm/", ConfirmView.as_view(), name="api-observation-confirm"),
]
