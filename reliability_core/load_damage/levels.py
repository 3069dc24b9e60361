"""The methods that read wear off a level: iron in the oil, and vibration. Each takes the daily means."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from reliability_core import power_law
from reliability_core.catalogue import InputError
from reliability_core.catalogue.conditions import ALWAYS, NEVER
from reliability_core.diagnostics.vibration import BIG_END_AMPLITUDES, BIG_END_CLEARANCES_MM
from reliability_core.load_damage.feed import Feed, Reading
from reliability_core.load_damage.tally import Collects
from reliability_core.operations.arrays import DAY_S, HOUR_S, Floats, Integers
from reliability_core.operations.line import Line
from reliability_core.text import Text

OIL_CHANGED_BELOW = 0.7  # of the iron in the sample before
_ALWAYS_NEEDED = {"when": ALWAYS, "required_when": ALWAYS}


class _Levels(Feed):
    collects = Collects.LEVELS

    def keys(self, first: Floats, second: Floats) -> Integers:
        return (first // DAY_S).astype(np.int64)


class OilIron(_Levels):
    method_name = "oil_iron_wear"
    supplied = ("sample_times_h", "sample_iron_ppm", "fuel_total_kg", "elapsed_time_h")
    changed = {"fuel_g_per_s": _ALWAYS_NEEDED, "oil_mass_kg": _ALWAYS_NEEDED}

    def prepare(self, inputs: Mapping[str, Any], unit: str, stress_unit: str | None) -> None:
        self.method.run(self.given | {"sample_times_h": [0, 1], "sample_iron_ppm": [0, 1]})

    def usable(self, values: Floats) -> Any:
        return values >= 0

    def read(self, classes: Floats, covered_s: float, engine_hours: Line) -> Reading:
        """The method is run on each fill of oil. Wear follows the iron measured, not the iron expected."""
        hours = engine_hours.estimated_at(classes[:, 1])
        if not (placed := np.isfinite(hours)).any():
            return Reading(reason="no_engine_hours")
        hours, firsts = np.unique(hours[placed], return_index=True)
        iron = classes[placed, 2][firsts]
        changes = np.flatnonzero(iron[1:] < OIL_CHANGED_BELOW * iron[:-1]) + 1
        fills = [fill for fill in np.split(np.arange(len(iron)), changes) if len(fill) > 1]
        if not fills:
            return Reading(reason="too_few_samples")
        observed_h = expected_h = 0.0
        for fill in fills:
            calculation = self.given | {
                "sample_times_h": hours[fill].tolist(),
                "sample_iron_ppm": iron[fill].tolist(),
            }
            result: Any = self.method.run(calculation)
            observed_h += np.ptp(hours[fill])
            expected_h += np.ptp(hours[fill]) * max(result.measured_to_expected, 0)
        figures = {name: getattr(result, name) for name in ("measured_iron_mg_per_h", "measured_to_expected")}
        if result.life_h is None:
            return Reading(None, calculation, figures, "no_calibration", observed_h * HOUR_S)
        reason = "" if expected_h else "no_trend"
        return Reading(expected_h / result.life_h, calculation, figures, reason, observed_h * HOUR_S)


class Vibration(_Levels):
    method_name, supplied = "vibration_clearance", ("amplitudes",)
    borrowed = {"residual_life": ("nominal_value",)}
    optional, runs_with_engine = ("nominal_value",), False
    changed = {
        "nominal_value": {
            "label": Text("Clearance when new"),
            "unit": "mm",
            "help": Text("If left empty: 0.15 for big ends, and otherwise the part's first clearance."),
            "required_when": NEVER,
        }
    }

    def prepare(self, inputs: Mapping[str, Any], unit: str, stress_unit: str | None) -> None:
        references = self.values["reference_amplitudes"]
        # Every tabulated calibration has a clearance for an amplitude of 200.
        trial: Any = self.method.run(
            self.given | {"amplitudes": [200 if references is None else references[0]]}
        )
        self.limit_mm, self.new_mm = trial.limit_mm, self.values["nominal_value"]
        if self.new_mm is None and self.values["calibration"] in BIG_END_AMPLITUDES:
            self.new_mm = BIG_END_CLEARANCES_MM[0]
        if None not in (self.limit_mm, self.new_mm) and not 0 <= self.new_mm < self.limit_mm:
            raise InputError("nominal_value", "Must lie between 0 and limit_clearance_mm.")

    def usable(self, values: Floats) -> Any:
        return values > 0

    def _run(self, amplitudes: Floats) -> Any:
        return self.method.run(self.given | {"amplitudes": amplitudes.tolist()})

    def _calibrated(self, classes: Floats) -> Floats:
        """Without earlier days outside the calibration. Such a last day is the method's to refuse."""
        with suppress(InputError):
            self._run(classes[:, 2])
            return classes
        kept = []
        for row in classes[:-1]:
            with suppress(InputError):
                self._run(row[2:])
                kept.append(row)
        return np.array([*kept, classes[-1]])

    def read(self, classes: Floats, covered_s: float, engine_hours: Line) -> Reading:
        _counts, times_s, amplitudes = self._calibrated(classes).T
        clearances = self._run(amplitudes).clearances_mm
        calculation, figures = (
            self.given | {"amplitudes": amplitudes.tolist()},
            {"clearance_mm": clearances[-1]},
        )
        if self.limit_mm is None:
            return Reading(None, calculation, figures, "no_limit")
        new_mm = clearances[0] if self.new_mm is None else self.new_mm
        if new_mm >= self.limit_mm:
            new_mm = 0.0
        used = power_law.used_fraction(clearances, new_mm, self.limit_mm)
        trend = (0.0, 0.0) if used[-1] >= 1 else _trend((times_s - times_s[-1]) / DAY_S, used)
        reason = "" if trend else "too_few_samples" if len(used) < 3 else "no_trend"
        return Reading(max(used[-1], 0.0), calculation, figures, reason, np.ptp(times_s), trend)


def _trend(days: Floats, used: Floats) -> tuple[float, float] | None:
    """Where the least-squares line reaches 1, if it rises by more than chance would make it at 5 %."""
    if len(days) < 3:
        return None
    slope, level = np.polyfit(days, used, 1)
    error = math.sqrt(
        np.square(used - level - slope * days).sum() / (len(days) - 2) / (len(days) * days.var())
    )
    if slope * np.ptp(days) < 1e-9 or slope < special.stdtrit(len(days) - 2, 0.95) * error:
        return None
    return float(power_law.time_to_limit(level, slope)), error / slope / math.log(10)
