"""The kinds of work that fall due, and the forecasts of failure that later features add to them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fleet.platform.registry import Registry
from fleet.results.layers import Rows
from fleet.results.selection import Selection


class Work(IntEnum):
    SERVICE = 0  # its subject is a plan,
    WEAR = 1  # a parameter,
    AGE = 2  # a component,
    SIGNALS = 3  # a component whose life is learned from signals,
    DRIFT = 4  # a signal,
    DAMAGE = 5  # or a damage rule


FAILURES = (Work.WEAR, Work.SIGNALS, Work.DRIFT, Work.DAMAGE)  # what will fail next

PREDICTION = np.dtype(
    [
        *[(name, "i8") for name in ("vehicle", "subject", "position")],
        ("meter", "i1"),  # indexes FIGURE_METERS: km, hours, days
        ("basis", "i1"),  # indexes the predictor's `bases`
        *[(name, "f8") for name in ("remaining", "lower", "upper")],  # a median and 80 % bounds, or NaN
        ("due_s", "f8"),
        ("since_s", "f8"),  # the latest sample, from which the rest counts
        ("reached", "?"),  # a record shows it past its limit; a forecast alone is never overdue
    ]
)


@dataclass(frozen=True)
class Predictor:
    rows: Callable[[Selection], Rows]  # of PREDICTION, for the vehicles that are in the selection now
    names: Callable[[], Mapping[int, str]]  # of the subjects
    bases: Sequence[object]  # what a forecast rests on, each in a few translated words
    url: Callable[[int, int], str]  # of the evidence, for a vehicle and a subject
    is_lagging: Callable[[], bool] = lambda: False


# By the name of their `Work`, in lower case.
PREDICTORS: Registry[Predictor] = Registry("results")


def predictors() -> dict[Work, Predictor]:
    return {Work[name.upper()]: predictor for name, predictor in PREDICTORS.items()}
