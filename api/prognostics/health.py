from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.query import PagedQuery, next_page, page_rows, text
from api.common.replies import Computed, missing_field, number
from fleet.features.prognostics.selectors.health import Health, SignalHealth
from fleet.features.prognostics.selectors.shared import signal_freshness
from fleet.features.prognostics.stored import HEALTH
from fleet.features.signals.models import Signal
from fleet.results.selection import id_named


class SignalHealthQuery(PagedQuery):
    signal = text("A signal's name. Only a condition signal has a state.")


class SignalHealthSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    signal = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    state = serializers.CharField(help_text="`beyond_limit` by the latest sample, `drifting` or `normal`.")
    limit_on = serializers.DateField(
        allow_null=True, help_text="When it would reach its limit at its present pace, or when it passed it."
    )
    judged = serializers.BooleanField(help_text="False while the part has too few days to show a drift.")
    since = serializers.DateField(allow_null=True, help_text="When the drift began.")
    value = number("The latest sample of the present part.")
    sampled_at = serializers.DateTimeField(allow_null=True)
    departure = number("Of the last seven days with samples from what was expected.")
    noise = number("The standard deviation of a day's mean around what is expected.")
    per_day = number("The pace of the drift. Null unless it is surely growing.")
    replaced_on = serializers.DateField(allow_null=True, help_text="Earlier samples do not count.")


class SignalHealthListSerializer(Computed):
    results = SignalHealthSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    missing = missing_field()


class SignalHealthView(APIView):
    @extend_schema(tags=["figures"], parameters=[SignalHealthQuery], responses=SignalHealthListSerializer)
    def get(self, request: Request) -> Response:
        """Each condition signal of today's vehicles, the worst first. It ignores the period and meter."""
        selection, given = SignalHealthQuery.read(request)
        name = given.get("signal")
        signal_id = id_named(Signal.objects.all(), name, "signal") if name else None
        state = vars(signal_freshness(selection, HEALTH))
        health = SignalHealth(selection, signal_id)
        failure = _("%(signal)s could not be judged. The server's log says why.")
        missing = [failure % {"signal": each} for each in health.failed]
        if name and not health.signals:
            missing.append(_("%(signal)s is a duty signal, and has no state.") % {"signal": name})
        results = [_present(each) for each in health[page_rows(given)]]
        following = next_page(request, given, len(health))
        return Response({"results": results, "next": following, "missing": missing, **state})


def _present(health: Health) -> dict[str, Any]:
    named = {"signal": health.signal.name, "unit": health.signal.unit, "state": health.state.name.lower()}
    return {name: value for name, value in vars(health).items() if name != "vehicle_id"} | named
