from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import Number, text
from api.common.replies import count, no_next_page, number
from api.forecasts.query import Forecast, ForecastQuery
from fleet.features.forecasts.selectors.spares import (
    DAYS,
    SERVICE_LEVEL,
    ComponentSpares,
    Spares,
)
from fleet.features.forecasts.selectors.spares_backtest import NO_BACKTEST, spares_backtest
from fleet.features.parts.models import Component
from fleet.results.layers import BY_DAYS, METERS
from fleet.results.selection import id_named


class PartsQuery(ForecastQuery):
    assume_original = serializers.BooleanField(
        allow_null=True, default=None, help_text="Overrides what is stored for the component."
    )

    def get_fields(self) -> dict[str, Any]:
        meter = text("`days` counts all ages in days. Otherwise each component has its own meter.")
        return super().get_fields() | {"meter": meter}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        by_days = attrs.get("meter") == BY_DAYS
        return attrs | {"meter": METERS[0], "ages_in": BY_DAYS if by_days else None}


class SparesQuery(PartsQuery):
    component = text("A component's name. Left out, all.")
    days = serializers.IntegerField(min_value=1, max_value=366, default=DAYS)
    service_level = Number(
        min_value=0.5, max_value=0.999, default=SERVICE_LEVEL, help_text="The chance that the stock suffices."
    )


class BacktestQuery(PartsQuery):
    component = text("A component's name.", required=True)
    days = serializers.IntegerField(
        min_value=1,
        max_value=366,
        default=365,
        help_text="Up to 60 tries months, up to 180 quarters, else years.",
    )


class BudgetSerializer(serializers.Serializer[Any]):
    cost = number("In the fleet's currency.")
    cost_lower = number("80 % prediction interval.")
    cost_upper = number()


class DepotBudgetSerializer(BudgetSerializer):
    depot = serializers.CharField(allow_null=True)


class FleetBudgetSerializer(BudgetSerializer):
    depots = DepotBudgetSerializer(many=True)
    components_left_out = serializers.IntegerField(
        help_text="Those in service without a forecast or a price."
    )


class DemandSerializer(BudgetSerializer):
    parts = serializers.IntegerField(help_text="In service.")
    parts_of_unknown_age = serializers.IntegerField(help_text="They enter the log at the long-run rate.")
    expected = number("Replacements, after a failure or planned, repeats included.")
    lower = count("80 % prediction interval.")
    upper = count()
    stock = count("Enough for the whole period at the service level.")


class DepotDemandSerializer(DemandSerializer):
    depot = serializers.CharField(allow_null=True)


class ComponentSparesSerializer(DemandSerializer):
    component = serializers.CharField()
    basis = serializers.CharField(help_text="`ages`, `rate`, `too_few_replacements` or `no_parts`.")
    explanation = serializers.CharField(help_text="The same as a sentence.")
    meter = serializers.CharField(help_text="`km`, `hours` or `days`: what its ages are counted in.")
    replacements_learned_from = serializers.IntegerField()
    replacements_left_out = serializers.IntegerField(
        help_text="At a position or on a model that the component is not taken to have."
    )
    on_shelf = count("Serial units that are ready to fit, at all depots. Null if the component has none.")
    unit_cost = number("The mean cost of a replacement.")
    depots = DepotDemandSerializer(many=True)


class SparesSerializer(Forecast):
    days = serializers.IntegerField()
    service_level = serializers.FloatField()
    results = ComponentSparesSerializer(many=True)
    next = no_next_page()
    budget = FleetBudgetSerializer()


class TrialSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    basis = serializers.CharField()
    parts = serializers.IntegerField()
    expected = serializers.FloatField()
    lower = serializers.IntegerField(help_text="80 % prediction interval.")
    upper = serializers.IntegerField()
    outcome = serializers.IntegerField(help_text="Replacements on the vehicles listed at the start.")
    held = serializers.BooleanField()


class SparesBacktestSerializer(Forecast):
    results = TrialSerializer(many=True)
    next = no_next_page()


class SparesView(APIView):
    @extend_schema(tags=["planning"], parameters=[SparesQuery], responses=SparesSerializer)
    def get(self, request: Request) -> Response:
        """Each component's replacements in the coming days, the stock that covers them, and their cost."""
        origin, given, state = SparesQuery.read_origin(request)
        name = given.get("component")
        spares = Spares(
            origin,
            given["days"],
            given["service_level"],
            component_id=id_named(Component.objects.all(), name, "component") if name else None,
            assume_original=given["assume_original"],
            meter=given["ages_in"],
        )
        *depots, total = spares.budgets
        budget = {"depots": list(map(vars, depots)), "components_left_out": len(spares.left_out_of_budget)}
        return Response(
            {
                "days": spares.days,
                "service_level": spares.service_level,
                "results": [
                    _present(each) | {"on_shelf": spares.on_shelf.get(each.component.pk)}
                    for each in spares.components
                ],
                "next": None,
                "budget": _without_depot(total) | budget,
                "reason": spares.reason,
                **state,
            }
        )


class SparesBacktestView(APIView):
    @extend_schema(tags=["planning"], parameters=[BacktestQuery], responses=SparesBacktestSerializer)
    def get(self, request: Request) -> Response:
        """A component's forecast made at the start of each of the last four periods, beside what happened."""
        origin, given, state = BacktestQuery.read_origin(request)
        component = Component.objects.get(
            pk=id_named(Component.objects.all(), given["component"], "component")
        )
        periods = spares_backtest(
            origin, component, given["days"], given["assume_original"], given["ages_in"]
        )
        results = [vars(period) | {"held": period.held} for period in periods]
        return Response(
            {"results": results, "next": None, "reason": None if periods else NO_BACKTEST, **state}
        )


def _present(spares: ComponentSpares) -> dict[str, Any]:
    return {
        "component": spares.component.name,
        **_without_depot(spares.total),
        "unit_cost": spares.unit_cost,
        "basis": spares.basis,
        "explanation": spares.explanation,
        "meter": spares.meter,
        "replacements_learned_from": spares.replacements_learned_from,
        "replacements_left_out": spares.replacements_left_out,
        "depots": list(map(vars, spares.depots)),
    }


def _without_depot(total: object) -> dict[str, Any]:
    return {name: value for name, value in vars(total).items() if name != "depot"}
