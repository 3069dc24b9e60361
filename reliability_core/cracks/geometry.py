"""The stress intensity of a crack in each shape of part (Grabar 1999, table 8.1, corrected)."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.optimize import brentq

from reliability_core.catalogue import (
    Caveat,
    Input,
    InputError,
    Positive,
    number,
    option,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.laws import Values
from reliability_core.text import Text

MM_PER_M = 1000
SQRT_PI = math.sqrt(math.pi)
FACTOR_CEILING = 100  # above every geometry factor within its range
CONSTANT_FACTORS = {"infinite_plate": 1.0, "edge_half_plane": 1.12}
POLYNOMIALS = {
    "edge_strip": np.array([1.99, -0.41, 18.70, -38.48, 53.85]) / SQRT_PI,
    "centre_strip": np.array([1, 0.128, -0.288, 1.525]),
    "bend_beam": np.array([1.93, -3.07, 14.53, -25.1, 25.8]) / SQRT_PI,
    "compact": np.array([29.6, -185, 655, -1017, 639]) / SQRT_PI,
}
BAR_DEPTHS = (0, 0.03, 0.05, 0.1, 0.2, 0.4)
BAR_NET_FACTORS = (1.99, 1.88, 1.82, 1.66, 1.41, 1.01)
DEPTH_RANGES = {
    "edge_strip": (0, 0.7),
    "centre_strip": (0, 0.7),
    "round_bar": (0, 0.4),
    "bend_beam": (0, 0.6),
    "compact": (0.3, 0.7),
}
LABELS = {
    "infinite_plate": "Through crack in a wide plate",
    "edge_half_plane": "Edge crack in a wide plate",
    "edge_strip": "Edge crack in a strip",
    "centre_strip": "Centre crack in a strip",
    "round_bar": "Ring crack in a round bar",
    "bend_beam": "Edge crack in a beam in three-point bending",
    "compact": "Compact specimen",
}
STRESS_HELP = (
    "Gross tension. With force P, thickness t and width b: 6P/(t b) for the beam, P/(t b) if compact."
)

Geometry = Annotated[
    Literal[
        "infinite_plate", "edge_half_plane", "edge_strip", "centre_strip", "round_bar", "bend_beam", "compact"
    ],
    Input("Geometry", labels=LABELS),
]
Width = Annotated[
    Positive,
    Input(
        "Width",
        "mm",
        "Half the width for a centre crack, a bar's radius, a beam's height; if compact, from the load line.",
        when=option("geometry", *DEPTH_RANGES),
        tolerated=True,
    ),
]
Crack = Annotated[
    Positive, Input("Crack size", "mm", "The depth; half the length of a through or centre crack.")
]


def intensity_of(crack_mm: Values, stress_mpa: float, factor: Values) -> Values:
    return factor * stress_mpa * np.sqrt(math.pi / MM_PER_M * crack_mm)


def crack_mm_at(intensity: Values, stress_mpa: float, factor: float) -> Values:
    """The crack with this stress intensity, where the geometry factor is constant."""
    return MM_PER_M / math.pi * np.square(intensity / (factor * stress_mpa))


@dataclass(frozen=True)
class CrackedPart:
    geometry: str
    width_mm: float
    stress_mpa: float

    @property
    def constant_factor(self) -> float | None:
        return CONSTANT_FACTORS.get(self.geometry)

    @property
    def range_mm(self) -> tuple[float, float]:
        if self.constant_factor:
            return 0.0, math.inf
        low, high = DEPTH_RANGES[self.geometry]
        return low * self.width_mm, high * self.width_mm

    @property
    def kinks_mm(self) -> list[float]:
        return [depth * self.width_mm for depth in BAR_DEPTHS] if self.geometry == "round_bar" else []

    def factor(self, crack_mm: Values) -> Values:
        if self.constant_factor:
            return self.constant_factor
        depth = crack_mm / self.width_mm
        if self.geometry == "round_bar":
            return np.interp(depth, BAR_DEPTHS, BAR_NET_FACTORS) / ((1 - depth) ** 2 * SQRT_PI)
        return polyval(depth, POLYNOMIALS[self.geometry])

    def intensity(self, crack_mm: Values) -> Values:
        return intensity_of(crack_mm, self.stress_mpa, self.factor(crack_mm))

    def check_crack(self, crack_mm: float, field: str, is_detectable: bool = False) -> None:
        low, high = self.range_mm
        if not (at_least(crack_mm, low) and at_most(crack_mm, high)):
            sizes = {"size": number(crack_mm), "least": number(low), "most": number(high)}
            raise InputError(
                field,
                Text(
                    "The detectable crack, {size} mm, must be within {least}-{most} mm for this geometry "
                    "and width.",
                    **sizes,
                )
                if is_detectable
                else Text(
                    "The crack, {size} mm, must be within {least}-{most} mm for this geometry and width.",
                    **sizes,
                ),
            )

    def critical_crack(self, toughness: float) -> tuple[float, bool]:
        """The crack in mm at which the part breaks, and whether that is only a lower bound."""
        if self.constant_factor:
            return crack_mm_at(toughness, self.stress_mpa, self.constant_factor), False
        low, high = self.range_mm
        if self.intensity(high) <= toughness * (1 + 1e-12):
            return high, not at_least(self.intensity(high), toughness)
        if not at_most(self.intensity(low), toughness):
            message = Text("At this stress even the smallest crack that the geometry allows is beyond it.")
            raise InputError("k_critical_mpa_sqrt_m", message)
        if self.intensity(low) >= toughness * (1 - 1e-12):
            return low, False
        low = max(low, crack_mm_at(toughness, self.stress_mpa, FACTOR_CEILING))
        log_crack = brentq(
            lambda log_mm: math.log(self.intensity(math.exp(log_mm)) / toughness),
            math.log(low),
            math.log(high),
            xtol=1e-14,
            disp=False,
        )
        return math.exp(log_crack), False

    def caveats(self, largest_crack_mm: float, critical_is_lower_bound: bool) -> list[Caveat]:
        caveats = []
        if critical_is_lower_bound:
            message = Text(
                "The geometry's formula ends before fracture, so the critical crack is a lower bound."
            )
            caveats.append(Caveat("critical_beyond_range", message))
        if self.geometry == "edge_strip" and largest_crack_mm > 0.6 * self.width_mm:
            caveats.append(
                Caveat(
                    "deep_edge_crack", "Beyond 0.6 of the width the stress intensity is up to 6 % too low."
                )
            )
        return caveats
