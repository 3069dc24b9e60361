"""Fault codes, an unknown tracker and an example feed for the demo."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

from fleet.features.demo.models import Simulation
from fleet.features.demo.roster import BAD_VEHICLE
from fleet.features.meters.counters import HOURS_ONLY, source_name
from fleet.features.telematics.formats import traccar
from fleet.features.telematics.formats.faults import Fault, from_text
from fleet.features.telematics.formats.messages import Delivery, Message
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.fault_codes import set_status
from fleet.features.telematics.services.feeds import save_feed
from fleet.features.telematics.services.telemetry import receive
from fleet.platform.access import Actor
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.vehicles import Vehicle

UNKNOWN_TRACKER = "sim-900001"
VEHICLES_WITH_CODES = 24
_HOT_COOLANT = from_text("SPN 110 FMI 0")._replace(description="Coolant temperature too high")
_NUISANCE = from_text("U0100")
_FAULTS = [
    _NUISANCE,
    from_text("SPN 100 FMI 18")._replace(description="Oil pressure low"),
    from_text("SPN 168 FMI 4")._replace(description="Battery voltage low"),
    from_text("SPN 3251 FMI 16"),
    from_text("P0301"),
    from_text("HYD-214")._replace(description="Hydraulic filter restricted"),
]


def add_telematics(actor: Actor) -> None:
    state = Simulation.objects.get()
    assert state.reached is not None
    now, random = state.reached.astimezone(UTC), Random(f"{state.seed} fault codes")
    settled = Vehicle.objects.filter(retired_on=None, commissioned_on__lt=now - timedelta(days=30))
    messages = _unknown_tracker(now) + _reports(BAD_VEHICLE, _HOT_COOLANT, now - timedelta(hours=3), 14)
    for number, vehicle in enumerate(settled.order_by("pk")[:VEHICLES_WITH_CODES]):
        last = now - timedelta(minutes=random.randrange(60, 14 * 24 * 60))
        messages += _reports(vehicle.code, _FAULTS[number % len(_FAULTS)], last, random.randrange(1, 12))
    receive(Delivery(messages), replace(actor, entry_point=EntryPoint.TELEMETRY))
    for fault, status in [(_HOT_COOLANT, FaultCode.Status.WATCHED), (_NUISANCE, FaultCode.Status.IGNORED)]:
        for line in FaultCode.objects.filter(code=fault.code):
            set_status(line, actor, status)
    # Switched off, since the demo calls nobody.
    example = Feed(name="Example feed", url="https://aemp.example/Fleet/1", secret="example", enabled=False)
    save_feed(example, actor)


def _reports(code: str, fault: Fault, last: datetime, count: int) -> list[Message]:
    times = (last - timedelta(hours=23 * earlier) for earlier in range(count))
    return [Message(0, "batch", code, time, "", faults=(fault,)) for time in times]


def _unknown_tracker(now: datetime) -> list[Message]:
    return [
        Message(
            place=0,
            format=traccar.FORMAT,
            device=UNKNOWN_TRACKER,
            time=now - timedelta(hours=6 - hour),
            source=source_name(UNKNOWN_TRACKER, HOURS_ONLY),
            counters={"totalDistance": 14.0 * (hour + 1)},
            label="Spare tracker",
        )
        for hour in range(6)
    ]
