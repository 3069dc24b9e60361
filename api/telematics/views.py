"""Each route reads its body by the content, whatever the media type says."""

from dataclasses import replace

from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.common.access import actor_of
from api.telematics import schema
from fleet.features.telematics.formats import aemp, batch, rfms, series, traccar
from fleet.features.telematics.formats.messages import Delivery
from fleet.features.telematics.services.telemetry import Receipt, receive, receive_series
from fleet.platform.access import Actor, Permission
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.settings import FleetSettings

_SERIES_KEYS = {"stored", "duplicates", "rejected"}


class TelemetryView(APIView):
    write_permission = Permission.SEND

    def store(self, delivery: Delivery) -> Response:
        return _reply(receive(delivery, self.sender), _SERIES_KEYS | {"held", "kept", "fault_codes"})

    @property
    def sender(self) -> Actor:
        return replace(actor_of(self.request), entry_point=EntryPoint.TELEMETRY)


def _reply(receipt: Receipt, always: set[str]) -> Response:
    return Response({key: value for key, value in vars(receipt).items() if value or key in always})


class SeriesView(TelemetryView):
    @schema.series
    def post(self, request: Request) -> Response:
        """Blocks of evenly spaced samples. A repeat adds nothing, and a bad block spoils no other."""
        return _reply(
            receive_series(series.read(request.body, FleetSettings.load().zone), self.sender), _SERIES_KEYS
        )


class BatchView(TelemetryView):
    @schema.batch
    def post(self, request: Request) -> Response:
        """A list of readings. A repeat adds nothing, and a bad row is reported while the rest are stored."""
        return self.store(batch.read(request.body, FleetSettings.load().zone))


class TraccarView(TelemetryView):
    @schema.traccar
    def post(self, request: Request) -> Response:
        """A position or an event, as Traccar forwards it in JSON."""
        return self.store(traccar.read(request.body))


class AempView(TelemetryView):
    @schema.aemp
    def post(self, request: Request) -> Response:
        """A page of an ISO 15143-3 (AEMP 2.0) fleet snapshot, in XML or JSON."""
        return self.store(aemp.read(request.body, request.query_params.get("device", "")))


class RfmsView(TelemetryView):
    @schema.rfms
    def post(self, request: Request) -> Response:
        """A page of rFMS vehicle statuses, version 2.1 or 4."""
        return self.store(rfms.read(request.body))
