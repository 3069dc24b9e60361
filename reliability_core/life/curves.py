"""What a given life law implies."""

from typing import Annotated, Any

import numpy as np

from reliability_core.catalogue import (
    PER_TIME,
    TIME,
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    LawInput,
    Marker,
    NonNegative,
    OpenProbabilities,
    Output,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.laws import Law
from reliability_core.text import Text


class LifeLaw(Result):
    rate: Annotated[float | None, Output("Rate", PER_TIME)] = None
    log_mean: Annotated[float | None, Output("Mean of ln life")] = None
    log_std: Annotated[float | None, Output("Deviation of ln life")] = None
    shape: Annotated[float | None, Output("Shape")] = None
    scale: Annotated[float | None, Output("Scale", TIME)] = None
    mean_life: Annotated[float, Output("Mean life", TIME)]
    life_std: Annotated[float, Output("Standard deviation of life", TIME)]
    life_cv: Annotated[float, Output("Coefficient of variation")]
    median_life: Annotated[float, Output("Median life", TIME)]
    lives_at_target: Annotated[FloatArray, Output("Life at the target", TIME, along="target_reliabilities")]
    reliability: Annotated[FloatArray, Output("Reliability", along="times")]
    failure_probability: Annotated[FloatArray, Output("Failure probability", along="times")]
    density: Annotated[FloatArray, Output("Density", PER_TIME, along="times")]
    hazard: Annotated[FloatArray, Output("Hazard", PER_TIME, along="times")]
    interval_failure_probability: Annotated[
        FloatArray | None, Output("Share failing after the elapsed time", along="times")
    ] = None
    conditional_reliability: Annotated[
        FloatArray | None, Output("Reliability of a part that has survived so far", along="times")
    ] = None


def own_parameters(law: Law) -> dict[str, Any]:
    """The parameters that are outputs: the normal law's are its moments, and a shift is never derived."""
    return {key: value for key, value in law.parameters.items() if key not in ("mean", "std", "shift")}


def negative_life_caveats(law: Law) -> tuple[Caveat, ...]:
    if law.name != "normal" or law.cv <= 0.3:
        return ()
    share = percent(law.failure_probability(0))
    return (
        Caveat(
            "negative_lives",
            Text("This normal distribution puts {share} of lives below zero; try Weibull.", share=share),
        ),
    )


def _words(given: Given, result: LifeLaw) -> str:
    return Text(
        "{reliability} of parts survive to {times}, and {target_reliabilities} reach {lives_at_target}. "
        "The mean life is {mean_life}.",
        reliability=percent(result.reliability[0]),
        times=number(given.times[0]),
        target_reliabilities=percent(given.target_reliabilities[0]),
        lives_at_target=number(result.lives_at_target[0]),
        mean_life=number(result.mean_life),
    )


def _charts(given: Given, result: LifeLaw) -> list[Chart]:
    law = given.law
    grid = np.linspace(0, max(law.life_at(0.005), given.times.max()), 201)[1:]
    target = Marker(
        "x",
        result.lives_at_target[0],
        Text("{target_reliabilities} survive", target_reliabilities=percent(given.target_reliabilities[0])),
    )
    curves = (
        (Text("Reliability"), law.reliability, result.reliability),
        (Text("Hazard"), law.hazard, result.hazard),
        (Text("Density"), law.density, result.density),
    )
    return [
        Chart(
            name,
            Axis("Operating time"),
            Axis(name),
            [Series("line", name, grid, curve(grid)), Series("points", "Times asked", given.times, asked)],
            [target],
        )
        for name, curve, asked in curves
    ]


@method(
    title="Life distribution",
    question="Given a life distribution, what share survives to each time, and what life does a given "
    "share reach?",
    examples=[
        Example(
            "Clutch discs with a Weibull life, in km",
            {"law": "weibull", "shape": 2.8, "scale": 165000, "times": [60000, 120000, 180000]},
        ),
        Example(
            "A water pump that has already run 4,000 hours",
            {"law": "lognormal", "mean": 9000, "cv": 0.45, "times": [6000, 8000], "elapsed_time": 4000},
        ),
    ],
    words=_words,
    charts=_charts,
)
def life_law(
    *,
    law: Annotated[
        Law, LawInput(help="Normal for wear, exponential for sudden failures, lognormal for fatigue.")
    ],
    times: Annotated[Positives, Input("Operating times", TIME, "Where to evaluate the distribution.")],
    target_reliabilities: Annotated[
        OpenProbabilities, Input("Target reliabilities", help="0.9 gives the B10 life.", default=[0.9])
    ],
    elapsed_time: Annotated[
        NonNegative | None, Input("Elapsed time", TIME, "What the part has already survived.")
    ] = None,
) -> LifeLaw:
    """Evaluate a life distribution at given times, and invert it at given reliabilities.

    With R the survival function, F = 1 - R and t0 the elapsed time:

        density = dF/dt                 interval_failure_probability = F(t) - F(t0)
        hazard  = density / R           conditional_reliability      = R(t) / R(t0)

    Units: any one unit of operating time; density and hazard are per that unit.

    Source: Grabar 1999, eq. 2.30-2.54; Bazhenov 2006, statistics, eq. 4.12-4.41.

    >>> round(life_law(law="exponential", mean=1000, times=[500]).median_life, 1)
    693.1
    """
    interval = conditional = None
    if elapsed_time is not None:
        if elapsed_time >= times.min():
            raise InputError("elapsed_time", "Must be less than every one of the times.")
        log_conditional = law.log_reliability(times) - law.log_reliability(elapsed_time)
        conditional = np.exp(log_conditional)
        interval = law.reliability(elapsed_time) * (0.0 - np.expm1(log_conditional))
    return LifeLaw(
        **own_parameters(law),
        mean_life=law.mean,
        life_std=law.std,
        life_cv=law.cv,
        median_life=law.life_at(0.5),
        lives_at_target=law.life_at(target_reliabilities),
        reliability=law.reliability(times),
        failure_probability=law.failure_probability(times),
        density=law.density(times),
        hazard=law.hazard(times),
        interval_failure_probability=interval,
        conditional_reliability=conditional,
        caveats=negative_life_caveats(law),
    )
