"""The telemetry routes in OpenAPI. The formats' readers ignore unknown fields."""

from typing import Any

from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers

from fleet.features.signals.services.receiving import SHORTEST_STEP_S
from fleet.features.telematics.formats.documents import MOST_ITEMS
from fleet.features.telematics.formats.series import MOST_BLOCKS

Schema = dict[str, Any]
_TEXT = {"type": "string"}
_TIME = {"type": "string", "format": "date-time"}


class RejectionSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField(help_text="Of the row, machine or status in the body, from 0.")
    reason = serializers.CharField()


class ReceiptSerializer(serializers.Serializer[Any]):
    stored = serializers.IntegerField(help_text="Readings that were new. They are committed.")
    duplicates = serializers.IntegerField(help_text="Readings that were stored already.")
    held = serializers.IntegerField(
        help_text="Conflicting values, kept for review: their key has another value stored."
    )
    kept = serializers.IntegerField(help_text="Messages that wait for their device to be given a vehicle.")
    fault_codes = serializers.IntegerField(help_text="Reports of a fault code that were new.")
    samples = serializers.IntegerField(required=False, help_text="Samples of signals that were new, if any.")
    duplicate_samples = serializers.IntegerField(required=False, help_text="Those stored already, if any.")
    rejected = RejectionSerializer(many=True)
    warnings = RejectionSerializer(many=True, required=False, help_text="Accepted, with an implausible time.")


class SeriesReceiptSerializer(serializers.Serializer[Any]):
    stored = serializers.IntegerField(help_text="Samples that were new. They are committed.")
    duplicates = serializers.IntegerField(help_text="Samples that were stored already.")
    rejected = RejectionSerializer(many=True)
    warnings = RejectionSerializer(many=True, required=False, help_text="Accepted, with an implausible time.")


def _object(*required: str, **properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, **({"required": list(required)} if required else {})}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item, "maxItems": MOST_ITEMS}


def _text(meaning: str) -> Schema:
    return {**_TEXT, "description": meaning}


def _meter(unit: str) -> Schema:
    return {"type": ["number", "null"], "minimum": 0, "description": unit}


def _route(bodies: dict[str, Schema], example: Any, reply: Any = ReceiptSerializer, **more: Any) -> Any:
    examples = [OpenApiExample("Example", example, request_only=True)]
    return extend_schema(tags=["telemetry"], request=bodies, responses=reply, examples=examples, **more)


_FAULT = _object(
    code=_TEXT,
    spn={"type": "integer"},
    fmi={"type": "integer"},
    bytes=_text("In hexadecimal: two of OBD-II or four of J1939."),
    description=_TEXT,
)
_READING = _object(
    "time",
    vehicle=_text("The vehicle's code, tracker or VIN. A row for an unknown one is rejected."),
    device_id=_text("Instead of `vehicle`. A row from an unknown device is kept."),
    time=_text("ISO 8601. Without an offset it is in the fleet's zone."),
    odometer_km=_meter("km"),
    odometer_miles=_meter("Instead of `odometer_km`."),
    engine_hours=_meter("hours"),
    source=_TEXT,
    fault_codes={"type": "array", "items": {"anyOf": [_TEXT, _FAULT]}},
    signals={"type": "object", "additionalProperties": {"type": "number"}, "description": "By name."},
)
batch = _route(
    {"application/json": _list(_READING)},
    [{"vehicle": "T17", "time": "2026-03-10T07:41:05Z", "odometer_km": 184250.3, "engine_hours": 5201}],
)

_BLOCK = _object(
    *("vehicle", "signal", "start", "step_s", "values"),
    vehicle=_text("The vehicle's code, tracker or VIN."),
    signal=_text("A stored signal's name."),
    start=_text("The time of the first value, in ISO 8601. Without an offset it is in the fleet's zone."),
    step_s={"type": "number", "minimum": SHORTEST_STEP_S, "description": "Seconds between two values."},
    values={"type": "array", "items": {"type": "number"}, "minItems": 1},
)
series = _route(
    {"application/json": _list(_BLOCK) | {"maxItems": MOST_BLOCKS}},
    [
        {
            "vehicle": "T17",
            "signal": "Frame stress",
            "start": "2026-03-10T07:41:05Z",
            "step_s": 0.1,
            "values": [41.5, 63.2, 38.9],
        }
    ],
    SeriesReceiptSerializer,
)

_ATTRIBUTES = _object(
    obdOdometer=_meter("metres"),
    odometer=_meter("metres"),
    totalDistance=_meter("metres"),
    hours=_meter("milliseconds"),
    dtcs=_text("Fault codes between spaces."),
)
traccar = _route(
    {
        "application/json": _object(
            "device",
            device=_object("uniqueId", uniqueId=_TEXT, name=_TEXT),
            position=_object("deviceTime", deviceTime=_TIME, attributes=_ATTRIBUTES),
            event=_object(),
        )
    },
    {
        "device": {"uniqueId": "350000000000017"},
        "position": {"deviceTime": "2026-03-10T07:41:05.000+00:00", "attributes": {"odometer": 184250300}},
    },
)

_EQUIPMENT = _object(
    EquipmentHeader=_object(PIN=_TEXT, VIN=_TEXT, SerialNumber=_TEXT, EquipmentID=_TEXT),
    CumulativeOperatingHours=_object(datetime=_TIME, Hour=_meter("hours")),
    Distance=_object(
        datetime=_TIME, OdometerUnits={"enum": ["kilometre", "mile"]}, Odometer=_meter("In `OdometerUnits`.")
    ),
    FaultCode=_list(_object(datetime=_TIME, CodeIdentifier=_TEXT, CodeDescription=_TEXT)),
)
_FLEET = _object(snapshotTime=_TIME, Equipment=_list(_EQUIPMENT))
_MACHINE = {"EquipmentHeader": {"PIN": "ZZZ0WL18AR0180215"}, "CumulativeOperatingHours": {"Hour": 2875.4}}
aemp = _route(
    {
        "application/json": {"anyOf": [_object("Fleet", Fleet=_FLEET), _FLEET]},
        "application/xml": _text("The `Fleet` document. A document type declaration is refused."),
    },
    {"Fleet": {"snapshotTime": "2026-03-10T08:00:00Z", "Equipment": [_MACHINE]}},
    parameters=[
        OpenApiParameter("device", description="The machine, for a series of fault codes that names none.")
    ],
)

_VERSION_4 = _object(
    "vin",
    "createdDateTime",
    vin=_TEXT,
    createdDateTime=_TIME,
    hrTotalVehicleDistance=_meter("metres"),
    totalEngineHours=_meter("hours"),
    totalElectricMotorHours=_meter("hours; used if there are no engine hours"),
)
_VERSION_2 = _object(
    "Vin",
    "CreatedDateTime",
    Vin=_TEXT,
    CreatedDateTime=_TIME,
    HRTotalVehicleDistance=_meter("metres"),
    TotalEngineHours=_meter("hours"),
)
_STATUS = {"vin": "ZZZTR4X20N0000321", "createdDateTime": "2026-03-10T07:00:00Z", "totalEngineHours": 7311.45}
rfms = _route(
    {
        "application/json": {
            "anyOf": [
                _object(
                    "vehicleStatusResponse", vehicleStatusResponse=_object(vehicleStatuses=_list(_VERSION_4))
                ),
                _object("VehicleStatus", VehicleStatus=_list(_VERSION_2)),
            ]
        }
    },
    {"vehicleStatusResponse": {"vehicleStatuses": [_STATUS]}},
)
