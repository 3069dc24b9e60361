from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.units import overlaps
from fleet.features.units.models import Fitting, Unit
from fleet.features.units.overlaps import Booking
from fleet.platform.access import Actor, Permission, visible
from fleet.platform.bulk import batches
from fleet.records.kinds import VEHICLE, Column, Fields, Kind, Type, register_kind
from fleet.records.zone_change import date_mover, set_times

_TIMES = ("fitted_at", "removed_at")


def _refuse_race(bookings: Sequence[Booking]) -> None:
    """A bulk write was checked before its transaction. An import then starts again, and names the rows."""
    overlaps.hold_fittings()
    if overlaps.first_clash(bookings):
        raise IntegrityError("Two fittings overlap.")


def _bookings(unit: Unit) -> list[Booking]:
    """Its fittings, as they would be with the component that it is given."""
    own = overlaps.stored(Fitting.objects.filter(unit=unit.pk or 0))
    return [each._replace(component=unit.component_id) for each in own]


class UnitKind(Kind):
    def visible_to(self, actor: Actor) -> QuerySet[Unit]:
        """The shelf is shared. A unit that is fitted at another depot is seen only by those who had it."""
        if actor.depot_ids is None:
            return self.records()
        fittings = Fitting.objects.filter(unit=OuterRef("pk"))
        seen = visible(actor, Fitting.objects.all(), "fitted_at").values("unit")
        away = Unit.objects.filter(Exists(fittings.filter(removed_at=None))).exclude(pk__in=seen)
        return self.records().exclude(pk__in=away.values("pk"))

    def check_as(self, record: Unit, stored: Unit | None, actor: Actor) -> None:
        overlaps.hold_fittings()
        for _index, error in self.refusals([(record, stored)], actor):
            raise error

    def refusals(
        self, written: Sequence[tuple[Any, Any]], actor: Actor
    ) -> Iterator[tuple[int, ValidationError]]:
        for index, (unit, stored) in enumerate(written):
            if not stored:
                continue
            if unit.component_id != stored.component_id and (clash := overlaps.first_clash(_bookings(unit))):
                yield index, ValidationError({"component": overlaps.refusal(*clash, actor).messages})
            elif unit.scrapped_on and not stored.scrapped_on and unit.fittings.filter(removed_at=None):
                message = _("This unit is still fitted. Take it off before scrapping it.")
                yield index, ValidationError({"scrapped_on": message})

    def after_bulk_save(self, saved: Sequence[tuple[Unit, Unit | None]]) -> None:
        changed = [unit for unit, stored in saved if stored and unit.component_id != stored.component_id]
        if changed:
            _refuse_race([booking for unit in changed for booking in _bookings(unit)])

    def stale_vehicle_ids(self, records: Sequence[Unit]) -> Iterable[int]:
        for ids in batches([each.pk for each in records], 900):
            yield from Fitting.objects.filter(unit__in=ids).values_list("vehicle", flat=True).distinct()


class FittingKind(Kind):
    checked_together = True

    def complete(self, record: Fitting, stored: Fitting | None) -> None:
        if stored:  # a date that was read as an instant and sent back is still a date
            kept = {
                name for name in stored.plain_dates.split() if getattr(record, name) == getattr(stored, name)
            }
            record.plain_dates = " ".join(sorted({*record.plain_dates.split(), *kept}))

    def check_as(self, record: Fitting, stored: Fitting | None, actor: Actor) -> None:
        overlaps.refuse_overlap([Booking.of(record)], actor)
        if error := _scrapped(record):
            raise error

    def refusals(
        self, written: Sequence[tuple[Any, Any]], actor: Actor
    ) -> Iterator[tuple[int, ValidationError]]:
        fittings = [fitting for fitting, _stored in written]
        bookings = [Booking.of(each) for each in fittings]
        positions = {each.position_id: each.position for each in fittings}
        for index, other in overlaps.clashes_among(bookings).items():
            yield index, overlaps.refusal(bookings[index], other, actor, positions.get(other.position))
        yield from ((index, error) for index, each in enumerate(fittings) if (error := _scrapped(each)))

    def clash(self, values: Fields, other: Fields) -> ValidationError | None:
        if values.get("position_id") == other.get("position_id"):
            return None
        return ValidationError({"position": _("A unit cannot be in two places at once.")})

    def after_bulk_save(self, saved: Sequence[tuple[Fitting, Fitting | None]]) -> None:
        if saved:
            _refuse_race([Booking.of(fitting) for fitting, _stored in saved])

    def after_zone_change(self, former: tzinfo, zone: tzinfo) -> None:
        """A fitting stays as it is if its date would pass a time of day, its own or a neighbour's."""
        move = date_mover(former, zone)
        marks = dict(Fitting.objects.exclude(plain_dates="").values_list("pk", "plain_dates"))
        moved = []
        for each in overlaps.stored(Fitting.objects.exclude(plain_dates="")):
            start, end = (
                move(at) if at and name in marks[each.pk or 0] else at
                for name, at in zip(_TIMES, each[-2:], strict=True)
            )
            if start and (not end or end >= start):
                moved.append(each._replace(start=start, end=end))
        refused = overlaps.clashes_among(moved)
        rows = [(each.start, each.end, each.pk) for index, each in enumerate(moved) if index not in refused]
        set_times(Fitting, _TIMES, rows)


def _scrapped(fitting: Fitting) -> ValidationError | None:
    if fitting.removed_at or not (day := fitting.unit.scrapped_on):
        return None
    message = _("%(serial)s was scrapped on %(day)s.") % {"serial": fitting.unit, "day": day.isoformat()}
    return ValidationError({"serial": message})


UNITS = register_kind(
    UnitKind(
        "units",
        Unit,
        (
            Column("serial", Type.TEXT, required=True),
            Column("component", Type.NAME, required=True),
            Column("supplier", Type.NAME),
            Column("price", Type.NUMBER),
            Column("purchased_on", Type.DAY),
            Column("warranty_until", Type.LAST_DAY),
            Column("warranty_km", Type.KM),
            Column("initial_km", Type.KM),
            Column("scrapped_on", Type.DAY),
        ),
        key=("serial",),
        takes_attachments=True,
        hint=_("Tyres, engines and other units by serial number"),
    ),
    import_order=120,
)
FITTINGS = register_kind(
    FittingKind(
        "fittings",
        Fitting,
        (
            Column("serial", Type.STORED_NAME, required=True, stored_as="unit"),
            VEHICLE,
            Column("position", Type.NAME),
            Column("fitted_at", Type.START, required=True),
            Column("removed_at", Type.START),
            Column("removal", Type.CHOICE),
            Column("rebuilt", Type.FLAG),
        ),
        key=("vehicle", "unit", "fitted_at"),
        time_field="fitted_at",
        entered_with=Permission.ENTER,
        hint=_("Fittings: where each serial unit was, and when"),
    ),
    import_order=130,
)
