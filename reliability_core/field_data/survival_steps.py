"""The Kaplan-Meier curve as it is drawn beside a fitted law."""

from dataclasses import dataclass

import numpy as np

from reliability_core.field_data.product_limit import KaplanMeier
from reliability_core.field_data.sample import Floats, Sample
from reliability_core.laws import Law


@dataclass(frozen=True)
class SurvivalSteps:
    """From the youngest age watched to the oldest."""

    ages: Floats
    reliability: Floats
    lower: Floats
    upper: Floats
    start_from_law: bool


def survival_steps(curve: KaplanMeier, sample: Sample, law: Law | None, confidence: float) -> SurvivalSteps:
    """If no part was watched from new, the curve holds only for parts that reached the first entry.

    The law then supplies the share that did, so that the two can be compared.
    """
    first = 0.0 if sample.entries is None else float(sample.entries.min())
    start = float(law.reliability(first)) if law and first else 1.0
    reliability, lower, upper = (
        start * np.r_[1, each, each[-1]] for each in (curve.reliability, *curve.bounds(confidence))
    )
    return SurvivalSteps(np.r_[first, curve.times, sample.oldest], reliability, lower, upper, start < 1)
