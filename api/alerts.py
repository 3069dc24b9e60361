from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import PagedQuery, next_page, page_rows
from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.selectors import STATES, alert_data, chosen_alerts, unchecked_kinds, visible_alerts
from fleet.features.alerts.services import acknowledge
from fleet.platform.access import Permission
from fleet.platform.addresses import site_url
from fleet.platform.models.settings import FleetSettings
from fleet.ui.units import Units


class AlertQuery(PagedQuery):
    state = serializers.ChoiceField(
        list(STATES), default="open", help_text="`open` is `new` or `acknowledged`."
    )
    kind = serializers.ChoiceField(Alert.Kind.values, required=False)


class AlertSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField(help_text=f"One of {', '.join(Alert.Kind.values)}.")
    state = serializers.CharField(help_text="`new`, `acknowledged` or `cleared`.")
    vehicle = serializers.CharField(allow_null=True, help_text="Null if it is about a depot or the fleet.")
    depot = serializers.CharField(allow_null=True)
    title = serializers.CharField()
    reason = serializers.CharField(help_text="Why, in the fleet's own units.")
    facts = serializers.DictField(help_text="The values in `reason`, in km or engine hours and fractions.")
    evidence = serializers.CharField(help_text="The address of the page that shows it.")
    raised_at = serializers.DateTimeField()
    acknowledged_at = serializers.DateTimeField(allow_null=True)
    acknowledged_by = serializers.CharField(allow_null=True)
    cleared_at = serializers.DateTimeField(allow_null=True)


class AlertListSerializer(serializers.Serializer[Any]):
    results = AlertSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    count = serializers.IntegerField()
    checked_at = serializers.DateTimeField(allow_null=True, help_text="Null until the first check.")
    not_checked = serializers.DictField(child=serializers.CharField(), help_text="By kind, what is missing.")


class AlertsView(APIView):
    @extend_schema(tags=["planning"], parameters=[AlertQuery], responses=AlertListSerializer)
    def get(self, request: Request) -> Response:
        """Alerts, the latest first. `from` and `to` apply to when they were raised."""
        selection, given = AlertQuery.read(request)
        alerts = chosen_alerts(actor_of(request), selection, state=given["state"], kind=given.get("kind", ""))
        rules, count, units = AlertRules.load(), alerts.count(), Units.of(selection.fleet)
        page = alerts[page_rows(given)]
        return Response(
            {
                "results": [alert_data(alert, units, site_url(request)) for alert in page],
                "next": next_page(request, given, count),
                "count": count,
                "checked_at": rules.checked_at,
                "not_checked": unchecked_kinds(rules, selection.fleet),
            }
        )


class AcknowledgeView(APIView):
    write_permission = Permission.ENTER

    @extend_schema(tags=["planning"], request=None, responses=AlertSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Acknowledges an alert. Doing so again, or after it has cleared, changes nothing."""
        actor = actor_of(request)
        acknowledge([get_object_or_404(visible_alerts(actor), pk=id).pk], actor)
        alert = visible_alerts(actor).get(pk=id)
        return Response(alert_data(alert, Units.of(FleetSettings.load()), site_url(request)))


urlpatterns = [
    path("alerts/", AlertsView.as_view(), name="api-alerts"),
    path("alerts/<int:id>/acknowledge/", AcknowledgeView.as_view(), name="api-alert-acknowledge"),
]
