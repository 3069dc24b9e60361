from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.common.query import FigureQuery, text
from api.common.replies import missing_field
from api.figures.readiness import StageHoursSerializer
from fleet.features.jobs.models import Downtime
from fleet.features.workshop.selectors.morning_sheet import depot_sheets
from fleet.features.workshop.selectors.release_board import STATES, OffLine, OpenStop, release_board, state_of
from fleet.features.workshop.services.entries import mark_back, mark_idle, vehicles_in_service
from fleet.platform.access import Permission
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import read_time
from fleet.results.selection import id_named
from reliability_core.shop.stages import Stage

_STATES = [state.name.lower() for state in STATES]


class BoardCountsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {name: serializers.IntegerField() for name in (*_STATES, "listed")}


class BoardDepotSerializer(serializers.Serializer[Any]):
    depot = serializers.CharField(allow_null=True)
    counts = BoardCountsSerializer()
    can_go_out = serializers.IntegerField(help_text="On the line, and not held back.")
    needed = serializers.IntegerField(allow_null=True, help_text="Null if unset, or for a model or vehicle.")


class StageCountsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {stage.name.lower(): serializers.IntegerField() for stage in Stage}


class HeldSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    depot = serializers.CharField(allow_null=True)
    why = serializers.CharField()
    since = serializers.DateTimeField()


class OpenStopSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="In `failures/`, `maintenance/` or `downtime/`, by its state.")
    reference = serializers.CharField()
    state = serializers.ChoiceField(_STATES)
    stage = serializers.CharField(allow_null=True, help_text="A job's present one, as in `job_stages/`.")
    hours_by_stage = StageHoursSerializer(allow_null=True, help_text="Of a job, up to now.")


class OffLineSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    depot = serializers.CharField(allow_null=True)
    state = serializers.ChoiceField(_STATES)
    why = serializers.CharField(allow_blank=True)
    since = serializers.DateTimeField()
    expected_back_at = serializers.DateTimeField(allow_null=True)
    estimated = serializers.BooleanField(
        help_text="Nobody gave that time: it is from the past year's similar jobs."
    )
    records = OpenStopSerializer(
        many=True, help_text="All that keep it off the line; the first sets the state."
    )


class BoardSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    counts = BoardCountsSerializer(help_text="The five states add up to `listed`.")
    depots = BoardDepotSerializer(many=True)
    stages = StageCountsSerializer(help_text="They add up to `repair` and `maintenance`.")
    off_line = OffLineSerializer(many=True)
    held = HeldSerializer(many=True, help_text="Reasons not to release a vehicle. They change no state.")
    can_go_out = serializers.ListField(child=serializers.CharField(), help_text="The vehicles' codes.")
    missing = missing_field()


class BoardView(APIView):
    @extend_schema(tags=["planning"], parameters=[FigureQuery], responses=BoardSerializer)
    def get(self, request: Request) -> Response:
        """How many vehicles are in each state now, and why each is off the line. It ignores the period."""
        selection, _ = FigureQuery.read(request)
        board, zone = release_board(selection), selection.fleet.zone
        return Response(
            {
                "at": selection.now.astimezone(zone),
                "counts": board.counts,
                "depots": [
                    {
                        "depot": each.depot,
                        "counts": board.depots[each.depot],
                        "can_go_out": len(each.can_go_out),
                        "needed": each.needed,
                    }
                    for each in depot_sheets(board, selection)
                    if each.depot in board.depots
                ],
                "stages": {stage.name.lower(): board.stages[stage] for stage in Stage},
                "off_line": [_present(each, zone, selection.now) for each in board.off_line],
                "held": [
                    {
                        "vehicle": each.vehicle,
                        "depot": each.depot,
                        "why": hold.why,
                        "since": hold.since.astimezone(zone),
                    }
                    for each, hold in board.held
                ],
                "can_go_out": [each.vehicle for each in board.can_go_out],
                "missing": board.missing,
            }
        )


def _stop(stop: OpenStop, now: datetime) -> dict[str, Any]:
    hours = stop.hours_by_stage(now)
    return {
        "id": stop.record_id,
        "reference": stop.reference,
        "state": stop.state.name.lower(),
        "stage": stop.stage.name.lower() if stop.stage else None,
        "hours_by_stage": {each.name.lower(): hours.get(each, 0.0) for each in Stage}
        if stop.is_job
        else None,
    }


def _present(row: OffLine, zone: Any, now: datetime) -> dict[str, Any]:
    return {
        **{name: getattr(row, name) for name in ("vehicle", "depot", "why", "estimated")},
        "state": row.state.name.lower(),
        "since": row.since.astimezone(zone),
        "expected_back_at": row.expected_back_at and row.expected_back_at.astimezone(zone),
        "records": [_stop(stop, now) for stop in row.stops],
    }


class MarkBackSerializer(serializers.Serializer[Any]):
    vehicle = text("Its code.", required=True)


class MarkIdleSerializer(MarkBackSerializer):
    state = serializers.ChoiceField(Downtime.State.values, default=Downtime.State.ORGANISATIONAL.value)
    reason = text("Such as “No driver”.")
    expected_back_at = text("An ISO date or time.")


class MarkedSerializer(serializers.Serializer[Any]):
    changed = serializers.BooleanField(help_text="False if it was so already.")
    state = serializers.ChoiceField(_STATES, help_text="Now. An open job outranks idle time.")


class IdleView(APIView):
    write_permission = Permission.ENTER

    @extend_schema(tags=["planning"], request=MarkIdleSerializer, responses=MarkedSerializer)
    def post(self, request: Request) -> Response:
        """Marks a vehicle idle, or waiting, from now. Sending it twice changes nothing."""
        vehicle, given = _read(MarkIdleSerializer, request)
        if written := given.pop("expected_back_at", ""):
            try:
                given["expected_back_at"] = read_time(written, FleetSettings.load().zone, end=True).at
            except ValidationError as error:
                raise ValidationError({"expected_back_at": error}) from None
        return _marked(vehicle, mark_idle(vehicle, actor_of(request), **given))


class BackView(APIView):
    write_permission = Permission.ENTER

    @extend_schema(tags=["planning"], request=MarkBackSerializer, responses=MarkedSerializer)
    def post(self, request: Request) -> Response:
        """Ends a vehicle's idle and waiting time now. Open jobs stay open."""
        vehicle, _ = _read(MarkBackSerializer, request)
        return _marked(vehicle, mark_back(vehicle, actor_of(request)))


def _read(serializer: Any, request: Request) -> tuple[Vehicle, dict[str, Any]]:
    body = serializer(data=request.data)
    body.is_valid(raise_exception=True)
    given = dict(body.validated_data)
    pk = id_named(vehicles_in_service(actor_of(request)), given.pop("vehicle"), "vehicle")
    return Vehicle.objects.get(pk=pk), given


def _marked(vehicle: Vehicle, changed: bool) -> Response:
    return Response({"changed": changed, "state": state_of(vehicle.pk).name.lower()})
