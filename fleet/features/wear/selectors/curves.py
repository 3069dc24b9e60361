"""One vehicle's meter and wear, as curves to draw."""

from dataclasses import dataclass

import numpy as np

from fleet.features.wear.points import wear_points
from fleet.features.wear.selectors.residual_life import ResidualLife, ResidualLives
from fleet.results.layers import BY_DAYS, Rows
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Floats
from reliability_core.power_law import path_to_limit

_FORECAST_POINTS = 25


@dataclass(frozen=True)
class WearCurve:
    """A running life's measurements, and where they are heading, against lifetime distance.

    For a life that is counted in days, `at` and `now_at` are days since 1970.
    """

    life: ResidualLife
    points: Rows
    now_at: float  # where the remaining life counts from

    def forecast(self) -> tuple[Floats, Floats] | None:
        if self.life.remaining is None or not (along := self._along(self.life.remaining)).size:
            return None
        return along, self._path(along, self.life.remaining)

    def band(self) -> tuple[Floats, Floats, Floats] | None:
        """Distances, and the lower and upper value there: the paths to the earliest and the latest limit."""
        soonest, latest = self.life.remaining_lower, self.life.remaining_upper
        if soonest is None or latest is None or not (along := self._along(latest)).size:
            return None
        along = np.union1d(along, [max(self.now_at + soonest, along[0])])
        paths = self._path(along, soonest), self._path(along, latest)
        return along, np.minimum(*paths), np.maximum(*paths)

    @property
    def placed(self) -> Rows:
        return self.points.compress(np.isfinite(self.points["at"]))

    def _along(self, remaining: float) -> Floats:
        end = self.now_at + remaining
        if not len(self.placed) or self.life.used_fraction >= 1 or not end > self.placed["at"][-1]:
            return np.empty(0)
        return np.linspace(self.placed["at"][-1], end, _FORECAST_POINTS)

    def _path(self, along: Floats, remaining: float) -> Floats:
        parameter, last = self.life.parameter, self.placed[-1]
        return path_to_limit(
            along - last["at"],
            reading=last["value"],
            limit_after=self.now_at + remaining - last["at"],
            nominal=parameter.nominal,
            limit=parameter.limit,
            exponent=self.life.exponent,
        )


def wear_curves(selection: Selection) -> list[WearCurve]:
    """Soonest first. There are none once the vehicle has retired, or left the selection's depots."""
    lives = ResidualLives(selection, any_meter=True, or_days=True)[:]
    pages = {each: wear_points(each, selection.vehicle_id) for each in {life.parameter for life in lives}}
    curves = []
    for life in lives:
        rows = pages[life.parameter]
        points = rows.compress(rows["running"] & (rows["position"] == life.position_id))
        if life.meter == BY_DAYS:
            points["at"] = points["day"]
        curves.append(WearCurve(life, points, life.now_at))
    return curves
