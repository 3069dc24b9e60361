"""What the routes of trends and bad actors share: the use that their rates are set against."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from api.common.query import FigureQuery, text
from api.common.replies import missing_field
from api.figures.observation import Assumed, assumed
from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.models import System
from fleet.results.selection import id_named


class UsageQuery(FigureQuery):
    system = text("A system's name. Only its failures count.")
    per = serializers.ChoiceField(
        ["use", "year"],
        default="use",
        help_text="`use` is by the meter, or by the year if readings cover under half of the failures.",
    )

    @classmethod
    def read_usage(cls, request: Request) -> tuple[Usage, dict[str, Any], dict[str, Any]]:
        """The chosen use, all the parameters, and the keys of `PerUse`."""
        selection, given = cls.read(request)
        system_id = id_named(System.objects.all(), given["system"], "system") if given.get("system") else None
        state, usage = assumed(selection), Usage(selection, system_id, by_time=given["per"] == "year")
        return (
            usage,
            given,
            {
                "use_unit": f"1000_{selection.meter}" if usage.by_distance else "vehicle_year",
                "vehicles_without_use": usage.vehicles_without_use,
                "reason": usage.reason,
                "caveats": usage_caveats(usage),
                **state,
            },
        )


class PerUse(Assumed):
    use_unit = serializers.CharField(
        help_text="What rates are per: `1000_km`, `1000_hours`, `1000_days` or `vehicle_year`."
    )
    vehicles_without_use = serializers.IntegerField(help_text="Listed, but with no use on this meter.")
    reason = serializers.CharField(allow_null=True, help_text="Why there is no answer.")
    caveats = missing_field("What the figures assume or leave out.")
