"""rFMS vehicle statuses: versions 2.1 and 4, and the push message of the version 5 draft."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import items, members, read_json
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.platform.times import instant

FORMAT = "rfms"
METRES_PER_KM = 1000
_WRAPPERS = ("vehiclestatuscallback", "vehiclestatusresponse")
_LISTS = ("vehiclestatuses", "vehiclestatus")
_METERS = ("hrtotalvehicledistance", "totalenginehours", "totalelectricmotorhours")
_SECTIONS = ("snapshotdata", "uptimedata", "accumulateddata")


@dataclass
class Page(Delivery):
    more: bool = False
    next_link: str = ""
    last_vin: str = ""
    # By the provider's clock
    last_received_at: datetime | None = None
    answered_at: datetime | None = None


def read(body: bytes) -> Page:
    envelope = members(read_json(body))
    if not envelope.keys() & {*_WRAPPERS, *_LISTS, "moredataavailable"}:
        raise ValidationError(
            _("This is not an rFMS reply: it has no vehicleStatusResponse or VehicleStatus.")
        )
    for name in _WRAPPERS:
        envelope |= members(envelope.get(name))
    link = envelope.get("moredataavailablelink")
    page = Page(
        more=str(envelope.get("moredataavailable")).lower() == "true",
        next_link=link.strip() if isinstance(link, str) else "",
        answered_at=_server_time(envelope.get("requestserverdatetime")),
    )
    sent = [status for name in _LISTS for status in items(envelope.get(name))]
    statuses = [members(status) for status in sent]
    for place, status in enumerate(statuses):
        if message := page.attempt(place, _read_status, page, place, status, sent[place]):
            page.messages.append(message)
    page.last_vin = values.words(statuses[-1].get("vin")) if statuses else ""
    received = (_server_time(status.get("receiveddatetime")) for status in statuses)
    page.last_received_at = max(filter(None, received), default=None)
    return page


def _read_status(page: Page, place: int, status: dict[str, Any], sent: Any) -> Message:
    def meter(name: str, per_unit: float = 1) -> float | None:
        return page.attempt(place, values.counter, status.get(name.lower()), name, per_unit=per_unit)

    electric = status.get("totalenginehours") is None
    return Message(
        place=place,
        format=FORMAT,
        device=values.identifier(status.get("vin"), "vin"),
        time=values.moment(status.get("createddatetime"), "createdDateTime"),
        source=FORMAT,
        odometer_km=meter("hrTotalVehicleDistance", METRES_PER_KM),
        engine_hours=meter("totalElectricMotorHours" if electric else "totalEngineHours"),
        values=_sensors(sent),
    )


def _sensors(status: dict[str, Any]) -> dict[str, float]:
    """Its own numbers and those of its sections, but not what lies deeper, such as the position."""
    found = values.sensors(status, _METERS)
    for name, section in status.items():
        if name.lower() in _SECTIONS and isinstance(section, dict):
            found |= values.sensors(section, (), prefix=f"{name}.")
    return found


def _server_time(value: Any) -> datetime | None:
    with suppress(ValidationError):
        return instant(values.moment(value, ""), UTC)
    return None
