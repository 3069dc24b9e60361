"""Samsara's feed of vehicle stats: `GET /fleet/vehicles/stats/feed`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import items, members, read_json
from fleet.features.telematics.formats.faults import read_faults
from fleet.features.telematics.formats.messages import Message, Names, StreamPage
from fleet.platform.units import KM_PER_MILE

FORMAT = "samsara"
PATH = "/fleet/vehicles/stats/feed"
# A request may name three types, and its cursor is good for only those.
STREAMS = ("obdOdometerMeters,obdEngineSeconds,faultCodes", "gpsOdometerMeters,syntheticEngineSeconds")
_ESTIMATED = "samsara estimated"  # a source of its own, so that it is judged apart from the vehicle's meters
# By type: the source, the message's field, and how many of Samsara's units make one of ours.
_METERS = {
    "obdOdometerMeters": (FORMAT, "odometer_km", 1000),
    "obdEngineSeconds": (FORMAT, "engine_hours", 3600),
    "gpsOdometerMeters": (_ESTIMATED, "odometer_km", 1000),
    "syntheticEngineSeconds": (_ESTIMATED, "engine_hours", 3600),
}
# Each is a stream of its own once it has a signal. The usual unit, and the factor that leads to it.
SENSORS: dict[str, tuple[str, float]] = {
    "ambientAirTemperatureMilliC": ("°C", 0.001),
    "barometricPressurePa": ("kPa", 0.001),
    "batteryMilliVolts": ("V", 0.001),
    "defLevelMilliPercent": ("%", 0.001),
    "ecuSpeedMph": ("km/h", KM_PER_MILE),
    "engineCoolantTemperatureMilliC": ("°C", 0.001),
    "engineLoadPercent": ("%", 1),
    "engineOilPressureKPa": ("kPa", 1),
    "engineRpm": ("rpm", 1),
    "evAverageBatteryTemperatureMilliCelsius": ("°C", 0.001),
    "evBatteryStateOfHealthMilliPercent": ("%", 0.001),
    "evBatteryVoltageMilliVolt": ("V", 0.001),
    "evStateOfChargeMilliPercent": ("%", 0.001),
    "fuelPercents": ("%", 1),
    "intakeManifoldTemperatureMilliC": ("°C", 0.001),
}


def read(body: bytes) -> StreamPage:
    document = members(read_json(body))
    pagination = members(document.get("pagination"))
    if "data" not in document or not pagination:
        raise ValidationError(_("This is not a reply of Samsara's feed: it has no data or pagination."))
    position = pagination.get("endcursor")
    page = StreamPage(
        position=position if isinstance(position, str) else "", more=pagination.get("hasnextpage") is True
    )
    for place, vehicle in enumerate(map(members, items(document["data"]))):
        page.attempt(place, _read_vehicle, page, place, vehicle)
    return page


def _read_vehicle(page: StreamPage, place: int, vehicle: dict[str, Any]) -> None:
    ids = members(vehicle.get("externalids"))
    names = Names(
        *map(values.words, (ids.get("samsara.vin"), ids.get("samsara.serial"), vehicle.get("name")))
    )
    device = page.device(names, f"{FORMAT} {values.identifier(vehicle.get('id'), 'id')}")

    def note(kind: str, stat: dict[str, Any], source: str, **said: Any) -> None:
        if time := page.attempt(place, values.moment, stat.get("time"), f"{kind}.time"):
            page.messages.append(Message(place, FORMAT, device, time, source, label=names.name, **said))

    for kind, (source, field, per_unit) in _METERS.items():
        for stat in map(members, items(vehicle.get(kind.lower()))):
            value = page.attempt(place, values.counter, stat.get("value"), kind, per_unit=per_unit)
            if value is not None:
                note(kind, stat, source, **{field: value})
    for kind in SENSORS:
        for stat in map(members, items(vehicle.get(kind.lower()))):
            if (value := values.sensor(stat.get("value"))) is not None:
                note(kind, stat, FORMAT, values={kind: value})
    for stat in map(members, items(vehicle.get("faultcodes"))):
        read = (page.attempt(place, read_faults, code, "faultCodes") for code in _codes(stat))
        if faults := {fault.code: fault for found in read for fault in found or ()}:
            note("faultCodes", stat, FORMAT, faults=tuple(faults.values()))


def _codes(stat: dict[str, Any]) -> list[dict[str, Any]]:
    def listed(bus: str) -> list[dict[str, Any]]:
        return [members(each) for each in items(members(stat.get(bus)).get("diagnostictroublecodes"))]

    j1939 = [
        {
            "spn": each.get("spnid"),
            "fmi": each.get("fmiid"),
            "description": values.words(each.get("spndescription"), each.get("fmidescription")),
        }
        for each in listed("j1939")
    ]
    obd2 = [
        {"code": each.get("dtcshortcode") or each.get("dtcid"), "description": each.get("dtcdescription")}
        for unit in listed("obdii")
        for state in ("confirmeddtcs", "pendingdtcs", "permanentdtcs")
        for each in map(members, items(unit.get(state)))
    ]
    makers = [
        {"code": each.get("codeidentifier"), "description": each.get("codedescription")}
        for each in listed("oem")
    ]
    return j1939 + obd2 + makers
