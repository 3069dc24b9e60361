"""Like vehicles: a model or a class, with its prices and its upkeep against age."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.replacement.selectors.records import Measure, age_records, day_of
from fleet.platform.language import local_marks
from fleet.platform.models.names import VehicleClass, VehicleModel
from fleet.platform.models.vehicles import Vehicle
from fleet.results.observation.stays import spans_of_chosen
from fleet.results.selection import Selection
from fleet.ui.formats import format_number
from reliability_core.economics.annual_cost import Terms, value_fall_of_sales
from reliability_core.economics.upkeep import FEWEST_JOBS, FEWEST_VEHICLES, AgeCurve
from reliability_core.money import rounded
from reliability_core.operations.arrays import Flags, Floats, Integers, matches
from reliability_core.ownership import USUAL_VALUE_FALL, at_todays_prices

By = Literal["model", "class"]
Source = Literal["given", "own", "fleet", "assumed"]

USUAL_DISCOUNT_RATE = 0.05
HIGHEST_PRICE = 1e12
RECENT_YEARS = 3  # the purchases that tell today's price are so close to the latest


@dataclass(frozen=True)
class Assumptions:
    """What the viewer gave. None takes the value from the records."""

    price: float | None = None
    value_fall: float | None = None
    discount_rate: float | None = None


class Fleet:
    """The vehicles that have been at the viewer's depots. Arrays follow `records.ids`."""

    def __init__(self, selection: Selection, given: Assumptions) -> None:
        self.selection, self.given, self.records = selection, given, age_records(selection)
        ids = self.records.ids
        self.known = np.isin(
            ids, spans_of_chosen(replace(selection, model_id=None, vehicle_id=None))["vehicle"]
        )
        fields = ("pk", "model", "vehicle_class", "purchase_price", "sale_price", "retired_on")
        today = day_of(selection)
        stored = [
            (*row[:-1], row[-1] and (row[-1] - today).days / 365.25)
            for row in Vehicle.objects.order_by("pk").values_list(*fields)
        ]
        table, columns = (
            np.array(stored, float).reshape(-1, len(fields)),
            np.full((len(fields), len(ids)), np.nan),
        )
        row, found = matches(ids, table[:, 0].astype(np.int64))
        columns[:, row] = table[found].T
        self.known &= np.isfinite(columns[0])
        self.keys: dict[By, Integers] = {
            "model": np.nan_to_num(columns[1]).astype(np.int64),
            "class": np.nan_to_num(columns[2]).astype(np.int64),
        }
        born, sold_at, inflation = self.records.born, columns[5], selection.fleet.inflation_rate
        self.purchase_prices: Floats = at_todays_prices(columns[3], -np.nan_to_num(born), inflation)
        self._sale_prices = at_todays_prices(columns[4], -np.nan_to_num(sold_at), inflation)
        self._sale_ages = sold_at - born
        self.leaving: Flags = sold_at < 1  # it has a day of retirement, at most a year ahead
        self.seen = self.known & (self.records.observed_years() > 0)

    def groups(self, by: By = "model") -> list["Group"]:
        """By name, those that hold a vehicle of the selection."""
        chosen, keys, selection = self.known.copy(), self.keys[by], self.selection
        if selection.model_id is not None:
            chosen &= self.keys["model"] == selection.model_id
        if selection.vehicle_id is not None:
            chosen &= self.records.ids == selection.vehicle_id
        names = dict((VehicleModel if by == "model" else VehicleClass).objects.values_list("pk", "name"))
        groups = [
            Group(self, key, names.get(key), self.known & (keys == key))
            for key in np.unique(keys[chosen]).tolist()
        ]
        return sorted(groups, key=lambda group: (group.name is None, (group.name or "").casefold()))

    def value_fall(self, chosen: Flags) -> float | None:
        return value_fall_of_sales(
            *(each[chosen] for each in (self.purchase_prices, self._sale_prices, self._sale_ages))
        )

    def caveats(self) -> list[str]:
        """What every figure from these records assumes."""
        fleet, said = self.selection.fleet, []
        if fleet.inflation_rate:
            text = _("Past costs and prices are brought to today's at %(rate)s %% inflation a year.")
            said.append(text % {"rate": local_marks(f"{fleet.inflation_percent:g}")})
        else:
            said.append(_("No inflation rate is set, so any rise in prices counts as ageing."))
        if fleet.downtime_day_price:
            text = _("Upkeep includes %(price)s %(currency)s for each day out of service.")
            said.append(
                text % {"price": format_number(fleet.downtime_day_price, 0), "currency": fleet.currency}
            )
        priced = self.records.priced
        if priced.any() and (count := int((~priced).sum())):
            text = ngettext(
                "%(count)s job has no cost, and is taken to cost the mean of its kind.",
                "%(count)s jobs have no cost, and are taken to cost the mean of their kind.",
                count,
            )
            said.append(text % {"count": format_number(count, 0)})
        return said


@dataclass(frozen=True, eq=False)
class Group:
    fleet: Fleet
    key: int  # 0 for the vehicles without a model or class
    name: str | None
    members: Flags

    @cached_property
    def price(self) -> float | None:
        """Of a new one: the median of the latest purchases."""
        if self.fleet.given.price is not None:
            return self.fleet.given.price
        bought = self.members & (self.fleet.purchase_prices > 0)
        if not bought.any():
            return None
        born = np.nan_to_num(self.fleet.records.born[bought], nan=-1000)
        return float(
            rounded(np.median(self.fleet.purchase_prices[bought][born >= born.max() - RECENT_YEARS]))
        )

    @cached_property
    def value_fall(self) -> tuple[float, Source]:
        if self.fleet.given.value_fall is not None:
            return self.fleet.given.value_fall, "given"
        if (own := self.fleet.value_fall(self.members)) is not None:
            return own, "own"
        of_fleet = self.fleet.value_fall(self.fleet.known)
        return (USUAL_VALUE_FALL, "assumed") if of_fleet is None else (of_fleet, "fleet")

    @property
    def discount_rate(self) -> float:
        return USUAL_DISCOUNT_RATE if (given := self.fleet.given.discount_rate) is None else given

    @property
    def terms(self) -> Terms | None:
        return Terms(self.price, self.value_fall[0], self.discount_rate) if self.price else None

    @cached_property
    def has_costs(self) -> bool:
        return bool(
            self.fleet.records.priced[self.fleet.records.jobs_of(self.members & self.fleet.seen)].any()
        )

    @cached_property
    def peers(self) -> Flags | None:
        """Whom the curve is learned from: the group, or if that is too small its class or the fleet."""
        if not self.has_costs:
            return None
        classes, records = self.fleet.keys["class"], self.fleet.records
        of_class = self.members | (self.fleet.known & (classes > 0) & np.isin(classes, classes[self.members]))
        return next(
            (
                each
                for each in (self.members, of_class, self.fleet.known)
                if records.curve(Measure.UPKEEP, each)
            ),
            None,
        )

    @property
    def borrows(self) -> bool:
        return self.peers is not None and self.peers is not self.members

    def curve(self, measure: Measure) -> AgeCurve | None:
        curve = None if self.peers is None else self.fleet.records.curve(measure, self.peers)
        return curve.of(self.members & self.fleet.seen) if curve and self.borrows else curve

    def working_curve(self, measure: Measure) -> AgeCurve | None:
        """For deciding: a rise that chance could explain is taken as none."""
        curve = self.curve(measure)
        return curve.flattened() if curve and not curve.rises else curve

    @property
    def reason(self) -> str | None:
        """Why no annual cost can be given."""
        if not np.isfinite(self.fleet.records.born[self.members]).any():
            return _("The age of these vehicles is not known. Give their commissioning dates.")
        if not self.has_costs:
            return _("No job of these vehicles has a cost.")
        if self.peers is None:
            return _(
                "Upkeep by age needs %(vehicles)s vehicles of known age, %(jobs)s jobs with a cost, and ages"
                " that span a year."
            ) % {"vehicles": FEWEST_VEHICLES, "jobs": FEWEST_JOBS}
        if self.price is None:
            return _("None of these vehicles has a purchase price. Give the price of a new one.")
        return None

    def cost_caveats(self) -> list[str]:
        """Doubts about the costs that its curve is learned from."""
        if self.peers is None:
            return []
        records, peers = self.fleet.records, self.peers & self.fleet.seen
        said = [job.caveat(self.fleet.selection.fleet)] if (job := records.outweighing(peers)) else []
        zeros = _("Most jobs have a cost of 0, so upkeep may be far too low, and the advice too late.")
        return said + [zeros] * records.mostly_zero(peers)

    def price_caveats(self) -> list[str]:
        text = _("No sale price is recorded, so value is assumed to fall by %(fall)s %% a year.")
        return [text % {"fall": round(USUAL_VALUE_FALL * 100)}] if self.value_fall[1] == "assumed" else []
