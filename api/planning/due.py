from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import FigureQuery, PagedQuery, next_page, page_rows
from api.common.replies import Computed, computed, count, missing_field, number
from fleet.features.planning.selectors.due import (
    SAME_VISIT_DAYS,
    WITHIN_DAYS,
    DueItem,
    DueList,
    Work,
    due_freshness,
)
from fleet.features.planning.selectors.on_time import Tally, on_time
from fleet.features.planning.selectors.service_plans import CLOCKS, Status
from fleet.features.planning.services import visible_plans
from fleet.results.layers import FIGURE_METERS

_WORKS = [work.name.lower() for work in Work]


class DueQuery(PagedQuery):
    days = serializers.IntegerField(
        min_value=0,
        max_value=36_500,
        default=WITHIN_DAYS,
        help_text="How far to look ahead. What is overdue or inside its warning margin is always listed.",
    )
    all = serializers.BooleanField(default=False, help_text="Everything, also what has no date.")
    work = serializers.ChoiceField(_WORKS, required=False)


class DueItemSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    depot = serializers.CharField(allow_null=True)
    key = serializers.CharField(help_text="With the vehicle, it names the same item from day to day.")
    work = serializers.ChoiceField(
        _WORKS, help_text="A service, a best replacement age, or a kind of forecast."
    )
    name = serializers.CharField(help_text="Of the service, parameter, component, signal or damage rule.")
    position = serializers.CharField(allow_null=True)
    status = serializers.ChoiceField([status.name.lower() for status in Status])
    overdue = serializers.BooleanField(help_text="By the calendar or a record, never by a forecast.")
    in_progress = serializers.BooleanField(help_text="A job that will complete it is open.")
    due_on = serializers.DateField(allow_null=True, help_text="At the vehicle's recent usage.")
    due_by = serializers.ChoiceField(CLOCKS, allow_null=True, help_text="What comes first.")
    remaining_km = number("From the last good point; negative when past. Null if counted in hours.")
    remaining_hours = number()
    remaining_days = number("Of a part that is forecast in days.")
    basis = serializers.CharField(allow_null=True, help_text="Of a forecast from signals or damage.")
    remaining_lower = number("The 80 % prediction interval of a forecast, on the same meter.")
    remaining_upper = number()
    due_at = number("A service's lifetime km or hours, a parameter's limit, or a component's best age.")
    estimated = serializers.BooleanField(
        help_text="The meter reading at the start of the count is not known."
    )
    since = serializers.DateField(
        allow_null=True, help_text="The last completion or the start of the count; the latest measurement."
    )
    last_job = count("The id of the last completion.")
    visit_on = serializers.DateField(allow_null=True, help_text="Of the next visit, if this belongs in it.")
    same_visit = serializers.ListField(
        child=serializers.CharField(),
        help_text=f"The other work within {SAME_VISIT_DAYS} days of that visit.",
    )


class DueListSerializer(Computed):
    results = DueItemSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Of all pages, by status.")
    missing = missing_field()


class DueView(APIView):
    @extend_schema(tags=["planning"], parameters=[DueQuery], responses=DueListSerializer)
    def get(self, request: Request) -> Response:
        """Services and parts that are due: overdue first, then by date. It ignores the period and meter."""
        selection, given = DueQuery.read(request)
        state = vars(due_freshness(selection))
        work = Work[given["work"].upper()] if given.get("work") else None
        due = DueList(selection, None if given["all"] else given["days"], work)
        page = due[page_rows(given)]
        return Response(
            {
                "results": [_present(item) for item in page],
                "next": next_page(request, given, len(due)),
                "counts": {status.name.lower(): items for status, items in due.counts.items()},
                "missing": due.missing(),
                **state,
            }
        )


def _present(item: DueItem) -> dict[str, Any]:
    same = ("vehicle", "depot", "key", "name", "in_progress", "due_on", "due_by", "estimated", "since")
    return {
        **{name: getattr(item, name) for name in same},
        "work": item.work.name.lower(),
        "basis": item.basis or None,
        "position": item.position or None,
        "status": item.status.name.lower(),
        "overdue": item.status is Status.OVERDUE,
        **{f"remaining_{meter}": item.remaining if meter == item.meter else None for meter in FIGURE_METERS},
        "remaining_lower": item.remaining_lower,
        "remaining_upper": item.remaining_upper,
        "due_at": item.point,
        "last_job": item.last_job_id,
        "visit_on": item.visit_on,
        "same_visit": item.same_visit,
    }


class TallySerializer(serializers.Serializer[Any]):
    share = number("on_time / (on_time + late + overdue)")
    on_time = serializers.IntegerField(help_text="Begun by their due point.")
    late = serializers.IntegerField()
    overdue = serializers.IntegerField(help_text="Fell due in the period, and are not begun.")
    not_judged = serializers.IntegerField(help_text="Done, but the due point or the meter is not known.")


class PlanTallySerializer(TallySerializer):
    plan = serializers.IntegerField()


class OnTimeSerializer(TallySerializer, Computed):
    plans = PlanTallySerializer(many=True)
    missing = missing_field()


class OnTimeView(APIView):
    @extend_schema(tags=["planning"], parameters=[FigureQuery], responses=OnTimeSerializer)
    def get(self, request: Request) -> Response:
        """The share of planned services that were done on time, in all and by plan."""
        selection, _ = FigureQuery.read(request)
        state, kept = computed(selection), on_time(selection)
        plan_ids = visible_plans(actor_of(request)).values_list("pk", flat=True)
        plans = [{"plan": pk, **_tallied(kept.by_plan.get(pk, Tally()))} for pk in plan_ids]
        return Response({**_tallied(kept.total), "plans": plans, "missing": kept.missing, **state})


def _tallied(tally: Tally) -> dict[str, Any]:
    return {"share": tally.share, **vars(tally)}
