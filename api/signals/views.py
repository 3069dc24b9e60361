"""Samples, which have no ids: many share a compressed block."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import text
from api.records.filters import ids_named
from api.records.pagination import LARGEST_PAGE, PAGE_SIZE
from fleet.features.signals.kinds import SAMPLES
from fleet.features.signals.models import SAMPLE_COLUMNS, Series, Signal
from fleet.features.signals.selectors.listing import each_sample, known_series, sample_row
from fleet.features.signals.selectors.scope import ALL_TIME, SampleScope, Span
from fleet.features.signals.services.receiving import SentSample, is_number, not_a_number, receive_samples
from fleet.features.signals.services.removing import delete_samples
from fleet.features.signals.storage.codec import to_us
from fleet.platform.access import known_vehicles, new_origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Column, Type
from fleet.records.lookup import NameIndex, find_named
from fleet.records.rows import read_row


class SampleSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField(help_text="A vehicle's code.")
    time = serializers.CharField(help_text="ISO 8601. Without an offset it is in the fleet's zone.")
    signal = serializers.CharField(required=False, help_text="Or give a key for each signal, with its value.")
    value = serializers.FloatField(required=False)


class SamplePageSerializer(serializers.Serializer[Any]):
    results = SampleSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class DeletedSamplesSerializer(serializers.Serializer[Any]):
    deleted = serializers.IntegerField()


class StretchQuery(serializers.Serializer[Any]):
    vehicle = text("A vehicle's code.", required=True)
    signal = text("A signal's name.", required=True)

    def get_fields(self) -> dict[str, Any]:
        ends = {"from": text("An ISO month, date or time."), "to": text("A month or date is included whole.")}
        return ends | super().get_fields()

    @classmethod
    def read(cls, request: Request) -> tuple[Any, Span, dict[str, Any]]:
        query = cls(data=request.query_params)
        query.is_valid(raise_exception=True)
        given, series = query.validated_data, known_series(actor_of(request))
        ends = read_row(
            [Column("from", Type.START), Column("to", Type.END)], given, FleetSettings.load().zone
        )
        start, end = (
            to_us(ends[key].at) if ends.get(key) else ALL_TIME[at] for at, key in enumerate(("from", "to"))
        )
        if end < start:
            raise ValidationError({"to": _("The end lies before the start.")})
        for key, model in (("vehicle", Vehicle), ("signal", Signal)):
            if given.get(key):
                series = series.filter(**{f"{key}__in": ids_named(model, [given[key]])})
        return series, (start, end), given


class SampleQuery(StretchQuery):
    vehicle = text("A vehicle's code.")
    signal = text("A signal's name.")
    limit = serializers.IntegerField(min_value=1, max_value=LARGEST_PAGE, default=PAGE_SIZE)
    cursor = serializers.RegexField(
        r"^[0-9]{1,18}_[0-9]{1,18}_-?[0-9]{1,18}$", required=False, help_text="Set by the address in `next`."
    )


class SamplesView(APIView):
    @extend_schema(
        tags=["samples"],
        operation_id="samples_list",
        parameters=[SampleQuery],
        responses=SamplePageSerializer,
    )
    def get(self, request: Request) -> Response:
        """Samples by vehicle, signal and time, with their values as they were sent."""
        series, (start, end), given = SampleQuery.read(request)
        vehicle_id, signal_id, from_us = map(int, given.get("cursor", "0_0_0").split("_"))
        series = series.filter(Q(vehicle__gt=vehicle_id) | Q(vehicle=vehicle_id, signal__gte=signal_id))
        series = series.filter(last_us__gte=start, first_us__lt=end).order_by("vehicle_id", "signal_id")

        def wanted() -> Iterator[tuple[Series, Span]]:
            for each in series.iterator(200):
                resumed = (each.vehicle_id, each.signal_id) == (vehicle_id, signal_id)
                yield each, (max(start, from_us) if resumed else start, end)

        size, zone, next_url = given["limit"], FleetSettings.load().zone, None
        page = list(islice(each_sample(actor_of(request), wanted(), size), size + 1))
        if len(page) > size:
            following, time_us, _value = page.pop()
            cursor = f"{following.vehicle_id}_{following.signal_id}_{time_us}"
            next_url = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return Response({"results": [sample_row(each, zone) for each in page], "next": next_url})

    @extend_schema(
        tags=["samples"],
        request=SampleSerializer,
        responses={200: SampleSerializer, 201: SampleSerializer},
        examples=[
            OpenApiExample(
                "Example",
                {
                    "vehicle": "T17",
                    "time": "2026-03-10T07:41:05Z",
                    "signal": "Coolant temperature",
                    "value": 88.5,
                },
                request_only=True,
            )
        ],
    )
    @transaction.atomic
    def post(self, request: Request) -> Response:
        """One sample, or those of one vehicle and time. A repeat gives 200, and another stored value 409."""
        actor, zone = actor_of(request), FleetSettings.load().zone
        if not isinstance(request.data, dict):
            raise ValidationError(_("Send one JSON object. For many samples, use telemetry/series/."))
        row = read_row(SAMPLES.columns, request.data, zone)
        values = _values(request.data, row)
        vehicle, time = find_named(known_vehicles(actor), row["vehicle"]), row["time"].at
        if not (vehicle and SampleScope(actor).allows(vehicle.pk, to_us(time), to_us(time))):
            message = _("There is no vehicle with the code %(code)r.") % {"code": row["vehicle"][:60]}
            raise ValidationError({"vehicle": message})
        sent, refusals = [SentSample(0, vehicle.pk, name, time, value) for name, value in values.items()], []
        counts = receive_samples(sent, new_origin(actor), lambda _place, why: refusals.append(why))
        if refusals or not counts.stored:
            transaction.set_rollback(True)
        if refusals:
            return Response({"detail": " ".join(refusals), "errors": {}}, 409)
        shown = {name: row[name] for name in ("signal", "value") if row.get(name) is not None} or values
        head = {"vehicle": vehicle.code, "time": time.astimezone(zone).isoformat()}
        return Response(head | shown, 201 if counts.stored else 200)

    @extend_schema(tags=["samples"], parameters=[StretchQuery], responses={200: DeletedSamplesSerializer})
    def delete(self, request: Request) -> Response:
        """Deletes one vehicle's samples of one signal for good: all, or those from `from` to `to`."""
        found, span, _given = StretchQuery.read(request)
        if (series := found.first()) is None:
            raise NotFound(_("There is no such record."))
        return Response({"deleted": delete_samples(series, span, actor_of(request))})


def _values(body: dict[str, Any], row: dict[str, Any]) -> dict[str, float]:
    """By the signal's name."""
    sent = {
        key: (key, value) for key, value in body.items() if key not in SAMPLE_COLUMNS and value is not None
    }
    is_long = not sent or row.get("signal") or row.get("value") is not None
    for name in SAMPLE_COLUMNS if is_long else SAMPLE_COLUMNS[:2]:
        if row.get(name) in (None, ""):
            raise ValidationError({name: _("This field is required.")})
    if is_long:
        sent["signal"] = (row["signal"], row["value"])
    index = NameIndex(Signal.objects.all())
    for key, (name, value) in sent.items():
        if not index.find(name):
            raise ValidationError({ascii(key)[1:-1][:60]: Signal.unknown_message % {"name": name[:60]}})
        if not is_number(value):
            raise ValidationError({"value" if key == "signal" else key: not_a_number(value)})
    return dict(sent.values())
