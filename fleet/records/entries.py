"""Records that are sent one at a time, and may continue a stored one."""

from collections import Counter
from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.names import Depot, find_twin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.kinds import EntryOutcome, Kind
from fleet.records.lookup import Lookup, find_named, known_spelling
from fleet.records.rows import apply_row, read_row, to_row, version_of
from fleet.records.services import save_record, save_row
from fleet.records.validation import check_values


@transaction.atomic
def enter_row(kind: Kind, row: Mapping[str, Any], actor: Actor) -> tuple[Any, EntryOutcome]:
    """Adds a record. Under a stored reference or component, the row's values and lines join that record."""
    actor.require(kind.entered_with)
    zone, lookup = FleetSettings.load().zone, Lookup(known_vehicles(actor))
    record = kind.model()
    lines = apply_row(record, row, zone, lookup)
    if entered := kind.enter(record, actor):
        return entered
    stored = _continued(kind, record, actor)
    if stored is None:
        return save_record(record, actor, lines=lines), EntryOutcome.ADDED

    version = version_of(stored)
    given = read_row(kind.columns, row, zone)
    blank = {name for name, value in given.items() if value is None}  # they erase nothing
    apply_row(stored, {name: row[name] for name in row.keys() - blank - {"lines", *kind.key}}, zone, lookup)
    if lines:
        check_values(stored, lines)
        lines = _joined_lines(stored, lines, zone)
    save_record(stored, actor, lines=lines or None, version=version)
    return stored, EntryOutcome.REPEATED if version_of(stored) == version else EntryOutcome.ADDED


@transaction.atomic
def edit_vehicle(vehicle: Vehicle, row: Mapping[str, Any], actor: Actor, *, depot_today: str | None) -> None:
    """Edits a vehicle and, unless it is there already, transfers it to `depot_today`."""
    today = FleetSettings.load().today
    present = vehicle.depot_on(today)
    depot_today = depot_today and known_spelling(Depot, depot_today)
    if present is None and depot_today and not row.get("depot"):  # its first depot is no move
        save_row(vehicle, {**row, "depot": depot_today}, actor)
        return
    save_row(vehicle, row, actor)
    if depot_today == (present.name if present else None):
        return
    if depot_today is None:
        raise ValidationError({"depot": _("Name the depot that the vehicle moves to.")})
    if getattr(vehicle.depot_on(today), "name", None) != depot_today:
        transfer = vehicle.transfers.filter(date=today).first() or Transfer(vehicle=vehicle, date=today)
        try:
            transfer.depot = Lookup().find(Depot, depot_today)
        except ValidationError as error:
            raise ValidationError({"depot": error}) from None
        save_record(transfer, actor)


def _continued(kind: Kind, record: Any, actor: Actor) -> Any:
    if not kind.line_model and "reference" not in kind.key:
        return None
    key = {name: getattr(record, name, None) for name in kind.key}
    if not all(key.values()):
        return None
    records = kind.visible_to(actor)
    if kind.is_named:
        key = {"pk": getattr(find_named(kind.model.objects.all(), str(key[kind.key[0]])), "pk", None)}
    elif kind.has_vehicle:  # the second sender of one job's lines waits for the first
        Vehicle.objects.select_for_update(no_key=True).get(pk=record.vehicle_id)
        if "reference" in key:
            own = records.filter(vehicle=record.vehicle_id)
            key["reference"] = find_twin(own, "reference", record.reference) or record.reference
    return records.select_for_update(of=["self"], no_key=True).filter(**key).first()


def _joined_lines(stored: Any, sent: list[Any], zone: tzinfo) -> list[Any]:
    """A line that the record has already is a repeat, so that a sender may safely try again."""
    lines = list(stored.lines.all())
    unmatched = Counter(tuple(line.values()) for line in to_row(stored, zone)["lines"])
    for line, values in zip(sent, to_row(stored, zone, sent)["lines"], strict=True):
        unmatched[key := tuple(values.values())] -= 1
        if unmatched[key] < 0:
            lines.append(line)
    return lines
