"""A unit is in one place at a time, and a place holds one unit."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.features.parts.models import Position
from fleet.features.units.models import Fitting, Unit
from fleet.platform.access import Actor, owns
from fleet.platform.bulk import batches, on_postgresql
from fleet.platform.language import time_text
from fleet.platform.locks import transaction_lock
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle

_LOCK = (0x554E, 0)


class Booking(NamedTuple):
    """What the rule needs of a fitting, stored or not."""

    pk: int | None
    unit: int
    component: int
    vehicle: int
    position: int | None
    start: datetime
    end: datetime | None

    @classmethod
    def of(cls, fitting: Fitting) -> "Booking":
        place = (fitting.unit.component_id, fitting.vehicle_id, fitting.position_id)
        return cls(fitting.pk, fitting.unit_id, *place, fitting.fitted_at, fitting.removed_at)

    @property
    def keys(self) -> tuple[Any, Any]:
        return self.unit, (self.component, self.vehicle, self.position)

    def overlaps(self, other: "Booking") -> bool:
        return (other.end is None or self.start < other.end) and (self.end is None or other.start < self.end)


class Bookings:
    """Fittings by unit and by place."""

    def __init__(self, bookings: Iterable[Booking] = ()) -> None:
        self._by_key: defaultdict[Any, list[Booking]] = defaultdict(list)
        for booking in bookings:
            self.add(booking)

    def add(self, booking: Booking) -> None:
        for key in booking.keys:
            self._by_key[key].append(booking)

    def clash(self, booking: Booking) -> Booking | None:
        others = (other for key in booking.keys for other in self._by_key[key])
        return next(
            (each for each in others if booking.overlaps(each) and not (each.pk and each.pk == booking.pk)),
            None,
        )


def hold_fittings() -> None:
    """Makes other writers of fittings wait until this transaction ends. On SQLite all writers do."""
    if on_postgresql():
        with transaction_lock("fittings", _LOCK, wait=True):
            pass


def stored(fittings: QuerySet[Fitting]) -> Iterator[Booking]:
    fields = ("pk", "unit", "unit__component", "vehicle", "position", "fitted_at", "removed_at")
    return map(Booking._make, fittings.order_by("fitted_at", "pk").values_list(*fields))


def stored_near(bookings: Collection[Booking]) -> dict[int | None, Booking]:
    """The stored fittings of the same units or vehicles, by id."""
    return {
        each.pk: each
        for field in ("unit", "vehicle")
        for ids in batches({getattr(booking, field) for booking in bookings}, 900)
        for each in stored(Fitting.objects.filter(**{f"{field}__in": ids}))
    }


def first_clash(bookings: Collection[Booking]) -> tuple[Booking, Booking] | None:
    """The first of them that overlaps a stored fitting, with that one."""
    others = Bookings(stored_near(bookings).values())
    return next(((each, other) for each in bookings if (other := others.clash(each))), None)


def clashes_among(bookings: Sequence[Booking]) -> dict[int, Booking]:
    """For fittings that are written together: the indexes of those to refuse, each with the other fitting.

    A stored fitting, edited or not, goes before a new one. A refused edit leaves its stored times in force.
    """
    near = stored_near(bookings)
    near |= {
        each.pk: each
        for ids in batches({each.pk for each in bookings if each.pk and each.pk not in near}, 900)
        for each in stored(Fitting.objects.filter(pk__in=ids))
    }
    order = sorted(range(len(bookings)), key=lambda index: (not bookings[index].pk, bookings[index].start))
    refused_edits: dict[int, Booking] = {}
    while True:
        pending = [index for index in order if index not in refused_edits]
        replaced = {bookings[index].pk for index in pending}
        taken, refused = Bookings(each for pk, each in near.items() if pk not in replaced), {}
        for index in pending:
            if other := taken.clash(bookings[index]):
                refused[index] = other
            else:
                taken.add(bookings[index])
        if not (edits := {index: other for index, other in refused.items() if bookings[index].pk}):
            return refused_edits | refused
        refused_edits |= edits


def refusal(own: Booking, other: Booking, actor: Actor, position: Position | None = None) -> ValidationError:
    """Names the other fitting, but not a vehicle that the actor may not see.

    `position` is the other's, where it is not stored yet.
    """
    zone, vehicle = FleetSettings.load().zone, Vehicle.objects.filter(pk=other.vehicle).first()
    if vehicle and not owns(actor, vehicle, other.start):
        place = _("a vehicle of another depot")
    else:
        position = position or Position.objects.filter(pk=other.position or 0).first()
        place = ", ".join(str(each) for each in (vehicle or _("a new vehicle"), position) if each)
    start, end = (at and time_text(at.astimezone(zone)).removesuffix(" 00:00") for at in other[-2:])
    words = {"serial": Unit.objects.get(pk=other.unit), "place": place, "start": start, "end": end}
    if end:
        fitting = _("%(serial)s is fitted to %(place)s from %(start)s to %(end)s.") % words
    else:
        fitting = _("%(serial)s has been fitted to %(place)s since %(start)s.") % words
    if own.unit == other.unit:
        return ValidationError({"serial": f"{_('A unit cannot be in two places at once.')} {fitting}"})
    return ValidationError({"position": f"{_('One place cannot hold two units at once.')} {fitting}"})


def refuse_overlap(bookings: Collection[Booking], actor: Actor) -> None:
    """In the transaction that writes them."""
    hold_fittings()
    if clash := first_clash(bookings):
        raise refusal(*clash, actor)
