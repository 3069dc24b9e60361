"""The failure laws of a shaft and its plain bearing, as cumulative hazards of their stresses."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_core.catalogue.rounding import at_least
from reliability_core.laws import Weibull


@dataclass(frozen=True)
class Shaft:
    min_limit_mpa: float
    scale_mpa: float
    shape: float
    size_factor: float  # endangered volume and temperature together

    def hazard(self, stress_mpa: float) -> float:
        law = Weibull(self.shape, self.scale_mpa, self.min_limit_mpa)
        return 0.0 - self.size_factor * law.log_reliability(stress_mpa)

    def limit_mpa(self, hazard: float) -> float:
        if hazard <= 0:
            return 0.0
        return self.min_limit_mpa + self.scale_mpa * (hazard / self.size_factor) ** (1 / self.shape)


@dataclass(frozen=True)
class Bearing:
    destruction_mpa: float
    thermal_stress_mpa: float
    shape: float
    size_factor: float

    def destroyed_by(self, friction_mpa: float) -> bool:
        return at_least(friction_mpa, self.destruction_mpa)

    def hazard(self, friction_mpa: float) -> float:
        if friction_mpa == 0:
            return 0.0
        if self.destroyed_by(friction_mpa):
            return math.inf
        return self.size_factor * np.power(
            self.thermal_stress_mpa / (self.destruction_mpa - friction_mpa), self.shape
        )

    def limit_mpa(self, hazard: float) -> float:
        if hazard <= 0:
            return 0.0
        return max(
            self.destruction_mpa
            - self.thermal_stress_mpa * np.power(self.size_factor / hazard, 1 / self.shape),
            0.0,
        )


def pair_outputs(
    shaft: Shaft,
    bearing: Bearing,
    stress_mpa: float,
    friction_mpa: float,
    interaction: float,
    reliability: float,
) -> dict[str, Any]:
    """The failure probabilities at the operating point, and each element's limit alone and in the pair."""
    shaft_hazard, bearing_hazard = shaft.hazard(stress_mpa), bearing.hazard(friction_mpa)
    alone, together = -math.log(reliability), -math.log1p(-(1 - reliability) / interaction)
    either = min(-interaction * math.expm1(-shaft_hazard - bearing_hazard), 1.0)
    return {
        "shaft_failure_probability": -math.expm1(-shaft_hazard),
        "bearing_failure_probability": -math.expm1(-bearing_hazard),
        "failure_probability": 1.0 if bearing.destroyed_by(friction_mpa) else either,
        "shaft_limit_alone_mpa": shaft.limit_mpa(alone),
        "bearing_limit_alone_mpa": bearing.limit_mpa(alone),
        "shaft_limit_with_friction_mpa": shaft.limit_mpa(together - bearing_hazard),
        "bearing_limit_with_stress_mpa": bearing.limit_mpa(together - shaft_hazard),
    }
