"""ISO 15143-3 (AEMP 2.0) fleet snapshots and fault codes, in XML or JSON."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import items, members, read_json_or_xml
from fleet.features.telematics.formats.faults import read_faults
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.platform.units import KM_PER_MILE

FORMAT = "aemp"
_IDENTIFIERS = ("PIN", "VIN", "SerialNumber", "EquipmentID")
_KM_PER_UNIT = {"kilometre": 1, "kilometer": 1, "km": 1, "mile": KM_PER_MILE, "mi": KM_PER_MILE}
_AMOUNT = r"(\d{1,12}(?:\.\d{1,12})?)"
_DURATION = re.compile(rf"P(?=.*\d)(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")
_HOURS_PER_PART = (24, 1, 1 / 60, 1 / 3600)
_WRAPPERS = ("fleet", "faultcodemessages", "faultcodes")
_NO_SENSORS = {
    "equipmentheader",
    "location",
    "cumulativeoperatinghours",
    "distance",
    "faultcode",
    "faultcodes",
    "links",
}


@dataclass
class Page(Delivery):
    next_link: str = ""


def read(body: bytes, device: str = "") -> Page:
    """`device` names the machine of a fault code series, which does not say whose it is."""
    fleet = members(read_json_or_xml(body))
    fleet = next((inner for name in _WRAPPERS if (inner := members(fleet.get(name)))), fleet)
    if "equipmentheader" in fleet or "faultcode" in fleet or "faultcodes" in fleet:
        machines = [fleet]
    elif fleet.keys() & {"equipment", "links", "snapshottime"}:
        machines, device = items(fleet.get("equipment")), ""
    else:
        raise ValidationError(_("This is not an ISO 15143-3 document: it has no Fleet or Equipment."))
    page = Page()
    for link in map(members, items(fleet.get("links"))):
        if values.words(link.get("rel")).lower() == "next" and isinstance(link.get("href"), str):
            page.next_link = link["href"].strip()
    for place, machine in enumerate(machines):
        page.attempt(place, _read_machine, page, place, members(machine), fleet.get("snapshottime"), device)
    return page


def _read_machine(page: Page, place: int, machine: dict[str, Any], snapshot_time: Any, device: str) -> None:
    header = members(machine.get("equipmentheader"))
    given = [(header[key], name) for name in _IDENTIFIERS if values.scalar(header.get(key := name.lower()))]
    device = values.identifier(*(given[0] if given else (device, "EquipmentHeader.PIN")))
    label = values.words(*(header.get(name) for name in ("oemname", "model", "equipmentid")))
    said: dict[datetime, dict[str, Any]] = {}

    def note(name: str, section: dict[str, Any], field: str, value: Any) -> None:
        if value is None or value == ():
            return
        written = values.scalar(section.get("datetime")) or snapshot_time
        if time := page.attempt(place, values.moment, written, f"{name}.datetime"):
            then = said.setdefault(time, {})
            then[field] = then.get(field, ()) + value if field == "faults" else value

    for section in map(members, items(machine.get("cumulativeoperatinghours"))):
        note("CumulativeOperatingHours", section, "engine_hours", page.attempt(place, _hours, section))
    for section in map(members, items(machine.get("distance"))):
        note("Distance", section, "odometer_km", page.attempt(place, _km, section))
    listed = machine.get("faultcode", machine.get("faultcodes"))
    for section in map(members, items(members(listed).get("faultcode", listed))):
        fault = {
            "code": values.scalar(section.get("codeidentifier")),
            "description": values.words(section.get("codedescription")),
        }
        note("FaultCode", section, "faults", page.attempt(place, read_faults, fault, "CodeIdentifier"))
    for name in machine.keys() - _NO_SENSORS:
        for section in map(members, items(machine[name])):
            numbers = values.sensors(section, ("datetime",), prefix=f"{name}.", from_text=True)
            with suppress(ValidationError):  # a section that nobody may want rejects nothing
                if numbers:
                    time = values.moment(values.scalar(section.get("datetime")) or snapshot_time, name)
                    said.setdefault(time, {}).setdefault("values", {}).update(numbers)
    page.messages += [
        Message(place, FORMAT, device, time, FORMAT, label=label, **fields) for time, fields in said.items()
    ]


def _hours(section: dict[str, Any]) -> float | None:
    hours = values.scalar(section.get("hour"))
    if isinstance(hours, str) and (match := _DURATION.fullmatch(hours.upper())):
        hours = sum(
            float(part or 0) * each for part, each in zip(match.groups(), _HOURS_PER_PART, strict=True)
        )
    return values.meter(hours, "Hour")


def _km(section: dict[str, Any]) -> float | None:
    if (distance := values.meter(section.get("odometer"), "Odometer")) is None:
        return None
    unit = values.words(section.get("odometerunits"))
    if (km_per_unit := _KM_PER_UNIT.get(unit.lower().removesuffix("s"))) is None:
        raise ValidationError({"OdometerUnits": _("Give kilometre or mile, not %(unit)r.") % {"unit": unit}})
    return values.meter(distance * km_per_unit, "Odometer")
