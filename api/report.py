from typing import Any

from django.core.exceptions import ValidationError
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import ClockQuery, text
from api.common.replies import Computed, MeterKeys, computed, count, missing_field, number
from fleet.features.report.data import report_data
from fleet.features.report.models import Span
from fleet.features.report.periods import chosen_period
from fleet.features.report.selectors import DUE_ITEMS, Report
from fleet.platform.times import read_day


class ReportQuery(ClockQuery):
    span = serializers.ChoiceField(Span.values, default=Span.WEEK, help_text="A week begins on Monday.")
    day = text("Any ISO date in the period. Left out, the last period that has ended.")

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        return {name: fields[name] for name in ("span", "day", "depot", "meter", "clock")}


class ReportFiguresSerializer(MeterKeys):
    alpha_t = number()
    alpha_b = number()
    lost_days = number("Vehicle-days off the line.")
    failures = count("With or without distance.")
    distance_km = number()
    per_1000_km = number("The failure flow.")
    lower = number("Its 90 % confidence interval.")
    upper = number()
    cost = number("Of the jobs that began in the period.")
    cost_per_km = number("Of those among them that the meter readings cover.")
    cost_of_failures = number("With the next two, it adds up to `cost`.")
    cost_of_services = number()
    cost_of_other_repairs = number("Accidents, and whatever else does not count as a failure.")
    failures_without_distance = count("Those that the failure flow leaves out.")
    per_vehicle_year = number("All the failures, per observed year.")
    jobs_without_cost = serializers.IntegerField()


class ReportTargetsSerializer(serializers.Serializer[Any]):
    alpha_t = number()
    alpha_b = number()


class ReportLossSerializer(serializers.Serializer[Any]):
    state = serializers.CharField()
    cause = serializers.CharField(allow_null=True, help_text="A repair's system, or a kind of maintenance.")
    days = serializers.FloatField()


class ReportBadActorSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    failures = serializers.IntegerField(help_text="In the year up to the period's end.")
    expected = serializers.FloatField(help_text="Of its model, with the same use.")
    ratio = serializers.FloatField(help_text="Its rate over its model's, shrunk toward 1.")
    lower = serializers.FloatField(help_text="90 % confidence interval.")
    upper = serializers.FloatField()
    stands_out = serializers.BooleanField(help_text="By more than chance.")


class ReportDueSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    name = serializers.CharField()
    status = serializers.CharField()
    in_progress = serializers.BooleanField(help_text="A job that will complete it is open.")
    due_on = serializers.DateField(allow_null=True)


class ReportCorrectionSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField(help_text="Of the period that has changed.")
    depot = serializers.CharField(allow_null=True, help_text="Given where the report joins several.")
    since = serializers.DateTimeField(help_text="When `was` was reported.")
    figure = serializers.CharField(help_text="A key of `figures`.")
    was = number()
    now = number()


class ReportBudgetSerializer(serializers.Serializer[Any]):
    figure = serializers.CharField(help_text="`cost`; or `jobs`, where the jobs have none.")
    expected = serializers.FloatField(help_text="As forecast from the records before the period.")
    lower = serializers.FloatField(help_text="80 % prediction interval.")
    upper = serializers.FloatField()
    outcome = number()


class ReportSerializer(Computed):
    span = serializers.CharField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    running = serializers.BooleanField(help_text="The period has not ended.")
    figures = ReportFiguresSerializer()
    previous = ReportFiguresSerializer()
    clock = serializers.CharField(help_text="Of readiness and the lost days.")
    targets = ReportTargetsSerializer()
    target_clock = serializers.CharField(help_text="The clock on which the targets are judged.")
    services_on_time = number("The share of the period's planned services.")
    lost_days = ReportLossSerializer(many=True)
    bad_actors = ReportBadActorSerializer(many=True)
    budget = ReportBudgetSerializer(allow_null=True, help_text="Null for a week, or without a forecast.")
    due_count = serializers.IntegerField(
        help_text="As of today, for the next 7 days or, for a longer period, 30."
    )
    due = ReportDueSerializer(many=True, help_text=f"The {DUE_ITEMS} most pressing of them.")
    corrections = ReportCorrectionSerializer(many=True)
    caveats = missing_field("What the figures assume or leave out.")
    missing = missing_field("Why a figure or list is empty.")


class ReportView(APIView):
    @extend_schema(tags=["planning"], parameters=[ReportQuery], responses=ReportSerializer)
    def get(self, request: Request) -> Response:
        """The report of a week, month, quarter or year."""
        selection, given = ReportQuery.read(request)
        try:
            day = read_day(given["day"], selection.fleet.zone) if given.get("day") else None
        except ValidationError as error:
            raise ValidationError({"day": error}) from None
        state = computed(selection)
        report = Report(selection, chosen_period(selection, given["span"], day), actor_of(request))
        return Response(report_data(report) | state)


urlpatterns = [path("report/", ReportView.as_view(), name="api-report")]
