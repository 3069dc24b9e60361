"""Fitting a life law to failures and to parts that still run."""

from typing import Annotated, Any, Literal

from reliability_core.catalogue import (
    LAW_LABELS,
    TIME,
    Chart,
    Example,
    Field,
    FloatMatrix,
    Given,
    Input,
    OpenProbability,
    find_method,
    method,
    number,
    percent,
)
from reliability_core.field_data.fit_charts import comparison_chart, life_curves, probability_plot
from reliability_core.field_data.fitting import Candidate, LifeFit, fit_sample, rank_laws
from reliability_core.field_data.positions import plot_positions
from reliability_core.field_data.sample import (
    Ages,
    FailureEntries,
    Sample,
    SuspensionEntries,
    Suspensions,
    make_sample,
)
from reliability_core.text import Text, sentences

MOST_LIVES_TO_COMPARE = 5000  # beside a single fit; beyond it the other four would keep a page waiting


def _sample(given: Given) -> Sample:
    return make_sample(
        given.failures, given.suspensions, given.failure_entries, given.suspension_entries, given.intervals
    )


def _words(given: Given, fit: LifeFit) -> str:
    lower, upper = fit.estimate.life_bounds(0.9, given.confidence)
    words = Text(
        "A tenth of parts fail by {b10_life} ({confidence} bounds: {lower} to {upper}), and the mean life "
        "is {mean_life}.",
        b10_life=number(fit.b10_life),
        confidence=percent(given.confidence),
        lower=number(lower),
        upper=number(upper),
        mean_life=number(fit.mean_life),
    )
    if fit.shape_lower is None or fit.shape_upper is None:
        return words
    if fit.shape_lower > 1:
        return sentences(words, Text("The hazard rises with age: these parts wear out."))
    if fit.shape_upper < 1:
        return sentences(
            words, Text("The hazard falls with age, so replacing these parts early does not help.")
        )
    return sentences(words, Text("The records do not show whether the hazard changes with age."))


def _charts(given: Given, fit: LifeFit) -> list[Chart]:
    sample = _sample(given)
    charts = [
        probability_plot(fit.estimate, *plot_positions(sample, fit.law), given.confidence),
        *life_curves(fit.estimate, given.confidence),
    ]
    if sample.size <= MOST_LIVES_TO_COMPARE:
        charts.append(comparison_chart(rank_laws(sample, given.confidence)))
    return charts


@method(
    title="Fit a life distribution",
    question="What life distribution do these failures and still-running parts follow, and how sure is it?",
    examples=[
        Example(
            "Alternators: 12 failed and 10 still run, in thousand km",
            {
                "law": "weibull",
                "failures": [64, 88, 103, 117, 126, 139, 151, 158, 174, 190, 207, 238],
                "suspensions": [45, 72, 95, 110, 132, 145, 160, 181, 199, 220],
            },
        ),
        Example(
            "Spring leaves found cracked at inspections, in thousand km",
            {
                "law": "lognormal",
                "intervals": [[0, 60], [60, 90], [60, 90], [90, 120], [90, 120], [90, 120], [120, 150]],
                "suspensions": [90, 120, 150, 150, 150],
            },
        ),
        Example(
            "Hydraulic pumps on machines bought used, in hours",
            {
                "law": "weibull",
                "failures": [5200, 6900, 7400, 8800, 9300, 11600],
                "failure_entries": [0, 3000, 0, 4500, 6000, 6000],
                "suspensions": [4100, 7000, 9900, 10400],
                "suspension_entries": [0, 0, 4500, 7200],
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def fit_life(
    *,
    law: Annotated[
        Literal["weibull", "lognormal", "normal", "exponential", "gamma"],
        Input("Life distribution", help="Weibull suits most parts.", labels=LAW_LABELS),
    ],
    failures: Annotated[
        Ages,
        Input("Age at failure", TIME, "May be empty if there are intervals.", default=[], table="Failures"),
    ],
    failure_entries: FailureEntries = None,
    suspensions: Suspensions,
    suspension_entries: SuspensionEntries = None,
    intervals: Annotated[
        FloatMatrix,
        Field(ge=0, min_length=0),
        Input(
            "Failures found at an inspection",
            TIME,
            "The two ages between which each part failed. The first is 0 if it was never seen sound.",
            default=[],
            columns=("Last seen sound", "Found failed"),
        ),
    ],
    confidence: Annotated[OpenProbability, Input("Confidence", help="Of the two-sided bounds.")] = 0.9,
) -> LifeFit:
    """The distribution of greatest likelihood for failed, running, inspected and late-entering parts.

    With density f and reliability R, the fit maximises

        sum ln f(failure) + sum ln R(suspension) + sum ln(R(lower) - R(upper)) - sum ln R(entry)

    where R is taken as 1 at an entry or lower age of 0. There is no shift and no bias correction. The Weibull
    bounds are Wald bounds on ln shape and ln scale. Records whose likelihood has no maximum are refused.

    Units: any one unit of operating time.

    Source: Meeker and Escobar 1998.

    >>> fit_life(failures=[100, 300], suspensions=[400], law="exponential").mean_life
    400.0
    """
    sample = make_sample(failures, suspensions, failure_entries, suspension_entries, intervals)
    return fit_sample(sample, law, confidence)


def checked_sample(**lives: Any) -> Sample:
    """The sample for the lists that `fit_life` takes, checked in the same way."""
    declared = find_method("fit_life")
    assert declared
    given = {name: value for name, value in lives.items() if value is not None}
    return _sample(Given(**declared.inputs.check(given | {"law": "weibull"})))


def compare_laws(*, confidence: float = 0.9, **lives: Any) -> tuple[Candidate, ...]:
    """Every law fitted to the lists that `fit_life` takes, the best supported first.

    A law that cannot be fitted comes last, with its reason.
    """
    return rank_laws(checked_sample(confidence=confidence, **lives), confidence)
