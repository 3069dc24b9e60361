from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import FigureQuery, Number, PagedQuery, next_page, page_rows, text
from api.common.replies import no_next_page
from fleet.features.coding.models import Action, CodingStep, Outcome, Suggestion
from fleet.features.coding.selectors.suggestions import suggestions_of, visible_steps
from fleet.features.coding.services.deciding import Correction, accept, correct, dismiss
from fleet.features.coding.services.suggesting import is_lagging
from fleet.features.coding.services.undoing import undo_step
from fleet.features.coding.texts import text_of
from fleet.platform.models.fields import NAME_LENGTH
from fleet.platform.text import fold
from fleet.records.kinds import kind_of
from fleet.results.selection import Selection

_TAGS = ["job codes"]


class ChoiceQuery(FigureQuery):
    reference = text("A job's reference.")
    system = text("The suggested system.")
    component = text("The suggested component.")
    action = serializers.ChoiceField(Action.values, required=False)
    words = serializers.CharField(
        required=False, allow_blank=True, max_length=100, help_text="The job's text holds each of them."
    )
    min_confidence = Number(required=False, min_value=0, max_value=1)


class CodesQuery(ChoiceQuery, PagedQuery):
    state = serializers.ChoiceField(
        [Suggestion.OPEN, *Outcome.values], required=False, help_text="Left out, all but the dismissed."
    )


def _chosen(selection: Selection, given: dict[str, Any]) -> QuerySet[Suggestion]:
    found = suggestions_of(selection, given.get("words", ""))
    for field in ("system", "component"):
        if name := given.get(field):
            names = Suggestion.objects.values_list(field, flat=True).distinct()
            found = found.filter(**{f"{field}__in": [each for each in names if fold(each) == fold(name)]})
    lookups = {"reference": "job__reference", "action": "action", "min_confidence": "confidence__gte"}
    return found.filter(**{lookup: given[name] for name, lookup in lookups.items() if given.get(name)})


class FurtherPartSerializer(serializers.Serializer[Any]):
    component = serializers.CharField()
    position = serializers.CharField(allow_null=True)


class JobCodeSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    reference = serializers.CharField()
    kind = serializers.CharField(help_text="`failures` or `maintenance`.")
    text = serializers.CharField(help_text="The job's description and cause.")
    system = serializers.CharField(allow_null=True, help_text="The job's own, if it was given one.")
    component = serializers.CharField(allow_null=True)
    position = serializers.CharField(allow_null=True)
    action = serializers.CharField(allow_null=True, help_text=f"One of {', '.join(Action.values)}.")
    also_replaced = FurtherPartSerializer(many=True)
    confidence = serializers.FloatField(help_text="In the system, from 0 to 1.")
    confident = serializers.BooleanField()
    state = serializers.CharField(help_text="`open`, `accepted`, `corrected` or `dismissed`.")


class JobCodeListSerializer(serializers.Serializer[Any]):
    results = JobCodeSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    count = serializers.IntegerField()
    stale = serializers.BooleanField(help_text="Jobs have changed, and their texts are being read again.")


class JobCodesView(APIView):
    @extend_schema(tags=_TAGS, parameters=[CodesQuery], responses=JobCodeListSerializer)
    def get(self, request: Request) -> Response:
        """What was read from the text of the jobs that came without a system or part, in the jobs' order."""
        selection, given = CodesQuery.read(request)
        states = (
            [given["state"]] if "state" in given else [Suggestion.OPEN, Outcome.ACCEPTED, Outcome.CORRECTED]
        )
        stale, found = is_lagging(), _chosen(selection, given).filter(state__in=states)
        count, page = found.count(), found.select_related("job__vehicle").order_by("pk")[page_rows(given)]
        following = next_page(request, given, count)
        return Response(
            {"results": list(map(_present, page)), "next": following, "count": count, "stale": stale}
        )


def _present(found: Suggestion) -> dict[str, Any]:
    job = found.job
    return {
        "vehicle": job.vehicle.code,
        "reference": job.reference,
        "kind": kind_of(job).name,
        "text": text_of(job.description, job.cause),
        **{name: getattr(found, name) or None for name in ("system", "component", "position", "action")},
        "also_replaced": [{"component": name, "position": at or None} for name, at in found.others or ()],
        "confidence": found.confidence,
        "confident": found.confident,
        "state": found.state,
    }


class CodingStepSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    at = serializers.DateTimeField(source="origin.at")
    outcome = serializers.CharField(help_text="`accepted`, `corrected` or `dismissed`.")
    jobs = serializers.IntegerField()
    undone = serializers.BooleanField()


class CodingStepListSerializer(serializers.Serializer[Any]):
    results = CodingStepSerializer(many=True)
    next = no_next_page()


class DecidedSerializer(serializers.Serializer[Any]):
    step = serializers.IntegerField(allow_null=True, help_text="To undo it by. Null if nothing changed.")
    jobs = serializers.IntegerField()


class UndoneSerializer(serializers.Serializer[Any]):
    changed_since = serializers.IntegerField(help_text="The jobs that keep a later change.")


class CorrectionSerializer(serializers.Serializer[Any]):
    system = serializers.CharField(max_length=NAME_LENGTH)
    component = serializers.CharField(max_length=NAME_LENGTH, required=False, help_text="Else as suggested.")
    action = serializers.ChoiceField(Action.values, required=False, help_text="Else as suggested.")
    no_parts = serializers.BooleanField(required=False, help_text="Name no part on these jobs.")


def _to_decide(request: Request, *, narrowed: bool = False) -> tuple[QuerySet[Suggestion], dict[str, Any]]:
    """A mistyped filter must not widen a write to every job."""
    selection, given = ChoiceQuery.read(request)
    if unknown := sorted(request.query_params.keys() - ChoiceQuery().fields.keys()):
        raise serializers.ValidationError({unknown[0]: "There is no such filter."})
    if narrowed and not any(value for name, value in given.items() if name != "meter"):
        raise serializers.ValidationError({"reference": "Choose the suggestions by this or another filter."})
    return _chosen(selection, given), given


def _decided(step: CodingStep | None) -> Response:
    return Response({"step": step.pk if step else None, "jobs": step.jobs if step else 0})


class AcceptView(APIView):
    @extend_schema(tags=_TAGS, parameters=[ChoiceQuery], request=None, responses=DecidedSerializer)
    def post(self, request: Request) -> Response:
        """Accepts the chosen open suggestions: without `min_confidence`, the confident ones."""
        found, given = _to_decide(request)
        return _decided(
            accept(found if "min_confidence" in given else found.filter(confident=True), actor_of(request))
        )


class CorrectView(APIView):
    @extend_schema(
        tags=_TAGS, parameters=[ChoiceQuery], request=CorrectionSerializer, responses=DecidedSerializer
    )
    def post(self, request: Request) -> Response:
        """Gives the body's codes to the jobs of the chosen open suggestions, and learns from them."""
        body = CorrectionSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        found, _given = _to_decide(request, narrowed=True)
        return _decided(correct(found, Correction(**body.validated_data), actor_of(request)))


class DismissView(APIView):
    @extend_schema(tags=_TAGS, parameters=[ChoiceQuery], request=None, responses=DecidedSerializer)
    def post(self, request: Request) -> Response:
        """Dismisses the open suggestions that the filters choose."""
        return _decided(dismiss(_to_decide(request, narrowed=True)[0], actor_of(request)))


class StepsView(APIView):
    @extend_schema(tags=_TAGS, responses=CodingStepListSerializer)
    def get(self, request: Request) -> Response:
        """The decisions, the latest first."""
        steps = CodingStepSerializer(visible_steps(actor_of(request)), many=True)
        return Response({"results": steps.data, "next": None})


class UndoView(APIView):
    @extend_schema(tags=_TAGS, request=None, responses=UndoneSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Takes a step's codes off its jobs, but for those that someone has changed since."""
        actor = actor_of(request)
        return Response({"changed_since": undo_step(get_object_or_404(visible_steps(actor), pk=id), actor)})


urlpatterns = [
    path("job-codes/", JobCodesView.as_view(), name="api-job-codes"),
    path("job-codes/accept/", AcceptView.as_view(), name="api-job-codes-accept"),
    path("job-codes/correct/", CorrectView.as_view(), name="api-job-codes-correct"),
    path("job-codes/dismiss/", DismissView.as_view(), name="api-job-codes-dismiss"),
    path("job-codes/steps/", StepsView.as_view(), name="api-job-codes-steps"),
    path("job-codes/steps/<int:id>/undo/", UndoView.as_view(), name="api-job-codes-undo"),
]
