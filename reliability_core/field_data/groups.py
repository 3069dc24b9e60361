"""Weibull fits of many groups at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliability_core.catalogue import InputError, OpenProbability
from reliability_core.catalogue.inputs import check_value
from reliability_core.field_data import weibull_profile as profile
from reliability_core.field_data.fitting import OUT_OF_RANGE, LifeFit, describe, weibull_estimate
from reliability_core.field_data.sample import Ages, Entries, Floats, require_below
from reliability_core.field_data.weibull_profile import NoMaximum, Peak
from reliability_core.text import Text

SHARED_STEPS = 12  # a group that needs more is solved on its own, within a bracket


@dataclass(frozen=True)
class GroupFits:
    """Every group is in one of the two mappings: with its fit, or with the reason why it has none."""

    fits: Mapping[Any, LifeFit]
    refusals: Mapping[Any, str]


def fit_weibull_groups(
    *,
    ages: ArrayLike,
    failed: ArrayLike,
    groups: ArrayLike,
    entries: ArrayLike | None = None,
    confidence: float = 0.9,
) -> GroupFits:
    """What `fit_life` gives for each group, from one row per life. Groups are named by numbers or text.

    >>> found = fit_weibull_groups(ages=[3, 5, 9, 4], failed=[1, 1, 0, 0], groups=["a", "a", "a", "b"])
    >>> list(found.fits), list(found.refusals)
    (['a'], ['b'])
    """
    ages = check_value("ages", Ages, ages)
    confidence = check_value("confidence", OpenProbability, confidence)
    starts = None if entries is None else check_value("entries", Entries, entries)
    failed, groups = np.asarray(failed), np.asarray(groups)
    for name, column in (("failed", failed), ("groups", groups), ("entries", starts)):
        if column is not None and column.shape != np.shape(ages):
            raise InputError(name, "Must have one entry for each age.")
    if not np.isin(failed, (0, 1)).all():
        raise InputError("failed", "Each entry must be true or false.")
    if starts is not None:
        require_below(
            "entries", starts, np.asarray(ages), Text("Must be less than the age of the same part.")
        )
    order = np.argsort(groups, kind="stable")
    starts = starts[order] if starts is not None and starts.any() else None
    with np.errstate(all="ignore"):
        return _fit_sorted(np.asarray(ages)[order], failed[order] == 1, groups[order], starts, confidence)


def _fit_sorted(
    ages: Floats, failed: NDArray[np.bool_], groups: NDArray[Any], entries: Floats | None, confidence: float
) -> GroupFits:
    names, firsts, sizes = np.unique(groups, return_index=True, return_counts=True)
    counts, oldest = np.add.reduceat(failed.astype(int), firsts), np.maximum.reduceat(ages, firsts)
    peaks, solved = _solve_together(ages, failed, entries, firsts, sizes, counts, np.log(oldest))
    fits, refusals = {}, {}
    columns = (each.tolist() for each in (names, solved, counts, oldest, np.transpose(peaks)))
    for index, (name, is_solved, count, oldest_age, values) in enumerate(zip(*columns, strict=True)):
        try:
            if not count:
                raise NoMaximum(Text("Needs at least one failure."))
            peak = Peak(*values)
            if not is_solved:
                own = slice(firsts[index], firsts[index] + sizes[index])
                own_entries = None if entries is None else entries[own]
                peak = profile.solve(ages[own][failed[own]], ages[own], own_entries)
            fits[name] = describe(weibull_estimate(peak), peak.log_likelihood, confidence, count, oldest_age)
        except NoMaximum as reason:
            refusals[name] = reason.args[0]
        except ArithmeticError:
            refusals[name] = OUT_OF_RANGE
    return GroupFits(MappingProxyType(fits), MappingProxyType(refusals))


def _solve_together(
    ages: Floats,
    failed: NDArray[np.bool_],
    entries: Floats | None,
    firsts: NDArray[np.intp],
    sizes: NDArray[np.intp],
    counts: NDArray[np.intp],
    log_oldest: Floats,
) -> tuple[Peak, NDArray[np.bool_]]:
    """The equation has at most one root, so a group whose step has vanished is solved."""
    ends = np.log(ages) - np.repeat(log_oldest, sizes)
    spans = None if entries is None else profile.log_spans(ages, entries)
    target = np.add.reduceat(ends * failed, firsts) / counts
    shape = np.where(target < -1e-6, -1.5 / target, np.nan)
    step = np.zeros_like(shape)
    for _ in range(SHARED_STEPS):
        shape = profile.newton_shape(shape, np.clip(step, -3, 0.75))
        if spans is None:
            weights = np.exp(np.repeat(shape, sizes) * ends)
            terms = (weights, weights * ends, weights * ends * ends)
        else:
            terms = profile.weighted_terms(np.repeat(shape, sizes), ends, spans)
        total, first, second = (np.add.reduceat(each, firsts) for each in terms)
        mean, variance = profile.moments(shape, total, first, second, spans is None)
        step = (target - mean) / (shape * variance)
        if not (np.abs(step) >= profile.LAST_STEP).any():
            break
    peaks = profile.peak_at(shape, np.log(total / counts), target, variance, counts, log_oldest)
    return peaks, (np.abs(step) < profile.LAST_STEP) & (variance > 0)
