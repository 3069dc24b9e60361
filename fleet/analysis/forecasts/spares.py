"""The replacements of each component in the coming days, the stock that covers them, and their cost."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.analysis import events, layers, ledger
from fleet.analysis.component_life import FEWEST_FAILURES
from fleet.analysis.forecasts.standpoint import Standpoint, depots_by_name
from fleet.analysis.layers import METERS, Rows
from fleet.analysis.part_lives import part_lives
from fleet.analysis.replacement import lines_in, recorded_costs
from fleet.analysis.totals import Stays
from fleet.models import Component
from reliability_core.operations.arrays import DAY_S, Flags, Floats, ratio
from reliability_core.operations.line import RECENT_DAYS
from reliability_core.operations.lives import Use
from reliability_core.outlook.amounts import BAND, Count, Money
from reliability_core.outlook.renewals import (
    ENOUGH_FOR_A_SHAPE,
    ReplacementLaw,
    count_by_age,
    count_by_rate,
    fit_replacements,
)

DAYS, SERVICE_LEVEL = 90, 0.95
RATE_DAYS = 3 * 365
PRICE_DAYS = 365
SILENT_DAYS = 365  # a meter not read for so long says nothing of a part's age today
_FEWEST_USAGE_DAYS = 7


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
        "Too few lives have a known length to fit a law, so this is the rate of the last three years. "
        "Meter readings and earlier replacements would let it use each part's age."
    ),
    Basis.TOO_FEW: _("No law can be fitted, and the last three years hold fewer than three replacements."),
    Basis.NO_PARTS: _("No vehicle that has this part is listed in the days ahead."),
}
NO_COMPONENTS = _("No job names a replaced component yet.")
NO_VEHICLES = _("No vehicle is listed in the days ahead.")
NO_FORECAST = _("No component in service has been replaced often enough to forecast: it takes three times.")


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


@dataclass(frozen=True)
class Budget:
    depot: str | None
    cost: float | None = None
    cost_lower: float | None = None
    cost_upper: float | None = None


class Spares:
    def __init__(
        self,
        point: Standpoint,
        days: float = DAYS,
        service_level: float = SERVICE_LEVEL,
        *,
        component_id: int | None = None,
        assume_original: bool | None = None,
    ) -> None:
        self.point, self.days, self.service_level = point, days, service_level
        self._component_id, self._assume_original = component_id, assume_original
        self._vehicles = events.vehicle_summaries()
        self._usages: dict[str, Floats] = {}
        stays = point.stays_ahead(point.known, days)
        self._days_ahead = (
            self._by_vehicle(
                stays["vehicle"],
                np.minimum(stays["end"], point.at_s + days * DAY_S) - np.maximum(stays["start"], point.at_s),
            )
            / DAY_S
        )
        present = stays.compress(point.chosen.covers(stays) & (stays["start"] <= point.at_s))
        self.depots = depots_by_name(present["depot"])
        self._groups = np.full(len(self._vehicles), -1)
        ids = np.array(list(self.depots), int)
        self._groups[self._index(present["vehicle"])] = np.argsort(ids)[
            np.searchsorted(np.sort(ids), present["depot"])
        ]

    @cached_property
    def components(self) -> list[ComponentSpares]:
        """The dearest first, and those without a forecast last."""
        chosen = Component.objects.filter(**{"pk": self._component_id} if self._component_id else {})
        found = map(self.of, chosen)
        return sorted(found, key=lambda each: (-(each.total.cost or 0), -(each.total.expected or -1)))

    @property
    def reason(self) -> str | None:
        """Why no component has a forecast."""
        if any(each.total.expected is not None for each in self.components):
            return None
        return str(NO_COMPONENTS if not self.components else NO_FORECAST if self.depots else NO_VEHICLES)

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

    def of(self, component: Component) -> ComponentSpares:
        meter = self._meter_of(component)
        lives = part_lives(replace(self.point.known, meter=meter), component, self._assume_original).lives
        parts = lives.compress(lives["running"])
        ages = self._ages_now(parts, meter)
        law = _law_of(lives, ages)

        chosen = self._groups[self._index(parts["vehicle"])] >= 0
        parts, ages = parts.compress(chosen), ages[chosen]
        owners = self._index(parts["vehicle"])
        groups, days_ahead = self._groups[owners], self._days_ahead[owners]
        # Vehicles without this meter keep their own past rate; without a law, all do.
        on_law = self._has(meter) & (law is not None)
        by_age = on_law[owners]
        replacements, part_days = self._recent_rate(lives, ~on_law)
        count = count_by_rate(replacements, part_days, self._sums(groups, days_ahead * ~by_age))
        if law:
            stretches = np.where(by_age, self._usage(meter)[owners] * days_ahead, 0)
            count += count_by_age(law, ages, stretches, groups, len(self.depots))
            replacements += sum(cause.events for cause in law.causes)
        bases = {
            Basis.NO_PARTS: not len(parts),
            Basis.AGES: law is not None,
            Basis.RATE: replacements >= FEWEST_FAILURES,
            Basis.TOO_FEW: True,
        }
        basis = next(basis for basis, applies in bases.items() if applies)
        forecast = count if basis in (Basis.AGES, Basis.RATE) else None
        price = self._price(component)
        *depots, total = self._demands(groups, np.isnan(ages), forecast, price)
        money = forecast.cost(price) if forecast and price else None
        stocked = [each for each in depots if each.parts]
        return ComponentSpares(
            component, basis, meter, replacements, price, total, stocked, parts["vehicle"], money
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

    def _meter_of(self, component: Component) -> str:
        """The one that places more of its replacements."""
        lines = lines_in(self.point.known, ledger.read(layers.PARTS, [component.pk]))
        return max(METERS, key=lambda meter: np.count_nonzero(np.isfinite(lines[meter]) & lines["replaced"]))

    def _has(self, meter: str) -> Flags:
        return np.asarray(self._vehicles[meter]["first_at"] < self.point.at_s)

    def _usage(self, meter: str) -> Floats:
        """Each vehicle's, per day, over as long a past as the forecast looks ahead: a year has all seasons.

        A vehicle that was hardly watched then keeps its last known usage, or else gets the fleet's median.
        """
        if meter not in self._usages:
            stays = Stays(replace(self.point.last(max(round(self.days), RECENT_DAYS)), meter=meter))
            period = [stays.selection.from_s, stays.selection.to_s]
            line = self._vehicles[meter]
            own = line[self._index(stays.vehicles)]
            start, end = (np.clip(stays.clipped(edge), own["first_at"], own["last_at"]) for edge in period)
            early, late = stays.distance(period)
            days = self._by_vehicle(stays.vehicles, end - start) / DAY_S
            usage = ratio(self._by_vehicle(stays.vehicles, late - early), days * (days >= _FEWEST_USAGE_DAYS))
            watched = np.isin(self._vehicles["vehicle"], stays.vehicles) & (
                line["last_at"] <= self.point.at_s
            )
            usage = np.where(np.isnan(usage) & watched, line["daily_usage"], usage)
            typical = np.median(usage[np.isfinite(usage)]) if np.isfinite(usage).any() else 0.0
            self._usages[meter] = np.nan_to_num(usage, nan=typical)
        return self._usages[meter]

    def _ages_now(self, parts: Rows, meter: str) -> Floats:
        """Usage fills in what was driven since the last reading, or since a fitting that none covers."""
        owners = self._index(parts["vehicle"])
        usage = np.where(self._has(meter), self._usage(meter), np.nan)[owners]
        unread_days = np.maximum(self.point.at_s - self._vehicles[meter]["last_at"][owners], 0) / DAY_S
        by_meter = np.where(unread_days <= SILENT_DAYS, parts["age"] + usage * unread_days, np.nan)
        return np.where(np.isnan(by_meter), usage * (self.point.at_s - parts["fitted_at"]) / DAY_S, by_meter)

    @cached_property
    def _recent_days(self) -> Floats:
        stays = Stays(self.point.last(RATE_DAYS))
        listed_s = stays.clipped(stays.selection.to_s) - stays.clipped(stays.selection.from_s)
        return self._by_vehicle(stays.vehicles, listed_s) / DAY_S

    def _recent_rate(self, lives: Rows, vehicles: Flags) -> tuple[int, float]:
        """The replacements on those vehicles, and the days for which their parts were watched."""
        lives = lives.compress(vehicles[self._index(lives["vehicle"])])
        places = np.unique((lives["vehicle"] << 32) + lives["position"])
        replacements = np.count_nonzero(lives["ended_at"] >= self.point.last(RATE_DAYS).from_s)
        return int(replacements), float(self._recent_days[self._index(places >> 32)].sum())

    def _price(self, component: Component) -> float | None:
        """The mean cost of the last year's replacements, or else of all."""
        for period in (self.point.last(PRICE_DAYS), self.point.known):
            if paid := [(each.cost, each.count) for each in recorded_costs(period, component) if each.cost]:
                return sum(cost * count for cost, count in paid) / sum(count for _cost, count in paid)
        return None

    def _index(self, vehicle_ids: Rows) -> Rows:
        """Into the fleet's vehicles. One that a recompute has just added briefly lands on a neighbour."""
        return np.searchsorted(self._vehicles["vehicle"], vehicle_ids).clip(max=len(self._vehicles) - 1)

    def _by_vehicle(self, vehicle_ids: Rows, amounts: Floats) -> Floats:
        return np.bincount(self._index(vehicle_ids), np.nan_to_num(amounts), len(self._vehicles)).astype(
            float
        )

    def _sums(self, groups: Rows, amounts: Rows | None) -> Floats:
        sums = np.bincount(groups, amounts, len(self.depots))
        return np.append(sums, sums.sum()).astype(float)


def _law_of(lives: Rows, running_ages: Floats) -> ReplacementLaw | None:
    lives = lives.compress(lives["use"] <= Use.SUSPENSION)
    failed, ended = lives["use"] == Use.FAILURE, lives["ended_by"] != 0
    if ended.sum() < ENOUGH_FOR_A_SHAPE:
        return None
    law = fit_replacements(lives["age"], lives["entry_age"], failed, ended & ~failed)
    # A short log on old vehicles: most parts would enter at a mean life that no record reaches.
    guesswork = 2 * np.isnan(running_ages).sum() > len(running_ages) and law.mean_life > law.oldest
    return None if guesswork else law
