from typing import Any

from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import FigureQuery, text
from api.common.replies import Computed, computed, count, missing_field, number
from fleet.features.budget.selectors.backtest import NO_BACKTEST, Score, backtest
from fleet.features.budget.selectors.budget import DAYS, MOST_DAYS, Budget
from fleet.platform.times import read_day


class BudgetQuery(FigureQuery):
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, default=DAYS)
    as_of = text(
        "An ISO date: the period's first day. Only the records before it are used. "
        "Left out, today; or where the records stop, if that is long ago."
    )

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        own = {name: fields[name] for name in ("days", "as_of", "depot", "model", "vehicle")}
        return own | {"meter": serializers.HiddenField(default="km")}

    @classmethod
    def read_budget(cls, request: Request) -> tuple[Budget, dict[str, Any]]:
        """Also the fields of `Computed`."""
        selection, given = cls.read(request)
        try:
            as_of = read_day(given["as_of"], selection.fleet.zone) if given.get("as_of") else None
        except ValidationError as error:
            raise ValidationError({"as_of": error}) from None
        state = computed(selection)
        return Budget(selection, actor_of(request).depot_ids, given["days"], as_of), state


class ExpectedWorkSerializer(serializers.Serializer[Any]):
    jobs = number("Failures, other repairs and services that will begin.")
    jobs_lower = count("80 % prediction interval.")
    jobs_upper = count()
    cost = number("Of those jobs, in the fleet's currency. Expenses such as fuel are no part of it.")
    cost_lower = number("80 % prediction interval.")
    cost_upper = number()


class BudgetMonthSerializer(ExpectedWorkSerializer):
    first_day = serializers.DateField()
    last_day = serializers.DateField()


class BudgetDepotSerializer(ExpectedWorkSerializer):
    depot = serializers.CharField(allow_null=True)
    vehicles = serializers.IntegerField()


class BudgetDepotMonthSerializer(BudgetMonthSerializer):
    depot = serializers.CharField(allow_null=True)


class WorkBudgetSerializer(Computed, BudgetMonthSerializer):
    days = serializers.IntegerField()
    as_of = serializers.DateField(help_text="The records before this day are used.")
    vehicles = serializers.IntegerField(help_text="In the fleet on that day.")
    repairs = ExpectedWorkSerializer()
    services = ExpectedWorkSerializer()
    months = BudgetMonthSerializer(many=True)
    depots = BudgetDepotSerializer(many=True)
    depot_months = BudgetDepotMonthSerializer(many=True)
    basis = missing_field("What the forecast rests on.")
    caveats = missing_field("What it assumes or leaves out.")
    reason = serializers.CharField(
        allow_null=True, help_text="Why there is no forecast, or none of the cost."
    )


class BudgetTrialSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    expected = serializers.FloatField()
    lower = serializers.FloatField(help_text="80 % prediction interval.")
    upper = serializers.FloatField()
    outcome = serializers.FloatField()
    held = serializers.BooleanField()
    last_year = serializers.FloatField(help_text="The outcome of the same days a year earlier.")


class BudgetScoreSerializer(serializers.Serializer[Any]):
    periods = BudgetTrialSerializer(many=True)
    held = serializers.IntegerField()
    error = number("The sum of the misses over the sum of the outcomes.")
    last_year_error = number("The same, of repeating last year.")


class BudgetBacktestSerializer(Computed):
    jobs = BudgetScoreSerializer()
    cost = BudgetScoreSerializer()
    reason = serializers.CharField(allow_null=True)


class BudgetView(APIView):
    @extend_schema(tags=["planning"], parameters=[BudgetQuery], responses=WorkBudgetSerializer)
    def get(self, request: Request) -> Response:
        """All the jobs of the coming days and their cost, in all and by month and depot."""
        budget, state = BudgetQuery.read_budget(request)
        names = "days as_of first_day last_day vehicles months depots depot_months basis caveats"
        return Response(
            vars(budget.total)
            | {kind: vars(each) for kind, each in budget.kinds.items()}
            | {name: getattr(budget, name) for name in names.split()}
            | {"reason": budget.cost_reason or None, **state}
        )


class BudgetBacktestView(APIView):
    @extend_schema(tags=["planning"], parameters=[BudgetQuery], responses=BudgetBacktestSerializer)
    def get(self, request: Request) -> Response:
        """The same forecast from the same date in earlier years, beside what happened."""
        budget, state = BudgetQuery.read_budget(request)
        trials = backtest(budget)
        scores = {figure: vars(Score.of(trials, figure)) for figure in ("jobs", "cost")}
        return Response(scores | {"reason": None if trials else budget.reason or NO_BACKTEST, **state})


urlpatterns = [
    path("budget/", BudgetView.as_view(), name="api-budget"),
    path("budget/backtest/", BudgetBacktestView.as_view(), name="api-budget-backtest"),
]
