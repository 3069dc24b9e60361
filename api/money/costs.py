from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows
from api.common.replies import MeterKeys, missing_field, number
from api.figures.observation import Assumed, assumed
from fleet.features.costs.caveats import cost_caveats
from fleet.features.costs.selectors.ledger import By
from fleet.features.costs.selectors.ownership import shown_value_fall
from fleet.features.costs.selectors.spending import Spending, Spent
from fleet.results.calendar import first_day


class CostQuery(PagedQuery):
    by = serializers.ChoiceField(
        [each.value for each in By], default=By.MONTH.value, help_text="What `results` are of."
    )


class SpentSerializer(MeterKeys):
    cost = number("Of every job that began in the period. Null if none has a cost.")
    cost_of_failures = number()
    cost_of_services = number("The planned part.")
    cost_of_other_repairs = number("Accidents, and whatever else does not count as a failure.")
    jobs = serializers.IntegerField(help_text="By supplier, a job counts for each of its suppliers.")
    jobs_without_cost = serializers.IntegerField()
    cost_per_km = number("Of the jobs that the meter readings cover.")
    cost_per_vehicle_year = number()
    distance_km = number()
    vehicle_years = number()
    expenses = number()
    spent = number("`cost` and `expenses`, as paid.")
    spent_at_todays_prices = number("Null without an inflation rate.")
    value_lost = number("By the vehicles that have a purchase price and a date of commissioning.")
    ownership = number("`spent` and `value_lost`.")
    ownership_per_km = number()
    ownership_per_vehicle_year = number()
    downtime_cost = number(
        "Days in repair or maintenance at `downtime_day_price`. No part of the other sums."
    )


class CostGroupSerializer(SpentSerializer):
    name = serializers.CharField(help_text="A month reads `2025-03`.")


class CostsSerializer(Assumed, SpentSerializer):
    by = serializers.CharField()
    currency = serializers.CharField()
    downtime_day_price = number()
    inflation_rate = number("A share a year.")
    value_fall = number("A share a year, from the fleet's sales. Null if it has none: 0.15 is then assumed.")
    caveats = missing_field("What the sums leave out.")
    results = CostGroupSerializer(many=True, help_text="In the order of time, or the dearest first.")
    next = serializers.CharField(allow_null=True)


class CostsView(APIView):
    @extend_schema(tags=["figures"], parameters=[CostQuery], responses=CostsSerializer)
    def get(self, request: Request) -> Response:
        """Spending and the cost of ownership, in all and by group. The groups add up to the cent."""
        selection, given = CostQuery.read(request)
        state, by, fleet = assumed(selection), By(given["by"]), selection.fleet
        spending = Spending(selection, by)

        def name(group: Spent) -> str:
            return first_day(group.key).isoformat()[:7] if by is By.MONTH else group.name

        groups = spending.groups_in(page_rows(given))
        return Response(
            {
                **_present(spending.total, selection.meter),
                "by": by.value,
                "currency": fleet.currency,
                "downtime_day_price": fleet.downtime_day_price,
                "inflation_rate": fleet.inflation_rate or None,
                "value_fall": shown_value_fall(selection),
                "caveats": cost_caveats(spending),
                "results": [{"name": name(group), **_present(group, selection.meter)} for group in groups],
                "next": next_page(request, given, len(spending.columns["key"])),
                **state,
            }
        )


def _present(spent: Spent, meter: str) -> dict[str, Any]:
    return {
        "cost": spent.cost.total,
        **{f"cost_of_{cause}": amount for cause, amount in spent.cost.shares.items()},
        "jobs": spent.jobs,
        "jobs_without_cost": spent.cost.jobs_without,
        f"cost_per_{meter}": spent.per_unit,
        "cost_per_vehicle_year": spent.per_year,
        f"distance_{meter}": spent.distance,
        "vehicle_years": spent.years,
        "expenses": spent.expenses,
        "spent": spent.spent,
        "spent_at_todays_prices": spent.spent_today,
        "value_lost": spent.value_lost,
        "ownership": spent.ownership,
        f"ownership_per_{meter}": spent.ownership_per_unit,
        "ownership_per_vehicle_year": spent.ownership_per_year,
        "downtime_cost": spent.downtime,
    }


urlpatterns = [path("costs/", CostsView.as_view(), name="api-costs")]
