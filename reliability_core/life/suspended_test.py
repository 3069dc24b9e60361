"""A trial that some units left early, counted by interval."""

from typing import Annotated

import numpy as np

from reliability_core.catalogue import (
    TIME,
    Axis,
    Caveat,
    Chart,
    Counts,
    Edges,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    Output,
    Result,
    Series,
    edges_input,
    method,
    number,
    percent,
)
from reliability_core.life.moments import midpoints
from reliability_core.text import Plural

TABLE = "By interval"
UNFINISHED = Caveat(
    "mean_too_low", "The curve ends far below 1, so the mean life is too low. Fit a distribution instead."
)


class SuspendedTestTable(Result):
    sample_size: Annotated[int, Output("Units on test")]
    increment: Annotated[FloatArray, Output("Increment", table=TABLE)]
    adjusted_failures: Annotated[FloatArray, Output("Adjusted failures", table=TABLE)]
    predicted_failures: Annotated[FloatArray, Output("Predicted failures so far", table=TABLE)]
    failure_probability: Annotated[FloatArray, Output("Failure probability", table=TABLE)]
    reliability: Annotated[FloatArray, Output("Reliability", table=TABLE)]
    mean_life: Annotated[float, Output("Mean life", TIME)]


def _words(given: Given, result: SuspendedTestTable) -> str:
    return Plural(
        "Had all {count} units stayed, {failure_probability} would have failed by {edges}, at a mean life "
        "of {mean_life}.",
        count=result.sample_size,
        failure_probability=percent(result.failure_probability[-1]),
        edges=number(given.edges[-1]),
        mean_life=number(result.mean_life),
    )


def _charts(given: Given, result: SuspendedTestTable) -> list[Chart]:
    seen = np.cumsum(given.interval_failures) / (result.sample_size + 1)
    series = [
        Series("line", "Allowing for suspensions", given.edges, np.r_[0, result.failure_probability]),
        Series("line", "Failures seen alone", given.edges, np.r_[0, seen], dashed=True),
    ]
    return [Chart("Failure curve", Axis("Operating time"), Axis("Share failed"), series)]


@method(
    title="Life test with suspensions",
    question="What is the failure curve, by interval, when some vehicles left the test early?",
    examples=[
        Example(
            "Fifty shock absorbers, in thousand km",
            {
                "edges": [0, 25, 50, 75, 100, 125, 150],
                "interval_failures": [1, 4, 9, 11, 7, 3],
                "interval_suspensions": [2, 3, 4, 3, 2, 1],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def suspended_test_table(
    *,
    edges: Annotated[Edges, edges_input(TABLE)],
    interval_failures: Annotated[Counts, Input("Failures", table=TABLE)],
    interval_suspensions: Annotated[
        Counts, Input("Suspensions", help="Units that left, or still worked at the end.", table=TABLE)
    ],
) -> SuspendedTestTable:
    """Johnson's adjusted ranks for grouped data. An interval's suspensions count as before its failures.

    Of N units, n_j fail in interval j, which a_j begin once its suspensions have left. With M_0 = 0:

        increment = (N + 1 - M_(j-1)) / (a_j + 1)        M_j = M_(j-1) + increment n_j
        failure_probability = M_j / (N + 1)

    Units: any one unit of operating time.

    Source: Bazhenov 2006, statistics, eq. 4.49-4.51.

    >>> suspended_test_table(edges=[0, 10], interval_failures=[1], interval_suspensions=[2]).reliability
    array([0.5])
    """
    if not interval_failures.any():
        raise InputError("interval_failures", "Needs at least one failure.")
    gone = np.cumsum(interval_failures + interval_suspensions)
    size = gone[-1]
    places_after = size + 1 - gone
    places_before = places_after + interval_failures
    reliability = np.cumprod(places_after / places_before)
    increment = (size + 1) * np.r_[1, reliability[:-1]] / places_before
    adjusted = increment * interval_failures
    predicted = np.cumsum(adjusted)
    return SuspendedTestTable(
        sample_size=size,
        increment=increment,
        adjusted_failures=adjusted,
        predicted_failures=predicted,
        failure_probability=predicted / (size + 1),
        reliability=reliability,
        mean_life=adjusted @ midpoints(edges) / predicted[-1],
        caveats=(UNFINISHED,) if reliability[-1] > 0.2 else (),
    )
