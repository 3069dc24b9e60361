"""The time that one unit has left before a drifting reading meets its limit."""

import math
import statistics
from typing import Annotated, Any, Literal

import numpy as np

from reliability_core import power_law
from reliability_core.catalogue import (
    TIME,
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Marker,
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
from reliability_core.catalogue.rounding import at_least
from reliability_core.text import Text, sentences

Parameter = Literal[
    "blow_by",
    "blow_by_after_ring_change",
    "crank_bearing_clearance",
    "valve_recession",
    "cam_wear",
    "plunger_wear",
]
Status = Literal["ok", "no_trend", "limit_reached"]
# Grabar 1999, table 9.8, for diesel engines: the meaning and exponent of each parameter.
PARAMETERS = {
    "blow_by": ("Blow-by, original rings", 1.3),
    "blow_by_after_ring_change": ("Blow-by after new rings", 1.5),
    "crank_bearing_clearance": ("Clearances of the crank mechanism", 1.4),
    "valve_recession": ("Wear of the valve seating face", 1.6),
    "cam_wear": ("Wear of camshaft lobes", 1.1),
    "plunger_wear": ("Wear of injection-pump plungers", 1.1),
}
TABLE = "Readings"
EARLY_FRACTION = 0.2
EXPONENT = Alternatives(
    "exponent_given_by",
    "Shape of the drift",
    {"linear": "Straight line", "number": "Known exponent", "table": "Typical of a diesel engine"},
    when=option("fit_exponent", False),
)


class ResidualLife(Result):
    status: Annotated[Status, Output("Status")]
    residual_life: Annotated[float | None, Output("Residual life", TIME, "From the last reading.")] = None
    time_at_limit: Annotated[float | None, Output("Time at the limit", TIME)] = None
    used_fraction: Annotated[float, Output("Share of the allowance used")]
    exponent: Annotated[float, Output("Exponent")]
    r_squared: Annotated[float | None, Output("R squared", help="Of the fitted log-log line.")] = None
    drift_coefficient: Annotated[float | None, Output("Drift coefficient", help="v in v * age^exponent.")] = (
        None
    )
    permissible_value: Annotated[
        float | None, Output("Permissible reading", help="The worst that still lasts one interval.")
    ] = None
    lasts_to_next_check: Annotated[bool | None, Output("Lasts to the next check")] = None
    progress_rate: float


def _fitted_exponent(times: np.ndarray, used: np.ndarray) -> tuple[float, float]:
    """The slope of the log-log line, and its R squared."""
    usable = (times > 0) & (used > 0)
    if usable.sum() < 2:
        raise InputError(
            "readings", "A fit needs two readings after time 0 that have moved towards the limit."
        )
    logs = np.log(times[usable]).tolist(), np.log(used[usable]).tolist()
    slope = statistics.linear_regression(*logs).slope
    if slope <= 1e-9:
        raise InputError("readings", "Do not move towards the limit with time, so no exponent fits them.")
    return slope, min(statistics.correlation(*logs) ** 2, 1.0)


def _caveats(status: Status, used: np.ndarray, exponent: float) -> tuple[Caveat, ...]:
    caveats = []
    if status == "ok":
        caveats.append(Caveat("point_forecast", "This forecast has no bounds. Renew it at each reading."))
        if used[-1] < EARLY_FRACTION:
            caveats.append(Caveat("early", "Little of the allowance is used yet, so the forecast is weak."))
    if (np.diff(used) < 0).any():
        caveats.append(Caveat("reversal", "Some readings move away from the limit: noise, or a repair."))
    if not 0.2 <= exponent <= 5:
        caveats.append(Caveat("unusual_exponent", "The exponent lies outside the usual range, 0.2 to 5."))
    return tuple(caveats)


def _words(given: Given, result: ResidualLife) -> str:
    if result.status == "limit_reached":
        return Text(
            "The last reading, {readings}, has reached the limit of {limit_value}: repair now.",
            readings=number(given.readings[-1]),
            limit_value=number(given.limit_value),
        )
    if result.residual_life is None or result.time_at_limit is None:
        return Text("The readings show no drift towards the limit, so no life can be forecast.")
    words = [
        Text(
            "{used_fraction} of the allowance is used. The limit will be reached at {time_at_limit}, which "
            "is {residual_life} after the last reading.",
            used_fraction=percent(result.used_fraction),
            time_at_limit=number(result.time_at_limit),
            residual_life=number(result.residual_life),
        )
    ]
    if result.lasts_to_next_check is not None:
        words.append(
            Text("The unit lasts to the next check.")
            if result.lasts_to_next_check
            else Text("The unit will not last to the next check: repair now.")
        )
    return sentences(*words)


def _charts(given: Given, result: ResidualLife) -> list[Chart]:
    series = [Series("points", "Readings", given.times, given.readings)]
    markers = [Marker("y", given.limit_value, "Limit"), Marker("y", given.nominal_value, "Nominal")]
    now, end = given.times[-1], result.time_at_limit
    if end is not None:
        spans = {
            Text("Drift so far"): (0 if given.age_known else given.times[0], now),
            Text("Forecast"): (now, end),
        }
        for name, (start, stop) in spans.items():
            if stop > start:
                grid = np.linspace(start, stop, 80)
                used = power_law.used_before_limit(end - grid, result.progress_rate, result.exponent)
                curve = given.nominal_value + (given.limit_value - given.nominal_value) * used
                series.append(Series("line", name, grid, curve, dashed=name == Text("Forecast")))
    if given.check_interval is not None:
        markers.append(Marker("x", now + given.check_interval, "Next check"))
    return [Chart("Drift towards the limit", Axis("Operating time"), Axis("Reading"), series, markers)]


@method(
    title="Residual life from readings",
    question="How long until this unit's reading reaches its limit, and will it last to the next check?",
    examples=[
        Example(
            "Blow-by of a bus engine, in l/min against thousand km",
            {
                "times": [90, 180, 270, 360],
                "readings": [41, 52, 66, 81],
                "nominal_value": 34,
                "limit_value": 120,
                "parameter": "blow_by",
                "check_interval": 90,
            },
        ),
        Example(
            "Falling oil pressure, in bar against hours, with a fitted exponent",
            {
                "times": [1000, 2500, 4000, 5500],
                "readings": [4.4, 4.1, 3.7, 3.1],
                "nominal_value": 4.5,
                "limit_value": 2,
                "fit_exponent": True,
            },
        ),
        Example(
            "Brake lining of unknown age, in mm against the odometer",
            {
                "times": [412000, 431000],
                "readings": [13.5, 11.2],
                "nominal_value": 19,
                "limit_value": 6,
                "age_known": False,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def residual_life(
    *,
    times: Annotated[NonNegatives, Input("Operating time", TIME, table=TABLE, rising=True)],
    readings: Annotated[FloatArray, Input("Reading", table=TABLE)],
    nominal_value: Annotated[float, Input("Nominal value", help="The reading when new.")],
    limit_value: Annotated[float, Input("Limit", help="Above or below the nominal value.")],
    age_known: Annotated[
        bool, Input("Time counts from new or from overhaul", help="If not, two readings are needed.")
    ] = True,
    fit_exponent: Annotated[
        bool, Input("Fit the exponent to the readings", help="Needs a known age and two readings.")
    ] = False,
    exponent: Annotated[
        Positive,
        Input("Exponent", help="Above 1 the drift speeds up. Usually 0.2 to 5.", when=EXPONENT.is_("number")),
    ],
    parameter: Annotated[
        Parameter,
        Input(
            "Parameter",
            labels={key: f"{label} ({value})" for key, (label, value) in PARAMETERS.items()},
            when=EXPONENT.is_("table"),
        ),
    ],
    check_interval: Annotated[Positive | None, Input("Time to the next check", TIME)] = None,
) -> ResidualLife:
    """Extend a drift of v * age^a, from the nominal value Sn through the last reading, to the limit Sp.

        x = max(0, (reading - Sn) / (Sp - Sn))^(1/a)      grows linearly in time, and is 1 at the limit
        s = x_last / t_last, or (x_last - x_first) / (t_last - t_first) if the age is not known
        residual_life     = (1 - x_last) / s
        permissible_value = Sn + (Sp - Sn) * max(0, 1 - s * check_interval)^a

    The exponent a is 1 unless it is given, taken from the table or fitted as the slope of a log-log line.
    The drift must be smooth and one-way, and the service unchanged.

    Units: any one unit of operating time, and any one unit for the readings and their limits.

    Source: Bazhenov 2006, diagnostics, eq. 5.11, 5.12 (whose dropped Sn and outer power are restored), 5.15,
    5.16; Grabar 1999, eq. 9.10-9.15 and table 9.8.

    >>> residual_life(times=[100], readings=[3], nominal_value=2, limit_value=6, exponent=2).residual_life
    100.0
    """
    if limit_value == nominal_value:
        raise InputError("limit_value", "Must differ from the nominal value.")
    if not math.isfinite(limit_value - nominal_value):
        raise InputError("limit_value", "Is too far from the nominal value to compute with.")
    if age_known and times[-1] == 0:
        raise InputError("times", "The last time must be greater than 0 when the age is known.")
    if not age_known and fit_exponent:
        raise InputError("fit_exponent", "The exponent can be fitted only when the age is known.")
    if not age_known and len(times) < 2:
        raise InputError("times", "Two or more readings are needed when the age is not known.")

    used = power_law.used_fraction(readings, nominal_value, limit_value)
    r_squared = None
    if fit_exponent:
        exponent, r_squared = _fitted_exponent(times, used)
    elif exponent is None:
        exponent = PARAMETERS[parameter][1] if parameter else 1.0
    progress = power_law.progress(used, exponent)
    origin = () if age_known else (progress[0], times[0])
    rate = float(power_law.progress_rate(progress[-1], times[-1], *origin))
    if not math.isfinite(rate) or (rate == 0 and age_known and used[-1] > 0):
        raise FloatingPointError("the drift is beyond the range of floating point")

    status: Status = "limit_reached" if at_least(used[-1], 1) else "ok" if rate > 0 else "no_trend"
    outputs: dict[str, Any] = {}
    if status != "no_trend":
        left = float(power_law.time_to_limit(progress[-1], rate)) if status == "ok" else 0.0
        outputs["residual_life"] = left
        if check_interval is not None:
            outputs["lasts_to_next_check"] = at_least(left, check_interval)
    if rate > 0:
        outputs["time_at_limit"] = 1 / rate if age_known else times[-1] + (1 - progress[-1]) / rate
        outputs["drift_coefficient"] = abs(limit_value - nominal_value) * rate**exponent
        if check_interval is not None:
            permissible = power_law.used_before_limit(check_interval, rate, exponent)
            outputs["permissible_value"] = nominal_value + (limit_value - nominal_value) * permissible
    return ResidualLife(
        status=status,
        exponent=exponent,
        used_fraction=used[-1],
        r_squared=r_squared,
        progress_rate=rate,
        caveats=_caveats(status, used, exponent),
        **outputs,
    )
