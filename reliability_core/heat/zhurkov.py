"""Zhurkov's equation of the time to rupture, and what the methods built on it share."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Field,
    Input,
    InputError,
    Marker,
    Positive,
    Probability,
    Series,
    number,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.laws import Values
from reliability_core.text import Text

GAS_CONSTANT = 0.00831  # kJ/(mol K), rounded as in the source
LOG_PERIODS_PER_SECOND = math.log(1e13)  # of the atoms' vibration, whose period is tau0
SECONDS_PER_HOUR = 3600
LOG_PERIODS_PER_HOUR = LOG_PERIODS_PER_SECOND + math.log(SECONDS_PER_HOUR)
VOLUME_FACTOR_HELP = "Usually 1.02-1.05. Life is very sensitive to it."
FIRST_ESTIMATE = Caveat(
    "first_estimate",
    "Life is exponential in these inputs: a few percent can change it severalfold. Confirm it by test.",
)

Elongation = Annotated[
    Probability, Input("Elongation", help="At fracture in the tensile test, as a fraction.")
]
MeltingPoint = Annotated[
    Positive, Input("Melting point", "K", "Iron alloys 1800, nickel 1725, aluminium 930.")
]
VolumeFactor = Annotated[float, Field(ge=1, le=1.05), Input("Volume factor", help=VOLUME_FACTOR_HELP)]


def log_periods(time_h: Values) -> Values:
    """ln(time / tau0)."""
    return np.log(time_h) + LOG_PERIODS_PER_HOUR


def hours(log_period_count: Values) -> Values:
    return np.exp(log_period_count - LOG_PERIODS_PER_HOUR)


def melting_energy(melting_point_k: float) -> float:
    return GAS_CONSTANT * melting_point_k * LOG_PERIODS_PER_SECOND


@dataclass(frozen=True)
class Metal:
    energy: float  # kJ/mol
    volume: float  # kJ/(mol MPa)

    @classmethod
    def from_tensile_test(
        cls,
        energy: float,
        *,
        melting_point_k: float,
        temperature_k: float,
        strength_mpa: float,
        elongation: float,
        volume_factor: float,
    ) -> "Metal":
        true_strength_mpa = strength_mpa * (1 + elongation)
        return cls(energy, volume_factor * energy * (1 - temperature_k / melting_point_k) / true_strength_mpa)

    def barrier(self, stress_mpa: Values) -> Values:
        """The energy, in kJ/mol, that the stress leaves for heat to supply."""
        return self.energy - self.volume * stress_mpa

    def log_life(self, stress_mpa: Values, temperature_k: Values) -> Values:
        """ln(time to rupture / tau0)."""
        return self.barrier(stress_mpa) / (GAS_CONSTANT * temperature_k)

    def strength_mpa(self, log_life: Values, temperature_k: float) -> Values:
        return np.maximum((self.energy - GAS_CONSTANT * temperature_k * log_life) / self.volume, 0)

    def check_bears(self, stress_mpa: float, field: str) -> None:
        if at_least(self.volume * stress_mpa, self.energy):
            raise InputError(
                field,
                Text(
                    "Must be below {limit} MPa, at which the metal breaks at once.",
                    limit=number(self.energy / self.volume),
                ),
            )

    def strength_curve(self, temperature_k: float, shortest_h: float, longest_h: float) -> Series:
        times_h = np.geomspace(shortest_h, longest_h, 80)
        return Series(
            "line",
            Text("At {temperature_k} K", temperature_k=number(temperature_k)),
            times_h,
            self.strength_mpa(log_periods(times_h), temperature_k),
        )


def rupture_chart(series: list[Series], markers: list[Marker]) -> Chart:
    return Chart(
        "Long-term strength", Axis("Time to rupture, h", log=True), Axis("Stress, MPa"), series, markers
    )


def step_shares_chart(time_shares: np.ndarray, damage_shares: np.ndarray) -> Chart:
    steps = np.arange(1, len(time_shares) + 1)
    widths = np.full(len(steps), 0.4)
    series = [
        Series("bars", "Share of time", steps - 0.2, time_shares, widths=widths),
        Series("bars", "Share of damage", steps + 0.2, damage_shares, widths=widths),
    ]
    ticks = [(int(step), str(step)) for step in steps[:: math.ceil(len(steps) / 20)]]
    return Chart("Time and damage by step", Axis("Step of the duty", ticks=ticks), Axis("Share"), series)


def normalised(time_shares: np.ndarray) -> np.ndarray:
    if not time_shares.any():
        raise InputError("time_shares", "At least one share must be above 0.")
    return special.softmax(np.log(time_shares))


def log_mean_exp(exponents: np.ndarray, shares: np.ndarray) -> float:
    """ln(sum(share * exp(exponent))) for shares that add up to 1, accurate for tiny exponents too."""
    exponents, shares = exponents[shares > 0], shares[shares > 0]
    if np.abs(exponents).max() < 1:
        return np.log1p(shares @ np.expm1(exponents))
    return special.logsumexp(exponents + np.log(shares))


def check_solid(melting_point_k: float, **temperatures_k: Values) -> list[Caveat]:
    """Refuses a temperature at or above the melting point, and doubts one outside the equation's range."""
    for field, values in temperatures_k.items():
        if at_least(np.max(values), melting_point_k):
            raise InputError(
                field,
                Text(
                    "Must be below melting_point_k, {melting_point_k} K.",
                    melting_point_k=number(melting_point_k),
                ),
            )
    ratios = np.hstack(list(temperatures_k.values())) / melting_point_k
    if at_least(ratios.min(), 0.1) and at_most(ratios.max(), 0.9):
        return []
    return [
        Caveat("temperature_range", "The equation holds only from about 0.1 to 0.9 of the melting point.")
    ]
