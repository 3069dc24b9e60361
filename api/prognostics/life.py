from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import PagedQuery, next_page, page_rows, text
from api.common.replies import Computed, MeterKeys, number
from fleet.features.parts.models import Component
from fleet.features.prognostics.selectors.life import BASES, Lesson, SignalLife, SignalLives
from fleet.features.prognostics.selectors.shared import signal_freshness
from fleet.features.prognostics.stored import LIVES
from fleet.results.selection import id_named

_ENDS = ("", "_lower", "_upper")


class SignalLifeQuery(PagedQuery):
    component = text("A component's name.")


class SignalLifeSerializer(MeterKeys):
    vehicle = serializers.CharField()
    component = serializers.CharField()
    position = serializers.CharField(allow_null=True)
    remaining_km = number("The median, from the latest sample. It is also given in days on every meter.")
    remaining_km_lower = number("80 % prediction interval.")
    remaining_km_upper = number("Null beyond the longest life that the fleet has shown.")
    due_on = serializers.DateField(allow_null=True, help_text="At the vehicle's recent usage.")
    sampled_at = serializers.DateTimeField(help_text="The latest sample; without one, the part's fitting.")
    basis = serializers.CharField(help_text="`signals`, `age` or `none`.")
    explanation = serializers.CharField(help_text="The same in words.")


class SignalBacktestSerializer(serializers.Serializer[Any]):
    failures = serializers.IntegerField()
    horizon = number("At which forecast and truth are capped.")
    error = number("Root mean square, on vehicles that the model had not seen.")
    age_error = number("The same from age alone.")
    coverage = number("The share of truths inside the 80 % bounds.")
    age_coverage = number()


class LessonSerializer(serializers.Serializer[Any]):
    component = serializers.CharField()
    meter = serializers.CharField(help_text="On which it was learned, and the backtest is counted.")
    reason = serializers.CharField(allow_null=True, help_text="Why signals are not used, as a fixed word.")
    explanation = serializers.CharField()
    backtest = SignalBacktestSerializer(allow_null=True, help_text="Only for those who see every depot.")
    drivers = serializers.DictField(child=serializers.FloatField(), help_text="Each signal's share.")


class SignalLifeListSerializer(Computed):
    results = SignalLifeSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    components = LessonSerializer(many=True)
    reason = serializers.CharField(allow_null=True, help_text="Why parts have no forecast on this meter.")


class SignalLifeView(APIView):
    @extend_schema(tags=["figures"], parameters=[SignalLifeQuery], responses=SignalLifeListSerializer)
    def get(self, request: Request) -> Response:
        """What the parts of today's vehicles have left by their signals, soonest first, at any period."""
        selection, given = SignalLifeQuery.read(request)
        name = given.get("component")
        component_id = id_named(Component.objects.all(), name, "component") if name else None
        state = vars(signal_freshness(selection, LIVES))
        lives, reason = SignalLives(selection, component_id), None
        if count := lives.without_distance:
            reason = _("Parts on vehicles without readings: %(count)d. meter=days would answer.") % {
                "count": count
            }
        elif not lives.lessons and not state["stale"]:
            reason = _("No condition signal names its component.")
        whole_fleet = actor_of(request).depot_ids is None
        return Response(
            {
                "results": [_present(life, selection.meter) for life in lives[page_rows(given)]],
                "next": next_page(request, given, len(lives)),
                "components": [_lesson(each, whole_fleet=whole_fleet) for each in lives.lessons.values()],
                "reason": reason,
                **state,
            }
        )


def _present(life: SignalLife, meter: str) -> dict[str, Any]:
    return {
        "vehicle": life.vehicle,
        "component": life.component.name,
        "position": life.position or None,
        **{f"remaining_{meter}{end}": getattr(life, f"remaining{end}") for end in _ENDS},
        **{f"remaining_days{end}": days for end, days in zip(_ENDS, life.days, strict=True)},
        "due_on": life.due_on,
        "sampled_at": life.sampled_at,
        "basis": life.basis.name.lower(),
        "explanation": str(BASES[life.basis]),
    }


def _lesson(lesson: Lesson, *, whole_fleet: bool) -> dict[str, Any]:
    return {
        "component": lesson.component.name,
        "meter": lesson.meter,
        "reason": lesson.reason,
        "explanation": lesson.explanation,
        "backtest": lesson.backtest if whole_fleet else None,
        "drivers": dict(lesson.drivers),
    }
