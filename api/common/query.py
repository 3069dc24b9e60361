"""The parameters that the routes of figures share, and their paging."""

import math
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from api.common.access import actor_of
from fleet.platform.models.fields import Meter
from fleet.platform.models.settings import FleetSettings
from fleet.platform.times import read_time
from fleet.results.layers import FIGURE_METERS
from fleet.results.selection import CLOCKS, ROUND_THE_CLOCK, Selection, select


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


def text(help_text: str, *, required: bool = False) -> serializers.CharField:
    return serializers.CharField(required=required, allow_blank=not required, help_text=help_text)


class FigureQuery(serializers.Serializer[Any]):
    """Subclass it to add a route's own parameters."""

    depot = text("A depot's name. Only time at that depot counts.")
    model = text("A vehicle model's name.")
    vehicle = text("A vehicle's code.")
    meter = serializers.ChoiceField(
        FIGURE_METERS,
        default=Meter.KM.value,
        help_text="With `hours` or `days`, `km` in keys reads the same. `days` needs no meter readings.",
    )

    def get_fields(self) -> dict[str, Any]:
        return {
            "from": text("An ISO month, date or time. Left out, all history."),
            "to": text("A month or date is included whole. Left out, now."),
            **super().get_fields(),
        }

    @classmethod
    def read(cls, request: Request) -> tuple[Selection, dict[str, Any]]:
        """What the request chooses within its token's scope, and all its parameters."""
        query = cls(data=request.query_params)
        query.is_valid(raise_exception=True)
        given, fleet = query.validated_data, FleetSettings.load()
        period: dict[str, Any] = {}
        for key, name in (("from", "start"), ("to", "end")):
            try:
                period[name] = (
                    read_time(given[key], fleet.zone, end=key == "to").at if given.get(key) else None
                )
            except ValidationError as error:
                raise ValidationError({key: error}) from None
        names = {name: given.get(name, "") for name in ("depot", "model", "vehicle")}
        selection = select(actor_of(request), meter=given["meter"], fleet=fleet, **period, **names)
        return replace(selection, clock=given.get("clock", ROUND_THE_CLOCK)), given


class ClockQuery(FigureQuery):
    clock = serializers.ChoiceField(
        CLOCKS,
        default=ROUND_THE_CLOCK,
        help_text="With `shifts`, readiness and lost time count only the hours of each depot's shifts.",
    )


class PagedQuery(FigureQuery):
    limit = serializers.IntegerField(min_value=1, max_value=1000, default=100)
    offset = serializers.IntegerField(min_value=0, max_value=10**9, default=0)


def page_rows(given: dict[str, Any]) -> slice:
    return slice(given["offset"], given["offset"] + given["limit"])


def next_page(request: Request, given: dict[str, Any], count: int) -> str | None:
    offset = given["offset"] + given["limit"]
    return replace_query_param(request.build_absolute_uri(), "offset", offset) if offset < count else None
