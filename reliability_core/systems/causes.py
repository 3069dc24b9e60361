"""The likeliest cause of a symptom."""

from collections.abc import Sequence
from typing import Annotated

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
    InputError,
    NonNegatives,
    Output,
    Probabilities,
    Result,
    Series,
    method,
    percent,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.text import Plural, Text, Verbatim

TABLE = "Causes"


class FailureCause(Result):
    most_likely_cause: Annotated[str, Output("Likeliest cause")]
    most_likely_probability: Annotated[float, Output("Its probability")]
    total_probability: Annotated[float, Output("Probability of the symptom")]
    posteriors: Annotated[FloatArray, Output("Probability given the symptom", along="priors")]
    names: tuple[str, ...]
    prior_shares: np.ndarray


def _words(given: Given, result: FailureCause) -> str:
    return Text(
        "Given the symptom, the likeliest cause is “{cause}”, with probability {probability}.",
        cause=result.most_likely_cause,
        probability=percent(result.most_likely_probability),
    )


def _charts(given: Given, result: FailureCause) -> list[Chart]:
    bars = [
        Series("bars", "Before the symptom", result.names, result.prior_shares),
        Series("bars", "Given the symptom", result.names, result.posteriors),
    ]
    return [Chart("Probability of each cause", Axis("Cause"), Axis("Probability"), bars)]


@method(
    title="Likeliest cause",
    question="Which cause of a symptom is the likeliest?",
    examples=[
        Example(
            "An engine loses power, with black smoke",
            {
                "causes": ["Air filter", "Injectors", "Turbocharger", "Fuel filter"],
                "priors": [24, 18, 9, 41],
                "likelihoods": [0.55, 0.8, 0.7, 0.03],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def failure_cause(
    *,
    causes: Annotated[Sequence[str] | None, Input("Cause", table=TABLE)] = None,
    priors: Annotated[
        NonNegatives,
        Field(min_length=2),
        Input("Past count or share", help="How often each cause occurs.", table=TABLE),
    ],
    likelihoods: Annotated[
        Probabilities, Input("Chance of the symptom", help="Under this cause, from 0 to 1.", table=TABLE)
    ],
) -> FailureCause:
    """Bayes' rule over causes that exclude one another and together cover every possibility.

    With p_i the priors divided by their sum and l_i the likelihoods:

        total_probability = P = sum(p_i l_i)        posteriors = p_i l_i / P

    Units: none.

    Source: Grabar 1999, eq. 2.11, 2.13.

    >>> failure_cause(priors=[3, 1], likelihoods=[0.1, 0.9]).most_likely_cause
    'cause 2'
    """
    if not priors.any():
        raise InputError("priors", "At least one must be greater than 0.")
    shares = priors / priors.max()
    shares /= shares.sum()
    total = shares @ likelihoods
    if total == 0:
        raise InputError("likelihoods", "No cause that can occur gives this symptom.")
    posteriors = shares * likelihoods / total
    leaders = np.flatnonzero(at_least(posteriors, posteriors.max()))
    names = tuple(
        map(Verbatim, causes)
        if causes
        else (Text("cause {number}", number=index + 1) for index in range(len(priors)))
    )
    tie = Caveat("tie", Plural("{count} causes are equally likely; the first is named.", count=len(leaders)))
    return FailureCause(
        most_likely_cause=names[leaders[0]],
        most_likely_probability=posteriors[leaders[0]],
        total_probability=min(total, 1.0),
        posteriors=posteriors,
        names=names,
        prior_shares=shares,
        caveats=(tie,) if len(leaders) > 1 else (),
    )
