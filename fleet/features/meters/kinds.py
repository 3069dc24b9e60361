from collections.abc import Callable
from datetime import tzinfo
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _

from fleet.features.meters.matching import NewReading, Outcome, plan_readings, stored_readings
from fleet.features.meters.models import HeldReading, MeterChange, Reading, Source
from fleet.features.meters.services import store_readings
from fleet.features.meters.sources import change_source
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.fields import Meter
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.records.kinds import (
    TIME,
    VEHICLE,
    Column,
    EntryOutcome,
    Fields,
    Kind,
    NameList,
    Type,
    register_kind,
    register_names,
)
from fleet.records.lookup import Lookup
from fleet.records.services import save_record
from fleet.records.validation import check_scope, check_values
from fleet.records.zone_change import date_mover, move_dates

METER_VALUES = (Column("odometer_km", Type.KM), Column("engine_hours", Type.NUMBER))
METER_REVIEWS = (
    Column("odometer_review", Type.CHOICE, review_of=("odometer_km",)),
    Column("hours_review", Type.CHOICE, review_of=("engine_hours",)),
)
OWN_ZERO = Column("source_own_zero", Type.FLAG)

# Each gives the ids of sources that someone limited to depots must not see.
HIDDEN_SOURCES: Registry[Callable[[Actor], QuerySet[Any, Any]]] = Registry("kinds")

_OUTCOMES = {Outcome.REPEATED: EntryOutcome.REPEATED, Outcome.HELD: EntryOutcome.HELD}


def _name_source(record: Reading) -> None:
    if record.source_id is None:
        record.source = Lookup().find(Source, "")


class ReadingKind(Kind):
    file_columns = (OWN_ZERO,)
    has_checkpoints = True

    def complete(self, record: Reading, stored: Reading | None) -> None:
        super().complete(record, stored)
        _name_source(record)
        if record.date_only and record.time and record.vehicle_id:
            record.place_on_date(stored.time if stored else None)

    def enter(self, record: Reading, actor: Actor) -> tuple[Reading, EntryOutcome]:
        _name_source(record)
        check_values(record)
        check_scope(actor, record)
        Vehicle.objects.select_for_update(no_key=True).get(pk=record.vehicle_id)
        sent = NewReading(*(getattr(record, name) for name in NewReading._fields))
        plan = plan_readings([sent], stored_readings([sent]))
        if plan.new:
            return save_record(record, actor), EntryOutcome.ADDED
        stored = Reading.objects.get(vehicle=record.vehicle, time=plan.keys[0][1], source=record.source)
        (outcome,) = store_readings([sent], new_origin(actor))
        return stored, _OUTCOMES.get(outcome, EntryOutcome.ADDED)

    def to_file(self, record: Reading, fleet: FleetSettings) -> dict[str, Any]:
        return {OWN_ZERO.name: record.source.own_zero}

    def after_zone_change(self, former: tzinfo, zone: tzinfo) -> None:
        on_a_date = Reading.objects.filter(date_only=True, **{name: OuterRef(name) for name in self.key})
        held = HeldReading.objects.filter(Exists(on_a_date))
        move_dates(held, "time", date_mover(former, zone), ["vehicle", "source", "meter", "value"])
        super().after_zone_change(former, zone)

    def after_undo(self, origins: QuerySet[Any]) -> None:
        """The import's conflicting values go. Another's, if the reading it met has gone, takes its place."""
        HeldReading.objects.filter(origin__in=origins).delete()
        reading = Reading.objects.filter(**{name: OuterRef(name) for name in self.key})
        for held in list(HeldReading.objects.filter(~Exists(reading), dismissed=False).order_by("pk")):
            values = (held.value, None) if held.meter == Meter.KM else (None, held.value)
            held.delete()
            store_readings([NewReading(held.vehicle_id, held.time, held.source_id, *values)], held.origin)


class MeterChangeKind(Kind):
    file_columns = ()  # no two are equal

    def clash(self, values: Fields, other: Fields) -> ValidationError | None:
        if any(values.get(name) is not None and other[name] is not None for name in ("old_km", "old_hours")):
            return ValidationError({"time": _("This meter already has a change at that time.")})
        return None

    def check_against_others(self, record: MeterChange) -> None:
        try:
            record.validate_constraints()
        except ValidationError as error:
            raise ValidationError({"time": error.message_dict[NON_FIELD_ERRORS]}) from None


class SourceList(NameList):
    def visible_to(self, actor: Actor) -> QuerySet[Source]:
        sources = Source.objects.exclude(name="")  # that one stands for "none", and is nobody's to rename
        for hidden in HIDDEN_SOURCES.values() if actor.depot_ids is not None else ():
            sources = sources.exclude(pk__in=hidden(actor))
        return sources

    def before_edit(self, named: Source, stored: Source, actor: Actor) -> None:
        change_source(stored, actor, own_zero=named.own_zero)


register_kind(
    MeterChangeKind(
        "meter_changes",
        MeterChange,
        (
            VEHICLE,
            TIME,
            Column("old_km", Type.KM),
            Column("new_km", Type.KM),
            Column("old_hours", Type.NUMBER),
            Column("new_hours", Type.NUMBER),
        ),
        time_field="time",
    ),
    import_order=50,
)
READINGS = register_kind(
    ReadingKind(
        "readings",
        Reading,
        (VEHICLE, TIME, *METER_VALUES, Column("source", Type.NAME), *METER_REVIEWS),
        key=("vehicle", "time", "source"),
        hint=_("Meter readings, such as a fuel-card export"),
        time_field="time",
    ),
    import_order=60,
)
register_names(
    SourceList(
        "sources",
        Source,
        _("Dashboards, trackers and fuel cards."),
        fields=("name", "own_zero"),
        added_by_anyone=False,
    ),
    order=60,
)
