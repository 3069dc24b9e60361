from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import Number
from api.common.replies import no_next_page
from fleet.features.planning.models import ServicePlan
from fleet.features.planning.services import delete_plan, plan_row, save_plan, visible_plans
from fleet.platform.units import KM_PER_MILE

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class ServicePlanSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    kind = serializers.CharField(help_text="The kind of maintenance job that completes it.")
    model = serializers.CharField(**_OPTIONAL, help_text="Without model and vehicle: every vehicle.")
    vehicle = serializers.CharField(**_OPTIONAL)
    every_km = Number(**_OPTIONAL, help_text="Give one interval or more: whichever comes first counts.")
    every_miles = Number(**_OPTIONAL, write_only=True, help_text="Instead of `every_km`.")
    every_hours = Number(**_OPTIONAL)
    every_months = serializers.IntegerField(**_OPTIONAL)
    every_days = serializers.IntegerField(**_OPTIONAL)
    warn_km = Number(**_OPTIONAL, help_text="The warning margins. Null: a tenth of the interval.")
    warn_miles = Number(**_OPTIONAL, write_only=True, help_text="Instead of `warn_km`.")
    warn_hours = Number(**_OPTIONAL)
    warn_days = serializers.IntegerField(**_OPTIONAL)
    counted = serializers.ChoiceField(ServicePlan.Counted.values, required=False)
    starts_on = serializers.DateField(
        **_OPTIONAL, help_text="A calendar grid, and a vehicle without such a job, count from this day."
    )
    includes = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        max_length=100,
        help_text="Smaller kinds that it completes.",
    )

    def to_representation(self, plan: ServicePlan) -> dict[str, Any]:
        return {"id": plan.pk, **plan_row(plan)}

    def validate(self, attrs: Any) -> Any:
        if unknown := self.initial_data.keys() - self.fields.keys():
            raise serializers.ValidationError(dict.fromkeys(sorted(unknown), "A plan has no such field."))
        for in_miles, in_km in (("every_miles", "every_km"), ("warn_miles", "warn_km")):
            if in_miles in attrs:
                if in_km in attrs:
                    raise serializers.ValidationError({in_miles: f"Give this or {in_km}, not both."})
                miles = attrs.pop(in_miles)
                attrs[in_km] = None if miles is None else miles * KM_PER_MILE
        return attrs


class ServicePlanPageSerializer(serializers.Serializer[Any]):
    results = ServicePlanSerializer(many=True)
    next = no_next_page()


@extend_schema(tags=["planning"], request=ServicePlanSerializer)
class PlanListView(APIView):
    @extend_schema(operation_id="service_plans_list", responses=ServicePlanPageSerializer)
    def get(self, request: Request) -> Response:
        """The maintenance plans."""
        plans = visible_plans(actor_of(request))
        return Response({"results": ServicePlanSerializer(plans, many=True).data, "next": None})

    @extend_schema(responses={201: ServicePlanSerializer})
    def post(self, request: Request) -> Response:
        """Adds a plan."""
        return Response(_saved(request, None), status=201)


@extend_schema(tags=["planning"], request=ServicePlanSerializer, responses=ServicePlanSerializer)
class PlanView(APIView):
    def get(self, request: Request, pk: int) -> Response:
        """One plan."""
        return Response(ServicePlanSerializer(_found(request, pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Changes the given values."""
        return Response(_saved(request, _found(request, pk).pk))

    @extend_schema(request=None, responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Deletes the plan. The recorded jobs stay."""
        delete_plan(_found(request, pk).pk, actor_of(request))
        return Response(status=204)


def _found(request: Request, pk: int) -> ServicePlan:
    return get_object_or_404(visible_plans(actor_of(request)), pk=pk)


def _saved(request: Request, pk: int | None) -> Any:
    body = ServicePlanSerializer(data=request.data, partial=pk is not None)
    body.is_valid(raise_exception=True)
    return ServicePlanSerializer(save_plan(body.validated_data, actor_of(request), pk=pk)).data
