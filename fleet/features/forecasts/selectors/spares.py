"""The replacements of each component in the coming days, the stock that covers them, and their cost."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.forecasts.selectors.origin import ForecastOrigin
from fleet.features.forecasts.selectors.vehicle_use import RATE_DAYS, VehicleUse
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import FEWEST_FAILURES, meter_of
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.replacement import lines_in, recorded_costs
from fleet.features.units.selectors.states import shelf_counts
from fleet.results.layers import BY_DAYS, Rows
from reliability_core.operations.arrays import Flags, Floats
from reliability_core.operations.lives import Use
from reliability_core.outlook.amounts import BAND, Count, Money
from reliability_core.outlook.renewals import (
    ReplacementLaw,
    choose_replacement_law,
    count_by_age,
    count_by_rate,
)

DAYS, SERVICE_LEVEL = 90, 0.95
PRICE_DAYS = 365


class Basis(StrEnum):
    AGES = "ages"
    RATE = "rate"
    TOO_FEW = "too_few_replacements"
    NO_PARTS = "no_parts"


BASIS_LABELS = {
    Basis.AGES: _("Ages and usage"),
    Basis.RATE: _("Past rate"),
    Basis.TOO_FEW: _("Too few replacements"),
    Basis.NO_PARTS: _("None in service"),
}
BASIS_SENTENCES = {
    Basis.AGES: _("From each part's age, its vehicle's usage and the lives of earlier parts."),
    Basis.RATE: _(
        "Too few lives have a known length to trust a distribution, so this is the rate of the last three "
        "years. Earlier replacements would let it use each part's age."
    ),
    Basis.TOO_FEW: _(
        "No distribution can be fitted, and the last three years hold fewer than three replacements."
    ),
    Basis.NO_PARTS: _("No vehicle that has this part is listed in the days ahead."),
}
AGES_IN_DAYS = _("From each part's age in days and the lives of earlier parts.")
NO_COMPONENTS = _("No job names a replaced component yet.")
NOT_REPLACED = _("No job line marks this component as replaced.")
NO_VEHICLES = _("No vehicle is listed in the days ahead.")
NO_FORECAST = _(
    "No component in service has been replaced often enough to forecast: at least three replacements are "
    "needed."
)


@dataclass(frozen=True)
class Demand:
    """Of one component, at one depot or in all. Figures are None without a forecast, or without a price."""

    depot: str | None
    parts: int
    parts_of_unknown_age: int
    expected: float | None = None
    lower: int | None = None
    upper: int | None = None
    stock: int | None = None
    cost: float | None = None
    cost_lower: float | None = None
    cost_upper: float | None = None


@dataclass(frozen=True)
class ComponentSpares:
    component: Component
    basis: Basis
    meter: str
    replacements_learned_from: int
    unit_cost: float | None
    total: Demand
    depots: list[Demand]
    vehicle_ids: Rows  # those that have the part
    money: Money | None  # for each of `Spares.depots`, then for all
    replacements_left_out: int  # at a position or on a model that the component is not taken to have

    @property
    def explanation(self) -> str:
        by_days = self.basis == Basis.AGES and self.meter == BY_DAYS
        return str(AGES_IN_DAYS if by_days else BASIS_SENTENCES[self.basis])


@dataclass(frozen=True)
class Budget:
    depot: str | None
    cost: float | None = None
    cost_lower: float | None = None
    cost_upper: float | None = None


class Spares:
    def __init__(
        self,
        origin: ForecastOrigin,
        days: float = DAYS,
        service_level: float = SERVICE_LEVEL,
        *,
        component_id: int | None = None,
        assume_original: bool | None = None,
        meter: str | None = None,  # None: each component's own
    ) -> None:
        self._meter = meter
        self.origin, self.days, self.service_level = origin, days, service_level
        self._component_id, self._assume_original = component_id, assume_original
        self._log = PartLog([component_id] if component_id else None)
        self._use = VehicleUse(origin, days)
        self.depots = self._use.depots

    @cached_property
    def components(self) -> list[ComponentSpares]:
        """The dearest first, and those without a forecast last."""
        chosen = Component.objects.filter(**{"pk": self._component_id} if self._component_id else {})
        found = map(self._of, chosen)
        return sorted(found, key=lambda each: (-(each.total.cost or 0), -(each.total.expected or -1)))

    @cached_property
    def on_shelf(self) -> dict[int, int]:
        """By component, the serial units that are ready to fit. One without any unit is left out."""
        return shelf_counts(self.origin.known.now)

    @property
    def reason(self) -> str | None:
        """Why no component has a forecast."""
        if any(each.total.expected is not None for each in self.components):
            return None
        if self.components and not self.depots:
            return str(NO_VEHICLES)
        if not any(self._log.lines(each.component.pk)["replaced"].any() for each in self.components):
            return str(NOT_REPLACED if self._component_id else NO_COMPONENTS)
        return str(NO_FORECAST)

    @property
    def left_out_of_budget(self) -> list[ComponentSpares]:
        return [each for each in self.components if each.total.parts and not each.money]

    @cached_property
    def budgets(self) -> list[Budget]:
        """For each depot, then for all: of the components that have a forecast and a price."""
        names = [*self.depots.values(), None]
        amounts = [each.money for each in self.components if each.money]
        if not amounts:
            return [Budget(name) for name in names]
        money = sum(amounts[1:], amounts[0])
        columns = (column.tolist() for column in (money.mean, *map(money.quantile, BAND)))
        return [Budget(*row) for row in zip(names, *columns, strict=True)]

    def _of(self, component: Component) -> ComponentSpares:
        use, lines = self._use, self._log.lines(component.pk)
        meter = self._meter or meter_of(lines_in(self.origin.known, lines))
        found = self._log.lives(replace(self.origin.known, meter=meter), component, self._assume_original)
        lives = found.lives
        parts = lives.compress(lives["running"])
        ages = use.ages_now(parts, meter)
        law = self._law_of(lives, ages, meter)

        chosen = use.groups[use.index(parts["vehicle"])] >= 0
        parts, ages = parts.compress(chosen), ages[chosen]
        owners = use.index(parts["vehicle"])
        groups, days_ahead = use.groups[owners], use.days_ahead[owners]
        # Vehicles without this meter keep their own past rate; without a law, all do.
        on_law = use.has(meter) & (law is not None)
        replacements, observed = self._recent(lives, ~on_law)
        part_days = self._sums(groups, days_ahead * ~on_law[owners])
        count = count_by_rate(replacements, use.days_behind[observed].sum(), part_days)
        if law:
            stretches = (use.daily(meter) * use.days_ahead * on_law)[owners]
            lasted = self._lasted(law, lives, meter)[owners] * (parts["fitted_by"] == 0)
            count += count_by_age(law, ages, stretches, groups, len(self.depots), lasted=lasted)
            replacements += sum(cause.events for cause in law.causes)
        bases = {
            Basis.NO_PARTS: not len(parts),
            Basis.AGES: law is not None,
            Basis.RATE: replacements >= FEWEST_FAILURES,
            Basis.TOO_FEW: True,
        }
        basis = next(basis for basis, applies in bases.items() if applies)
        forecast = count if basis in (Basis.AGES, Basis.RATE) else None
        price = self._price(lines) or _unit_price(lives)
        *depots, total = self._demands(groups, np.isnan(ages), forecast, price)
        money = forecast.cost(price) if forecast and price else None
        stocked = [each for each in depots if each.parts]
        return ComponentSpares(
            component,
            basis,
            meter,
            replacements,
            price,
            total,
            stocked,
            parts["vehicle"].astype(np.int32),  # a copy, as a view would hold on to all the parts
            money,
            len(found.misplaced),
        )

    def _demands(
        self, groups: Rows, unknown: Flags, count: Count | None, price: float | None
    ) -> list[Demand]:
        columns = [self._sums(groups, weights).astype(int) for weights in (None, unknown)]
        if count:
            band = [count.mean, *map(count.quantile, BAND)]
            columns += [*band, count.quantile(self.service_level)]
            columns += [each * price for each in band] if price else []
        rows = zip([*self.depots.values(), None], *(column.tolist() for column in columns), strict=True)
        return [Demand(*row) for row in rows]

    def _law_of(self, lives: Rows, running_ages: Floats, meter: str) -> ReplacementLaw | None:
        use, usable = self._use, lives["use"] <= Use.SUSPENSION
        old = np.zeros(len(use.groups), bool)
        old[use.index(lives["vehicle"][lives["use"] == Use.UNKNOWN_AGE])] = True
        replacements, owners = self._recent(lives, old & use.has(meter))
        return choose_replacement_law(
            lives["age"][usable],
            lives["entry_age"][usable],
            lives["use"][usable] == Use.FAILURE,
            lives["ended_by"][usable] != 0,
            running_ages=running_ages,
            old_replacements=replacements,
            old_distance=(use.days_behind * use.daily(meter))[owners].sum(),
        )

    def _lasted(self, law: ReplacementLaw, lives: Rows, meter: str) -> Floats:
        """For each vehicle, how far a part that came with it has outlasted the start of the log."""
        firsts = lives.compress((lives["use"] == Use.UNKNOWN_AGE) & (lives["fitted_by"] == 0))
        if not len(firsts):
            return np.zeros(len(self._use.groups))
        observed, survivors = self._use.observed(meter), int(np.count_nonzero(firsts["ended_by"] == 0))
        return observed * law.lets_last(survivors, observed[self._use.index(firsts["vehicle"])])

    def _recent(self, lives: Rows, vehicles: Flags) -> tuple[int, Rows]:
        """The replacements on those vehicles in the last `RATE_DAYS`, and the vehicle of each place."""
        own = vehicles[self._use.index(lives["vehicle"])]
        places = np.unique((lives["vehicle"][own] << 32) + lives["position"][own])
        replacements = np.count_nonzero(lives["ended_at"][own] >= self.origin.last(RATE_DAYS).from_s)
        return int(replacements), self._use.index(places >> 32)

    def _price(self, lines: Rows) -> float | None:
        """The mean cost of the last year's replacements, or else of all."""
        for period in (self.origin.last(PRICE_DAYS), self.origin.known):
            if paid := [(each.cost, each.count) for each in recorded_costs(period, lines) if each.cost]:
                return sum(cost * count for cost, count in paid) / sum(count for _cost, count in paid)
        return None

    def _sums(self, groups: Rows, amounts: Rows | None) -> Floats:
        sums = np.bincount(groups, amounts, len(self.depots))
        return np.append(sums, sums.sum()).astype(float)


def _unit_price(lives: Rows) -> float | None:
    """The mean price of the serial units that have been in service, for want of a job line with a cost."""
    prices = lives["cost"][(lives["unit"] > 0) & (lives["cost"] > 0)]
    return float(prices.mean()) if len(prices) else None
