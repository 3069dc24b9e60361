"""Traccar's position and event forwarding."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import read_json
from fleet.features.telematics.formats.faults import read_faults
from fleet.features.telematics.formats.messages import Delivery, Message

FORMAT = "traccar"
COUNTERS = ("obdOdometer", "odometer", "totalDistance")  # in order of preference
HOURS_ONLY = "hours"
METRES_PER_KM, MS_PER_HOUR = 1000, 3_600_000


def source_name(device: str, counter: str) -> str:
    return f"traccar {counter} {device}"


def read(body: bytes) -> Delivery:
    document = _object(read_json(body))
    sender = _object(document.get("device"))
    if not sender:
        raise ValidationError({"device": _("This is required. In Traccar, set forward.type to json.")})
    device = values.identifier(sender.get("uniqueId"), "device.uniqueId")
    delivery = Delivery()
    if document.get("position") is None:  # a connection event
        return delivery
    position = _object(document["position"])
    # Not fixTime, which stands still without a GPS fix.
    time = delivery.attempt(0, values.moment, position.get("deviceTime"), "position.deviceTime")
    if time is None:
        return delivery
    attributes = _object(position.get("attributes"))

    def meter(name: str, per_unit: float) -> float | None:
        return delivery.attempt(0, values.meter, attributes.get(name), name, per_unit=per_unit)

    message = Message(
        place=0,
        format=FORMAT,
        device=device,
        time=time,
        source=source_name(device, HOURS_ONLY),
        engine_hours=meter("hours", MS_PER_HOUR),
        # A tracker sends 0 for a counter that it cannot read.
        counters={name: km for name in COUNTERS if name in attributes and (km := meter(name, METRES_PER_KM))},
        faults=delivery.attempt(0, read_faults, attributes.get("dtcs"), "dtcs") or (),
        label=values.words(sender.get("name"), attributes.get("vin")),
    )
    delivery.messages.append(message)
    return delivery


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
