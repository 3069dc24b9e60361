"""The same forecast made in earlier years, beside what happened and beside "the same as last year"."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.features.budget.selectors.budget import Budget, Expected
from fleet.features.budget.selectors.known import years_before
from fleet.features.jobs import selectors as events
from fleet.features.jobs.costs import Cost
from fleet.platform.times import midnight
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from fleet.ui.periods import DAY

MOST_TRIALS = 10
MOST_VEHICLE_TRIALS = 20_000  # a large fleet is tried in fewer years, to keep its page quick
NO_BACKTEST = _("A backtest needs a year of records before a period that has ended.")


@dataclass(frozen=True)
class Outcome:
    """Of the jobs that began in a period, as on every other page."""

    jobs: int
    cost: float | None

    @classmethod
    def of(cls, selection: Selection, first_day: date, days: int) -> "Outcome":
        period = selection.during(
            *(midnight(day, selection.fleet.zone) for day in (first_day, first_day + days * DAY))
        )
        repairs, services = events.failures(period), events.services(period)
        return cls(len(repairs) + len(services), Cost.of(repairs, services).total)


@dataclass(frozen=True)
class Trial:
    first_day: date
    last_day: date
    forecast: Expected
    outcome: Outcome
    last_year: Outcome

    def row(self, figure: str) -> dict[str, object] | None:
        """Of "jobs" or "cost". None if one of the three is not known."""
        expected, lower, upper = (getattr(self.forecast, figure + end) for end in ("", "_lower", "_upper"))
        outcome, last_year = getattr(self.outcome, figure), getattr(self.last_year, figure)
        if None in (expected, outcome, last_year):
            return None
        days = {"first_day": self.first_day, "last_day": self.last_day}
        band = {"expected": expected, "lower": lower, "upper": upper, "held": lower <= outcome <= upper}
        return days | band | {"outcome": outcome, "last_year": last_year}


@dataclass(frozen=True)
class Score:
    """An error is the sum of the misses over the sum of the outcomes."""

    periods: list[dict[str, Any]]
    held: int
    error: float | None
    last_year_error: float | None

    @classmethod
    def of(cls, trials: list[Trial], figure: str) -> "Score":
        rows: list[Any] = [row for trial in trials if (row := trial.row(figure))]
        whole = sum(row["outcome"] for row in rows)
        errors = (
            sum(abs(row[name] - row["outcome"]) for row in rows) / whole if whole > 0 else None
            for name in ("expected", "last_year")
        )
        return cls(rows, sum(row["held"] for row in rows), *errors)


def year_before(budget: Budget) -> Outcome | None:
    """The same days a year earlier, if the log covers them."""
    first = years_before(budget.first_day, 1)
    covered = _is_in_log(budget, first) and first + budget.days * DAY <= budget.as_of + DAY
    return Outcome.of(budget.selection, first, budget.days) if covered else None


def backtest(budget: Budget) -> list[Trial]:
    """From the same date in each earlier year, the earliest first."""
    trials: list[Trial] = []
    most = min(MOST_TRIALS, max(MOST_VEHICLE_TRIALS // max(len(budget.known.signs), 1), 2))
    first = budget.first_day
    while not budget.reason and len(trials) < most:
        first = years_before(first, 1)
        if not _is_in_log(budget, before := years_before(first, 1)):
            break
        if first + budget.days * DAY <= budget.as_of + DAY:
            then = Budget(budget.selection, budget.known_depots, budget.days, first)
            outcomes = (Outcome.of(budget.selection, day, budget.days) for day in (first, before))
            trials.append(Trial(first, then.last_day, then.total, *outcomes))
    return trials[::-1]


def _is_in_log(budget: Budget, day: date) -> bool:
    """A log's first job may come some days after its start."""
    log_start = observed_spans(budget.selection).log_start
    return -math.inf < log_start <= midnight(day + 7 * DAY, budget.selection.fleet.zone).timestamp()
