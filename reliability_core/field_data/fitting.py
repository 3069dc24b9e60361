"""From a sample to a checked fit of one law, or of each law in turn."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy import special

from reliability_core.catalogue import LAW_LABELS, PER_TIME, TIME, Caveat, InputError, Output, Result
from reliability_core.field_data import likelihood, weibull_profile
from reliability_core.field_data.estimate import Estimate, two_sided_score
from reliability_core.field_data.sample import Floats, Sample
from reliability_core.field_data.weibull_profile import NoMaximum, Peak
from reliability_core.laws import Exponential, Law, Weibull
from reliability_core.text import Plural, Text

ENOUGH_FAILURES = 10
FEW_FAILURES = Caveat(
    "few_failures",
    Plural(
        "With fewer than {count} failures the estimates and their bounds are rough.", count=ENOUGH_FAILURES
    ),
)
EXTRAPOLATED = Caveat(
    "extrapolated",
    "The mean life lies beyond the oldest part on record, so it rests on the choice of distribution.",
)
NEGATIVE_B10 = Caveat(
    "negative_lives",
    "This normal distribution puts over a tenth of lives below zero; try Weibull or lognormal.",
)
OUT_OF_RANGE = Text(
    "The distribution that fits these records best has a life or a bound too large or too small to "
    "compute. Add more records, or try another distribution."
)


class LifeFit(Result):
    shape: Annotated[float | None, Output("Shape", help="Above 1 the hazard rises with age.")] = None
    shape_lower: Annotated[float | None, Output("Shape, lower bound")] = None
    shape_upper: Annotated[float | None, Output("Shape, upper bound")] = None
    scale: Annotated[float | None, Output("Scale", TIME)] = None
    scale_lower: Annotated[float | None, Output("Scale, lower bound", TIME)] = None
    scale_upper: Annotated[float | None, Output("Scale, upper bound", TIME)] = None
    log_mean: Annotated[float | None, Output("Mean of ln life")] = None
    log_std: Annotated[float | None, Output("Deviation of ln life")] = None
    mean: Annotated[float | None, Output("Mean", TIME)] = None
    std: Annotated[float | None, Output("Standard deviation", TIME)] = None
    rate: Annotated[float | None, Output("Rate", PER_TIME)] = None
    mean_life: Annotated[float, Output("Mean life", TIME)]
    b10_life: Annotated[float, Output("B10 life", TIME, "The age by which a tenth have failed.")]
    log_likelihood: Annotated[float, Output("Log-likelihood")]
    estimate: Estimate

    @property
    def law(self) -> Law:
        return self.estimate.law

    @property
    def aic(self) -> float:
        """Akaike's criterion: of laws fitted to the same records, the lowest is the best supported."""
        return 2 * len(self.estimate.covariance) - 2 * self.log_likelihood


def fit_sample(sample: Sample, law: str, confidence: float) -> LifeFit:
    """Expects numpy's floating-point warnings to be off, as they are inside a method."""
    try:
        estimate, log_likelihood = _maximise(sample, law)
        if law == "normal" and estimate.law.mean <= 0:
            raise NoMaximum(
                Text(
                    "The best normal distribution has a mean that is not above zero. Try another "
                    "distribution."
                )
            )
        return describe(estimate, log_likelihood, confidence, sample.failure_count, sample.oldest)
    except NoMaximum as reason:
        raise sample.refusal(reason.args[0]) from None
    except ArithmeticError:
        raise sample.refusal(OUT_OF_RANGE) from None


def _maximise(sample: Sample, law: str) -> tuple[Estimate, float]:
    if len(sample.intervals) or law not in ("weibull", "exponential"):
        return likelihood.maximise(law, sample)
    if law == "weibull":
        peak = weibull_profile.solve(sample.failures, sample.ages, sample.entries)
        return weibull_estimate(peak), peak.log_likelihood
    count = sample.exact_count
    rate = float(count / (sample.ages if sample.entries is None else sample.ages - sample.entries).sum())
    return Estimate(Exponential(rate), ((1 / count,),)), count * (np.log(rate) - 1)


def weibull_estimate(peak: Peak) -> Estimate:
    covariance = ((peak.shape_variance, peak.covariance), (peak.covariance, peak.scale_variance))
    return Estimate(Weibull(peak.shape, math.exp(peak.log_scale)), covariance)


def describe(
    estimate: Estimate, log_likelihood: float, confidence: float, failure_count: int, oldest: float
) -> LifeFit:
    law = estimate.law
    outputs = law.parameters
    if law.name == "weibull":
        score = two_sided_score(confidence)
        for index, key in enumerate(("shape", "scale")):
            factor = math.exp(score * math.sqrt(estimate.covariance[index][index]))
            outputs[f"{key}_lower"], outputs[f"{key}_upper"] = outputs[key] / factor, outputs[key] * factor
    mean_life, b10_life = law.mean, law.life_at(0.9)
    if not mean_life > 0:
        raise FloatingPointError("the scale underflows")
    doubts = (
        (FEW_FAILURES, failure_count < ENOUGH_FAILURES),
        (EXTRAPOLATED, mean_life > oldest),
        (NEGATIVE_B10, b10_life < 0),
    )
    return LifeFit(
        **outputs,
        mean_life=mean_life,
        b10_life=b10_life,
        log_likelihood=log_likelihood,
        estimate=estimate,
        caveats=tuple(caveat for caveat, applies in doubts if applies),
    )


@dataclass(frozen=True)
class Candidate:
    """One law in a comparison: its fit, or the reason why there is none."""

    law: str
    fit: LifeFit | None
    refusal: str = ""


def rank_laws(sample: Sample, confidence: float, laws: Iterable[str] = LAW_LABELS) -> tuple[Candidate, ...]:
    """The best supported first, and those that were refused last."""
    candidates = []
    for law in laws:
        try:
            with np.errstate(all="ignore"):
                candidates.append(Candidate(law, fit_sample(sample, law, confidence)))
        except InputError as error:
            candidates.append(Candidate(law, None, error.message))
    return tuple(sorted(candidates, key=lambda each: each.fit.aic if each.fit else math.inf))


def akaike_weights(candidates: Sequence[Candidate]) -> Floats:
    """How the support of the records divides among the laws. One that was refused has none."""
    return special.softmax([-each.fit.aic / 2 if each.fit else -np.inf for each in candidates])
