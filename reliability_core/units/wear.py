"""Which of two units a measurement belongs to, when it was taken on the day that they changed places."""

import numpy as np

from reliability_core import power_law
from reliability_core.operations.arrays import Flags, Floats, Integers, ratio
from reliability_core.operations.wear import CLEARLY_WORN, SCATTER


def expected_wear(
    lives: Integers, ages: Floats, used: Floats, asked_lives: Integers, asked_ages: Floats, exponent: float
) -> Floats:
    """The share of the allowed wear at an age, on the power law through that life's nearest measurement.

    NaN where the life has none, unless the unit is new.
    """
    known = np.isfinite(ages) & (ages > 0)
    span = 2.0 ** np.ceil(np.log2(2 + np.nanmax(np.concatenate([[0.0], ages, asked_ages]))))
    keys = lives[known] * span + ages[known]  # one number that sorts by life, then age
    order = np.argsort(keys, kind="stable")
    after = np.searchsorted(keys[order], asked_lives * span + asked_ages)
    life, age, value = (np.append(each[known][order], np.nan) for each in (lives, ages, used))
    distances = [
        np.nan_to_num(np.where(life[at] == asked_lives, np.abs(age[at] - asked_ages), np.nan), nan=np.inf)
        for at in (after - 1, after)
    ]
    nearest = np.where(np.isinf(np.minimum(*distances)), -1, after - (distances[0] <= distances[1]))
    progress = power_law.progress(value[nearest], exponent) * ratio(asked_ages, age[nearest])
    return np.where(asked_ages == 0, 0.0, progress**exponent)


def whose_value(
    used: Floats, of_old: Floats, of_new: Floats, has_old: Flags, has_new: Flags
) -> tuple[Flags, Flags]:
    """Whether each value is the removed unit's, and whether the fitted one's; neither if that is unclear.

    `of_old` and `of_new` are from `expected_wear`. A unit of which nothing is known takes what clearly
    does not fit the other part, and what no other unit could claim.
    """
    to_old, to_new = np.abs(used - of_old), np.abs(used - of_new)

    def takes(own: Floats, other: Floats, is_unit: Flags, other_is_unit: Flags) -> Flags:
        alone = np.where(np.isnan(own), ~other_is_unit, own <= 2 * SCATTER)
        against = np.where(np.isnan(own), other > 2 * SCATTER, own + SCATTER < other)
        return np.asarray(is_unit & np.where(np.isnan(other), alone, against))

    return takes(to_old, to_new, has_old, has_new), takes(to_new, to_old, has_new, has_old)


def is_of_worn_plain_part(used: Floats, last_used: Floats) -> Flags:
    """For values from the day on which a unit replaced a plain part, given that part's last one or NaN."""
    return np.asarray(used >= np.fmax(CLEARLY_WORN, last_used - SCATTER))
