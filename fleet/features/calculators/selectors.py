"""The inputs of the calculators, taken from the records. Distances are in the fleet's own unit."""

import math
from typing import Any

import numpy as np

from fleet.features.parts.selectors.life import ComponentLife
from fleet.features.wear.forecasting.paths import MeasuredLives
from fleet.features.wear.models import Parameter
from fleet.results.selection import Selection
from reliability_core.laws import Law
from reliability_core.operations.arrays import Integers
from reliability_core.power_law import used_fraction

Inputs = dict[str, Any]

MOST_LIVES = 1000
MOST_READINGS = 200
MOST_PATHS = 15


def _shown_per_stored(selection: Selection, meter: str) -> float:
    return 1 / selection.fleet.km_per_unit if meter == "km" else 1.0


def _short(value: float) -> float:
    return float(f"{value:.6g}")


def life_fit(life: ComponentLife, law: str) -> Inputs:
    """Rounded outwards, so that every entry stays below its age."""
    factor = 10 * _shown_per_stored(life.selection, life.selection.meter)
    ages = life.thinned(MOST_LIVES).items()
    return {"law": law} | {
        name: (np.floor if name.endswith("entries") else np.ceil)(each * factor) / 10 for name, each in ages
    }


def inspection_interval(law: Law, selection: Selection) -> Inputs:
    factor = _shown_per_stored(selection, selection.meter)
    scalings = {"scale": factor, "mean": factor, "std": factor, "rate": 1 / factor}
    values = {name: value * scalings.get(name, 1) for name, value in law.parameters.items()}
    if "log_mean" in values:
        values["log_mean"] += math.log(factor)
    return {"law": law.name} | {name: _short(value) for name, value in values.items()}


def sample_size(law: Law, selection: Selection) -> Inputs:
    factor = _shown_per_stored(selection, selection.meter)
    return {"mean": _short(law.mean * factor), "std": _short(law.std * factor)}


class WearInputs:
    """For one parameter. A part is an index of its lives; None means that the records lack something."""

    def __init__(self, selection: Selection, parameter: Parameter) -> None:
        self.parameter, self.lives = parameter, MeasuredLives(parameter)
        self.factor = _shown_per_stored(selection, parameter.meter)
        self.last = self.lives.last
        self.chosen = selection.covers(self.last)
        self.used = used_fraction(self.last["value"], parameter.nominal, parameter.limit)

    def part_at(self, vehicle_id: int, position_id: int) -> int | None:
        last = self.last
        found = last["running"] & (last["vehicle"] == vehicle_id) & (last["position"] == position_id)
        return int(found.argmax()) if found.any() else None

    def most_worn(self) -> int | None:
        """Of the running parts of known age that are short of the limit."""
        found = self.chosen & self.last["running"] & (self.last["age"] > 0) & (self.used < 1)
        return int(np.where(found, self.used, -np.inf).argmax()) if found.any() else None

    def diagnostic_limits(self, part: int | None = None) -> Inputs | None:
        """The sound readings are the latest of each running part that is short of the limit."""
        readings = self.last["value"][
            _sampled(self.chosen & self.last["running"] & (self.used < 1), MOST_READINGS)
        ]
        if len(np.unique(readings)) < 2:
            return None
        side = "upper" if self.parameter.limit > self.parameter.nominal else "lower"
        judged = {} if part is None else {"value": float(self.last["value"][part])}
        return {"readings": readings, "side": side, **judged}

    def permissible_wear(self, part: int | None) -> Inputs | None:
        """The time to the next repair is the usual gap between measurements."""
        if part is None or not (self.used[part] > 0 and self.last["age"][part] > 0):
            return None
        allowed, age = abs(self.parameter.limit - self.parameter.nominal), float(self.last["age"][part])
        gaps = np.delete(np.diff(self.lives.points["at"]), self.lives.starts[1:] - 1)
        gap = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else age
        return {
            "limit_wear_mm": _short(allowed),
            "measured_wear_mm": _short(allowed * self.used[part]),
            "elapsed_time": _short(age * self.factor),
            "repair_interval": _short(gap * self.factor),
        }

    def forecast(self, part: int | None) -> Inputs | None:
        if part is None or not self.last["age"][part] > 0:
            return None
        others = self.chosen & (self.last["age"] > 0) & (np.arange(len(self.last)) != part)
        finished = others & ~self.last["running"]
        return {
            "nominal": self.parameter.nominal,
            "limit": self.parameter.limit,
            "exponent": self.lives.exponent,
            "unit": self._path(part),
            "history": [
                self._path(life) for life in _sampled(finished if finished.any() else others, MOST_PATHS)
            ],
        }

    def _path(self, life: int) -> Inputs:
        points = self.lives.points_of(life)
        points = points.take(np.argsort(points["age"], kind="stable"))
        points = points[:: -1 - len(points) // MOST_READINGS][::-1]
        return {"times": np.round(points["age"] * self.factor, 1), "values": points["value"]}


def _sampled(chosen: Any, most: int) -> Integers:
    indexes = np.flatnonzero(chosen)
    return indexes[:: 1 + (len(indexes) - 1) // most or 1]
