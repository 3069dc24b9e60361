"""When to replace a component: what a replacement costs, and the age at which upkeep costs least."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife, Pattern, meter_of
from fleet.features.parts.selectors.lives import PartLog
from fleet.results.layers import Rows
from fleet.results.observation.current import as_listed, observed_spans
from fleet.results.selection import Selection
from reliability_core.decisions.replacement import Replacement, best_age_bounds, best_replacement
from reliability_core.field_data.fitting import LifeFit
from reliability_core.operations.arrays import HOUR_S, Floats, group_starts

DUE = np.dtype(
    [
        *[(name, "i8") for name in ("vehicle", "component", "position")],
        *[(name, "f8") for name in ("age", "best_age")],
        ("meter", "U5"),
    ]
)


class Verdict(StrEnum):
    PAYS = "pays"
    NO_FIT = "no_fit"
    NO_WEAR_OUT = "no_wear_out"
    NO_COSTS = "no_costs"
    FAILURE_NO_DEARER = "failure_no_dearer"
    SAVES_TOO_LITTLE = "saves_too_little"


VERDICT_SENTENCES = {
    Verdict.PAYS: _("Planned replacement pays."),
    Verdict.NO_FIT: _("Without a life distribution, no age for replacement can be given."),
    Verdict.NO_WEAR_OUT: _(
        "Planned replacement does not pay: the records do not show that failures rise with age."
    ),
    Verdict.NO_COSTS: _("The best age needs the cost of a planned replacement and that of a failure."),
    Verdict.FAILURE_NO_DEARER: _(
        "Planned replacement does not pay: a failure costs no more than a planned replacement."
    ),
    Verdict.SAVES_TOO_LITTLE: _("Planned replacement does not pay: at its best it would save under 1 %."),
}


@dataclass(frozen=True)
class RecordedCost:
    """Means over the replacements of one kind that have a cost, and over those that have a downtime."""

    cost: float | None
    count: int
    downtime_h: float | None


@dataclass(frozen=True)
class Advice:
    verdict: Verdict
    planned_cost: float | None
    failure_cost: float | None
    recorded_planned: RecordedCost
    recorded_failure: RecordedCost
    curve: Replacement | None  # there is one whenever there are a law and both costs
    fit: LifeFit | None
    confidence: float

    @property
    def best(self) -> Replacement | None:
        """The curve, if replacing at its `best_age` is advised."""
        return self.curve if self.verdict == Verdict.PAYS else None

    def best_age_interval(self) -> tuple[float | None, float | None]:
        """An end is None where replacing may not pay, and both are if no age is advised."""
        if not (self.best and self.fit and self.planned_cost and self.failure_cost):
            return None, None
        costs = {"planned_cost": self.planned_cost, "failure_cost": self.failure_cost}
        return best_age_bounds(self.fit.estimate, confidence=self.confidence, **costs)


def lines_in(selection: Selection, lines: Rows) -> Rows:
    """Those of a page of PARTS that the selection's figures count."""
    lines = lines.compress((lines["time"] >= selection.from_s) & (lines["time"] < selection.to_s))
    return lines.compress(lines["listed"] & selection.covers(lines) & observed_spans(selection).cover(lines))


def recorded_costs(selection: Selection, lines: Rows) -> tuple[RecordedCost, RecordedCost]:
    """Of a planned replacement, and of one after a failure. A job's lines for one position are added up."""
    lines = lines_in(selection, lines)
    lines = lines.take(np.lexsort((lines["position"], lines["job"])))
    firsts = group_starts(lines["job"], lines["position"])
    work, works = np.cumsum(firsts) - 1, lines.compress(firsts)
    costs = np.bincount(work, np.nan_to_num(lines["cost"]), len(works)).astype(float)
    replaced = np.bincount(work, lines["replaced"], len(works)) > 0

    def recorded(chosen: Rows) -> RecordedCost:
        paid = costs[chosen & (costs > 0)]
        return RecordedCost(_mean(paid), len(paid), _mean(works["duration_s"][chosen] / HOUR_S))

    return recorded(replaced & ~works["failed"]), recorded(replaced & works["failed"])


def advise(
    life: ComponentLife,
    law: str = "weibull",
    *,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
) -> Advice:
    """Each cost is the one given, else the one saved on the component, else the mean of the records."""
    component, fit = life.component, life.fitted(law).fit
    planned, failure = recorded_costs(life.selection, life.lines)
    planned_cost = planned_cost or component.planned_cost or planned.cost
    failure_cost = failure_cost or component.failure_cost or failure.cost
    curve = None
    if fit and planned_cost and failure_cost:
        curve = best_replacement(fit.law, planned_cost=planned_cost, failure_cost=failure_cost)
    verdicts = {
        Verdict.NO_FIT: fit is None,
        Verdict.NO_WEAR_OUT: life.pattern != Pattern.WEAR_OUT,
        Verdict.NO_COSTS: curve is None,
        Verdict.FAILURE_NO_DEARER: (failure_cost or 0) <= (planned_cost or 0),
        Verdict.SAVES_TOO_LITTLE: curve is not None and curve.best_age is None,
        Verdict.PAYS: True,
    }
    verdict = next(verdict for verdict, applies in verdicts.items() if applies)
    return Advice(verdict, planned_cost, failure_cost, planned, failure, curve, fit, life.confidence)


def due_for_replacement(selection: Selection) -> Rows:
    """The running parts of known age for which planned replacement pays, as their component's page says.

    The selection's period and meter play no part.
    """
    selection, pieces = selection.during(None, None), [np.zeros(0, DUE)]
    log = PartLog()
    for component in Component.objects.all():
        lines = log.lines(component.pk)
        if (
            not component.planned_cost
            and not (lines["replaced"] & ~lines["failed"] & (lines["cost"] > 0)).any()
        ):
            continue
        meter = meter_of(lines)
        whole = replace(selection, meter=meter, vehicle_id=None)
        if best := advise(ComponentLife(whole, component, log=log)).best:
            parts = log.lives(as_listed(whole), component).lives  # nothing is presumed gone here
            parts = parts.compress(parts["running"] & np.isfinite(parts["age"]) & selection.covers(parts))
            due = np.zeros(len(parts), DUE)
            due["component"], due["meter"], due["best_age"] = component.pk, meter, best.best_age
            for name in ("vehicle", "position", "age"):
                due[name] = parts[name]
            pieces.append(due)
    return np.concatenate(pieces)


def _mean(values: Floats) -> float | None:
    given = values[np.isfinite(values)]
    return float(given.mean()) if len(given) else None
