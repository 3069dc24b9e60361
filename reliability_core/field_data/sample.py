"""The lives that a fit or a survival curve rests on, and how they are declared as inputs."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from reliability_core.catalogue import TIME, Field, Input, InputError, NonNegatives, Positives
from reliability_core.text import Plural, Text

Floats = NDArray[np.float64]
MAX_LIVES = 10_000_000

_ANY_LENGTH = Field(min_length=0, max_length=MAX_LIVES)
_ENTRY_HELP = "The age at which the records of each part begin. Leave empty if all were followed from new."
Ages = Annotated[Positives, _ANY_LENGTH]
Entries = Annotated[NonNegatives, _ANY_LENGTH]
Suspensions = Annotated[
    Ages,
    Input(
        "Age without failure",
        TIME,
        "Parts that still work, or were removed for another reason.",
        default=[],
        table="Suspensions",
    ),
]
FailureEntries = Annotated[Entries | None, Input("Entry age", TIME, _ENTRY_HELP, table="Failures")]
SuspensionEntries = Annotated[Entries | None, Input("Entry age", TIME, _ENTRY_HELP, table="Suspensions")]
NO_INTERVALS = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Sample:
    """`ages` holds the failures, then the suspensions. `entries` matches it, or is None if all are 0."""

    ages: Floats
    exact_count: int
    entries: Floats | None
    intervals: Floats

    @property
    def failures(self) -> Floats:
        return self.ages[: self.exact_count]

    @property
    def suspensions(self) -> Floats:
        return self.ages[self.exact_count :]

    @property
    def failure_count(self) -> int:
        return self.exact_count + len(self.intervals)

    @property
    def size(self) -> int:
        return len(self.ages) + len(self.intervals)

    @property
    def oldest(self) -> float:
        return float(self.ages.max(initial=self.intervals.max() if len(self.intervals) else 0))

    def refusal(self, reason: str) -> InputError:
        return InputError("failures" if self.exact_count else "intervals", reason)


def make_sample(
    failures: Floats,
    suspensions: Floats,
    failure_entries: Floats | None = None,
    suspension_entries: Floats | None = None,
    intervals: Floats = NO_INTERVALS,
) -> Sample:
    """Checks how the lists relate; each of them is taken to be sound in itself."""
    if not len(failures) and not len(intervals):
        raise InputError("failures", "Needs at least one failure.")
    if len(intervals):
        lower, upper = intervals.T
        require_below("intervals", lower, upper, Text("The first age must be less than the second."))
    entries = None
    if failure_entries is not None or suspension_entries is not None:
        entries = np.concatenate(
            [
                _entries("failure_entries", failure_entries, failures),
                _entries("suspension_entries", suspension_entries, suspensions),
            ]
        )
        entries = entries if entries.any() else None
    return Sample(np.concatenate([failures, suspensions]), len(failures), entries, intervals)


def _entries(field: str, entries: Floats | None, ages: Floats) -> Floats:
    if entries is None:
        return np.zeros(len(ages))
    if len(entries) != len(ages):
        raise InputError(
            field,
            Plural(
                "Must have {count} entries, one for each age, not {found}.",
                count=len(ages),
                found=len(entries),
            ),
        )
    require_below(field, entries, ages, Text("Must be less than the age of the same part."))
    return entries


def require_below(field: str, lower: Floats, upper: Floats, message: str) -> None:
    if (wrong := lower >= upper).any():
        raise InputError(f"{field}[{wrong.argmax()}]", message)
