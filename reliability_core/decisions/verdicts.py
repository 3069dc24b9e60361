"""Whether the failure rate has a trend, changed at a date, or differs between groups, beyond chance."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from scipy.special import ndtr, ndtri

from reliability_core.decisions.comparisons import RateRatio, Tally, rate_ratio
from reliability_core.decisions.panel import Panel
from reliability_core.decisions.rate_model import FEWEST_FAILURES, LARGEST_LOG, Ratio, fit_ratio
from reliability_core.errors import InputError
from reliability_core.operations.arrays import Floats

CONFIDENCE = 0.95
EXACT_BELOW = 30  # failures: the exact bounds may be wider than the regression's, and count too


class Verdict(StrEnum):
    HIGHER = "higher"  # of a trend: rising
    LOWER = "lower"
    NOT_SHOWN = "not_shown"
    MIX = "mix"  # the fleet's rate has moved, but that of the same vehicles is not shown to have
    TOO_FEW = "too_few"


@dataclass(frozen=True)
class Finding:
    """A trend's ratios are for a year, or for the whole range of a panel that is by mileage."""

    verdict: Verdict
    overall: Ratio | None  # of the vehicles there were at each time
    same_vehicles: Ratio | None  # each against itself

    def inverse(self) -> "Finding":
        """The same, seen from the other side."""
        opposite = {Verdict.HIGHER: Verdict.LOWER, Verdict.LOWER: Verdict.HIGHER}
        overall, same = (
            each and replace(each, ratio=1 / each.ratio, lower=1 / each.upper, upper=1 / each.lower)
            for each in (self.overall, self.same_vehicles)
        )
        return Finding(opposite.get(self.verdict, self.verdict), overall, same)


def age_trend(panel: Panel, *, confidence: float = CONFIDENCE) -> Finding:
    """Give it only vehicles of known age. Each is compared with itself, so `overall` is None.

    A drift that all vehicles share over calendar time cannot be told from ageing.
    """
    found = fit_ratio(panel, _middles(panel), within=True, confidence=confidence)
    return Finding(_verdict(found), None, found)


def calendar_trend(panel: Panel, *, confidence: float = CONFIDENCE) -> Finding:
    return _over_time(panel, _middles(panel), confidence)


def change_at(panel: Panel, moment: float, *, confidence: float = CONFIDENCE) -> Finding:
    """The rate after the moment over that before it."""
    if panel.edges[0] < moment < panel.edges[-1] and moment not in panel.edges:
        raise InputError("moment", "Must be one of the panel's edges.")
    return _over_time(panel, (panel.edges[:-1] >= moment).astype(float), confidence)


def group_difference(
    group: Panel, others: Panel, *, confidence: float = CONFIDENCE, comparisons: int = 1
) -> Finding:
    """The group's rate over that of the others at the same times, so that seasons and bad years cancel.

    Both panels have the same edges and rows. A single vehicle cannot speak for its group. The confidence
    holds for so many `comparisons` together.
    """
    shared = group.exposures.any(0) & others.exposures.any(0)
    exposures = [each.exposures[:, shared] for each in (group, others)]
    counts = [np.where(each.exposures > 0, each.counts, 0)[:, shared] for each in (group, others)]
    failures = counts[0].sum(0) + counts[1].sum(0)
    if min(np.count_nonzero(each.any(1)) for each in exposures) < 2 or failures.sum() < FEWEST_FAILURES:
        return Finding(Verdict.TOO_FEW, None, None)
    (own, rest), factor = (each.sum(0) for each in exposures), 1.0
    for _ in range(100):
        level = failures / (factor * own + rest)
        factor = (counts[0].sum() + 0.5) / (counts[1].sum() + 0.5) * (level @ rest) / (level @ own)
    first, second = (Tally(n.sum(1), use @ level) for n, use in zip(counts, exposures, strict=True))
    test = rate_ratio(first, second, confidence=confidence, comparisons=comparisons)
    assert test is not None
    found = Ratio(
        float(factor) if test.ratio is None else test.ratio,
        test.lower,
        float(np.exp(LARGEST_LOG)) if test.upper is None else test.upper,
        vehicles=int(np.count_nonzero(exposures[0].any(1) | exposures[1].any(1))),
        failures=int(failures.sum()),
    )
    return Finding(_verdict(found), found, None)


@dataclass(frozen=True)
class JudgedRatio:
    """One rate over another as counted, with bounds and a verdict that allow for real scatter."""

    ratio: float | None  # None if the other has no failure
    lower: float
    upper: float | None
    p_value: float
    verdict: Verdict

    @property
    def differs(self) -> bool:
        return self.verdict in (Verdict.HIGHER, Verdict.LOWER)


def judge_ratio(counted: RateRatio, finding: Finding, *, comparisons: int = 1) -> JudgedRatio:
    """The bounds take in the counted ratio, and that of the same vehicles where the two views disagree."""
    if finding.overall is None:
        return JudgedRatio(counted.ratio, counted.lower, counted.upper, 1.0, Verdict.TOO_FEW)
    views = [finding.overall]
    if finding.verdict is Verdict.MIX:
        views.append(finding.same_vehicles or replace(finding.overall, ratio=1.0, lower=1.0, upper=1.0))
    as_counted = np.inf if counted.ratio is None else counted.ratio
    lower = min(as_counted, *(view.lower for view in views))
    upper = max(as_counted, *(view.upper for view in views))
    verdict = finding.verdict
    if verdict in (Verdict.HIGHER, Verdict.LOWER) and lower <= 1 <= upper:
        verdict = Verdict.MIX
    if finding.overall.failures < EXACT_BELOW:
        lower, upper = min(lower, counted.lower), max(upper, counted.upper or np.inf)
        if verdict is not Verdict.MIX and lower <= 1 <= upper:
            verdict = Verdict.NOT_SHOWN
    # Read off the bound nearer to 1, so that it agrees with the verdict.
    middle, low, high = np.log(np.maximum([finding.overall.ratio, lower, upper], np.exp(-LARGEST_LOG)))
    reach = middle - low if middle > 0 else high - middle
    score = abs(middle) / max(reach, 1e-12) * -ndtri((1 - CONFIDENCE) / 2 / comparisons)
    p_value = float(min(2 * comparisons * ndtr(-score), 1))
    return JudgedRatio(counted.ratio, lower, upper if np.isfinite(upper) else None, p_value, verdict)


def _over_time(panel: Panel, covariate: Floats, confidence: float) -> Finding:
    """Both views must agree. The fleet's rate alone moves with the mix of vehicles, and that of the same
    vehicles alone rises with their age even in a fleet that renews itself and stays as it was.
    """
    overall, same = (
        fit_ratio(panel, covariate, within=each, confidence=confidence) for each in (False, True)
    )
    if overall is not None and overall.sign and (same is None or same.sign != overall.sign):
        return Finding(Verdict.MIX, overall, same)
    return Finding(_verdict(overall), overall, same)


def _verdict(found: Ratio | None) -> Verdict:
    if found is None:
        return Verdict.TOO_FEW
    return {1: Verdict.HIGHER, -1: Verdict.LOWER, 0: Verdict.NOT_SHOWN}[found.sign]


def _middles(panel: Panel) -> Floats:
    edges = panel.edges - panel.edges[0]
    return (edges[:-1] + edges[1:]) / 2 / (panel.year or edges[-1])
