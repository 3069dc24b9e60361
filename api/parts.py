from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import FigureQuery, Number, text
from api.common.replies import MeterKeys, number
from api.figures.observation import Assumed, assumed
from fleet.features.jobs.models import Supplier
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import CONFIDENCE, LEFT_OUT_SENTENCES, ComponentLife, Remedy
from fleet.features.parts.selectors.replacement import VERDICT_SENTENCES, Advice, advise
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.results.selection import id_named
from reliability_core.catalogue import LAW_LABELS
from reliability_core.catalogue.results import outputs_of
from reliability_core.field_data.fitting import LifeFit

_OUTPUTS = {output.name: output.about.label for output in outputs_of(LifeFit)}
_BOUNDS = [f"{name}_{end}" for name in ("b10_life", "mean_life") for end in ("lower", "upper")]


def _cost(help_text: str) -> Number:
    return Number(required=False, min_value=0.01, max_value=LARGEST_NUMBER, help_text=help_text)


class ComponentQuery(FigureQuery):
    component = text("A component's name.", required=True)
    law = serializers.ChoiceField(list(LAW_LABELS), default="weibull")
    assume_original = serializers.BooleanField(
        allow_null=True,
        default=None,
        help_text="Take first parts to be as old as their vehicles. Left out, as stored on the component.",
    )
    supplier = text("Only the lives of this supplier's units, or that began with its replaced lines.")
    rebuilt = serializers.BooleanField(
        allow_null=True, default=None, help_text="Only the lives after a rebuild, or only the first lives."
    )
    confidence = Number(
        min_value=0.01, max_value=0.999999, default=CONFIDENCE, help_text="Of all confidence intervals."
    )
    planned_cost = _cost("Of a planned replacement. Left out, the saved one or the mean of the records.")
    failure_cost = _cost("Of a replacement after a failure, likewise.")


class LeftOutSerializer(serializers.Serializer[Any]):
    unknown_age = serializers.IntegerField()
    unknown_end = serializers.IntegerField()
    zero_length = serializers.IntegerField()
    misplaced = serializers.IntegerField(help_text="Replacements at a position that the model does not have.")
    unobserved = serializers.IntegerField(help_text="Replacements outside their vehicle's observed time.")


class ReplacementSerializer(MeterKeys):
    verdict = serializers.CharField(help_text="`pays`, or a fixed word for why no age is given.")
    explanation = serializers.CharField()
    planned_cost = number()
    failure_cost = number()
    best_age_km = number("The age with the least cost per km.")
    best_age_km_lower = number("Its confidence interval, at `confidence`.")
    best_age_km_upper = number("Null if running to failure may be as cheap.")
    cost_per_km = number("When replacing at that age.")
    run_to_failure_cost_per_km = number()
    saving = number("As a share of the cost of running to failure.")


class GenerationSerializer(serializers.Serializer[Any]):
    rebuilt = serializers.BooleanField()
    failures = serializers.IntegerField()
    suspensions = serializers.IntegerField()
    mean_life = number("By a Weibull distribution of its own.")
    mean_life_lower = number()
    mean_life_upper = number()


class ComponentLifeSerializer(Assumed):
    component = serializers.CharField()
    law = serializers.CharField()
    assume_original = serializers.BooleanField()
    failures = serializers.IntegerField()
    suspensions = serializers.IntegerField()
    late_entries = serializers.IntegerField(help_text="Lives that were under way when observation started.")
    left_out = LeftOutSerializer()
    failures_left_out = serializers.IntegerField(help_text="Those of `left_out` that ended in a failure.")
    remedy = serializers.CharField(
        allow_null=True,
        help_text=f"Where most failures are left out, what would help: {', '.join(Remedy)}. "
        "The first of `caveats` then says it in words.",
    )
    meter = serializers.CharField(help_text="`km`, `hours` or `days`: what the ages are counted in.")
    confidence = serializers.FloatField()
    pattern = serializers.CharField(allow_null=True, help_text="`wear_out`, `random`, `early` or `unclear`.")
    reason = serializers.CharField(allow_null=True, help_text="Why there is no fit.")
    caveats = serializers.ListField(child=serializers.CharField())
    replacement = ReplacementSerializer()
    generations = GenerationSerializer(
        many=True, help_text="First lives and rebuilt ones, if there are both."
    )

    def get_fields(self) -> dict[str, Any]:
        outputs = {name: number(f"{label}, as in `fit_life`.") for name, label in _OUTPUTS.items()}
        return super().get_fields() | outputs | {name: number() for name in _BOUNDS}


class ComponentLifeView(APIView):
    @extend_schema(tags=["figures"], parameters=[ComponentQuery], responses=ComponentLifeSerializer)
    def get(self, request: Request) -> Response:
        """A component's life distribution and when to replace it. Ages are in km, hours or days."""
        selection, given = ComponentQuery.read(request)
        component = Component.objects.get(
            pk=id_named(Component.objects.all(), given["component"], "component")
        )
        state = assumed(selection)
        supplier = given.get("supplier")
        life = ComponentLife(
            selection,
            component,
            given["assume_original"],
            given["confidence"],
            supplier_id=id_named(Supplier.objects.all(), supplier, "supplier") if supplier else None,
            rebuilt=given["rebuilt"],
        )
        fitted = life.fitted(given["law"])
        costs = {name: given.get(name) for name in ("planned_cost", "failure_cost")}
        left_out = {use.name.lower(): life.counts[use] for use in LEFT_OUT_SENTENCES}
        shortfall = [life.shortfall.message] if life.shortfall else []
        caveats = [caveat.message for caveat in fitted.fit.caveats] if fitted.fit else []
        return Response(
            {
                "component": component.name,
                "law": given["law"],
                "assume_original": life.assume_original,
                "failures": life.failures,
                "suspensions": life.suspensions,
                "late_entries": life.late_entries,
                "left_out": left_out | {"misplaced": len(life.misplaced), "unobserved": len(life.unobserved)},
                "failures_left_out": life.failures_left_out,
                "remedy": life.shortfall and life.shortfall.remedy,
                "meter": selection.meter,
                **dict.fromkeys([*_OUTPUTS, *_BOUNDS]),
                **(_outputs(life, fitted.fit) if fitted.fit else {}),
                "confidence": life.confidence,
                "pattern": life.pattern,
                "reason": " ".join([*shortfall, fitted.reason]) if fitted.reason else None,
                "caveats": [*shortfall, *life.notes, *caveats],
                "replacement": _replacement(advise(life, given["law"], **costs), selection.meter),
                "generations": list(map(vars, life.generations)),
                **state,
            }
        )


def _outputs(life: ComponentLife, fit: LifeFit) -> dict[str, Any]:
    outputs = fit.as_json()
    for name, interval in life.intervals(fit).items():
        outputs[f"{name}_lower"], outputs[f"{name}_upper"] = interval
    return outputs


def _replacement(advice: Advice, meter: str) -> dict[str, Any]:
    best, (lower, upper) = advice.best, advice.best_age_interval()
    return {
        "verdict": advice.verdict,
        "explanation": VERDICT_SENTENCES[advice.verdict],
        "planned_cost": advice.planned_cost,
        "failure_cost": advice.failure_cost,
        f"best_age_{meter}": best and best.best_age,
        f"best_age_{meter}_lower": lower,
        f"best_age_{meter}_upper": upper,
        f"cost_per_{meter}": best and best.best_rate,
        f"run_to_failure_cost_per_{meter}": advice.curve and advice.curve.run_to_failure_rate,
        "saving": best and best.saving,
    }


urlpatterns = [path("component-life/", ComponentLifeView.as_view(), name="api-component-life")]
