"""The survival of parts that leave the factory with a defect."""

from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    NonNegative,
    NonNegatives,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    option,
    percent,
)
from reliability_core.cracks.defect_model import DefectModel
from reliability_core.cracks.paris import PARIS_C_HELP, ParisLaw
from reliability_core.cracks.size_laws import Truncated, size_law
from reliability_core.text import Plural, Text, sentences

LEAST_RELIABILITY = 1e-12
MOST_POINTS = 2000  # each one is an integral
CRITICAL_UNIT = "mm or MPa√m"
CUT_HELP = "Normal: deviations either side of the mean. Weibull: the largest value over the scale."
LAWS = {"normal": "Normal", "weibull": "Weibull", "uniform": "Uniform"}


def _initial(label: str, unit: str, *laws: str, help: str = "") -> Input:
    return Input(f"Initial defect: {label}", unit, help, when=option("initial_law", *laws))


def _critical(label: str, unit: str, *laws: str, help: str = "") -> Input:
    return Input(f"Critical quantity: {label}", unit, help, when=option("critical_law", *laws))


class DefectSurvival(Result):
    reliability: Annotated[FloatArray, Output("Reliability", along="cycles")]
    failure_probability: Annotated[FloatArray, Output("Failure probability", along="cycles")]
    hazard: Annotated[
        tuple[float | None, ...],
        Output("Hazard", "per cycle", "None where practically no part survives.", along="cycles"),
    ]
    model: DefectModel


def _words(given: Given, result: DefectSurvival) -> str:
    last = given.cycles.argmax()
    words: list[str] = [
        Plural(
            "{reliability} of parts survive {count} cycles.",
            reliability=percent(result.reliability[last]),
            count=number(given.cycles[last]),
        )
    ]
    if hazard := result.hazard[last]:
        words.append(
            Text("The survivors then fail at a rate of {hazard} per cycle.", hazard=number(hazard, 3))
        )
    return sentences(*words)


def _charts(given: Given, result: DefectSurvival) -> list[Chart]:
    model = result.model
    end = given.cycles.max() or max(model.cycles_between(model.initial.at_score(-1), model.critical_mm(0)), 1)
    grid = np.linspace(0, 1.2 * end, 41)
    reliability, _, density = np.transpose([model.at(cycles) for cycles in grid])
    hazard = np.where(reliability < LEAST_RELIABILITY, np.nan, density / reliability)
    curves = (
        (Text("Reliability"), reliability, result.reliability),
        (Text("Hazard per cycle"), hazard, np.array(result.hazard, dtype=float)),
    )
    return [
        Chart(
            name,
            Axis("Load cycles"),
            Axis(name),
            [Series("line", name, grid, curve), Series("points", "Cycles asked", given.cycles, asked)],
        )
        for name, curve, asked in curves
    ]


_CAST_STEEL = {"stress_max_mpa": 120, "paris_c": 9e-12, "paris_exponent": 3.2}


@method(
    title="Survival with defects",
    question="What share of parts with manufacturing defects survives so many cycles?",
    examples=[
        Example(
            "Pores in a cast wheel hub",
            {
                **_CAST_STEEL,
                "cycles": [200000, 400000, 600000, 800000],
                "initial_law": "weibull",
                "initial_shape": 1.8,
                "initial_scale": 0.7,
                "critical_quantity": "toughness",
                "critical_law": "normal",
                "critical_mean": 38,
                "critical_std": 4,
            },
        ),
        Example(
            "Weld flaws, with a fixed limit on the crack",
            {
                **_CAST_STEEL,
                "cycles": [300000, 500000],
                "initial_law": "normal",
                "initial_mean": 0.8,
                "initial_std": 0.3,
                "initial_cut": 3,
                "critical_law": "fixed",
                "critical_value": 15,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def defect_survival(
    *,
    cycles: Annotated[
        NonNegatives,
        Field(max_length=MOST_POINTS),
        Input("Load cycles", help="Where to evaluate the reliability."),
    ],
    stress_max_mpa: Annotated[Positive, Input("Maximum stress of the cycle", "MPa")],
    stress_ratio: Annotated[
        float, Field(ge=0, lt=1), Input("Stress ratio", help="Minimum over maximum stress.")
    ] = 0.0,
    paris_c: Annotated[Positive, Input("Paris constant", "m/cycle", PARIS_C_HELP)],
    paris_exponent: Annotated[float, Field(gt=2, le=10), Input("Paris exponent", help="Usually 3-6.")],
    geometry_factor: Annotated[
        Positive, Input("Geometry factor", help="1 for a through crack, 1.12 for an edge crack.")
    ] = 1.0,
    initial_law: Annotated[
        Literal["normal", "weibull", "uniform"], Input("Distribution of the initial defect", labels=LAWS)
    ],
    initial_mean: Annotated[Positive, _initial("mean", "mm", "normal")],
    initial_std: Annotated[Positive, _initial("deviation", "mm", "normal")],
    initial_shape: Annotated[Positive, _initial("shape", "", "weibull")],
    initial_scale: Annotated[Positive, _initial("scale", "mm", "weibull")],
    initial_cut: Annotated[Positive | None, _initial("cut", "", "normal", "weibull", help=CUT_HELP)] = None,
    initial_min: Annotated[NonNegative, _initial("smallest", "mm", "uniform")],
    initial_max: Annotated[Positive, _initial("largest", "mm", "uniform")],
    critical_quantity: Annotated[
        Literal["size", "toughness"],
        Input("Critical quantity", labels={"size": "Crack size, mm", "toughness": "Toughness, MPa√m"}),
    ] = "size",
    critical_law: Annotated[
        Literal["normal", "weibull", "uniform", "fixed"],
        Input("Distribution of the critical quantity", labels={**LAWS, "fixed": "Fixed value"}),
    ],
    critical_mean: Annotated[Positive, _critical("mean", CRITICAL_UNIT, "normal")],
    critical_std: Annotated[Positive, _critical("deviation", CRITICAL_UNIT, "normal")],
    critical_shape: Annotated[Positive, _critical("shape", "", "weibull")],
    critical_scale: Annotated[Positive, _critical("scale", CRITICAL_UNIT, "weibull")],
    critical_cut: Annotated[Positive | None, _critical("cut", "", "normal", "weibull", help=CUT_HELP)] = None,
    critical_min: Annotated[NonNegative, _critical("smallest", CRITICAL_UNIT, "uniform")],
    critical_max: Annotated[Positive, _critical("largest", CRITICAL_UNIT, "uniform")],
    critical_value: Annotated[Positive, _critical("value", CRITICAL_UNIT, "fixed")],
) -> DefectSurvival:
    """Reliability and hazard when the initial defect and the critical crack both scatter.

    A crack of 1 mm grows by B mm per cycle; q = m/2 - 1. The defect that just reaches the critical size ac in
    N cycles is g. With F0 and f0 the distribution of the defect, and means taken over the critical
    distribution:

        g = (ac^(-q) + q B N)^(-1/q)
        reliability = mean of F0(g)        hazard = mean of f0(g) B g^(m/2) / reliability

    Each part has one defect, and there is no growth threshold. Distributions are cut at zero and
    renormalised.

    Units: MPa, mm and MPa sqrt(m); the Paris constant in metres per cycle.

    Source: Zavistovsky and Korobov 2011, eq. 1-9, with eq. 1 corrected.

    >>> defect_survival(
    ...     cycles=[0], stress_max_mpa=100, paris_c=1e-11, paris_exponent=3,
    ...     initial_law="uniform", initial_min=0, initial_max=4, critical_law="fixed", critical_value=3,
    ... ).reliability.round(6).tolist()
    [0.75]
    """
    initial = size_law(
        "initial",
        initial_law,
        normal=(initial_mean, initial_std),
        weibull=(initial_shape, initial_scale),
        uniform=(initial_min, initial_max),
        cut=initial_cut,
    )
    critical: Truncated | float = critical_value
    if critical_law != "fixed":
        critical = size_law(
            "critical",
            critical_law,
            normal=(critical_mean, critical_std),
            weibull=(critical_shape, critical_scale),
            uniform=(critical_min, critical_max),
            cut=critical_cut,
        )
    law = ParisLaw(paris_c, paris_exponent, stress_ratio)
    model = DefectModel(
        initial, critical, critical_quantity == "toughness", law, stress_max_mpa, geometry_factor
    )
    reliability, failure_probability, density = np.transpose([model.at(each) for each in cycles])
    caveats = []
    if (at_once := model.at(0)[1]) > 0.001:
        caveats.append(
            Caveat(
                "critical_when_new",
                Text(
                    "The distributions overlap: {at_once} of parts break at the first load.",
                    at_once=percent(at_once),
                ),
            )
        )
    hazard = tuple(
        None if share < LEAST_RELIABILITY else rate / share
        for share, rate in zip(reliability, density, strict=True)
    )
    return DefectSurvival(
        reliability=reliability,
        failure_probability=failure_probability,
        hazard=hazard,
        model=model,
        caveats=tuple(caveats),
    )
