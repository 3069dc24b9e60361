from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.replies import no_next_page
from fleet.features.forecasts.models import MOST_NEEDED
from fleet.features.forecasts.services import set_need, visible_needs
from fleet.platform.access import own_depots
from fleet.platform.models.names import Depot
from fleet.results.selection import id_named


class VehicleNeedSerializer(serializers.Serializer[Any]):
    depot = serializers.CharField(allow_null=True, help_text="Its name. Null: the vehicles without a depot.")
    needed = serializers.IntegerField(
        allow_null=True,
        min_value=1,
        max_value=MOST_NEEDED,
        help_text="The serviceable vehicles that its work takes. Null: no need is set.",
    )


class VehicleNeedListSerializer(serializers.Serializer[Any]):
    results = VehicleNeedSerializer(many=True)
    next = no_next_page()


@extend_schema(tags=["planning"])
class NeedsView(APIView):
    @extend_schema(responses=VehicleNeedListSerializer)
    def get(self, request: Request) -> Response:
        """How many serviceable vehicles each depot needs, which the readiness outlook is measured against."""
        needs = visible_needs(actor_of(request))
        results = [{"depot": depot and depot.name, "needed": needed} for depot, needed in needs.items()]
        return Response({"results": results, "next": None})

    @extend_schema(request=VehicleNeedSerializer, responses=VehicleNeedSerializer)
    def post(self, request: Request) -> Response:
        """Sets one depot's need, or with null takes it away."""
        body, actor = VehicleNeedSerializer(data=request.data), actor_of(request)
        body.is_valid(raise_exception=True)
        name = body.validated_data["depot"]
        depot = Depot.objects.get(pk=id_named(own_depots(actor), name, "depot")) if name else None
        set_need(depot, body.validated_data["needed"], actor)
        return Response(body.data)
