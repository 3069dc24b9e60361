"""A scattered load against a scattered strength."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    InputError,
    LawInput,
    NonNegative,
    Output,
    Positive,
    Record,
    Result,
    Series,
    method,
    number,
    option,
    percent,
)
from reliability_core.laws import Law, Lognormal, Normal
from reliability_core.systems.quadrature import SCORES, complementary, normal_rule
from reliability_core.text import Text, sentences

NORMAL_LOAD = option("load_law", "normal")
FAR_TAIL = 1e-6


class LoadTerm(Record):
    mean: Annotated[float, Input("Mean", help="Negative if it relieves the part.")]
    std: Annotated[NonNegative, Input("Standard deviation")]


class LoadFactor(Record):
    mean: Annotated[Positive, Input("Mean")]
    cv: Annotated[NonNegative, Input("Coefficient of variation")] = 0.0


class StressStrength(Result):
    reliability: Annotated[float, Output("Reliability")]
    failure_probability: Annotated[float, Output("Failure probability")]
    reliability_index: Annotated[
        float | None, Output("Reliability index", help="Positive on the safe side.")
    ] = None
    safety_factor: Annotated[float, Output("Safety factor", help="Mean strength over mean load.")]
    total_load_mean: Annotated[float, Output("Mean of the total load")]
    total_load_cv: Annotated[float, Output("Coefficient of variation of the total load")]
    strength_mean: Annotated[float, Output("Mean strength")]
    strength_cv: Annotated[float, Output("Coefficient of variation of the strength")]
    total_load: Law


def tail_caveats(failure_probability: float) -> list[Caveat]:
    far = Caveat("far_tail", "So small a failure probability rests on tails that data rarely support.")
    return [far] if failure_probability < FAR_TAIL else []


def _total_load(load: Law, terms: Sequence[LoadTerm], factors: Sequence[LoadFactor]) -> Law:
    if not terms and not factors:
        return load
    mean = math.fsum([load.mean, *(term.mean for term in terms)])
    if mean <= 0:
        raise InputError("load_terms", "The mean of the total load must be greater than 0.")
    cv = math.hypot(load.std, *(term.std for term in terms)) / mean
    mean *= math.prod(factor.mean for factor in factors)
    return Normal(mean, mean * math.hypot(cv, *(factor.cv for factor in factors)))


def _value_at(law: Law, scores: np.ndarray) -> np.ndarray:
    """The quantile at Phi(score), each half from its own tail."""
    tail = special.ndtr(-np.abs(scores))
    return np.asarray(np.where(scores < 0, law.quantile(tail), law.life_at(tail)))


def _index_of(holds: Any, fails: Any) -> Any:
    return np.where(fails < holds, -special.ndtri(fails), special.ndtri(holds))[()]


def _interference(load: Law, strength: Law) -> tuple[float, float, float]:
    """The reliability, the failure probability and the reliability index."""
    if isinstance(load, Lognormal) and isinstance(strength, Lognormal):
        load, strength = Normal(load.log_mean, load.log_std), Normal(strength.log_mean, strength.log_std)
    if isinstance(load, Normal) and isinstance(strength, Normal):
        index = (strength.mean - load.mean) / math.hypot(strength.std, load.std)
        return special.ndtr(index), special.ndtr(-index), index
    # The load's own quantiles mark where the integrand changes, however narrow the load is.
    loads = _value_at(load, SCORES)
    scores, weights = normal_rule(_index_of(strength.failure_probability(loads), strength.reliability(loads)))
    strengths = _value_at(strength, scores)
    holds, fails = complementary(
        weights @ load.failure_probability(strengths), weights @ load.reliability(strengths)
    )
    return holds, fails, _index_of(holds, fails)


def _words(given: Given, result: StressStrength) -> str:
    words = [
        Text(
            "With a mean safety factor of {safety_factor}, the part holds with probability {reliability}.",
            safety_factor=number(result.safety_factor, 3),
            reliability=percent(result.reliability),
        )
    ]
    if 1e-11 < result.failure_probability < 0.1:
        words.append(
            Text(
                "About one part in {failure_probability} fails.",
                failure_probability=number(1 / result.failure_probability, 2),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: StressStrength) -> list[Chart]:
    load, strength = result.total_load, given.strength_law
    grid = np.union1d(*(np.linspace(law.quantile(2e-4), law.life_at(5e-4), 200) for law in (load, strength)))
    loads, strengths = load.density(grid), strength.density(grid)
    series = [
        Series("band", "Overlap", grid, np.zeros_like(grid), np.minimum(loads, strengths)),
        Series("line", "Load", grid, loads),
        Series("line", "Strength", grid, strengths),
    ]
    return [Chart("Overlap of load and strength", Axis("Load and strength"), Axis("Density"), series)]


@method(
    title="Load against strength",
    question="Load and capacity both scatter: how likely is the part to hold?",
    examples=[
        Example(
            "A spring hanger with a notch, in MPa",
            {
                "load_mean": 160,
                "load_std": 22,
                "load_terms": [{"mean": 30, "std": 6}],
                "load_factors": [{"mean": 1.5, "cv": 0.06}],
                "strength_mean": 400,
                "strength_cv": 0.08,
            },
        ),
        Example(
            "Peak torque against a half-shaft, in kN m",
            {
                "load_law": "weibull",
                "load_shape": 2.2,
                "load_scale": 9,
                "strength_law": "lognormal",
                "strength_mean": 21,
                "strength_cv": 0.12,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def stress_strength(
    *,
    load_law: Annotated[
        Law,
        LawInput(
            "Load distribution", "", "Of the peak load, in the same unit as the strength.", default="normal"
        ),
    ],
    load_terms: Annotated[
        Sequence[LoadTerm] | None,
        Field(min_length=0, max_length=1000),
        Input("Added loads", help="Independent of the first load.", when=NORMAL_LOAD),
    ] = None,
    load_factors: Annotated[
        Sequence[LoadFactor] | None,
        Field(min_length=0, max_length=1000),
        Input("Load factors", help="Such as a stress concentration or a dynamic factor.", when=NORMAL_LOAD),
    ] = None,
    strength_law: Annotated[Law, LawInput("Strength distribution", "", default="normal")],
) -> StressStrength:
    """The probability that an independent load F stays below the strength R, with means m and deviations S.

        both normal:     reliability_index = (mR - mF) / sqrt(SR^2 + SF^2)
        both lognormal:  the same, for the logarithms
        any other pair:  failure_probability = integral of f_strength(x) (1 - F_load(x)) dx

    Added loads add their means and variances. Factors then multiply the mean, and their cv^2 add up.

    Units: any criterion will do (stress, torque, temperature, life), with both sides in the same unit.

    Source: Grabar 1999, eq. 3.9-3.21 and table 3.3.

    >>> stress_strength(load_mean=100, load_std=30, strength_mean=200, strength_std=40).reliability_index
    2.0
    """
    load = _total_load(load_law, load_terms or (), load_factors or ())
    holds, fails, index = _interference(load, strength_law)
    caveats = tail_caveats(fails)
    if any(factor.cv > 0.2 for factor in load_factors or ()):
        caveats.append(
            Caveat("first_order", "With factors this scattered, the load's scatter comes out a little low.")
        )
    return StressStrength(
        reliability=holds,
        failure_probability=fails,
        reliability_index=None if math.isinf(index) else index,
        safety_factor=strength_law.mean / load.mean,
        total_load_mean=load.mean,
        total_load_cv=load.cv,
        strength_mean=strength_law.mean,
        strength_cv=strength_law.cv,
        total_load=load,
        caveats=tuple(caveats),
    )
