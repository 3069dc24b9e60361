"""What the workshop needs to know of one vehicle: its parts, their ages and their last wear values."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from django.utils import timezone

from fleet.features.jobs.models import Job, JobLine
from fleet.features.meters.models import Review
from fleet.features.parts.layers import PARTS
from fleet.features.parts.models import Component, Position
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.units.models import Fitting
from fleet.features.units.selectors.states import Ages
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import Measurement, Parameter
from fleet.features.wear.points import wear_points
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import StaleMark
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.layers import METERS
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import DAY_S, known
from reliability_core.operations.plausibility import implausible_wear
from reliability_core.operations.wear import life_numbers
from reliability_core.power_law import used_fraction
from reliability_core.units.fittings import SAME_EVENT_WITHIN_S

_SAME_EVENT = timedelta(seconds=SAME_EVENT_WITHIN_S)


@dataclass(frozen=True)
class Place:
    component: Component
    position: Position | None

    def __str__(self) -> str:
        return f"{self.component}, {self.position}" if self.position else str(self.component)


@dataclass(frozen=True)
class InstalledPart:
    place: Place
    fitted_at: datetime | None  # None: no replacement is recorded
    meter: str
    age: float | None  # at the last good point


@dataclass(frozen=True)
class WearCell:
    parameter: Parameter
    position: Position | None
    last: Measurement | None  # of the part that is there now
    renewed: bool = False  # since it was last measured


class VehicleParts:
    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle, self.model_id = vehicle, vehicle.model_id or 0
        self._positions = Position.objects.in_bulk()

    @cached_property
    def places(self) -> list[Place]:
        log = PartLog()
        return [
            Place(component, self._positions.get(position_id))
            for component in Component.objects.all()
            for position_id in log.positions(component.pk, [self.model_id])[self.model_id]
        ]

    @cached_property
    def _last_fittings(self) -> dict[tuple[int | None, int], Fitting]:
        """By component and position."""
        own = self.vehicle.fittings.filter(fitted_at__lte=timezone.now()).select_related("unit")
        return {(each.unit.component_id, each.position_id or 0): each for each in own.order_by("fitted_at")}

    def installed(self) -> list[InstalledPart]:
        """On the odometer, or on engine hours if the vehicle has only those."""
        summaries = vehicle_summaries(self.vehicle.pk)
        if not len(summaries):
            return []
        meter = next((each for each in METERS if np.isfinite(summaries[each]["last"][0])), METERS[0])
        line, pages = summaries[meter][0], result_store.read_pages(PARTS, None, self.vehicle.pk)
        parts, ages = [], Ages()
        for place in self.places:
            rows = pages.get(place.component.pk, PARTS.new(0))
            rows = rows.compress(rows["replaced"] & (rows["position"] == getattr(place.position, "pk", 0)))
            original = line["observed_from_new"] or (
                line["counts_from_new"] and place.component.assume_original
            )
            born = rows[meter][-1] if len(rows) else 0.0 if original else np.nan
            fitted_at = time_of(rows["time"][-1]) if len(rows) else None
            age = known(line["last"] - born)
            fitting = self._last_fittings.get((place.component.pk, getattr(place.position, "pk", 0)))
            if fitting and not fitting.removed_at:
                fitted_at, age = fitting.fitted_at, ages.of(fitting.unit, ever_fitted=True)[meter]
            elif (
                fitting
                and fitting.removed_at
                and not (fitted_at and fitted_at > fitting.removed_at - _SAME_EVENT)
            ):
                fitted_at, age = None, None
            parts.append(InstalledPart(place, fitted_at, meter, age))
        return parts

    def wear_cells(self) -> list[WearCell]:
        """A cell for each parameter and position of the model, and for any other measured on the vehicle."""
        measured = self.vehicle.measurements.filter(time__lte=timezone.now()).exclude(
            value_review=Review.VOID
        )
        latest = {
            (each.parameter_id, each.position_id or 0): each
            for each in measured.select_related("parameter").order_by("time", "pk")
            if each.value_review
            or not implausible_wear(each.value, each.parameter.nominal, each.parameter.limit)
        }
        renewals = JobLine.objects.filter(
            job__vehicle=self.vehicle, job__started_at__lte=timezone.now(), replaced=True
        ).select_related("job")
        renewed_by = {
            (line.component_id, line.position_id or 0): line.job
            for line in renewals.order_by("job__started_at")
        }
        parameters = Parameter.objects.all()
        loose = result_store.read_pages(
            WEAR_POINTS, [each.pk for each in parameters if not each.component_id]
        )
        fitted_at = defaultdict(set)
        for place in self.places if parameters else ():
            fitted_at[place.component.pk].add(getattr(place.position, "pk", 0))
        cells, running = [], self._of_running_parts()
        for parameter in parameters:
            positions = {position for pk, position in latest if pk == parameter.pk}
            if parameter.component_id:
                positions |= fitted_at[parameter.component_id]
            else:
                rows = loose.get(parameter.pk, WEAR_POINTS.new(0))
                positions |= set(np.unique(rows["position"][rows["model"] == self.model_id]).tolist()) or {0}
            for position_id in sorted(positions):
                last = latest.get((parameter.pk, position_id))
                job = renewed_by.get((parameter.component_id, position_id))
                fitting = self._last_fittings.get((parameter.component_id, position_id))
                if fitting and not fitting.removed_at:
                    last, renewed = _last_of_unit(fitting, parameter, last), False
                elif last and fitting and fitting.removed_at and last.time < fitting.removed_at:
                    renewed = True
                elif last and last.pk in running:
                    renewed = not running[last.pk]
                else:
                    renewed = bool(last and job and _of_the_old_part(last, parameter, job))
                cells.append(
                    WearCell(parameter, self._positions.get(position_id), None if renewed else last, renewed)
                )
        return cells

    def _of_running_parts(self) -> dict[int, bool]:
        """By measurement, as residual life has it. Empty while the vehicle awaits its recompute."""
        if StaleMark.objects.filter(vehicle=self.vehicle).exists():
            return {}
        points = result_store.read(WEAR_POINTS, None, self.vehicle.pk)
        return dict(points[["measurement", "running"]].tolist())


def _last_of_unit(fitting: Fitting, parameter: Parameter, here: Measurement | None) -> Measurement | None:
    """`here` is the latest at its place, which may be newer than the stored results, or of another unit."""
    if here and here.time > fitting.fitted_at:
        return here
    own = fitting.unit.fittings.filter(fitted_at__lte=fitting.fitted_at).order_by("fitted_at")
    began = own.filter(rebuilt=True).last() or own[0]
    points = wear_points(parameter, fitting.vehicle_id)
    ids = points["measurement"][points["life"] == -began.pk][-1:].tolist()
    return Measurement.objects.select_related("parameter").filter(pk__in=ids).first()


def _of_the_old_part(measurement: Measurement, parameter: Parameter, job: Job) -> bool:
    """By its value alone, for a measurement that the stored results have not placed."""

    def span(time: datetime, date_only: bool) -> tuple[float, float]:
        return time.timestamp(), time.timestamp() + (DAY_S - 1) * date_only

    start, end = span(job.started_at, job.date_only)
    end = max(end, job.finished_at.timestamp() if job.finished_at else end)
    used = float(used_fraction(measurement.value, parameter.nominal, parameter.limit))
    values = (*span(measurement.time, measurement.date_only), used, start, end)
    return bool(life_numbers(*(np.array([value]) for value in values))[0] == 0)
