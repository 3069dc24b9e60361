"""The S-N curve of a set of rig tests."""

import math
import statistics
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Counts,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    NonNegative,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.fatigue.common import SLOPE_HELP, low_cycle_caveats
from reliability_core.laws import Values
from reliability_core.text import Plural, Text, sentences

LIMIT = Alternatives(
    "limit_from",
    "Endurance limit",
    {"none": "Not known", "given": "Known", "staircase": "From an up-and-down test"},
)
KNOWN, STAIRCASE = LIMIT.is_("given"), LIMIT.is_("staircase")
LEAST_STAIRCASE_VARIANCE = 0.3
ROUNDING_DECADES = 1e-12


class SnCurveFit(Result):
    slope_mpa: Annotated[float, Output("Slope", "MPa", SLOPE_HELP)]
    slope_std_mpa: Annotated[float, Output("Deviation of the slope", "MPa")]
    intercept: Annotated[float, Output("Intercept", help="lg cycles at zero stress.")]
    exponent: Annotated[float, Output("Exponent", help="Of the power-law form of the curve.")]
    endurance_limit_mpa: Annotated[float | None, Output("Endurance limit", "MPa")] = None
    endurance_limit_std_mpa: Annotated[float | None, Output("Deviation of the limit", "MPa")] = None
    staircase_std_valid: Annotated[bool | None, Output("The step was fine enough for that deviation")] = None
    limit_at_target_mpa: Annotated[float | None, Output("Limit at the target reliability", "MPa")] = None
    knee_cycles: Annotated[float | None, Output("Knee", "cycles")] = None
    log10_knee_std: Annotated[float | None, Output("Deviation of lg knee cycles")] = None
    levels_mpa: Annotated[FloatArray, Output("Stress level", "MPa", table="Levels")]
    log10_life_means: Annotated[FloatArray, Output("Mean of lg cycles", table="Levels")]
    log10_life_stds: Annotated[FloatArray, Output("Deviation of lg cycles", table="Levels")]


@dataclass(frozen=True)
class _Levels:
    stresses_mpa: np.ndarray
    means: np.ndarray
    stds: np.ndarray

    @classmethod
    def of(cls, stresses_mpa: np.ndarray, cycles: np.ndarray) -> "_Levels":
        levels, level_of, counts = np.unique(stresses_mpa, return_inverse=True, return_counts=True)
        if len(levels) < 2:
            raise InputError("stresses_mpa", "Needs at least two different stresses.")
        if counts.min() < 2:
            lone = number(levels[counts.argmin()])
            raise InputError(
                "stresses_mpa",
                Text("Each stress needs at least two specimens; {lone} MPa has one.", lone=lone),
            )
        lives = np.log10(cycles)
        means = np.bincount(level_of, lives) / counts
        return cls(
            levels, means, np.sqrt(np.bincount(level_of, (lives - means[level_of]) ** 2) / (counts - 1))
        )

    def lives(self, score: float) -> list[float]:
        return (self.means + score * self.stds).tolist()

    def line(self, score: float) -> tuple[float, float]:
        """The intercept, and the slope in MPa per decade, of the line through one quantile of each level."""
        gradient, intercept = statistics.linear_regression(self.stresses_mpa.tolist(), self.lives(score))
        if gradient * np.ptp(self.stresses_mpa) >= -ROUNDING_DECADES:
            message = Text(
                "Life must fall as stress rises, also one deviation either side and at the target."
            )
            raise InputError("cycles", message)
        return intercept, -1 / gradient

    def log10_cycles(self, score: float, stress_mpa: Values) -> Values:
        intercept, slope_mpa = self.line(score)
        return intercept - stress_mpa / slope_mpa


def _staircase(lowest_mpa: float, step_mpa: float, survivors: np.ndarray) -> tuple[float, float, bool]:
    """The limit, its deviation, and whether that deviation can be trusted."""
    if not survivors.any():
        raise InputError("staircase_survivors", "At least one specimen must have survived.")
    steps = np.arange(len(survivors), dtype=float)
    mean = np.average(steps, weights=survivors)
    variance = np.average((steps - mean) ** 2, weights=survivors)
    valid = bool(at_least(variance, LEAST_STAIRCASE_VARIANCE))
    return lowest_mpa + step_mpa * (mean + 0.5), 1.62 * step_mpa * (variance + 0.029), valid


def _knee(levels: _Levels, score: float, limit_mpa: float, std_mpa: float, field: str) -> dict[str, Any]:
    if at_most(limit_mpa, -score * std_mpa):
        raise InputError(field, "With this scatter the limit at the target reliability is not above zero.")
    knee, upper, lower = (levels.log10_cycles(u, limit_mpa + u * std_mpa) for u in (score, 1, -1))
    return {
        "endurance_limit_mpa": limit_mpa,
        "endurance_limit_std_mpa": std_mpa,
        "limit_at_target_mpa": limit_mpa + score * std_mpa,
        "knee_cycles": 10**knee,
        "log10_knee_std": abs(upper - lower) / 2,
    }


def _words(given: Given, result: SnCurveFit) -> str:
    words: list[str] = [
        Text(
            "On the curve that {target_reliability} of specimens outlast, life grows tenfold for every "
            "{slope_mpa} MPa less; as a power law its exponent is {exponent}.",
            target_reliability=percent(given.target_reliability),
            slope_mpa=number(result.slope_mpa),
            exponent=number(result.exponent, 3),
        )
    ]
    if result.knee_cycles is not None and result.limit_at_target_mpa is not None:
        words.append(
            Plural(
                "It levels off at {limit_at_target_mpa} MPa, after {count} cycles.",
                limit_at_target_mpa=number(result.limit_at_target_mpa),
                count=number(result.knee_cycles, 3),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: SnCurveFit) -> list[Chart]:
    limit_mpa = result.limit_at_target_mpa
    ends = [result.levels_mpa[-1], result.levels_mpa[0]]
    stresses = np.array(ends if limit_mpa is None else [max(ends[0], limit_mpa), limit_mpa])
    cycles = 10 ** (result.intercept - stresses / result.slope_mpa)
    if limit_mpa is not None:
        stresses, cycles = (
            np.append(stresses, limit_mpa),
            np.append(cycles, 5 * max(cycles[-1], given.cycles.max())),
        )
    series = [
        Series("points", "Broken specimens", given.cycles, given.stresses_mpa),
        Series(
            "line",
            Text("{target_reliability} survive", target_reliability=percent(given.target_reliability)),
            cycles,
            stresses,
        ),
    ]
    return [Chart("S-N curve", Axis("Cycles to fracture", log=True), Axis("Stress, MPa"), series)]


_TESTS = {
    "stresses_mpa": [340, 340, 340, 300, 300, 300, 265, 265, 265],
    "cycles": [71000, 94000, 118000, 215000, 310000, 402000, 590000, 880000, 1310000],
}


@method(
    title="S-N curve from tests",
    question="What S-N curve do these rig tests give?",
    examples=[
        Example(
            "Anti-roll bars, with an up-and-down test of the limit",
            {
                **_TESTS,
                "staircase_lowest_mpa": 220,
                "staircase_step_mpa": 8,
                "staircase_survivors": [2, 6, 5, 2],
            },
        ),
        Example(
            "The curve that 90 % of them outlast",
            {**_TESTS, "target_reliability": 0.9, "endurance_limit_mpa": 236, "endurance_limit_std_mpa": 10},
        ),
    ],
    words=_words,
    charts=_charts,
)
def sn_curve_fit(
    *,
    stresses_mpa: Annotated[
        Positives,
        Input(
            "Stress",
            "MPa",
            "A row per broken specimen: two or more at each of two or more stresses.",
            table="Specimens",
        ),
    ],
    cycles: Annotated[Positives, Input("Life", "cycles", table="Specimens")],
    target_reliability: Annotated[
        float, Field(ge=0.01, le=0.99), Input("Target reliability", help="0.5 gives the median curve.")
    ] = 0.5,
    endurance_limit_mpa: Annotated[Positive, Input("Endurance limit", "MPa", when=KNOWN)],
    endurance_limit_std_mpa: Annotated[NonNegative, Input("Deviation of the limit", "MPa", when=KNOWN)] = 0.0,
    staircase_lowest_mpa: Annotated[Positive, Input("Lowest stress of the test", "MPa", when=STAIRCASE)],
    staircase_step_mpa: Annotated[Positive, Input("Stress step", "MPa", when=STAIRCASE)],
    staircase_survivors: Annotated[
        Counts,
        Input(
            "Unbroken specimens",
            help="At each step from the lowest up. Start at the first pair with opposite outcomes.",
            when=STAIRCASE,
        ),
    ],
) -> SnCurveFit:
    """Fit the S-N line of a chosen reliability, and place its knee at the endurance limit.

    With u = Phi_inv(1 - target_reliability), each stress level gives a point y = mean + u std of lg cycles:

        y = intercept - stress / slope_mpa        (least squares; `exponent` uses lg stress instead)
        lg knee_cycles = y at the stress E + u SE

    Deviations of slope and knee are half the difference between u = 1 and u = -1. In an up-and-down test
    from s0 in steps of d, with m and v the mean and variance of the survivors' step number,
    E = s0 + d (m + 0.5) and SE = 1.62 d (v + 0.029). Run-outs are not handled.

    Units: MPa and cycles.

    Source: Tolstikov et al. 2025, eq. 1.1-1.13; Dixon and Mood 1948.

    >>> round(sn_curve_fit(stresses_mpa=[300, 300, 200, 200], cycles=[1e5, 1e5, 1e7, 1e7]).slope_mpa)
    50
    """
    levels = _Levels.of(stresses_mpa, cycles)
    score = -special.ndtri(target_reliability)
    intercept, slope_mpa = levels.line(score)
    slope_std_mpa = abs(levels.line(1)[1] - levels.line(-1)[1]) / 2
    caveats = low_cycle_caveats(math.log(cycles.min()))
    knee, std_valid = {}, None
    if staircase_survivors is not None:
        limit_mpa, std_mpa, std_valid = _staircase(
            staircase_lowest_mpa, staircase_step_mpa, staircase_survivors
        )
        knee = _knee(levels, score, limit_mpa, std_mpa, "staircase_step_mpa")
        if not std_valid:
            caveats.append(
                Caveat(
                    "coarse_staircase", "The step was too coarse: the limit's deviation tends to be too low."
                )
            )
    elif endurance_limit_mpa is not None:
        knee = _knee(levels, score, endurance_limit_mpa, endurance_limit_std_mpa, "endurance_limit_std_mpa")
    if knee and knee["endurance_limit_mpa"] > levels.stresses_mpa[0]:
        caveats.append(Caveat("broken_below_limit", "Specimens broke below the endurance limit; check it."))
    return SnCurveFit(
        levels_mpa=levels.stresses_mpa,
        log10_life_means=levels.means,
        log10_life_stds=levels.stds,
        intercept=intercept,
        slope_mpa=slope_mpa,
        slope_std_mpa=slope_std_mpa,
        exponent=-statistics.linear_regression(
            np.log10(levels.stresses_mpa).tolist(), levels.lives(score)
        ).slope,
        staircase_std_valid=std_valid,
        **knee,
        caveats=tuple(caveats),
    )
