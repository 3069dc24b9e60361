from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import text
from api.common.replies import no_next_page, number
from api.figures.trends.query import PerUse, UsageQuery
from fleet.features.trends.selectors.comparisons import By, Group, compare, why_not_comparable
from fleet.platform.times import read_time
from reliability_core.decisions.verdicts import JudgedRatio


class ComparisonQuery(UsageQuery):
    by = serializers.ChoiceField(
        [each.value for each in By],
        required=False,
        help_text="Left out: `date` if one is given, else `model`.",
    )
    date = text("With `by=date`, the ISO date or time of the change. It belongs to the second side.")

    def validate(self, attrs: Any) -> Any:
        by = By(attrs.get("by") or (By.DATE if attrs.get("date") else By.MODEL))
        if (by is By.DATE) != bool(attrs.get("date")):
            raise serializers.ValidationError({"date": "Give a date with `by=date`, and only then."})
        return attrs | {"by": by}


class RateRatioSerializer(serializers.Serializer[Any]):
    ratio = number("This group's rate over that of the others. Null if they had no failure.")
    lower = serializers.FloatField(
        help_text="95 % confidence interval, simultaneous for all the groups together."
    )
    upper = number()
    p_value = serializers.FloatField()
    differs = serializers.BooleanField(help_text="By more than chance.")
    verdict = serializers.CharField(
        help_text="`higher`, `lower`, `not_shown`, `too_few`, or `mix`: the mix of vehicles could explain it."
    )


class ComparedGroupSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    vehicles = serializers.IntegerField()
    use = serializers.FloatField(help_text="In `use_unit`.")
    failures = serializers.IntegerField()
    rate = serializers.FloatField(help_text="Failures per `use_unit`.")
    lower = serializers.FloatField(help_text="90 % confidence interval.")
    upper = serializers.FloatField()
    cost = number("Of every job within the use; with `system`, of that system's repairs.")
    cost_of_failures = number()
    cost_of_services = number()
    cost_of_other_repairs = number()
    cost_rate = number("`cost` per `use_unit`.")
    cost_rate_lower = number("90 % confidence interval, from the scatter between vehicles.")
    cost_rate_upper = number()
    against_others = RateRatioSerializer(allow_null=True)
    like_for_like = RateRatioSerializer(allow_null=True, help_text="As if all ran the same mix of models.")


class ComparisonSerializer(PerUse):
    by = serializers.CharField()
    results = ComparedGroupSerializer(many=True, help_text="The highest rate first; or before, then after.")
    next = no_next_page()


class ComparisonsView(APIView):
    @extend_schema(tags=["figures"], parameters=[ComparisonQuery], responses=ComparisonSerializer)
    def get(self, request: Request) -> Response:
        """Failure rates of models, of depots, or before and after a date, and whether they differ."""
        usage, given, shared = ComparisonQuery.read_usage(request)
        try:
            change = read_time(given["date"], usage.selection.fleet.zone).at if given.get("date") else None
        except ValidationError as error:
            raise ValidationError({"date": error}) from None
        groups = compare(usage, given["by"], change)
        reason = usage.reason or why_not_comparable(groups, given["by"])
        results = [_present(group) for group in groups]
        return Response({"by": given["by"], "results": results, "next": None, **shared, "reason": reason})


def _present(group: Group) -> dict[str, Any]:
    plain = ("name", "vehicles", "use", "failures", "rate", "lower", "upper", "cost_rate")
    lower, upper = group.cost_bounds or (None, None)
    return {
        **{name: getattr(group, name) for name in plain},
        "cost": group.cost.total,
        **{f"cost_of_{cause}": amount for cause, amount in group.cost.shares.items()},
        "cost_rate_lower": lower,
        "cost_rate_upper": upper,
        "against_others": _ratio(group.against_others),
        "like_for_like": _ratio(group.like_for_like),
    }


def _ratio(ratio: JudgedRatio | None) -> Any:
    return RateRatioSerializer(ratio).data if ratio else None
