"""The records behind a figure, taken from the same stored rows as the figure itself."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleet.features.shifts.selectors import clock_of
from fleet.results.layers import BY_DAYS, Rows
from fleet.results.selection import Selection
from fleet.results.vehicles import off_line_spans
from reliability_core import money
from reliability_core.operations.arrays import HOUR_S, Flags, Floats, Integers
from reliability_core.operations.states import State


@dataclass(frozen=True)
class Evidence:
    """A row for each record. The id 0 stands for idle time that was inferred, and has no record."""

    ids: Integers
    causes: Integers  # a repair's system or a maintenance job's kind
    amounts: dict[str, Floats]  # by the column that shows them; NaN where a record has none

    @classmethod
    def of_time(cls, selection: Selection, states: list[State]) -> "Evidence":
        """The hours for which each record held its vehicle in one of the states, within the selection."""
        spans = off_line_spans(selection)
        spans = spans.compress(np.isin(spans["state"], states))
        ids, firsts, owners = np.unique(spans["record"], return_index=True, return_inverse=True)
        seconds = clock_of(selection).between(spans["depot"], spans["start"], spans["end"])
        hours = np.bincount(owners, seconds, len(ids)) / HOUR_S
        return cls(ids, spans["cause"][firsts], {"hours": hours})

    @classmethod
    def of_jobs(cls, jobs: Rows) -> "Evidence":
        return cls(jobs["job"], jobs["cause"], {"cost": jobs["cost"], "labour": jobs["labour_hours"]})

    def only(self, chosen: Flags) -> "Evidence":
        amounts = {name: values[chosen] for name, values in self.amounts.items()}
        return replace(self, ids=self.ids[chosen], causes=self.causes[chosen], amounts=amounts)

    @cached_property
    def hours(self) -> dict[int, float]:
        return dict(zip(self.ids.tolist(), self.amounts["hours"].tolist(), strict=True))

    def totals(self) -> dict[str, float | None]:
        return {
            name: money.total(each) if name == "cost" else float(np.nansum(each))
            for name, each in self.amounts.items()
            if np.isfinite(each).any()
        }


def within_readings(jobs: Rows, meter: str) -> Flags:
    """The stored jobs that a rate per distance counts. Days need no reading."""
    return np.ones(len(jobs), bool) if meter == BY_DAYS else jobs[f"has_{meter}"]
