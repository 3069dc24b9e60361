"""Estimates, ranking and agreement of a panel of experts."""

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
    FloatMatrix,
    Given,
    Input,
    InputError,
    IntArray,
    OpenProbability,
    Output,
    Positives,
    Result,
    Series,
    method,
    number,
)
from reliability_core.catalogue.rounding import at_least
from reliability_core.text import Joined, Plural, Text, sentences

TABLE = "By item"
FEW_ITEMS = 7


class ExpertAssessment(Result):
    mean_scores: Annotated[FloatArray, Output("Mean score", table=TABLE)]
    ranges: Annotated[FloatArray, Output("Range of scores", table=TABLE)]
    rank_sums: Annotated[FloatArray | None, Output("Sum of ranks", table=TABLE)] = None
    places: Annotated[IntArray | None, Output("Place", table=TABLE)] = None
    concordance: Annotated[
        float | None, Output("Concordance W", help="0 is no agreement, 1 is full agreement.")
    ] = None
    chi_square: Annotated[float | None, Output("Chi-square")] = None
    p_value: Annotated[float | None, Output("p-value")] = None
    agreed: Annotated[bool | None, Output("The panel agrees")] = None


def _ranking(scores: np.ndarray, significance: float) -> dict[str, Any]:
    """The smallest score of a row ranks first."""
    from scipy.stats import rankdata  # slow to import

    experts, items = scores.shape
    ranks = rankdata(scores, axis=1)
    outputs = {"rank_sums": ranks.sum(axis=0), "places": rankdata(ranks.sum(axis=0), method="min")}
    centred = ranks - (items + 1) / 2
    # Twelve times this sum is m (n^3 - n) - T, so ties need no counting.
    scatter = np.square(centred).sum()
    if scatter == 0:
        return outputs | {
            "caveats": [Caveat("all_tied", "Every expert ties all items, so there is no order to agree on.")]
        }
    concordance = np.square(centred.sum(axis=0)).sum() / (experts * scatter)
    chi_square = experts * (items - 1) * concordance
    p_value = special.chdtrc(items - 1, chi_square)
    rough = Caveat(
        "rough_p_value", Plural("With {count} items or fewer the p-value is rough.", count=FEW_ITEMS)
    )
    return outputs | {
        "concordance": concordance,
        "chi_square": chi_square,
        "p_value": p_value,
        "agreed": not at_least(p_value, significance),
        "caveats": [rough] if items <= FEW_ITEMS else [],
    }


def _words(given: Given, result: ExpertAssessment) -> str:
    if result.places is None:
        return Text(
            "The panel estimates {mean_scores}; its answers span {ranges}.",
            mean_scores=number(result.mean_scores[0]),
            ranges=number(result.ranges[0]),
        )
    if result.concordance is None:
        return Text("No expert puts any item before another.")
    first = np.flatnonzero(result.places == 1) + 1
    items, concordance = Joined(", ", map(str, first)), number(result.concordance, 2)
    return sentences(
        Text("Item {item} ranks first.", item=items)
        if len(first) == 1
        else Text("Items {items} share first place.", items=items),
        Text(
            "With a concordance of {concordance}, the panel agrees more than by chance.",
            concordance=concordance,
        )
        if result.agreed
        else Text(
            "With a concordance of {concordance}, the panel does not agree clearly more than by chance.",
            concordance=concordance,
        ),
    )


def _charts(given: Given, result: ExpertAssessment) -> list[Chart]:
    names = [Text("Item {number}", number=index + 1) for index in range(len(result.mean_scores))]
    series = [
        Series("bars", "Mean", names, result.mean_scores),
        Series("points", "Lowest", names, given.scores.min(axis=0)),
        Series("points", "Highest", names, given.scores.max(axis=0)),
    ]
    return [Chart("Scores of the panel", Axis("Item"), Axis("Score"), series)]


@method(
    title="Expert assessment",
    question="What does a panel of experts estimate, and does it agree?",
    examples=[
        Example(
            "Five mechanics score four causes of overheating",
            {
                "scores": [[8, 5, 6, 2], [9, 4, 7, 3], [7, 7, 5, 1], [9, 3, 6, 4], [6, 5, 8, 2]],
                "weights": [2, 1, 1, 1, 1],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def expert_assessment(
    *,
    scores: Annotated[
        FloatMatrix,
        Field(min_length=2, max_length=1000),
        Input("Scores", help="One row per expert and one column per item."),
    ],
    weights: Annotated[
        Positives | None,
        Input("Weights", help="One per expert, for the mean scores only. Equal if left empty."),
    ] = None,
    higher_first: Annotated[
        bool, Input("The highest score ranks first", help="Turn off if the scores are ranks.")
    ] = True,
    significance: Annotated[OpenProbability, Input("Significance", help="Of the test of agreement.")] = 0.05,
) -> ExpertAssessment:
    """Weighted mean scores of m experts for n items, the items' order, and Kendall's concordance.

    With R the sums of ranks, ties sharing their mean rank, and T the sum of t^3 - t over groups of t ties:

        W = 12 sum((R - m (n + 1) / 2)^2) / (m^2 (n^3 - n) - m T)
        chi_square = m (n - 1) W, with n - 1 degrees of freedom

    Units: any, the same for all scores.

    Source: Grabar 1999, section 9.1.2; Kendall and Babington Smith 1939.

    >>> expert_assessment(scores=[[3, 2, 1], [9, 5, 4]]).concordance
    1.0
    """
    if weights is not None and len(weights) != len(scores):
        raise InputError(
            "weights",
            Plural(
                "Must have {count} entries, one per expert, not {found}.",
                count=len(scores),
                found=len(weights),
            ),
        )
    ranking = _ranking(-scores if higher_first else scores, significance) if scores.shape[1] > 1 else {}
    return ExpertAssessment(
        mean_scores=np.average(scores, axis=0, weights=None if weights is None else weights / weights.max()),
        ranges=np.ptp(scores, axis=0),
        **ranking,
    )
