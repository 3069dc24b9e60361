"""Geotab's data feeds, `StatusData` and `FaultData`. Their rows name devices and diagnostics only by id."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import items, members
from fleet.features.telematics.formats.faults import Fault, from_text
from fleet.features.telematics.formats.messages import Message, Names, StreamPage

Call = Callable[[str, dict[str, Any]], Any]  # a method and its parameters, to its result
Entities = dict[str, dict[str, Any]]  # by id

FORMAT = "geotab"
# By diagnostic: the message's field, and how many of Geotab's units make one of ours.
_METERS = {"DiagnosticOdometerId": ("odometer_km", 1000), "DiagnosticEngineHoursId": ("engine_hours", 3600)}
FAULTS = "FaultData"
STREAMS = (*_METERS, FAULTS)
# Each is a stream of its own once it has a signal. The usual unit, and the factor that leads to it.
SENSORS: dict[str, tuple[str, float]] = {
    "DiagnosticEngineCoolantTemperatureId": ("°C", 1),
    "DiagnosticEngineLoadId": ("%", 1),
    "DiagnosticEngineOilTemperatureId": ("°C", 1),
    "DiagnosticEngineRoadSpeedId": ("km/h", 1),
    "DiagnosticEngineSpeedId": ("rpm", 1),
    "DiagnosticFuelLevelId": ("%", 1),
    "DiagnosticGoDeviceVoltageId": ("V", 1),
    "DiagnosticOilPressureId": ("", 1),
    "DiagnosticOutsideTemperatureId": ("°C", 1),
    "DiagnosticTransmissionOilTemperatureId": ("°C", 1),
}
STATUS_ROWS = 20_000
FAULT_ROWS = 250  # each may need a look-up, and those count against the rate limit
CALLS_AT_ONCE = 100
_DEVICE_FIELDS = ["id", "name", "serialNumber", "vehicleIdentificationNumber"]
_NO_SERIAL = "000-000-0000"  # of a vehicle whose device was taken out
_OBD2_CONTROLLER = re.compile(r"ControllerObd(?:Wwh)?(Powertrain|Chassis|Body|Networking)Id")
_OBD2_LETTERS = {"Powertrain": "P", "Chassis": "C", "Body": "B", "Networking": "U"}
_GONE = ("Inactive", "Cleared")


def fetch(call: Call, stream: str, position: str, first_time: datetime) -> StreamPage:
    """The rows after `position`, or without one those since `first_time`."""
    search: dict[str, Any] = {} if position else {"fromDate": first_time.strftime("%Y-%m-%dT%H:%M:%S.000Z")}
    type_name, limit = (FAULTS, FAULT_ROWS) if stream == FAULTS else ("StatusData", STATUS_ROWS)
    if stream != FAULTS:
        search["diagnosticSearch"] = {"id": stream}
    asked = {"typeName": type_name, "resultsLimit": limit, "search": search, "fromVersion": position}
    result = members(call("GetFeed", {name: value for name, value in asked.items() if value}))
    if not isinstance(result.get("toversion"), str):
        raise ValidationError(_("This is not a reply of Geotab's feed: it has no toVersion."))
    rows = [members(row) for row in items(result.get("data"))]
    page = StreamPage(position=result["toversion"], more=len(rows) >= limit)
    if stream == FAULTS:
        rows = [row for row in rows if row.get("faultstate") not in _GONE]
        diagnostics = _look_up(call, "Diagnostic", _ids(rows, "diagnostic"))
        modes = _look_up(call, "FailureMode", _ids(rows, "failuremode") - {"NoFailureModeId"})
    else:
        rows = [row for row in rows if _id(row.get("diagnostic")) == stream]
    devices = _devices(call, _ids(rows, "device"))

    def read(place: int, row: dict[str, Any]) -> None:
        said: dict[str, Any]
        if stream == FAULTS:
            said = {"faults": (_fault(row, diagnostics, modes),)}
        elif stream in SENSORS:
            said = {"values": values.sensors({stream: row.get("data")}, ())}
        else:
            field, per_unit = _METERS[stream]
            said = {field: values.counter(row.get("data"), "data", per_unit=per_unit)}
        device_id = values.identifier(_id(row.get("device")), "device")
        names = devices.get(device_id, Names())
        device = page.device(names, f"{FORMAT} {device_id}")
        time = values.moment(row.get("datetime"), "dateTime")
        page.messages.append(Message(place, FORMAT, device, time, FORMAT, label=names.name, **said))

    for place, row in enumerate(rows):
        page.attempt(place, read, place, row)
    return page


def _fault(row: dict[str, Any], diagnostics: Entities, modes: Entities) -> Fault:
    diagnostic_id = values.identifier(_id(row.get("diagnostic")), "diagnostic")
    diagnostic, mode = diagnostics.get(diagnostic_id, {}), modes.get(_id(row.get("failuremode")), {})
    code, fmi, source = diagnostic.get("code"), mode.get("code"), _id(diagnostic.get("source"))
    controller = _OBD2_CONTROLLER.fullmatch(_id(diagnostic.get("controller")) or _id(row.get("controller")))
    if type(code) is not int:
        text = f"{FORMAT} {diagnostic_id}"
    elif source in ("SourceObdId", "SourceObdSaId") and controller:
        text = f"{_OBD2_LETTERS[controller[1]]}{code:04X}"
    else:
        bus = "SPN" if source == "SourceJ1939Id" else source.removeprefix("Source").removesuffix("Id")
        text = f"{bus} {code}" + ("" if fmi is None else f" FMI {fmi}")
    return from_text(text)._replace(description=values.words(diagnostic.get("name"), mode.get("name")))


def _devices(call: Call, ids: set[str]) -> dict[str, Names]:
    found: Entities = {}
    if len(ids) > CALLS_AT_ONCE:  # the whole list counts as one call against the rate limit
        fields = {"fields": _DEVICE_FIELDS, "isIncluded": True}
        found = _by_id(call("Get", {"typeName": "Device", "propertySelector": fields}))
    found |= _look_up(call, "Device", ids - found.keys())
    return {
        device_id: Names(
            vin=values.words(device.get("vehicleidentificationnumber")),
            serial=values.words(device.get("serialnumber")).replace(_NO_SERIAL, ""),
            name=values.words(device.get("name")),
        )
        for device_id, device in found.items()
    }


def _look_up(call: Call, type_name: str, ids: set[str]) -> Entities:
    calls = [{"method": "Get", "params": {"typeName": type_name, "search": {"id": i}}} for i in sorted(ids)]
    found: Entities = {}
    for start in range(0, len(calls), CALLS_AT_ONCE):
        for result in items(call("ExecuteMultiCall", {"calls": calls[start : start + CALLS_AT_ONCE]})):
            found |= _by_id(result)
    return found


def _by_id(result: Any) -> Entities:
    return {_id(entity): members(entity) for entity in items(result)}


def _ids(rows: list[dict[str, Any]], name: str) -> set[str]:
    return {_id(row.get(name)) for row in rows} - {""}


def _id(reference: Any) -> str:
    """Geotab writes a built-in entity as its id alone, and any other as an object."""
    found = reference.get("id") if isinstance(reference, dict) else reference
    return found if isinstance(found, str) else ""
