"""What the forecast routes take and give alike."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from api.common.access import actor_of
from api.common.query import FigureQuery, text
from api.common.replies import computed
from api.figures.observation import Assumed
from fleet.features.forecasts.selectors.origin import ForecastOrigin, forecast_origin
from fleet.features.jobs.caveats import observation_assumed


class ForecastQuery(FigureQuery):
    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        del fields["from"]
        fields["meter"] = serializers.HiddenField(default="km")  # each component has its own
        fields["to"] = text(
            "Cuts the records at the end of this month or date, and forecasts from there. "
            "Left out, now; or where the records stop, if that is 90 days ago or more."
        )
        return fields

    @classmethod
    def read_origin(cls, request: Request) -> tuple[ForecastOrigin, dict[str, Any], dict[str, Any]]:
        """Also the parameters, and the fields of `Forecast`."""
        selection, given = cls.read(request)
        state, origin = computed(selection), forecast_origin(selection, actor_of(request))
        assumed = " ".join(observation_assumed(origin.known)) or None
        return origin, given, {"as_of": origin.at, "assumed": assumed, **state}


class Forecast(Assumed):
    as_of = serializers.DateTimeField(help_text="The moment from which the forecast looks ahead.")
    reason = serializers.CharField(allow_null=True, help_text="Why there is no forecast.")
