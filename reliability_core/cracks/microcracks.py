"""When a field of micro-cracks forms a macro-crack."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special
from scipy.optimize import bisect

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    OpenProbability,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.laws import Normal, Values
from reliability_core.text import Plural, Text, sentences

LOG_CYCLES_RANGE = (-700.0, 700.0)


@dataclass(frozen=True)
class CrackField:
    area_mm2: float
    density_coefficient: float
    density_exponent: float
    initial_median_mm: float
    growth_per_cycle: float
    log_std: float
    limit_mm: float

    def _log_density(self, cycles: Values) -> Values:
        return math.log(self.density_coefficient) + self.density_exponent * np.log(cycles)

    def log_count(self, cycles: Values) -> Values:
        return math.log(self.area_mm2) + self._log_density(cycles)

    def log_spacing_mm(self, cycles: Values) -> Values:
        return -self._log_density(cycles) / 2

    def _score(self, log_mm: Values, cycles: Values) -> Values:
        return (log_mm - math.log(self.initial_median_mm) - self.growth_per_cycle * cycles) / self.log_std

    def largest_exceeds(self, log_mm: Values, cycles: Values) -> Values:
        """Gumbel's approximation to the chance that the largest crack is longer than this."""
        count = np.exp(self.log_count(cycles))
        mode = -special.ndtri(1 / count)
        return -np.expm1(-np.exp(-count * Normal(0, 1).density(mode) * (self._score(log_mm, cycles) - mode)))

    def log_hazard(self, cycles: Values) -> Values:
        """ln(-ln(chance of no macro-crack)), which stays finite where that chance rounds to 0 or 1."""
        score = self._score(np.minimum(math.log(self.limit_mm), self.log_spacing_mm(cycles)), cycles)
        per_crack = np.where(score > 8, special.log_ndtr(-score), np.log(-special.log_ndtr(score)))
        return self.log_count(cycles) + per_crack

    def macrocrack_probability(self, cycles: Values) -> Values:
        return -np.expm1(-np.exp(self.log_hazard(cycles)))

    def life_at(self, reliability: float) -> float:
        wanted = math.log(-math.log(reliability))
        return math.exp(
            bisect(
                lambda log_cycles: self.log_hazard(math.exp(log_cycles)) - wanted,
                *LOG_CYCLES_RANGE,
                xtol=1e-13,
            )
        )


class MicrocrackLife(Result):
    life_cycles: Annotated[float, Output("Life at the target reliability", "cycles")]
    governing: Annotated[
        str, Output("What ends it", help="Coalescence of neighbours, or growth to the limit.")
    ]
    valid_from_cycles: Annotated[
        float, Output("The model holds from", "cycles", "When there are two cracks.")
    ]
    crack_count: Annotated[FloatArray, Output("Cracks", along="cycles")]
    spacing_mm: Annotated[FloatArray, Output("Spacing", "mm", along="cycles")]
    probability_macrocrack: Annotated[
        FloatArray, Output("Chance of a macro-crack", help="Exact.", along="cycles")
    ]
    probability_limit: Annotated[
        FloatArray, Output("Chance of growth to the limit", help="Extreme-value estimate.", along="cycles")
    ]
    probability_coalescence: Annotated[
        FloatArray, Output("Chance of coalescence", help="Extreme-value estimate.", along="cycles")
    ]
    field: CrackField


def _words(given: Given, result: MicrocrackLife) -> str:
    return sentences(
        Plural(
            "{target_reliability} of parts have no macro-crack after {count} cycles.",
            target_reliability=percent(given.target_reliability),
            count=number(result.life_cycles, 3),
        ),
        Text("At that age it forms when neighbouring cracks join.")
        if result.governing == "coalescence"
        else Text("At that age it forms when the largest crack reaches the limit."),
    )


def _charts(given: Given, result: MicrocrackLife) -> list[Chart]:
    field = result.field
    ages = [
        field.life_at(0.999),
        field.life_at(0.001),
        result.life_cycles,
        given.cycles.min(),
        given.cycles.max(),
    ]
    grid = np.linspace(min(ages), max(ages), 201)
    series = [
        Series("line", "Macro-crack", grid, field.macrocrack_probability(grid)),
        Series("points", "Cycles asked", given.cycles, result.probability_macrocrack),
    ]
    life = Marker(
        "x",
        result.life_cycles,
        Text("{target_reliability} survive", target_reliability=percent(given.target_reliability)),
    )
    lengths = [
        Series("line", "Spacing of cracks", grid, np.exp(field.log_spacing_mm(grid))),
        Series("line", "Median crack", grid, field.initial_median_mm * np.exp(field.growth_per_cycle * grid)),
    ]
    return [
        Chart("Chance of a macro-crack", Axis("Load cycles"), Axis("Probability"), series, [life]),
        Chart(
            "Cracks lengthen and crowd",
            Axis("Load cycles"),
            Axis("Length, mm", log=True),
            lengths,
            [life, Marker("y", field.limit_mm, "Limit")],
        ),
    ]


@method(
    title="Life to a macro-crack",
    question="When do micro-cracks form a macro-crack?",
    examples=[
        Example(
            "The fillet of a crankshaft journal",
            {
                "cycles": [135000, 150000, 165000, 180000],
                "area_mm2": 320,
                "density_coefficient": 4e-6,
                "density_exponent": 1.1,
                "initial_median_mm": 0.025,
                "growth_per_cycle": 1.2e-5,
                "log_std": 0.45,
                "limit_crack_mm": 0.8,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def microcrack_life(
    *,
    cycles: Annotated[Positives, Input("Load cycles", help="Where to evaluate the chances.")],
    area_mm2: Annotated[Positive, Input("Cracking area", "mm²")],
    density_coefficient: Annotated[
        Positive, Input("Density coefficient a", "1/mm²", "After N cycles there are a × N^b cracks per mm².")
    ],
    density_exponent: Annotated[Positive, Input("Density exponent b")],
    initial_median_mm: Annotated[Positive, Input("Initial median length", "mm")],
    growth_per_cycle: Annotated[NonNegative, Input("Growth of ln length", "per cycle")],
    log_std: Annotated[Positive, Input("Deviation of ln length")],
    limit_crack_mm: Annotated[Positive, Input("Length of a macro-crack", "mm")],
    target_reliability: Annotated[OpenProbability, Input("Target reliability")] = 0.9,
) -> MicrocrackLife:
    """The life until the largest micro-crack reaches a limit L or the spacing r of its neighbours.

    After N cycles an area S holds n = S a N^b cracks, r = (a N^b)^(-1/2) apart, with lognormal lengths:

        z(l) = (ln(l / A) - k N) / s
        probability_macrocrack = 1 - Phi(z(min(L, r)))^n
        G(l) = 1 - exp(-exp(-n phi(u) (z(l) - u))),   u = Phi_inv(1 - 1/n)

    G(L) and G(r) estimate the two causes. They overstate small chances, so the life uses the exact one.

    Units: mm and cycles.

    Source: Zavistovsky and Korobov 2011, eq. 10-26, corrected; Gumbel 1958.

    >>> microcrack_life(
    ...     cycles=[10000], area_mm2=100, density_coefficient=1e-4, density_exponent=1,
    ...     initial_median_mm=0.02, growth_per_cycle=1e-5, log_std=0.5, limit_crack_mm=1,
    ... ).crack_count.round().tolist()
    [100.0]
    """
    field = CrackField(
        area_mm2,
        density_coefficient,
        density_exponent,
        initial_median_mm,
        growth_per_cycle,
        log_std,
        limit_crack_mm,
    )
    valid_from = math.exp((math.log(2) - field.log_count(1)) / density_exponent)
    if not at_least(cycles.min(), valid_from):
        message = Text(
            "Must be at least {valid_from}, from when there are two cracks.", valid_from=number(valid_from, 6)
        )
        raise InputError(f"cycles[{cycles.argmin()}]", message)
    life_cycles = field.life_at(target_reliability)
    probability = field.macrocrack_probability(cycles)
    caveats = []
    if life_cycles < valid_from:
        caveats.append(
            Caveat(
                "too_few_cracks", "The life ends before there are two cracks, where the model does not hold."
            )
        )
    if probability.min() < 0.01:
        caveats.append(
            Caveat(
                "extreme_value_tail",
                "The estimates for the two causes overstate small chances; use the exact one.",
            )
        )
    return MicrocrackLife(
        valid_from_cycles=valid_from,
        crack_count=np.exp(field.log_count(cycles)),
        spacing_mm=np.exp(field.log_spacing_mm(cycles)),
        probability_limit=field.largest_exceeds(math.log(limit_crack_mm), cycles),
        probability_coalescence=field.largest_exceeds(field.log_spacing_mm(cycles), cycles),
        probability_macrocrack=probability,
        life_cycles=life_cycles,
        governing=Text("limit")
        if at_least(np.exp(field.log_spacing_mm(life_cycles)), limit_crack_mm)
        else Text("coalescence"),
        field=field,
        caveats=tuple(caveats),
    )
