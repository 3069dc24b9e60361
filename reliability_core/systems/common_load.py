"""A chain of parts that all carry the same scattered load."""

from typing import Annotated, Any

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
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
from reliability_core.laws import Normal
from reliability_core.safety_margin import reliability_index_at
from reliability_core.systems.interference import tail_caveats
from reliability_core.systems.quadrature import REACH, complementary, normal_rule
from reliability_core.text import Text

TABLE = "Parts"
IN_MEAN_LOADS = "mean loads"
CERTAIN_SCORE = 9  # a load this many deviations above a part's strength surely breaks it


class SeriesCommonLoad(Result):
    reliability: Annotated[float, Output("Reliability of the chain")]
    failure_probability: Annotated[float, Output("Failure probability")]
    element_reliabilities: Annotated[FloatArray, Output("Reliability alone", along="safety_factors")]
    independent_reliability: Annotated[
        float, Output("Reliability if the parts were independent", help="A lower bound.")
    ]
    weakest_element: Annotated[int, Output("Weakest part", help="Counted from 1.")]
    reliability_at_a: Annotated[float, Output("Two-point method: chance of holding load A")]
    reliability_at_b: Annotated[float, Output("Two-point method: chance of holding load B")]
    approx_in_range: Annotated[bool, Output("Two-point method: A and B are well placed")]
    approx_safety_factor: Annotated[float | None, Output("Two-point method: safety factor")] = None
    approx_strength_cv: Annotated[float | None, Output("Two-point method: variation of strength")] = None
    approx_reliability_index: Annotated[float | None, Output("Two-point method: reliability index")] = None
    approx_reliability: Annotated[float | None, Output("Two-point method: reliability")] = None


def _log_holding(loads: np.ndarray, means: np.ndarray, stds: np.ndarray) -> np.ndarray:
    """ln H, the chance that every part holds each fixed load."""
    total = np.zeros_like(loads)
    for mean, std in zip(means, stds, strict=True):
        total += Normal(mean, std).log_reliability(loads)
    return total


def _chain(means: np.ndarray, stds: np.ndarray, load_cv: float) -> tuple[float, float]:
    # Any sharp fall of H lies just below the load that surely breaks the chain, so panels narrow towards it.
    broken = min(REACH, ((means + CERTAIN_SCORE * stds).min() - 1) / load_cv)
    scores, weights = normal_rule(broken - np.geomspace(1e-12, 2 * REACH, 250))
    log_holding = _log_holding(1 + load_cv * scores, means, stds)
    return complementary(weights @ np.exp(log_holding), 0.0 - weights @ np.expm1(log_holding))


def _two_point(load_a: float, load_b: float, at_a: float, at_b: float, load_cv: float) -> dict[str, Any]:
    """The chain as one part whose normal strength matches H at the two loads."""
    if not 1e-9 < at_a < at_b < 1 - 1e-9:
        return {}
    score_a, score_b = -special.ndtri([at_a, at_b])
    std = (load_b - load_a) / (score_b - score_a)
    mean = load_a - score_a * std
    index = reliability_index_at(mean, std / mean, load_cv)
    return {
        "approx_safety_factor": mean,
        "approx_strength_cv": std / mean,
        "approx_reliability_index": index,
        "approx_reliability": special.ndtr(index),
    }


def _words(given: Given, result: SeriesCommonLoad) -> str:
    weakest = percent(result.element_reliabilities[result.weakest_element - 1])
    return Text(
        "The chain holds with probability {reliability}. Its weakest link is part {weakest_element}, which "
        "alone holds with probability {weakest}.",
        reliability=percent(result.reliability),
        weakest_element=result.weakest_element,
        weakest=weakest,
    )


def _charts(given: Given, result: SeriesCommonLoad) -> list[Chart]:
    means, load = given.safety_factors, Normal(1, given.load_cv)
    stds = means * given.strength_cvs
    grid = np.linspace(
        max(0, min(load.quantile(0.001), (means - 4 * stds).min())),
        max(load.life_at(0.001), (means + 3 * stds).min()),
        241,
    )
    curves = [
        Series("line", "The load exceeds this", grid, load.reliability(grid)),
        Series("line", "The chain breaks under this", grid, -np.expm1(_log_holding(grid, means, stds))),
    ]
    bars = Series(
        "bars",
        "Alone",
        [Text("Part {number}", number=index + 1) for index in range(len(means))],
        1 - result.element_reliabilities,
    )
    return [
        Chart("Load against the chain", Axis("Load, in mean loads"), Axis("Probability"), curves),
        Chart("Failure probability of each part", Axis("Part"), Axis("Failure probability"), [bars]),
    ]


@method(
    title="Chain under a common load",
    question="How reliable is a chain of parts under one scattered load, and which link is weakest?",
    examples=[
        Example(
            "Clutch, gearbox, shaft, final drive and half-shaft",
            {
                "safety_factors": [1.55, 1.9, 1.7, 1.8, 1.5],
                "strength_cvs": [0.1, 0.08, 0.07, 0.09, 0.08],
                "load_cv": 0.14,
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def series_common_load(
    *,
    safety_factors: Annotated[
        Positives,
        Field(max_length=1000),
        Input("Safety factor", help="Mean strength over mean load.", table=TABLE),
    ],
    strength_cvs: Annotated[
        Positives,
        Input(
            "Variation of strength",
            help="Deviation over mean. One value may stand for all parts.",
            table=TABLE,
            one_for_all=True,
        ),
    ],
    load_cv: Annotated[Positive, Input("Variation of the load", help="Standard deviation over mean.")],
    load_a: Annotated[
        Positive | None,
        Input("Load A", IN_MEAN_LOADS, "For the two-point method: 1 + 3 × variation if left empty."),
    ] = None,
    load_b: Annotated[
        Positive | None, Input("Load B", IN_MEAN_LOADS, "Below A: 1 + variation if left empty.")
    ] = None,
) -> SeriesCommonLoad:
    """Reliability of parts in series, with independent normal strengths, under one normal load.

    With safety factors n_i, strength variations V_i and load variation VF:

        H(x) = product of Phi((n_i - x) / (V_i n_i))          the chance of holding a fixed load x
        failure_probability = integral of phi(z) (1 - H(1 + VF z)) dz

    The two-point hand method replaces the chain by one part that matches H at the loads A and B. It is good
    when H(A) is 0.45 to 0.60 and H(B) is 0.95 to 0.99.

    Units: the mean load is the unit.

    Source: Grabar 1999, eq. 3.22-3.31.

    >>> series_common_load(safety_factors=[1.8, 1.4], strength_cvs=[0.1], load_cv=0.1).weakest_element
    2
    """
    high, low = load_a or 1 + 3 * load_cv, load_b or 1 + load_cv
    if (load_a or load_b) and high <= low:
        raise InputError(
            "load_a" if load_a else "load_b",
            Text("Load A ({high}) must exceed load B ({low}).", high=number(high), low=number(low)),
        )
    stds = safety_factors * strength_cvs
    holds, fails = _chain(safety_factors, stds, load_cv)
    indices = np.vectorize(reliability_index_at)(safety_factors, strength_cvs, load_cv)
    at_a, at_b = np.exp(_log_holding(np.array([high, low]), safety_factors, stds))
    in_range = at_least(at_a, 0.45) and at_most(at_a, 0.6) and at_least(at_b, 0.95) and at_most(at_b, 0.99)
    caveats = tail_caveats(fails)
    if not in_range:
        message = Text(
            "For the two-point figures, move A until 45-60 % hold and B until 95-99 % do. The main result "
            "does not depend on them."
        )
        caveats.append(Caveat("approx_out_of_range", message))
    return SeriesCommonLoad(
        reliability=holds,
        failure_probability=fails,
        element_reliabilities=special.ndtr(indices),
        independent_reliability=special.ndtr(indices).prod(),
        weakest_element=int(np.argmax(at_most(indices, indices.min()))) + 1,
        reliability_at_a=at_a,
        reliability_at_b=at_b,
        approx_in_range=in_range,
        caveats=tuple(caveats),
        **_two_point(high, low, at_a, at_b, load_cv),
    )
