"""The methods that sum damage: fatigue from a stress, and rupture from a temperature."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reliability_core.catalogue import InputError
from reliability_core.catalogue.conditions import ALWAYS, NEVER
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.fatigue.common import reduced_amplitude
from reliability_core.heat.rupture import LARGEST_EXPONENT
from reliability_core.heat.zhurkov import Metal
from reliability_core.load_damage.feed import Feed, Reading, mpa_per
from reliability_core.load_damage.tally import Collects
from reliability_core.operations.arrays import HOUR_S, Floats, Integers
from reliability_core.operations.line import Line
from reliability_core.text import Text

_CELSIUS, _FAHRENHEIT = (1.0, 273.15), (5 / 9, 459.67 * 5 / 9)
_TO_KELVIN = {
    **dict.fromkeys(("", "k", "к", "kelvin"), (1.0, 0.0)),
    **dict.fromkeys(("c", "с", "℃", "celsius"), _CELSIUS),
    **dict.fromkeys(("f", "℉", "fahrenheit"), _FAHRENHEIT),
}
_HARMLESS_LOG_LIFE = 60  # ln of the periods in 300,000 years


def _steps(values: Floats, width: Any) -> Integers:
    """Classes of a relative width, numbered from 1 to below 2**16."""
    return np.asarray(np.log(np.clip(values, 0.1, 1e12) / 0.1) // width + 1).astype(np.int64)


class Fatigue(Feed):
    method_name, collects = "fatigue_damage", Collects.CYCLES
    supplied = (
        *("amplitudes_mpa", "counts", "means_mpa", "cycles_per_time", "elapsed_time"),
        *("amplitude_mean_mpa", "amplitude_std_mpa", "amplitude_max_mpa"),
    )
    borrowed = {"rainflow_count": ("scale_mpa_per_unit", "min_range_mpa")}
    changed = {
        "mean_stress_sensitivity": {"when": ALWAYS},
        "mean_stress_rule": {"when": ALWAYS},
    }

    def prepare(self, inputs: Mapping[str, Any], unit: str, stress_unit: str | None) -> None:
        if (scale := inputs.get("scale_mpa_per_unit", mpa_per(unit))) is None:
            raise InputError(
                "scale_mpa_per_unit",
                Text("Is required, since the signal is in {unit}, not in MPa.", unit=unit),
            )
        self.scale = float(scale)

    def _above_gate(self, amplitudes: Floats) -> Any:
        return at_least(2 * amplitudes * self.scale, self.values["min_range_mpa"])

    def keys(self, first: Floats, second: Floats) -> Integers:
        """No class straddles a limit at which the method treats cycles differently."""
        limit, amplitudes = self.values["endurance_limit_mpa"], first * self.scale
        reduced = reduced_amplitude(amplitudes, second * self.scale, self.values["mean_stress_sensitivity"])
        kept, upper = self._above_gate(first), ~at_most(reduced, limit / 2)
        counted = at_least(reduced, self.values["threshold_ratio"] * limit)
        largest = kept & (
            reduced == reduced.max(initial=0, where=kept)
        )  # the corrected rule needs it exactly
        keys = _steps(reduced, np.where(counted, 0.01, 0.05))
        if self.values["mean_stress_rule"] == "averaged":
            keys += (counted * _steps(amplitudes, 0.01)) << 16
        return np.asarray((keys << 4) + 8 * kept + 4 * upper + 2 * counted + largest)

    def read(self, classes: Floats, covered_s: float, engine_hours: Line) -> Reading:
        counts, amplitudes, means = classes[self._above_gate(classes[:, 1])].T
        if not len(counts):
            return Reading(0.0, reason="no_damage")
        calculation = self.given | {
            "amplitudes_mpa": (amplitudes * self.scale).tolist(),
            "means_mpa": (means * self.scale).tolist(),
            "counts": (counts * HOUR_S / covered_s).tolist(),
            "elapsed_time": covered_s / HOUR_S,
        }
        result: Any = self.method.run(calculation)
        figures = {"cycles": counts.sum(), "damaging_cycles": result.counted_share * counts.sum()}
        return Reading(result.life_used, calculation, figures, "no_damage" * result.unlimited_life)


class Rupture(Feed):
    method_name, collects, takes_stress = "rupture_life", Collects.DWELLS, True
    bridged_s = 300.0  # a temperature is often sent only when it changes
    supplied = ("temperatures_k", "time_shares")
    optional = ("stresses_mpa",)
    changed = {
        "stresses_mpa": {
            "help": Text("One fixed stress. Leave it empty if a signal measures the stress."),
            "table": "",
            "one_for_all": True,
            "required_when": NEVER,
        }
    }

    def prepare(self, inputs: Mapping[str, Any], unit: str, stress_unit: str | None) -> None:
        bare = unit.lower().replace("degrees", "").replace("deg", "").strip(" °º.")
        if bare not in _TO_KELVIN:
            raise InputError(
                "signal", Text("Must be a temperature in K, °C or °F, not in {unit}.", unit=unit)
            )
        self.to_kelvin = _TO_KELVIN[bare]
        self.metal = Metal(*(self.values[name] for name in self.method.inputs.parameters[:2]))
        fixed = self.values["stresses_mpa"]
        if stress_unit is None:
            if fixed is None or len(fixed) != 1:
                raise InputError("stresses_mpa", "Give one fixed stress, or choose a stress signal.")
            self.metal.check_bears(fixed[0], "stresses_mpa")
            self.to_mpa = 0.0, float(fixed[0])
        elif fixed is not None:
            raise InputError("stresses_mpa", "Give a fixed stress or a stress signal, not both.")
        elif (scale := mpa_per(stress_unit)) is None:
            raise InputError(
                "stress_signal",
                Text("Must be a stress, such as in MPa, not in {stress_unit}.", stress_unit=stress_unit),
            )
        else:
            self.to_mpa = scale, 0.0

    def usable(self, values: Floats) -> Any:
        return values * self.to_kelvin[0] + self.to_kelvin[1] > 0

    def _duty(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """The equation has no credit for compression, so that counts as no stress."""
        kelvin = np.maximum(first * self.to_kelvin[0] + self.to_kelvin[1], 1)
        return np.maximum(second * self.to_mpa[0] + self.to_mpa[1], 0), kelvin

    def keys(self, first: Floats, second: Floats) -> Integers:
        """States of equal life lie on a straight line, so a class's mean state has that life too."""
        log_lives = self.metal.log_life(*self._duty(first, second))
        harmless = log_lives > _HARMLESS_LOG_LIFE
        return np.asarray(
            4 * _steps(log_lives, np.where(harmless, 0.01, 0.002)) + 2 * harmless + (second < 0)
        )

    def read(self, classes: Floats, covered_s: float, engine_hours: Line) -> Reading:
        stresses, kelvin = self._duty(classes[:, 1], classes[:, 2])
        if not (harms := self.metal.log_life(stresses, kelvin) < LARGEST_EXPONENT).any():
            return Reading(0.0, reason="no_damage")
        hours = classes[harms, 0] / HOUR_S
        calculation = self.given | {
            "stresses_mpa": stresses[harms].tolist(),
            "temperatures_k": kelvin[harms].tolist(),
            "time_shares": hours.tolist(),
        }
        result: Any = self.method.run(calculation)
        return Reading(hours.sum() / result.life_h, calculation, {"life_h": result.life_h})
