"""Vehicles' daily usage, and the present ages of parts that follow from it. NaN means unknown."""

import numpy as np

from reliability_core.operations.arrays import Floats, ratio

FEWEST_USAGE_DAYS = 7
SILENT_DAYS = 365  # a meter not read for so long says nothing of a part's age today


def daily_usage(distances: Floats, observed_days: Floats, last_known: Floats) -> Floats:
    """A vehicle that was hardly observed keeps its last known usage, or else gets the others' median."""
    usage = ratio(distances, observed_days * (observed_days >= FEWEST_USAGE_DAYS))
    usage = np.where(np.isnan(usage), last_known, usage)
    return np.nan_to_num(usage, nan=np.median(usage[np.isfinite(usage)]) if np.isfinite(usage).any() else 0.0)


def present_ages(read_ages: Floats, usage: Floats, unread_days: Floats, installed_days: Floats) -> Floats:
    """Usage fills in what was driven since the last reading, or since an installation that none covers."""
    by_meter = np.where(unread_days <= SILENT_DAYS, read_ages + usage * unread_days, np.nan)
    return np.where(np.isnan(by_meter), usage * installed_days, by_meter)
