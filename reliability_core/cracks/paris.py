"""The Paris law of crack growth, its inputs, and the life that it gives."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special
from scipy.integrate import quad

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Field,
    Input,
    InputError,
    Marker,
    Positive,
    Series,
    number,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.cracks.geometry import MM_PER_M, STRESS_HELP, CrackedPart
from reliability_core.laws import Values
from reliability_core.text import Text

PARIS_C_HELP = "With K in MPa√m. Steels are near 1e-11 at an exponent of 3."

StressMax = Annotated[Positive, Input("Maximum stress of the cycle", "MPa", STRESS_HELP)]
Toughness = Annotated[Positive, Input("Cyclic toughness", "MPa√m", "For steels 0.5-0.7 of the static one.")]
Threshold = Annotated[
    Positive | None, Input("Growth threshold", "MPa√m", "Usually 2-6. Needed without a Paris constant.")
]
ThresholdRate = Annotated[
    Positive, Input("Growth rate at the threshold", "m/cycle", "Not used with a Paris constant.")
]
CriticalRate = Annotated[
    Positive, Input("Growth rate at fracture", "m/cycle", "Not used with a Paris exponent.")
]
Exponent = Annotated[
    float | None,
    Field(ge=1, le=10),
    Input("Paris exponent", help="Usually 3-6. Leave empty to find it from the two rates."),
]
Constant = Annotated[
    Positive | None, Input("Paris constant", "m/cycle", f"{PARIS_C_HELP} Needs the exponent.")
]
StressRatio = Annotated[
    float,
    Field(ge=0, lt=1),
    Input("Stress ratio", help="Minimum over maximum stress. Above 0 it needs a Paris constant."),
]


@dataclass(frozen=True)
class ParisLaw:
    constant: float
    exponent: float
    stress_ratio: float

    def log_rate_mm(self, max_intensity: Values) -> Values:
        """ln of the growth in mm per cycle."""
        return math.log(MM_PER_M * self.constant) + self.exponent * np.log(
            (1 - self.stress_ratio) * max_intensity
        )


def paris_law(
    *,
    toughness: float,
    threshold: float | None,
    threshold_rate: float,
    critical_rate: float,
    exponent: float | None,
    constant: float | None,
    stress_ratio: float,
) -> ParisLaw:
    """The law as given, with what is missing read from the line between threshold and fracture."""
    if threshold is not None and at_least(threshold, toughness):
        raise InputError("k_threshold_mpa_sqrt_m", "Must be less than k_critical_mpa_sqrt_m.")
    if at_most(critical_rate, threshold_rate):
        raise InputError("rate_critical_m_per_cycle", "Must be greater than rate_threshold_m_per_cycle.")
    if constant is not None:
        if exponent is None:
            raise InputError("paris_exponent", "Is required with paris_c.")
        return ParisLaw(constant, exponent, stress_ratio)
    if threshold is None:
        raise InputError("k_threshold_mpa_sqrt_m", "Is required unless paris_c is given.")
    if stress_ratio:
        raise InputError("stress_ratio", "Must be 0 without paris_c: the threshold is for the maximum K.")
    if exponent is None:
        exponent = math.log(critical_rate / threshold_rate) / math.log(toughness / threshold)
    return ParisLaw(threshold_rate / threshold**exponent, exponent, stress_ratio)


@dataclass(frozen=True)
class Growth:
    """One crack, from its present size to the critical one."""

    part: CrackedPart
    law: ParisLaw
    start_mm: float
    critical_mm: float
    critical_is_lower_bound: bool

    @property
    def already_critical(self) -> bool:
        return at_least(self.start_mm, self.critical_mm)

    @property
    def doubling_cycles(self) -> float:
        """The cycles in which the crack would double at its initial rate."""
        return np.exp(math.log(self.start_mm) - self.law.log_rate_mm(self.part.intensity(self.start_mm)))

    @property
    def life_cycles(self) -> float:
        return 0.0 if self.already_critical else self.cycles_to(self.critical_mm)

    def cycles_to(self, crack_mm: float) -> float:
        """Integrates over ln(crack / start), in which a constant geometry factor leaves an exponential."""
        log_start, power = math.log(self.start_mm), 1 - self.law.exponent / 2
        span = math.log(crack_mm) - log_start
        if self.part.constant_factor:
            return self.doubling_cycles * span * special.exprel(power * span)
        first_factor = self.part.factor(self.start_mm)

        def slowness(log_growth: float) -> float:
            factor = self.part.factor(math.exp(log_start + log_growth))
            return math.exp(power * log_growth - self.law.exponent * math.log(factor / first_factor))

        kinks = [math.log(kink) - log_start for kink in self.part.kinks_mm if self.start_mm < kink < crack_mm]
        return (
            self.doubling_cycles
            * quad(slowness, 0, span, points=kinks or None, epsabs=0, epsrel=1e-9, full_output=True)[0]
        )

    def caveats(self, threshold: float | None) -> list[Caveat]:
        caveats = self.part.caveats(self.critical_mm, self.critical_is_lower_bound)
        if self.below(threshold):
            caveats.append(
                Caveat(
                    "below_threshold",
                    "The crack is below the threshold and should not grow: the life is cautious.",
                )
            )
        if not 1 <= self.law.exponent <= 10:
            caveats.append(
                Caveat(
                    "unusual_exponent",
                    Text(
                        "A Paris exponent of {exponent} is far from the usual 3-6.",
                        exponent=number(self.law.exponent, 3),
                    ),
                )
            )
        return caveats

    def below(self, threshold: float | None) -> bool | None:
        return None if threshold is None else not at_least(self.part.intensity(self.start_mm), threshold)

    def chart(self, start_name: str, markers: list[Marker]) -> Chart:
        series = [Series("points", start_name, [0], [self.start_mm])]
        if not self.already_critical:
            sizes = np.geomspace(self.start_mm, self.critical_mm, 50)
            series.insert(0, Series("line", "Crack", [0, *map(self.cycles_to, sizes[1:])], sizes))
        critical = Marker(
            "y",
            self.critical_mm,
            "End of the formula's range" if self.critical_is_lower_bound else "Critical crack",
        )
        return Chart(
            "Crack growth", Axis("Load cycles"), Axis("Crack size, mm"), series, [critical, *markers]
        )
