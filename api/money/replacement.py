"""Economic life and the replacement plan."""

from dataclasses import asdict
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import FigureQuery, Number
from api.common.replies import Computed, computed, missing_field, no_next_page, number
from fleet.features.replacement.selectors.groups import HIGHEST_PRICE, Assumptions, Fleet
from fleet.features.replacement.selectors.life import EconomicLife, economic_life
from fleet.features.replacement.selectors.plan import MOST_YEARS, USUAL_YEARS, PlannedVehicle, Planner


class AssumptionsQuery(FigureQuery):
    price = Number(
        required=False,
        min_value=0.01,
        max_value=HIGHEST_PRICE,
        help_text="Of a new vehicle of any model. Left out, the median of each model's latest purchases.",
    )
    value_fall = Number(
        required=False,
        min_value=0,
        max_value=1,
        help_text="The share of its value that a vehicle loses a year. Left out, from the sales, else 0.15.",
    )
    discount_rate = Number(required=False, min_value=0, max_value=1, help_text="A year. Left out, 0.05.")

    def get_fields(self) -> dict[str, Any]:
        """Upkeep is learned from all the records, by age in years."""
        fields = super().get_fields()
        del fields["from"], fields["to"]
        fields["meter"].help_text = "Changes nothing: ages are in years."
        return fields


def _assumptions(given: dict[str, Any]) -> Assumptions:
    return Assumptions(given.get("price"), given.get("value_fall"), given.get("discount_rate"))


def _reason() -> serializers.CharField:
    return serializers.CharField(allow_null=True, help_text="Why there is no answer.")


class LifeQuery(AssumptionsQuery):
    by = serializers.ChoiceField(["model", "class"], default="model", help_text="Which vehicles are alike.")


class EconomicLifeSerializer(serializers.Serializer[Any]):
    model = serializers.CharField(
        allow_null=True, required=False, help_text="With `by=class` the key is `class`."
    )
    vehicles = serializers.IntegerField(help_text="Observed at a known age.")
    best_age_years = number("The age of least equivalent annual cost.")
    best_age_years_lower = number("90 % confidence interval.")
    best_age_years_upper = number("Null also where keeping it for good may be best.")
    good_from_years = number("The ages that cost within 2 % of the least.")
    good_to_years = number()
    annual_cost = number("At the best age.")
    annual_cost_lower = number("90 % confidence interval.")
    annual_cost_upper = number()
    upkeep_rises = serializers.BooleanField(allow_null=True, help_text="By more than chance explains.")
    oldest_age_years = number("The oldest age that upkeep was learned from.")
    beyond_oldest = serializers.BooleanField(help_text="The best age rests on extrapolated upkeep.")
    price = number()
    value_fall = number()
    discount_rate = number()
    reason = _reason()
    caveats = missing_field("What the answer assumes.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"class": serializers.CharField(allow_null=True, required=False)}


class EconomicLivesSerializer(Computed):
    results = EconomicLifeSerializer(many=True)
    next = no_next_page()
    reason = _reason()
    caveats = missing_field("What all the answers assume.")


def _present(life: EconomicLife, by: str) -> dict[str, Any]:
    group, curve = life.group, life.curve
    return {
        by: group.name,
        **{
            name: getattr(life, name) for name in EconomicLifeSerializer().get_fields() if hasattr(life, name)
        },
        "upkeep_rises": curve.rises if curve else None,
        "oldest_age_years": round(curve.oldest_years, 2) if curve else None,
        "price": group.price,
        "value_fall": group.value_fall[0],
        "discount_rate": group.discount_rate,
    }


class EconomicLifeView(APIView):
    @extend_schema(tags=["figures"], parameters=[LifeQuery], responses=EconomicLivesSerializer)
    def get(self, request: Request) -> Response:
        """For each model or class, the age at which replacing a vehicle costs least a year."""
        selection, given = LifeQuery.read(request)
        shared, fleet = computed(selection), Fleet(selection, _assumptions(given))
        results = [_present(economic_life(group), given["by"]) for group in fleet.groups(given["by"])]
        reason = None if results else "There is no vehicle in this selection."
        return Response(
            {"results": results, "next": None, "reason": reason, "caveats": fleet.caveats(), **shared}
        )


class ReplacementQuery(AssumptionsQuery):
    years = serializers.IntegerField(min_value=1, max_value=MOST_YEARS, default=USUAL_YEARS)
    yearly_cap = Number(
        required=False,
        min_value=0,
        max_value=HIGHEST_PRICE,
        help_text="The most to spend on new vehicles in one year, before sales. Left out, no limit.",
    )


class ReplacedVehicleSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    model = serializers.CharField(allow_null=True)
    age_years = serializers.FloatField(help_text="Today.")
    year = serializers.IntegerField(
        help_text="The calendar year. The plan's years begin on the day of `starts_on`."
    )
    plan_year = serializers.IntegerField(help_text="The same, counted from 1.")
    price = serializers.FloatField(help_text="Of its replacement: what counts against the cap.")
    resale = serializers.FloatField(help_text="Its value in that year.")
    saving = serializers.FloatField(help_text="Discounted, against the best time after the plan's last year.")
    upkeep_ratio = serializers.FloatField(
        help_text="Its upkeep over its model's at that age, shrunk toward 1."
    )
    keep_cost = serializers.FloatField(help_text="Of twelve more months: upkeep, loss of value and interest.")
    new_cost = serializers.FloatField(help_text="The least annual cost of a new one.")
    pinned = serializers.BooleanField(help_text="A manager chose the year.")


class ReplacementYearSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    vehicles = serializers.IntegerField(help_text="Replaced.")
    purchases = serializers.FloatField()
    resale = serializers.FloatField()
    upkeep = number("Expected of the assessed vehicles and their replacements.")
    upkeep_without = number("If none were replaced.")
    failures = number()
    failures_without = number()
    readiness = number("The share of time not in repair or maintenance.")
    readiness_without = number()


class ReplacementPlanSerializer(Computed):
    results = ReplacedVehicleSerializer(many=True)
    next = no_next_page()
    starts_on = serializers.DateField()
    years = serializers.IntegerField()
    yearly_cap = number()
    assessed = serializers.IntegerField(help_text="The vehicles that were set against a new one.")
    purchases = number()
    saving = number()
    saving_lower = number("80 % confidence interval.")
    saving_upper = number()
    gap = number("The share by which the saving falls short of a bound on any plan's. 0: it is the best.")
    by_year = ReplacementYearSerializer(many=True)
    reason = _reason()
    caveats = missing_field("What the plan assumes or leaves out.")


def _replaced(row: PlannedVehicle, first_year: int) -> dict[str, Any]:
    values = {name: value for name, value in vars(row).items() if name != "vehicle_id"}
    return values | {"plan_year": values["year"] - first_year + 1}


class ReplacementPlanView(APIView):
    @extend_schema(tags=["planning"], parameters=[ReplacementQuery], responses=ReplacementPlanSerializer)
    def get(self, request: Request) -> Response:
        """The vehicles to replace, by year and saving, for the least discounted cost under the cap."""
        selection, given = ReplacementQuery.read(request)
        shared = computed(selection)
        plan = Planner(selection, _assumptions(given)).plan(given["years"], given.get("yearly_cap"))
        return Response(
            {
                "results": [_replaced(row, plan.starts_on.year) for row in plan.vehicles],
                "next": None,
                **{name: value for name, value in vars(plan).items() if name not in ("vehicles", "kept")},
                "by_year": [asdict(each) for each in plan.by_year],
                **shared,
            }
        )


urlpatterns = [
    path("economic-life/", EconomicLifeView.as_view(), name="api-economic-life"),
    path("replacement-plan/", ReplacementPlanView.as_view(), name="api-replacement-plan"),
]
