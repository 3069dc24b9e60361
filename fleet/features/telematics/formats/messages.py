"""What every format is read into."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from django.core.exceptions import ValidationError

from fleet.features.telematics.formats.faults import Fault
from fleet.features.telematics.formats.values import LONGEST_IDENTIFIER

T = TypeVar("T")


class Message(NamedTuple):
    """What one device said at one time."""

    place: int  # the index of its item in the body
    format: str
    device: str  # a tracker's id, a VIN or a vehicle's code
    time: datetime
    source: str
    odometer_km: float | None = None
    engine_hours: float | None = None
    counters: dict[str, float] | None = None  # Traccar's distances in km, of which one will be used
    faults: tuple[Fault, ...] = ()
    label: str = ""  # helps a person to recognise the device
    date_only: bool = False
    values: dict[str, float] | None = None  # its other numbers, under the format's own names
    signals: dict[str, float] | None = None  # samples, by the signal's name

    @property
    def has_meters(self) -> bool:
        return self.odometer_km is not None or self.engine_hours is not None

    @property
    def says_something(self) -> bool:
        return self.has_meters or bool(self.counters or self.faults or self.signals)


@dataclass
class Delivery:
    """The contents of one body."""

    messages: list[Message] = field(default_factory=list)
    rejected: dict[int, list[str]] = field(default_factory=dict)  # reasons, by place

    def reject(self, place: int, reason: str) -> None:
        reasons = self.rejected.setdefault(place, [])
        if reason not in reasons:
            reasons.append(reason)

    def attempt(self, place: int, read: Callable[..., T], *arguments: Any, **options: Any) -> T | None:
        """What `read` returns, or None with the reason noted, so that one bad value spoils no other."""
        try:
            return read(*arguments, **options)
        except ValidationError as error:
            if not hasattr(error, "error_dict"):
                raise
            for name, texts in error.message_dict.items():
                self.reject(place, f"{name}: {' '.join(texts)}")
            return None


class Names(NamedTuple):
    """What a provider calls a vehicle, the surest first. Any may be empty."""

    vin: str = ""
    serial: str = ""  # of its tracker
    name: str = ""


@dataclass
class StreamPage(Delivery):
    """Part of a series that the provider goes on with from a token."""

    position: str = ""  # that token
    more: bool = False
    names: dict[str, Names] = field(default_factory=dict)  # by the messages' device

    def device(self, names: Names, otherwise: str) -> str:
        device = next((name for name in names if 0 < len(name) <= LONGEST_IDENTIFIER), otherwise)
        self.names[device] = names
        return device
