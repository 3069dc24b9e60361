"""The learned forecast as a method of the catalogue."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np

from reliability_core.catalogue import (
    TIME,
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
    NonNegatives,
    Number,
    OpenProbability,
    Output,
    Record,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.forecasting.backtest import textbook_life
from reliability_core.forecasting.band import Band, forecast_band
from reliability_core.forecasting.learning import learn_wear
from reliability_core.forecasting.model import WearModel
from reliability_core.forecasting.paths import WearPath, fitted_late, from_fitting, wear_path
from reliability_core.forecasting.predicting import Status, forecast_wear
from reliability_core.text import Plural, Text, sentences

FEW_PATHS = 5
MOST_PATHS_DRAWN = 30
LATE_CLOCK = Caveat(
    "late_clock", "The times seem not to count from new, so a path that begins unworn is taken as new there."
)


class MeasuredPath(Record):
    times: Annotated[
        NonNegatives, Field(min_length=0), Input("Age", TIME, "Counted from new.", table="readings")
    ]
    values: Annotated[FloatArray, Field(min_length=0), Input("Reading", table="readings")]


class DegradationForecast(Result):
    status: Annotated[Status, Output("Status")]
    residual_life: Annotated[float | None, Output("Residual life", TIME, "From the last reading.")] = None
    residual_life_lower: Annotated[float | None, Output("Residual life, lower bound", TIME)] = None
    residual_life_upper: Annotated[float | None, Output("Residual life, upper bound", TIME)] = None
    textbook_residual_life: Annotated[
        float | None, Output("Textbook residual life", TIME, "The power law through the last reading.")
    ] = None
    used_fraction: Annotated[float, Output("Share of the allowed wear used")]
    basis: Annotated[
        Literal["fleet", "textbook"],
        Output("Based on", help="Other units' paths, or without them the textbook's power law."),
    ]
    history_used: Annotated[int, Output("Other units learned from")]
    band: Band | None = None


def _path(measured: MeasuredPath, nominal: float, limit: float) -> WearPath:
    return wear_path(measured.times, measured.values, nominal=nominal, limit=limit)


def _caveats(model: WearModel, status: Status) -> Iterator[Caveat]:
    if status == "no_trend":
        yield Caveat("no_trend", "The readings do not move toward the limit, so there is no forecast.")
    elif status == "limit_reached":
        return
    elif not model.path_count:
        yield Caveat("no_history", "No other unit shows the shape of wear; the power law is assumed.")
    elif model.path_count < FEW_PATHS:
        yield Caveat(
            "little_history",
            Plural("Fewer than {count} other units show the shape of wear.", count=FEW_PATHS),
        )
    elif model.furthest_wear < 0.7:
        reach = percent(model.furthest_wear)
        yield Caveat(
            "short_history", Text("No other unit was followed past {reach} of the allowed wear.", reach=reach)
        )


def _words(given: Given, result: DegradationForecast) -> str:
    if result.status == "limit_reached":
        return Text("The last reading has reached the limit: no life is left.")
    life, lower, upper = result.residual_life, result.residual_life_lower, result.residual_life_upper
    if life is None or lower is None or upper is None:
        return Text("The readings show no trend toward the limit, so there is no forecast.")
    return sentences(
        Text(
            "About {life} is left after the last reading: between {lower} and {upper} with {confidence} "
            "confidence.",
            life=number(life, 3),
            lower=number(lower, 3),
            upper=number(upper, 3),
            confidence=percent(given.confidence),
        ),
        Plural(
            "This rests on {count} other unit.",
            "This rests on {count} other units.",
            count=result.history_used,
        )
        if result.history_used
        else Text("This rests on the textbook curve alone."),
    )


def _charts(given: Given, result: DegradationForecast) -> list[Chart]:
    series = []
    if others := [each for each in given.history if len(each.times)][:MOST_PATHS_DRAWN]:
        times = np.concatenate([np.append(np.sort(each.times), np.nan) for each in others])
        values = np.concatenate([np.append(each.values[each.times.argsort()], np.nan) for each in others])
        series.append(Series("line", "Other units", times, values, dashed=True))
    if band := result.band:
        slow, fast, expected = (
            given.nominal + (given.limit - given.nominal) * wear
            for wear in (band.slow, band.fast, band.expected)
        )
        name = Text("{confidence} bounds", confidence=percent(given.confidence))
        series.append(Series("band", name, band.times, np.minimum(slow, fast), np.maximum(slow, fast)))
        series.append(Series("line", "Forecast", band.times, expected))
    series.append(Series("points", "This unit", given.unit.times, given.unit.values))
    limit = Marker("y", given.limit, "Limit")
    return [Chart("Path to the limit", Axis("Operating time"), Axis("Reading"), series, [limit])]


@method(
    title="Residual life learned from other units",
    question="Judging by how similar units wore, how long until this one reaches its limit, and how "
    "sure is it?",
    examples=[
        Example(
            "A frame crack in mm that speeds up, by thousand km",
            {
                "nominal": 2,
                "limit": 12,
                "history": [
                    {"times": [0, 20, 40, 60, 80, 100], "values": [2, 2.7, 3.7, 5.3, 8.0, 13.1]},
                    {"times": [0, 20, 40, 60, 80, 100, 120], "values": [2, 2.5, 3.3, 4.4, 6.0, 8.6, 13.0]},
                    {"times": [0, 20, 40, 60, 80], "values": [2, 2.9, 4.3, 6.9, 12.2]},
                    {"times": [0, 20, 40, 60, 80], "values": [2, 2.6, 3.5, 4.8, 6.9]},
                    {"times": [0, 20, 40, 60, 80, 100], "values": [2, 2.7, 3.8, 5.6, 8.7, 14.9]},
                ],
                "unit": {"times": [0, 20, 40, 60], "values": [2, 2.6, 3.6, 5.0]},
            },
        ),
        Example(
            "Tread depth in mm with no history, by km",
            {
                "nominal": 16,
                "limit": 3,
                "unit": {"times": [15000, 30000, 45000], "values": [14.3, 12.9, 11.1]},
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def degradation_forecast(
    *,
    nominal: Annotated[Number, Input("Value when new")],
    limit: Annotated[Number, Input("Limit", help="Above or below the value when new.")],
    history: Annotated[
        list[MeasuredPath],
        Field(min_length=0),
        Input("Other units", help="Their paths need not reach the limit.", default=[]),
    ],
    unit: Annotated[MeasuredPath, Input("This unit", help="Its path so far.")],
    confidence: Annotated[OpenProbability, Input("Confidence", help="Of the two-sided bounds.")] = 0.8,
    exponent: Annotated[
        float,
        Field(ge=0.05, le=20),
        Input("Textbook exponent", help="The shape of wear that is assumed until other units show another."),
    ] = 1.0,
) -> DegradationForecast:
    """Forecast a unit's residual life from its own readings and the paths of similar units.

    With wear 0 when new and 1 at the limit, and u = rate * age the share of life used:

        wear = g(u) + g'(u) z(u) + offset + noise

    The curve g is learned from the history, starting from the power law u^exponent. Each unit has its own
    lognormal rate, its offset and a drift z. Where six or more paths reached the limit, they are replayed,
    and the misses correct the forecast and set the width of its bounds. Readings may come in any order.

    Units: any one unit of operating time, counted from new; any one unit for the readings.

    Source: random-effects path models, Lu and Meeker 1993; the power law, Bazhenov 2006, eq. 5.11-5.16.

    >>> tyre = {"times": [20, 40], "values": [14, 12]}
    >>> round(degradation_forecast(nominal=16, limit=4, unit=tyre).residual_life)
    80
    """
    if limit == nominal:
        raise InputError("limit", "Must differ from the value when new.")
    if not len(unit.times):
        raise InputError("unit.times", "Give at least one reading.")
    measured = [_path(each, nominal, limit) for each in (unit, *history) if len(each.times)]
    late_clock = any(map(fitted_late, measured))
    own, *others = map(from_fitting, measured) if late_clock else measured
    model = learn_wear(others, exponent=exponent)
    [forecast] = forecast_wear(model, [own], confidence=confidence)
    textbook = textbook_life(own, exponent)
    return DegradationForecast(
        status=forecast.status,
        residual_life=forecast.residual_life,
        residual_life_lower=forecast.lower,
        residual_life_upper=forecast.upper,
        textbook_residual_life=textbook if np.isfinite(textbook) and forecast.status != "no_trend" else None,
        used_fraction=own.wear[-1],
        basis="fleet" if model.path_count else "textbook",
        history_used=model.path_count,
        band=forecast_band(model, measured[0], forecast),
        caveats=(*_caveats(model, forecast.status), *([LATE_CLOCK] if late_clock else [])),
    )
