"""A parameter's measurements as one path for each life, and the similar parts that each learns from."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fleet.features.wear.models import Parameter
from fleet.features.wear.points import wear_points
from fleet.results.layers import Rows
from reliability_core.forecasting.learning import MOST_PATHS
from reliability_core.forecasting.paths import WearPath, wear_path
from reliability_core.operations.arrays import Flags, Integers, group_ends, group_starts

ENOUGH_OF_ONE_MODEL = 20  # lives, from which a vehicle model learns from its own parts alone
_SHOWS_A_SHAPE = 3  # measurements

Digests = NDArray[np.uint64]


@dataclass(frozen=True)
class SimilarParts:
    """Indexes of lives: which are forecast together, and which they learn from."""

    members: Flags
    training: Integers


class MeasuredLives:
    """Lives are in the order of vehicle, position and time. Measurements without distance are left out.

    `by_days` keeps them all, with `at` in days since 1970 and `age` in days.
    """

    def __init__(self, parameter: Parameter, *, by_days: bool = False) -> None:
        self.parameter, self.exponent = parameter, parameter.exponent or 1.0
        points = wear_points(parameter)
        if by_days:
            points = points.copy()
            points["at"], points["age"] = points["day"], points["age_days"]
        self.points = points = points.compress(np.isfinite(points["at"]))
        firsts = group_starts(points["vehicle"], points["position"], points["life"])
        self.starts = np.flatnonzero(firsts)
        self.counts = np.diff(self.starts, append=len(points))
        self.last: Rows = points.compress(group_ends(firsts))  # each life's latest measurement

    def points_of(self, life: int) -> Rows:
        return self.points[self.starts[life] : self.starts[life] + self.counts[life]]

    def path(self, life: int) -> WearPath:
        points = self.points_of(life)
        age_known = bool(np.isfinite(points["age"][0]))
        return wear_path(
            points["age" if age_known else "at"],
            points["value"],
            nominal=self.parameter.nominal,
            limit=self.parameter.limit,
            age_known=age_known,
        )

    def paths(self, lives: Integers) -> list[WearPath]:
        return [self.path(life) for life in lives]

    @cached_property
    def digests(self) -> Digests:
        """For each life, a number that changes when its path does."""
        bits = (np.nan_to_num(self.points[name], nan=-1.0).view(np.uint64) for name in ("at", "age", "value"))
        return mixed(np.add.reduceat(mixed(*bits), self.starts))

    def similar_parts(self) -> Iterator[SimilarParts]:
        """A model with enough lives stands alone, and the others learn from the whole fleet.

        Of many lives, a sample is drawn by a hash of their place. So it favours neither quick nor slow wear,
        and most new measurements leave it as it was.
        """
        last, brief = self.last, self.counts < _SHOWS_A_SHAPE
        hashes = mixed(*(last[name].astype(np.uint64) for name in ("vehicle", "position", "life")))
        drawn = np.lexsort((hashes, brief))
        drawn = drawn[last["age"][drawn] > 0]
        models, counts = np.unique(last["model"][drawn[~brief[drawn]]], return_counts=True)
        alone = models[counts >= ENOUGH_OF_ONE_MODEL]
        for model in alone:
            members = last["model"] == model
            yield SimilarParts(members, np.sort(drawn[members[drawn]][:MOST_PATHS]))
        if (others := ~np.isin(last["model"], alone)).any():
            yield SimilarParts(others, np.sort(drawn[:MOST_PATHS]))


def is_mostly_unplaced(parameter: Parameter) -> bool:
    """Whether meter readings place under half of its measurements, so that days tell more."""
    at = wear_points(parameter)["at"]
    return bool(2 * np.count_nonzero(np.isfinite(at)) < len(at))


def place_keys(rows: Rows) -> Integers:
    """A number for each row that sorts by vehicle and position."""
    return np.asarray((rows["vehicle"].astype(np.int64) << 32) + rows["position"])


def mixed(*columns: Digests) -> Digests:
    """A hash of each row (the finaliser of SplitMix64)."""
    digest = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        digest = digest + column + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            digest = (digest ^ (digest >> np.uint64(shift))) * np.uint64(factor)
    return digest
