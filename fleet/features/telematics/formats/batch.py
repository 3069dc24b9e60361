"""Our own format: a JSON list of readings in the columns of the `readings` kind."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.meters.kinds import READINGS
from fleet.features.signals.services.receiving import is_number, not_a_number, unknown_signal
from fleet.features.telematics.formats import values
from fleet.features.telematics.formats.documents import items, read_json
from fleet.features.telematics.formats.faults import Fault, read_faults
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.platform.models.fields import LARGEST_NUMBER, NAME_LENGTH
from fleet.platform.times import FIRST_YEAR, LAST_YEAR
from fleet.records.rows import read_row

FORMAT = "batch"
_COLUMNS = [READINGS.column[name] for name in ("vehicle", "time", "odometer_km", "engine_hours", "source")]
MOST_SIGNALS = 1000
_NUMBERS = (float, int)

# Place, vehicle, time in UTC, source, km, hours, date only. A plain tuple, for speed.
Row = tuple[int, str, datetime, str, float | None, float | None, bool]


@dataclass
class Batch(Delivery):
    """Rows that give a device_id instead of a vehicle are `messages`."""

    rows: list[Row] = field(default_factory=list)
    faults: list[tuple[int, str, datetime, tuple[Fault, ...]]] = field(default_factory=list)  # like a row
    samples: list[tuple[int, str, datetime, dict[str, float]]] = field(default_factory=list)


def read(body: bytes, zone: tzinfo) -> Batch:
    document = read_json(body)
    if not isinstance(document, list):
        raise ValidationError(_("Send a JSON list of readings."))
    batch = Batch()
    for place, row in enumerate(items(document)):
        if plain := _read_plain(place, row, zone):
            batch.rows.append(plain)
        elif isinstance(row, dict):
            batch.attempt(place, _read_any, batch, place, row, zone)
        else:
            batch.reject(place, _("A reading must be a JSON object."))
    return batch


def _read_plain(place: int, row: Any, zone: tzinfo) -> Row | None:
    """The usual row, ten times faster than `_read_any`, to which it leaves whatever is in doubt."""
    try:
        vehicle, written, source = row["vehicle"], row["time"], row.get("source", "")
        km, hours = row.get("odometer_km"), row.get("engine_hours")
        time = datetime.fromisoformat(written)
        sound = (
            "odometer_miles" not in row
            and "fault_codes" not in row
            and "signals" not in row
            and written[10] in "T "
            and written[4] == written[7] == "-"
            and FIRST_YEAR <= time.year <= LAST_YEAR
            and (km is not None or hours is not None)
            and (km is None or (type(km) in _NUMBERS and 0 <= km <= LARGEST_NUMBER))
            and (hours is None or (type(hours) in _NUMBERS and 0 <= hours <= LARGEST_NUMBER))
            and vehicle.isprintable()
            and (vehicle := vehicle.strip())
            and source.isprintable()
            and len(source) <= NAME_LENGTH
        )
    except (LookupError, TypeError, ValueError, AttributeError):
        return None
    if not sound:
        return None
    if time.tzinfo is not UTC:
        time = (time if time.tzinfo else time.replace(tzinfo=zone)).astimezone(UTC)
    return place, vehicle, time, source.strip(), km, hours, False


def _read_any(batch: Batch, place: int, row: dict[str, Any], zone: tzinfo) -> None:
    typed = read_row(_COLUMNS, row, zone)
    vehicle, source = typed.get("vehicle"), typed.get("source") or ""
    if not vehicle and row.get("device_id") is None:
        raise ValidationError({"vehicle": _("Give the vehicle's code, or a device_id.")})
    if typed.get("time") is None:
        raise ValidationError({"time": _("This field is required.")})
    if len(source) > NAME_LENGTH:
        raise ValidationError(
            {"source": _("Give text of up to %(limit)d characters.") % {"limit": NAME_LENGTH}}
        )
    km = values.meter(typed.get("odometer_km"), "odometer_km" if "odometer_km" in row else "odometer_miles")
    hours = values.meter(typed.get("engine_hours"), "engine_hours")
    if km is None and hours is None and row.get("fault_codes") is None and not row.get("signals"):
        raise ValidationError({"odometer_km": _("Give the odometer, the engine hours or both.")})
    faults, (time, date_only) = read_faults(row.get("fault_codes"), "fault_codes"), typed["time"]
    signals = _read_signals(batch, place, row.get("signals"))
    if not vehicle:
        device = values.identifier(row["device_id"], "device_id")
        batch.messages.append(
            Message(
                place, FORMAT, device, time, source, km, hours, None, faults, "", date_only, None, signals
            )
        )
        return
    if km is not None or hours is not None:
        batch.rows.append((place, vehicle, time, source, km, hours, date_only))
    if faults:
        batch.faults.append((place, vehicle, time, faults))
    if signals:
        batch.samples.append((place, vehicle, time, signals))


def _read_signals(batch: Batch, place: int, sent: Any) -> dict[str, float]:
    """A bad value spoils neither the others nor the row's meters."""
    if not isinstance(sent, dict):
        if sent is not None:
            batch.reject(place, "signals: " + _("Give an object of names and values."))
        return {}
    if len(sent) > MOST_SIGNALS:
        batch.reject(
            place, "signals: " + _("Give up to %(limit)d values in a row.") % {"limit": MOST_SIGNALS}
        )
        return {}
    sound = {}
    for name, value in sent.items():
        if not name.isprintable() or len(name) > NAME_LENGTH:
            batch.reject(place, f"signals: {unknown_signal(name)}")
        elif is_number(value):
            sound[name] = float(value)
        else:
            batch.reject(place, f"signals.{name}: {not_a_number(value)}")
    return sound
