from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows, text
from api.common.replies import Computed, MeterKeys, computed, number
from fleet.features.damage.models import DamageRule
from fleet.features.damage.selectors import REASONS, SINCE, PartDamage, part_damages
from fleet.results.layers import BY_DAYS
from fleet.results.selection import id_named


class DamageQuery(PagedQuery):
    rule = text("A damage rule's name.")


class PartDamageSerializer(MeterKeys):
    vehicle = serializers.CharField()
    rule = serializers.CharField()
    component = serializers.CharField()
    position = serializers.CharField(allow_null=True)
    method = serializers.CharField()
    life_used = number("From the observed samples alone. 1 is the median life.")
    observed_share = number("Of the part's engine hours, or else of the time since its fitting.")
    estimated_life_used = number("With the time that was not observed.")
    remaining_km = number("The median, from `counted_from`.")
    remaining_km_lower = number("80 % bounds.")
    remaining_km_upper = number()
    due_on = serializers.DateField(allow_null=True, help_text="At the vehicle's recent usage.")
    since = serializers.CharField(help_text=f"What the sum starts at: {', '.join(SINCE)}.")
    summed_from = serializers.DateTimeField(allow_null=True)
    last_sample_at = serializers.DateTimeField(allow_null=True)
    counted_from = serializers.DateTimeField(allow_null=True, help_text="The latest sample or meter reading.")
    findings = serializers.DictField(child=serializers.FloatField(), help_text="The method's own figures.")
    reason = serializers.CharField(
        allow_null=True, help_text=f"Why there is no forecast: {', '.join(REASONS)}."
    )
    explanation = serializers.CharField(help_text="`since` and `reason` in sentences.")


class DamageListSerializer(Computed):
    results = PartDamageSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class DamageView(APIView):
    @extend_schema(tags=["figures"], parameters=[DamageQuery], responses=DamageListSerializer)
    def get(self, request: Request) -> Response:
        """The life that today's parts have used by each rule, soonest due first. It ignores the period."""
        selection, given = DamageQuery.read(request)
        rule_id = id_named(DamageRule.objects.all(), given["rule"], "rule") if given.get("rule") else None
        state, parts = computed(selection), part_damages(selection, rule_id)
        results = [_present(part, selection.meter) for part in parts[page_rows(given)]]
        return Response({"results": results, "next": next_page(request, given, len(parts)), **state})


def _present(part: PartDamage, meter: str) -> dict[str, Any]:
    rule = part.rule
    left = {
        f"remaining_{each}{end}": value
        for each in (meter, BY_DAYS)  # days need no reading
        for end, value in zip(("_lower", "", "_upper"), part.left(each), strict=True)
    }
    copied = (
        "life_used",
        "observed_share",
        "estimated_life_used",
        "due_on",
        "since",
        "findings",
        "explanation",
    )
    return {
        "vehicle": part.vehicle,
        "rule": rule.name,
        "component": rule.component.name,
        "position": rule.position.name if rule.position else None,
        "method": rule.method,
        **{name: getattr(part, name) for name in copied},
        **left,
        "summed_from": part.time(part.from_s),
        "last_sample_at": part.time(part.last_sample_s),
        "counted_from": part.time(part.as_of_s),
        "reason": part.reason or None,
    }


urlpatterns = [path("damage/", DamageView.as_view(), name="api-damage")]
