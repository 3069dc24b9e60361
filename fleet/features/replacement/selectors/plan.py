"""Which vehicles to replace in which year, and the effect on upkeep, failures and readiness."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.replacement.models import ReplacementPin, SavedPlan
from fleet.features.replacement.selectors.groups import Assumptions, Fleet, Group
from fleet.features.replacement.selectors.records import Measure, day_of
from fleet.platform.access import Actor
from fleet.platform.language import retold
from fleet.results.names import vehicle_codes
from fleet.results.observation.current import observed_spans
from fleet.results.observation.stays import stays_going_on
from fleet.results.selection import Selection
from fleet.ui.formats import format_number
from reliability_core.economics.annual_cost import Terms
from reliability_core.economics.keeping import YOUNGEST_YEARS, keeping, planned_amounts, saving_errors
from reliability_core.economics.schedule import KEPT, Schedule, best_schedule
from reliability_core.economics.upkeep import AgeCurve
from reliability_core.errors import InputError
from reliability_core.money import rounded, total
from reliability_core.operations.arrays import Floats, Integers, known
from reliability_core.operations.readiness import downtime_mostly_known

USUAL_YEARS = 5
MOST_YEARS = 20
CONFIDENCE = 0.8
YEAR_DAYS = 365.25


@dataclass(frozen=True)
class PlannedVehicle:
    """The saving is discounted, and against replacing it at the best time after the plan."""

    vehicle_id: int
    vehicle: str
    model: str | None
    age_years: float  # today
    year: int | None  # None: it is kept
    price: float  # of its replacement
    resale: float | None  # in that year
    saving: float | None
    upkeep_ratio: float  # to that of its model at the same age
    keep_cost: float  # for the next twelve months: upkeep, loss of value and interest
    new_cost: float  # the least annual cost of a new one
    pinned: bool


@dataclass(frozen=True)
class PlanYear:
    """Twelve months from the plan's day in that year. `without` is if no vehicle were replaced."""

    year: int
    vehicles: int
    purchases: float
    resale: float
    upkeep: float | None
    upkeep_without: float | None
    failures: float | None
    failures_without: float | None
    readiness: float | None  # the share of time not in repair or maintenance
    readiness_without: float | None


@dataclass(frozen=True)
class Plan:
    """In today's prices. `reason` says why there is no plan, or why it replaces nothing."""

    starts_on: date
    years: int
    yearly_cap: float | None
    reason: str | None
    caveats: list[str]
    assessed: int = 0
    vehicles: list[PlannedVehicle] = field(default_factory=list)  # to replace: by year, greatest saving first
    kept: list[PlannedVehicle] = field(default_factory=list)
    by_year: list[PlanYear] = field(default_factory=list)
    purchases: float | None = None
    saving: float | None = None
    saving_lower: float | None = None
    saving_upper: float | None = None
    gap: float | None = None  # no plan within the cap saves more than by this share of the bound

    @classmethod
    def from_saved(cls, saved: SavedPlan) -> "Plan":
        stored: dict[str, Any] = saved.plan | {
            "starts_on": date.fromisoformat(saved.plan["starts_on"]),
            "reason": saved.plan["reason"] and retold(saved.plan["reason"]),
            "caveats": [retold(each) for each in saved.plan["caveats"]],
            "vehicles": [PlannedVehicle(**each) for each in saved.plan["vehicles"]],
            "by_year": [PlanYear(**each) for each in saved.plan["by_year"]],
        }
        return cls(**stored)


class InService:
    """The vehicles of a group that are at the viewer's depots today, each against a new one."""

    def __init__(self, group: Group, rows: Integers, curve: AgeCurve, terms: Terms) -> None:
        self.group, self.rows, self.curve, self.terms = group, rows, curve, terms
        self.ids, self.ages = group.fleet.records.ids[rows], np.maximum(-group.fleet.records.born[rows], 0)
        self.levels, self.level_errors = curve.levels[rows], curve.level_errors[rows]
        self.keeping = keeping(curve, terms, self.ages, self.levels)

    def amounts(self, measure: Measure, replaced: Integers, years: int) -> Floats:
        if curve := self.group.working_curve(measure):
            return planned_amounts(curve, self.ages, curve.levels[self.rows], replaced, years)
        return np.full(
            years, self.group.fleet.records.mean_rate(measure, self.group.members) * len(self.rows)
        )


class Planner:
    """Assesses the vehicles once, for plans under any cap."""

    def __init__(self, selection: Selection, given: Assumptions) -> None:
        self.fleet = fleet = Fleet(selection, given)
        self.today, now_s = day_of(selection), selection.now.timestamp()
        stays = stays_going_on(selection)
        present = np.isin(
            fleet.records.ids, stays["vehicle"][(stays["start"] <= now_s) & (now_s < stays["end"])]
        )
        self.groups: list[InService] = []
        self.left_out: Counter[str] = Counter()  # vehicles, by reason
        for group in fleet.groups():
            own, curve, terms = present & group.members, group.working_curve(Measure.UPKEEP), group.terms
            if curve is None or terms is None:
                self.left_out[group.reason or ""] += int(own.sum())
                continue
            self.left_out[_("A day of retirement within a year is set already.")] += int(
                (own & fleet.leaving).sum()
            )
            own &= ~fleet.leaving
            dated = own & np.isfinite(fleet.records.born)
            self.left_out[_("The age is not known. Give the commissioning date.")] += int(
                (own & ~dated).sum()
            )
            if dated.any():
                self.groups.append(InService(group, np.flatnonzero(dated), curve, terms))
        self.left_out = +self.left_out
        self.pins: dict[int, int | None] = dict(ReplacementPin.objects.values_list("vehicle", "year"))

    @property
    def reason(self) -> str:
        """For when no vehicle can be assessed."""
        return self.left_out.most_common(1)[0][0] if self.left_out else _("No vehicle is in service here.")

    def plan(self, years: int = USUAL_YEARS, yearly_cap: float | None = None) -> Plan:
        if not self.groups:
            return Plan(self.today, years, yearly_cap, self.reason, [])
        ids = np.concatenate([each.ids for each in self.groups]).tolist()
        savings = rounded(np.concatenate([each.keeping.savings(years) for each in self.groups]))
        prices = rounded(np.concatenate([np.full(len(each.ids), each.terms.price) for each in self.groups]))
        young = (
            np.concatenate([each.ages for each in self.groups])[:, None] + np.arange(years) < YOUNGEST_YEARS
        )
        savings[young] = np.minimum(savings[young], 0)
        fixed = tuple((row, self._pinned_year(pk, years)) for row, pk in enumerate(ids) if pk in self.pins)
        try:
            schedule = _schedule(savings.tobytes(), prices.tobytes(), yearly_cap, fixed)
        except InputError:
            message = _("The vehicles that are pinned to one year cost more than this cap.")
            raise ValidationError({"yearly_cap": message}) from None
        cuts = np.cumsum([len(each.ids) for each in self.groups])[:-1]
        parts = list(zip(self.groups, np.split(schedule.years, cuts), strict=True))
        codes = vehicle_codes(ids)
        every = [row for each, own in parts for row in self._vehicles(each, own, years, codes)]
        vehicles = sorted((row for row in every if row.year), key=lambda row: (row.year, -(row.saving or 0)))
        saving, reason = total([0, *(row.saving or 0 for row in vehicles)]) or 0.0, None
        errors = np.sum([_saving_errors(each, own, years) for each, own in parts], axis=0)
        lower, upper = rounded(
            saving + np.quantile(errors, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
        ).tolist()
        if not vehicles:
            wanted = [row for row, pk in enumerate(ids) if pk not in self.pins and savings[row].max() > 0]
            reason = (
                _("The cap is less than the price of any vehicle that is worth replacing.")
                if wanted
                else _("Keeping each vehicle through these years costs less than replacing it.")
            )
        return Plan(
            starts_on=self.today,
            years=years,
            yearly_cap=yearly_cap,
            reason=reason,
            caveats=self.caveats(),
            assessed=len(ids),
            vehicles=vehicles,
            kept=[every[row] for row in np.argsort(-savings[:, 0], kind="stable") if not every[row].year],
            by_year=self._by_year(parts, vehicles, years),
            purchases=total([0, *(row.price for row in vehicles)]),
            saving=saving,
            saving_lower=lower,
            saving_upper=upper,
            gap=schedule.gap,
        )

    def caveats(self) -> list[str]:
        said = [text for each in self.groups for text in each.group.cost_caveats()]
        for reason, count in self.left_out.items():
            text = ngettext(
                "%(count)s vehicle is left out. %(why)s", "%(count)s vehicles are left out. %(why)s", count
            )
            said.append(text % {"count": format_number(count, 0), "why": reason})
        records = self.fleet.records
        if (silent_years := -records.years(np.array(observed_spans(self.fleet.selection).log_end))) > 1:
            text = _("The records end %(years)s years ago. Their vehicles are taken to be still in service.")
            said.append(text % {"years": format_number(float(silent_years), 1)})
        flat = [each.group for each in self.groups if not each.curve.rises]
        borrowing = [each.group for each in self.groups if each.group.borrows]
        for text, groups in (
            (_("Upkeep is taken as level with age, since no rise is shown: %(models)s."), flat),
            (_("Too few for a curve of their own, so its shape is that of others: %(models)s."), borrowing),
        ):
            names = [group.name or _("No model") for group in groups]
            said += [text % {"models": ", ".join(names[:8]) + "…" * (len(names) > 8)}] if names else []
        said += [text for each in self.groups for text in each.group.price_caveats()]
        return list(dict.fromkeys([*said, *self.fleet.caveats()]))

    def _pinned_year(self, vehicle_id: int, years: int) -> int:
        """One whose year has passed is due now."""
        year = self.pins[vehicle_id]
        return KEPT if year is None or year >= self.today.year + years else max(year - self.today.year, 0)

    def _vehicles(
        self, each: InService, replaced: Integers, years: int, codes: dict[int, str]
    ) -> list[PlannedVehicle]:
        savings = each.keeping.savings(years)[np.arange(len(replaced)), replaced]
        money = rounded([each.terms.resale(each.ages + replaced), savings, each.keeping.next_year])
        price, new_cost = rounded([each.terms.price, each.keeping.new_year]).tolist()
        columns = (each.ids, replaced, each.ages.round(2), each.levels.round(3), *money)
        return [
            PlannedVehicle(
                vehicle_id=pk,
                vehicle=codes.get(pk, ""),
                model=each.group.name,
                age_years=age,
                year=None if year == KEPT else self.today.year + year,
                price=price,
                resale=None if year == KEPT else resale,
                saving=None if year == KEPT else saving,
                upkeep_ratio=level,
                keep_cost=keep_cost,
                new_cost=new_cost,
                pinned=pk in self.pins,
            )
            for pk, year, age, level, resale, saving, keep_cost in zip(
                *(one.tolist() for one in columns), strict=True
            )
        ]

    def _by_year(
        self, parts: list[tuple[InService, Integers]], vehicles: list[PlannedVehicle], years: int
    ) -> list[PlanYear]:
        def with_and_without(measure: Measure) -> Floats:
            sums = [
                [each.amounts(measure, one, years) for one in (own, np.full_like(own, KEPT))]
                for each, own in parts
            ]
            return np.sum(sums, axis=0)

        records, readiness = self.fleet.records, np.full((2, years), np.nan)
        timed = records.timed[records.jobs_of(np.any([each.group.members for each in self.groups], axis=0))]
        if downtime_mostly_known(np.array(len(timed)), (~timed).sum()):
            days = YEAR_DAYS * sum(len(own) for _each, own in parts)
            readiness = np.maximum(1 - with_and_without(Measure.DAYS_OFF) / days, 0)
        effects = np.vstack(
            [rounded(with_and_without(Measure.UPKEEP)), with_and_without(Measure.FAILURES), readiness]
        )
        rows = []
        for year, effect in enumerate(effects.T, self.today.year):
            own = [row for row in vehicles if row.year == year]
            purchases, resale = total([row.price for row in own]), total([row.resale or 0 for row in own])
            rows.append(PlanYear(year, len(own), purchases or 0.0, resale or 0.0, *map(known, effect)))
        return rows


def _saving_errors(each: InService, replaced: Integers, years: int) -> Floats:
    own = replaced != KEPT
    later = years + each.keeping.costs[own, years:].argmin(axis=1)
    return saving_errors(
        each.curve, each.terms, each.ages[own], each.levels[own], each.level_errors[own], replaced[own], later
    )


@lru_cache(maxsize=16)
def _schedule(
    savings: bytes, prices: bytes, cap: float | None, fixed: tuple[tuple[int, int], ...]
) -> Schedule:
    """Paging, sorting and saving a plan do not solve it again."""
    each_price = np.frombuffer(prices)
    return best_schedule(np.frombuffer(savings).reshape(len(each_price), -1), each_price, cap, dict(fixed))


def saved_plans(actor: Actor) -> list[SavedPlan]:
    """The latest first, of those that cover none but the actor's depots."""
    own = actor.depot_ids
    return [
        each
        for each in SavedPlan.objects.defer("plan")
        if own is None or (each.depot_ids is not None and own.issuperset(each.depot_ids))
    ]


def current_plan(selection: Selection) -> tuple[Plan, SavedPlan | None]:
    """For a report: the plan saved last for just these depots, within a year. Else today's, without a cap."""
    depot_ids = None if selection.depot_ids is None else sorted(selection.depot_ids)
    if selection.model_id is None and selection.vehicle_id is None:
        for saved in SavedPlan.objects.defer("plan").filter(one_model=False, saved_at__lte=selection.now):
            if saved.depot_ids == depot_ids and (selection.now - saved.saved_at).days <= YEAR_DAYS:
                return Plan.from_saved(saved), saved
    return Planner(selection, Assumptions()).plan(), None
