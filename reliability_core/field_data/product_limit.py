"""Reliability by age with no law assumed."""

from typing import Annotated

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
    Output,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.catalogue.rounding import at_most
from reliability_core.field_data.estimate import two_sided_score
from reliability_core.field_data.positions import at_risk
from reliability_core.field_data.sample import (
    Ages,
    FailureEntries,
    Floats,
    Sample,
    SuspensionEntries,
    Suspensions,
    make_sample,
)
from reliability_core.text import Text, sentences

TABLE = "By age"


class KaplanMeier(Result):
    times: Annotated[FloatArray, Output("Age", TIME, table=TABLE)]
    reliability: Annotated[FloatArray, Output("Reliability", table=TABLE)]
    std_error: Annotated[FloatArray, Output("Standard error", table=TABLE)]

    def bounds(self, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """Pointwise, formed on ln(-ln R) so that they stay within 0..1."""
        share = self.reliability
        with np.errstate(all="ignore"):
            power = np.exp(two_sided_score(confidence) * self.std_error / (share * -np.log(share)))
            return np.where(share > 0, share**power, 0), np.where(share > 0, share ** (1 / power), 0)


def _words(given: Given, result: KaplanMeier) -> str:
    words = [
        Text(
            "{reliability} of parts survive beyond {times}, the age of the last failure.",
            reliability=percent(result.reliability[-1]),
            times=number(result.times[-1]),
        )
    ]
    if (reached := at_most(result.reliability, 0.9)).any():
        words.append(Text("A tenth have failed by {age}.", age=number(result.times[reached.argmax()])))
    if (reached := at_most(result.reliability, 0.5)).any():
        words.append(Text("Half have failed by {age}.", age=number(result.times[reached.argmax()])))
    return sentences(*words)


def _charts(given: Given, result: KaplanMeier) -> list[Chart]:
    ages = np.r_[0, result.times, given.suspensions.max(initial=result.times[-1])]
    lower, upper = (np.repeat(np.r_[1, bound], 2) for bound in result.bounds())
    series = [
        Series("band", "90 % bounds", np.repeat(ages, 2)[1:-1], lower, upper),
        Series("steps", "Reliability", ages, np.r_[1, result.reliability, result.reliability[-1]]),
    ]
    return [Chart("Reliability", Axis("Age"), Axis("Share surviving"), series)]


def _caveats(sample: Sample, times: Floats, reliability: Floats) -> tuple[Caveat, ...]:
    caveats = []
    if sample.entries is not None and (first_entry := sample.entries.min()) > 0:
        message = Text(
            "No part was followed from new: the curve is for parts that reached {first_entry}.",
            first_entry=number(first_entry),
        )
        caveats.append(Caveat("conditional", message))
    if reliability[-1] == 0 and (emptied := times[reliability.argmin()]) < sample.oldest:
        message = Text(
            "Every part watched at {emptied} failed then, so later records cannot count.",
            emptied=number(emptied),
        )
        caveats.append(Caveat("risk_set_emptied", message))
    return tuple(caveats)


@method(
    title="Kaplan-Meier curve",
    question="What is the reliability at each operating time, with no distribution assumed?",
    examples=[
        Example(
            "Starter motors: 9 failed and 8 still run, in thousand km",
            {
                "failures": [41, 67, 83, 83, 102, 118, 131, 156, 177],
                "suspensions": [55, 74, 96, 110, 125, 149, 185, 200],
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def kaplan_meier(
    *,
    failures: Annotated[Ages, Field(min_length=1), Input("Age at failure", TIME, table="Failures")],
    failure_entries: FailureEntries = None,
    suspensions: Suspensions,
    suspension_entries: SuspensionEntries = None,
) -> KaplanMeier:
    """The product-limit estimate of reliability, with Greenwood's standard error.

    At each distinct failure age t, d parts fail of the n with entry < t <= age:

        reliability = product of (1 - d / n)
        std_error   = reliability * sqrt(sum of d / (n (n - d)))

    Units: any one unit of operating time.

    Source: Meeker and Escobar 1998.

    >>> kaplan_meier(failures=[10, 30], suspensions=[20, 40]).reliability.tolist()
    [0.75, 0.375]
    """
    sample = make_sample(failures, suspensions, failure_entries, suspension_entries)
    times, failed = np.unique(failures, return_counts=True)
    watched = at_risk(times, sample.ages, sample.entries)
    reliability = np.cumprod((watched - failed) / watched, dtype=np.float64)
    greenwood = np.cumsum(failed / watched / np.maximum(watched - failed, 1))
    return KaplanMeier(
        times=times,
        reliability=reliability,
        std_error=reliability * np.sqrt(greenwood),
        caveats=_caveats(sample, times, reliability),
    )
