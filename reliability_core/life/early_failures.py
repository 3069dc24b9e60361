"""What the first failures of a batch say of the rest."""

from typing import Annotated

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
    Given,
    Input,
    InputError,
    IntArray,
    Marker,
    OpenProbabilities,
    Output,
    Positive,
    PositiveCount,
    Positives,
    Result,
    Series,
    method,
    number,
    percent,
    rounding,
)
from reliability_core.field_data.fit_charts import paper_axis
from reliability_core.laws import Normal
from reliability_core.text import Text, sentences

TABLE = "Failures so far"
FAILED = Alternatives(
    "failed_as", "Failures given as", {"counts": "Counts", "fractions": "Fractions of the batch"}
)
EXTRAPOLATED = Caveat(
    "extrapolated", "The mean is a far extrapolation from the first failures, and very uncertain."
)
IMPLAUSIBLE = Caveat("not_normal", "The mean is under three deviations, so lives are unlikely to be normal.")


class EarlyFailureForecast(Result):
    mean_life: Annotated[float, Output("Mean life", TIME)]
    life_std: Annotated[float, Output("Standard deviation of life", TIME)]
    normal_plausible: Annotated[bool, Output("The normal distribution is plausible")]
    next_failure_time: Annotated[float | None, Output("Next failure", TIME)] = None
    forecast_failed_fraction: Annotated[float | None, Output("Share failed by the forecast time")] = None
    failed_shares: np.ndarray


def _words(given: Given, result: EarlyFailureForecast) -> str:
    words = [Text("The mean life is about {mean_life}.", mean_life=number(result.mean_life, 3))]
    if result.next_failure_time is not None:
        words.append(
            Text(
                "The next failure is due at {next_failure_time}.",
                next_failure_time=number(result.next_failure_time, 3),
            )
        )
    if result.forecast_failed_fraction is not None:
        words.append(
            Text(
                "By {forecast_time}, {forecast_failed_fraction} will have failed.",
                forecast_time=number(given.forecast_time),
                forecast_failed_fraction=percent(result.forecast_failed_fraction),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: EarlyFailureForecast) -> list[Chart]:
    scores = special.ndtri(result.failed_shares)
    ends = np.array([min(scores[0], 0) - 0.2, max(scores[-1], 0) + 0.6])
    series = [
        Series("line", "Normal distribution", result.mean_life + result.life_std * ends, ends),
        Series("points", "Failures so far", given.times, scores),
    ]
    mean = Marker("x", result.mean_life, "Mean life")
    return [
        Chart("Normal probability plot", Axis("Operating time"), paper_axis("normal", *ends), series, [mean])
    ]


@method(
    title="Forecast from early failures",
    question="The first few units have failed: what is the mean life, and when is the next failure due?",
    examples=[
        Example(
            "The first turbochargers of 120 to fail, in thousand km",
            {"times": [142, 166, 181], "failed_counts": [1, 3, 5], "unit_count": 120, "forecast_time": 250},
        )
    ],
    words=_words,
    charts=_charts,
)
def early_failure_forecast(
    *,
    unit_count: Annotated[PositiveCount | None, Input("Units in the batch", when=FAILED.is_("counts"))],
    times: Annotated[Positives, Field(min_length=2), Input("Operating time", TIME, table=TABLE, rising=True)],
    failed_counts: Annotated[
        IntArray | None,
        Field(ge=1),
        Input("Units failed by then", when=FAILED.is_("counts"), table=TABLE, rising=True),
    ],
    failed_fractions: Annotated[
        OpenProbabilities | None,
        Input("Share failed by then", when=FAILED.is_("fractions"), table=TABLE, rising=True),
    ],
    forecast_time: Annotated[Positive | None, Input("Forecast time", TIME)] = None,
) -> EarlyFailureForecast:
    """A normal life distribution through the first points of the failure curve.

    With Q the share failed by each time, least squares of time on the quantile gives

        time = mean_life + life_std * Phi_inv(Q)

    Every unit must have reached the last time or failed.

    Units: any one unit of operating time.

    Source: Grabar 1999, problems 9.3-9.5.

    >>> round(early_failure_forecast(times=[60, 100], failed_fractions=[0.1, 0.5]).life_std, 1)
    31.2
    """
    shares, next_share = failed_fractions, None
    if failed_counts is not None and unit_count is not None:
        if failed_counts[-1] >= unit_count:
            raise InputError(
                "failed_counts",
                Text("Must stay below the unit_count of {unit_count}.", unit_count=unit_count),
            )
        shares = failed_counts / unit_count
        if failed_counts[-1] + 1 < unit_count:
            next_share = (failed_counts[-1] + 1) / unit_count
    assert shares is not None
    scores = special.ndtri(shares)
    centred = scores - scores.mean()
    std = centred @ (times - times.mean()) / (centred @ centred)
    law = Normal(times.mean() - std * scores.mean(), std)
    plausible = rounding.at_least(law.mean, 3 * std)
    doubts = ((EXTRAPOLATED, shares[-1] < 0.5), (IMPLAUSIBLE, not plausible))
    return EarlyFailureForecast(
        mean_life=law.mean,
        life_std=std,
        normal_plausible=plausible,
        next_failure_time=None if next_share is None else law.quantile(next_share),
        forecast_failed_fraction=None if forecast_time is None else law.failure_probability(forecast_time),
        failed_shares=shares,
        caveats=tuple(caveat for caveat, applies in doubts if applies),
    )
