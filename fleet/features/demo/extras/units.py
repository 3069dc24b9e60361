"""Gives some vehicles' tyres serial numbers. The fittings follow the job lines, so no life changes."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from fleet.features.jobs.models import Job, JobLine
from fleet.features.parts.models import Component
from fleet.features.units.models import Fitting, Unit
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import add_records, save_record

_TYRE = "Tyre"
_VEHICLES, _SPARE = 16, 6
_RETREADING = timedelta(days=14)


def add_units(actor: Actor) -> None:
    if not (tyre := Component.objects.filter(name=_TYRE).first()):
        return
    replaced = JobLine.objects.filter(component=tyre, replaced=True).values("job__vehicle")
    follow_tyres(Vehicle.objects.filter(pk__in=replaced, retired_on=None).order_by("code")[:_VEHICLES], actor)
    add_records(
        [Unit(serial=f"TS-{number + 1}", component=tyre, price=430) for number in range(_SPARE)], actor
    )


def follow_tyres(vehicles: Iterable[Vehicle], actor: Actor) -> None:
    """Adds a fitting for each replaced tyre since the vehicle's last one. Worn tyres come back retreaded."""
    for vehicle in vehicles:
        stored = list(vehicle.fittings.filter(unit__component__name=_TYRE).order_by("fitted_at"))
        times = [at for each in stored for at in (each.fitted_at, each.removed_at) if at]
        lines = JobLine.objects.filter(job__vehicle=vehicle, component__name=_TYRE, replaced=True)
        lines = lines.filter(job__started_at__gt=max(times)) if times else lines
        if new := list(lines.select_related("job").order_by("job__started_at", "pk")):
            _add_fittings(
                vehicle, new, {each.position_id: each for each in stored if not each.removed_at}, actor
            )


def _add_fittings(
    vehicle: Vehicle, lines: list[JobLine], present: dict[int | None, Fitting], actor: Actor
) -> None:
    origin, units, fittings = new_origin(actor), [], []
    casings: list[tuple[datetime, Unit]] = []
    for line in lines:
        at = line.job.started_at
        if old := present.get(line.position_id):
            old.removed_at, old.removal = at, "failed" if line.job.type == Job.Type.FAILURE else "planned"
            if old.pk:
                save_record(old, actor, origin=origin)
            elif old.removal == "planned" and not old.rebuilt:
                casings.append((at + _RETREADING, old.unit))
        rebuilt = bool(casings) and casings[0][0] < at and "rear" in str(line.position)
        if rebuilt:
            unit = casings.pop(0)[1]
        else:
            unit = Unit(
                serial=f"TY-{line.pk:05}", component_id=line.component_id, supplier_id=line.supplier_id
            )
            unit.price, unit.purchased_on = line.cost, at.date()
            units.append(unit)
        present[line.position_id] = fitting = Fitting(
            unit=unit, vehicle=vehicle, position_id=line.position_id, fitted_at=at, rebuilt=rebuilt
        )
        fittings.append(fitting)
    for retreaded_at, casing in casings:  # never needed again
        casing.scrapped_on = (retreaded_at - _RETREADING).date()
    add_records(units, actor, origin=origin)
    for fitting in fittings:
        fitting.unit_id = fitting.unit.pk
    add_records(fittings, actor, origin=origin)
