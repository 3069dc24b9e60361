"""Life of parts that wear at a steady but scattered rate."""

from typing import Annotated, Any

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    NonNegatives,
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
from reliability_core.laws import Normal
from reliability_core.text import Text, sentences

MM_PER_H_IN_M_PER_S = 3.6e6
MM_PER_TIME = "mm per km, h or cycle"
MEASURED = "Measured parts"
LIMIT = Alternatives(
    "limit_given_by", "Limit given as", {"wear": "Allowed wear", "sizes": "Initial and limit size"}
)
RATE = Alternatives(
    "rate_given_by",
    "Wear rate from",
    {"rate": "A known rate", "intensity": "Wear intensity and sliding speed", "measured": "Measured parts"},
)
SCATTER = Alternatives(
    "scatter_given_by",
    "Scatter of the rate",
    {"none": "None", "std": "Standard deviation", "cv": "Coefficient of variation"},
    when=RATE.is_("rate", "intensity"),
)


class WearLife(Result):
    wear_rate_mm_per_time: Annotated[float, Output("Mean wear rate", MM_PER_TIME)]
    wear_rate_std_mm_per_time: Annotated[float, Output("Standard deviation of the rate", MM_PER_TIME)]
    median_life: Annotated[float, Output("Median life", TIME)]
    lives_at_target: Annotated[FloatArray, Output("Life at the target", TIME, along="target_reliabilities")]
    mean_wear_mm: Annotated[float | None, Output("Mean wear at the time", "mm")] = None
    safety_factor: Annotated[
        float | None, Output("Safety factor", help="Allowance over the mean steady wear.")
    ] = None
    reliability_index: Annotated[float | None, Output("Reliability index")] = None
    reliability: Annotated[float | None, Output("Share within the limit")] = None
    failure_probability: Annotated[float | None, Output("Share beyond the limit")] = None
    limit_mm: float


def _index(allowance: Normal, rate: Normal, time: Any) -> Any:
    """The reliability index, which is infinite where nothing scatters."""
    worn, scatter = rate.mean * time, np.hypot(allowance.std, rate.std * time)
    certain = np.where(at_least(worn, allowance.mean), -np.inf, np.inf)
    return np.where(scatter > 0, (allowance.mean - worn) / scatter, certain)[()]


def _lives(allowance: Normal, rate: Normal, targets: np.ndarray) -> np.ndarray:
    # Divided through by the means, so that no square overflows or vanishes.
    z = special.ndtri(targets)
    margin = 1 - np.square(z * allowance.cv)
    share_of_median = margin / (1 + z * np.hypot(rate.cv * np.sqrt(margin), allowance.cv))
    return np.where(margin > 0, allowance.mean / rate.mean * share_of_median, 0.0)


def _measured_rate(wears_mm: np.ndarray, times: np.ndarray, run_in_mm: float) -> tuple[float, float]:
    if wears_mm.min() < run_in_mm:
        raise InputError("measured_wears_mm", "Each must be at least the running-in wear.")
    rates = (wears_mm - run_in_mm) / times
    if rates.mean() <= 0:
        raise InputError("measured_wears_mm", "Show no wear beyond running-in, so there is no rate.")
    return float(rates.mean()), float(rates.std(ddof=1)) if np.ptp(rates) else 0.0


def _caveats(allowance: Normal, rate: Normal, lives: np.ndarray) -> tuple[Caveat, ...]:
    caveats = []
    if rate.std == 0:
        caveats.append(
            Caveat("no_scatter", "The rate has no scatter here; real parts differ, and some wear out sooner.")
        )
    if rate.cv > 1 / 3:
        caveats.append(
            Caveat(
                "wide_scatter", "The rate scatters too widely for a normal distribution to describe it well."
            )
        )
    if allowance.std and (lives == 0).any():
        caveats.append(
            Caveat("target_unreachable", "The allowance scatters so much that even new parts miss a target.")
        )
    return tuple(caveats)


def _words(given: Given, result: WearLife) -> str:
    words = [
        Text(
            "The median part reaches its limit at {median_life}, and {target_reliabilities} of parts last "
            "{lives_at_target}.",
            median_life=number(result.median_life),
            target_reliabilities=percent(given.target_reliabilities[0]),
            lives_at_target=number(result.lives_at_target[0]),
        )
    ]
    if result.reliability is not None:
        words.append(
            Text(
                "At {time}, {reliability} are still within the limit.",
                time=number(given.time),
                reliability=percent(result.reliability),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: WearLife) -> list[Chart]:
    run_in, time = given.run_in_wear_mm, Axis("Operating time")
    allowance = Normal(result.limit_mm - run_in, given.allowance_std_mm)
    rate = Normal(result.wear_rate_mm_per_time, result.wear_rate_std_mm_per_time)
    grid = np.linspace(0, max(1.6 * result.median_life, given.time or 0), 201)
    series = [Series("line", "Mean wear", grid, run_in + rate.mean * grid)]
    if rate.std:
        slow, fast = np.maximum(rate.quantile([0.05, 0.95]), 0)
        series.insert(0, Series("band", "90 % of parts", grid, run_in + slow * grid, run_in + fast * grid))
    if given.measured_times is not None:
        series.append(Series("points", "Measured", given.measured_times, given.measured_wears_mm))
    life = Marker(
        "x",
        result.lives_at_target[0],
        Text("{target_reliabilities} last", target_reliabilities=percent(given.target_reliabilities[0])),
    )
    within = [Series("line", "Within the limit", grid, special.ndtr(_index(allowance, rate, grid)))]
    if result.reliability is not None:
        within.append(Series("points", "Time asked", [given.time], [result.reliability]))
    return [
        Chart("Wear curve", time, Axis("Wear, mm"), series, [Marker("y", result.limit_mm, "Limit"), life]),
        Chart("Share within the limit", time, Axis("Reliability"), within, [life]),
    ]


@method(
    title="Wear life",
    question="What share of wearing parts is within the limit, and what life does a given share reach?",
    examples=[
        Example(
            "Brake discs measured on five trucks, in thousand km",
            {
                "initial_size_mm": 45,
                "limit_size_mm": 37,
                "allowance_std_mm": 0.15,
                "measured_wears_mm": [2.1, 3.4, 2.6, 4.4, 3.0],
                "measured_times": [120, 160, 170, 210, 140],
                "time": 330,
                "target_reliabilities": [0.9, 0.99],
            },
        ),
        Example(
            "A bush under a fifth more pressure, in hours",
            {
                "limit_wear_mm": 0.5,
                "run_in_wear_mm": 0.04,
                "wear_intensity": 4e-11,
                "sliding_speed_m_per_s": 0.4,
                "wear_rate_cv": 0.25,
                "pressure_ratio": 1.2,
                "time": 5000,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def wear_life(
    *,
    limit_wear_mm: Annotated[Positive, Input("Allowed wear", "mm", when=LIMIT.is_("wear"))],
    initial_size_mm: Annotated[NonNegative, Input("Initial size", "mm", when=LIMIT.is_("sizes"))],
    limit_size_mm: Annotated[
        NonNegative, Input("Limit size", "mm", "A bore grows, a shaft shrinks.", when=LIMIT.is_("sizes"))
    ],
    allowance_std_mm: Annotated[
        NonNegative,
        Input("Scatter of the allowed wear", "mm", "Standard deviation of the limit or of the initial size."),
    ] = 0.0,
    run_in_wear_mm: Annotated[NonNegative, Input("Running-in wear", "mm")] = 0.0,
    wear_rate_mm_per_time: Annotated[
        Positive,
        Input("Mean wear rate", MM_PER_TIME, "For a diameter, both sides together.", when=RATE.is_("rate")),
    ],
    wear_intensity: Annotated[
        Positive,
        Input(
            "Wear intensity",
            help="Wear per sliding distance. Time is then in hours.",
            when=RATE.is_("intensity"),
        ),
    ],
    sliding_speed_m_per_s: Annotated[Positive, Input("Sliding speed", "m/s", when=RATE.is_("intensity"))],
    measured_wears_mm: Annotated[
        NonNegatives, Input("Wear", "mm", "One row per part.", table=MEASURED, when=RATE.is_("measured"))
    ],
    measured_times: Annotated[
        Positives, Input("Operating time", TIME, table=MEASURED, when=RATE.is_("measured"))
    ],
    wear_rate_std_mm_per_time: Annotated[
        NonNegative, Input("Standard deviation of the rate", MM_PER_TIME, when=SCATTER.is_("std"))
    ],
    wear_rate_cv: Annotated[
        NonNegative, Input("Coefficient of variation of the rate", when=SCATTER.is_("cv"))
    ],
    pressure_ratio: Annotated[
        Positive, Input("Pressure ratio", help="Planned over observed contact pressure.")
    ] = 1.0,
    pressure_exponent: Annotated[
        float, Field(ge=0.5, le=3), Input("Pressure exponent", help="0.5 to 3.")
    ] = 1.0,
    speed_ratio: Annotated[
        Positive,
        Input("Speed ratio", help="Planned over observed sliding speed. Keep 1 if time is a distance."),
    ] = 1.0,
    target_reliabilities: Annotated[
        FloatArray,
        Field(ge=0.5, lt=1),
        Input("Target reliabilities", help="From 0.5 up; 0.9 gives the B10 life.", default=[0.9]),
    ],
    time: Annotated[NonNegative | None, Input("Operating time to judge", TIME)] = None,
) -> WearLife:
    """Reliability and life when the allowance and the steady wear rate are normal and independent.

    With the allowance A = limit - running-in wear, its deviation sa, and the rate i with deviation si:

        reliability_index = (A - i t) / sqrt(sa^2 + (si t)^2)
        life(P) = w / (A i + z sqrt(si^2 w + (i sa)^2)),   z = Phi_inv(P),   w = A^2 - (z sa)^2

    The life is 0 if w <= 0. Both i and si are first multiplied by pressure_ratio^pressure_exponent *
    speed_ratio. It holds for the linear stage between running-in and runaway wear.

    Units: millimetres, and any one unit of operating time (hours with a wear intensity).

    Source: Grabar 1999, eq. 3.19, section 6.3, problems 9.7, 9.8 and 9.18.

    >>> wear_life(limit_wear_mm=2, wear_rate_mm_per_time=0.01, wear_rate_cv=0.2).median_life
    200.0
    """
    if limit_wear_mm is None:
        limit_wear_mm = abs(initial_size_mm - limit_size_mm)
        if limit_wear_mm == 0:
            raise InputError("limit_size_mm", "Must differ from the initial size.")
    if at_least(run_in_wear_mm, limit_wear_mm):
        raise InputError(
            "run_in_wear_mm",
            Text(
                "Must be less than the allowed wear, {limit_wear_mm} mm.", limit_wear_mm=number(limit_wear_mm)
            ),
        )
    if measured_wears_mm is not None:
        mean, std = _measured_rate(measured_wears_mm, measured_times, run_in_wear_mm)
    else:
        mean = wear_rate_mm_per_time or wear_intensity * sliding_speed_m_per_s * MM_PER_H_IN_M_PER_S
        std = wear_rate_std_mm_per_time or (wear_rate_cv or 0.0) * mean
    severity = pressure_ratio**pressure_exponent * speed_ratio
    rate = Normal(mean * severity, std * severity)
    allowance = Normal(limit_wear_mm - run_in_wear_mm, allowance_std_mm)
    lives = _lives(allowance, rate, target_reliabilities)

    at_time: dict[str, Any] = {}
    if time is not None:
        index = _index(allowance, rate, time)
        at_time = {
            "mean_wear_mm": run_in_wear_mm + rate.mean * time,
            "safety_factor": allowance.mean / (rate.mean * time) if time else None,
            "reliability_index": index if allowance.std or rate.std * time else None,
            "reliability": special.ndtr(index),
            "failure_probability": special.ndtr(-index),
        }
    return WearLife(
        wear_rate_mm_per_time=rate.mean,
        wear_rate_std_mm_per_time=rate.std,
        median_life=allowance.mean / rate.mean,
        lives_at_target=lives,
        limit_mm=limit_wear_mm,
        caveats=_caveats(allowance, rate, lives),
        **at_time,
    )
