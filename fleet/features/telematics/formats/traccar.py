"""Traccar's position and event forwarding."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.meters.counters import COUNTERS, HOURS_ONLY, source_name
from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import read_json
from fleet.features.telematics.formats.faults import read_faults
from fleet.features.telematics.formats.messages import Delivery, Message

FORMAT = "traccar"
METRES_PER_KM, MS_PER_HOUR = 1000, 3_600_000
# These decoders give hours, not milliseconds. Traccar's own sum soon passes the limit; a meter never does.
_IN_HOURS, _MOST_HOURS = ("huasheng", "owntracks"), 200_000
_NO_SENSORS = frozenset(("hours", "latitude", "longitude", *map(str.lower, COUNTERS)))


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
        return delivery.attempt(0, values.counter, attributes.get(name), name, per_unit=per_unit)

    hours = meter("hours", MS_PER_HOUR)
    if hours and position.get("protocol") in _IN_HOURS and hours * MS_PER_HOUR < _MOST_HOURS:
        hours = meter("hours", 1)
    codes = attributes.get("dtcs")
    if type(codes) in (int, float):  # how many codes there are, not which
        codes = None

    message = Message(
        place=0,
        format=FORMAT,
        device=device,
        time=time,
        source=source_name(device, HOURS_ONLY),
        engine_hours=hours,
        # A tracker sends 0 for a counter that it cannot read.
        counters={name: km for name in COUNTERS if name in attributes and (km := meter(name, METRES_PER_KM))},
        faults=delivery.attempt(0, read_faults, codes, "dtcs") or (),
        label=values.words(sender.get("name"), attributes.get("vin")),
        values=values.sensors({"speed": position.get("speed")} | attributes, _NO_SENSORS),
    )
    delivery.messages.append(message)
    return delivery


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
