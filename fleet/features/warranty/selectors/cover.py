"""Which warranties cover one job. It reads the records, since the job may have been entered this moment."""

from datetime import timedelta, tzinfo
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet

from fleet.features.jobs.models import Job
from fleet.features.parts.selectors.unit_ages import unit_ages
from fleet.features.units.models import Fitting, Unit
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end
from fleet.results.layers import _layer, _numbers
from fleet.results.meter_lines import meter_line
from fleet.results.vehicles import vehicle_summaries
from reliability_core.warranty import is_covered

# One page. A row for each vehicle that has a warranty, with the two values of `limits_of`.
WARRANTIES = _layer("warranties", *_numbers("until", "km"))


def limits_of(covered: Vehicle | Unit, zone: tzinfo) -> tuple[float, float]:
    day, km = covered.warranty_until, covered.warranty_km
    return day_end(day, zone).timestamp() if day else np.nan, np.nan if km is None else km


def units_with_warranty() -> QuerySet[Unit]:
    return Unit.objects.exclude(warranty_until=None, warranty_km=None)


def warranties_of(job: Job, zone: tzinfo) -> list[Vehicle | Unit]:
    """The vehicle, and the units of the job's parts that were on it, as far as they are under warranty."""
    at, found = job.started_at.timestamp(), list[Any]()
    limits = limits_of(job.vehicle, zone)
    if is_covered(at, np.nan, *limits) and is_covered(at, _lifetime_km(job), *limits):
        found.append(job.vehicle)
    # A removal may be dated by its day alone.
    was_on = Q(removed_at=None) | Q(removed_at__gt=job.started_at - timedelta(days=1))
    fittings = Fitting.objects.filter(
        was_on, vehicle=job.vehicle_id, fitted_at__lt=job.started_at, unit__in=units_with_warranty()
    )
    places = set(job.lines.values_list("component", "position"))
    for fitting in fittings.select_related("unit"):
        unit = fitting.unit
        if places & {(unit.component_id, fitting.position_id), (unit.component_id, None)}:
            ages = unit_ages(unit.component_id)
            age = np.append(ages["total"][ages["fitting"] == fitting.pk], np.nan)[0]
            found += [unit] if is_covered(at, age + (unit.initial_km or 0), *limits_of(unit, zone)) else []
    return found


def _lifetime_km(job: Job) -> float:
    """At least. The job's own odometer may not be on the stored line yet."""
    known = [job.odometer_km]
    if vehicle_summaries(job.vehicle_id)["km"]["counts_from_new"].any():
        line, at = meter_line(job.vehicle_id, "km"), job.started_at.timestamp()
        reached = float(line.reached(at))
        known = [reached] if line.observes(np.array([at]))[0] else [reached, job.odometer_km]
    return max((each for each in known if each is not None), default=np.nan)
