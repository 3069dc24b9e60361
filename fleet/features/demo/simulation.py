"""Lives one vehicle's life, day by day. Times are seconds since 1970.

Chance is drawn in the order of time, so a longer history begins with the shorter one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from random import Random
from typing import NamedTuple

from fleet.features.demo import laws
from fleet.features.demo.laws import Part
from fleet.features.demo.roster import Member, World
from fleet.platform.times import midnight

HOUR_S, DAY_S = 3600, 86_400
SHIFT_START_S, SHIFT_S = 6 * HOUR_S, 14 * HOUR_S
ACCIDENT_CHANCE = 1 / 2_500  # a day
UNLUCKY_TRIES = 40


class Day(NamedTuple):
    midnight: datetime
    midnight_s: float
    weekend: bool
    season: float  # work against the year's average


class Line(NamedTuple):
    component: str
    position: str
    cost: float
    labour_hours: float
    supplier: str = ""


class Stop(NamedTuple):
    kind: str  # failures, maintenance or downtime
    start_s: float
    end_s: float
    heading: str  # the system, the kind of service or the state
    text: str
    shown: float | None = None  # on the meter
    lines: Sequence[Line] = ()
    counts_as_failure: bool = True


class Measured(NamedTuple):
    time_s: float
    shown: float
    parameter: str
    position: str
    value: float


@dataclass
class History:
    readings: list[tuple[Day, float]] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    measurements: list[Measured] = field(default_factory=list)
    meter_changes: list[tuple[float, float]] = field(default_factory=list)  # when, and what the old showed
    expenses: list[tuple[Day, str, float]] = field(default_factory=list)  # with the kind and the amount


@dataclass
class _Installed:
    part: Part
    position: str
    fitted_at: float = 0.0
    fails_at: float = 0.0
    wear_life: float = 0.0


def calendar(world: World, until: datetime) -> list[Day]:
    """The days up to `until`, and at least up to the day on which the fleet was made."""
    days = []
    for number in range(max(world.days, (until.astimezone(world.zone).date() - world.first_day).days) + 1):
        day = world.date_of(number)
        start = midnight(day, world.zone)
        season = 1 + 0.07 * math.sin(2 * math.pi * (day.timetuple().tm_yday - 80) / 365)
        days.append(Day(start, start.timestamp(), day.weekday() >= 5, season))
    return days


def simulate(world: World, member: Member, days: Sequence[Day]) -> History:
    def lived(attempt: int, days: Sequence[Day]) -> History:
        return _Life(member, Random(f"{world.seed} life {member.number} {attempt}")).live(days)

    def failures(attempt: int) -> int:
        stops = lived(attempt, days[: world.days]).stops
        return sum(stop.kind == "failures" and stop.counts_as_failure for stop in stops)

    # The unlucky vehicle has everyone's laws, and the worst of several throws of the dice.
    return lived(max(range(UNLUCKY_TRIES), key=failures) if member.unlucky else 0, days)


class _Life:
    def __init__(self, member: Member, random: Random) -> None:
        self.member, self.model, self.random = member, member.model, random
        self.history = History()
        # Money has dice of its own, so that it changes nothing of what happens when.
        self.market, self.economy = (
            Random(f"market {member.number} {member.usage}"),
            laws.ECONOMIES[self.model.name],
        )
        self.age_years = 0.0
        self.depot = member.depot
        self.per_day = self.model.per_day * member.usage
        week_share = (5 + 2 * self.model.weekend_share) / 7
        self.meter = max(0, -member.commissioned) * self.per_day * week_share * 0.9  # lifetime
        self.per_year = self.per_day * week_share * 365.25 * 0.9
        self.fuelled_to = self.mended_to = self.meter
        self.meter_zero = 0.0  # the lifetime value at which the present meter showed 0
        self.free_at_s = 0.0
        self.interval = laws.MINOR_SERVICE.every[self.model.meter]
        self.services = int(self.meter // self.interval)
        self.service_at = (self.services + 1) * self.interval
        self.fault_at = self._next_fault()
        self.parts = [
            _Installed(part, position)
            for part in laws.PARTS
            if self.model.family in part.families
            for position in part.positions
        ]
        for fitted in self.parts:
            self._install(fitted, used_share=random.uniform(0, 0.8))
        self.trouble_at = self._next_trouble()

    def live(self, days: Sequence[Day]) -> History:
        member, chance = self.member, self.random.random
        end = len(days) if member.retired is None else min(len(days), member.retired + 1)
        for number in range(max(0, member.commissioned), end):
            day = days[number]
            shown = self._shown()
            self.history.readings.append((day, shown * 10 + 7 if number == member.typo else shown))
            self.age_years = (number - member.commissioned) / 365.25
            self._pay_bills(day, days_owned=number - member.commissioned)
            if number == member.meter_change:
                self.history.meter_changes.append((day.midnight_s + 5 * HOUR_S, shown))
                self.meter_zero = self.meter
            start_s = day.midnight_s + SHIFT_START_S
            if member.retired is not None and number >= member.retired - 20:
                self._await_sale(start_s, day.midnight_s + (member.retired - number + 0.9) * DAY_S)
                continue
            self.depot = member.depot_on(number)
            if number == member.accident:
                self._accident(max(start_s, self.free_at_s), days_off=9)
            elif self.free_at_s <= start_s:
                self._start_day(start_s, chance())
            work = self.per_day * day.season * (0.75 + 0.5 * chance())
            self._work(start_s, work * self.model.weekend_share if day.weekend else work)
        return self.history

    def _pay_bills(self, day: Day, days_owned: int) -> None:
        if days_owned % 365 == 0:
            premium = round(self.economy.price * laws.INSURANCE_SHARE, 2)
            self.history.expenses.append((day, "Insurance", premium))
        if day.midnight.day == 1 and self.meter > self.fuelled_to:
            fuel = (self.meter - self.fuelled_to) * self.economy.fuel * self.market.uniform(0.93, 1.07)
            self.history.expenses.append((day, "Fuel", round(fuel, 2)))
            self.fuelled_to = self.meter

    def _with_ageing(self, line: Line) -> Line:
        """Adds the rust and leaks that the shop finds, by age and the use since it last looked."""
        used_years, self.mended_to = (self.meter - self.mended_to) / self.per_year, self.meter
        extra = self.economy.ageing * self.age_years * used_years * self.market.lognormvariate(-0.125, 0.5)
        return line._replace(cost=round(line.cost + extra, 2))

    def _start_day(self, start_s: float, luck: float) -> None:
        if self.meter >= self.service_at:
            self._service(start_s + self.random.randrange(4, 20) * 900)
        elif luck < ACCIDENT_CHANCE:
            self._accident(start_s + self.random.randrange(10, 90) * 60, self.random.uniform(2, 14))
        elif luck < self.depot.idle_chance:
            reason = self.random.choice(("No driver", "No driver", "No order", "Held in reserve"))
            hours = 24 * self.random.choice((1, 1, 2, 3, 5, 7)) - 6
            self._stop(Stop("downtime", start_s, start_s + hours * HOUR_S, "organisational", reason))

    def _work(self, start_s: float, amount: float) -> None:
        end_s, per_s = start_s + SHIFT_S, amount / SHIFT_S
        while (from_s := max(start_s, self.free_at_s)) < end_s:
            reach = self.meter + (end_s - from_s) * per_s
            if reach < self.trouble_at:
                self.meter = reach
                return
            failed_s = math.ceil((from_s + (self.trouble_at - self.meter) / per_s) / 60) * 60
            self.meter = self.trouble_at
            self._fail(failed_s)

    def _fail(self, at_s: float) -> None:
        random = self.random
        if fitted := next((each for each in self.parts if each.fails_at <= self.meter), None):
            system, cause = fitted.part.system, fitted.part.cause
            line = self._replace(fitted, laws.BREAKDOWN_COST)
        else:
            system, cause = random.choice(laws.FAULTS[self.model.family])
            line = self._with_ageing(self._line("", "", 60, 2.5))
            self.fault_at = self._next_fault()
        hours = (4 + 3 * line.labour_hours) * random.lognormvariate(0.2, 0.7)
        if random.random() < 0.12:  # something has to be ordered
            hours += 24 * random.uniform(2, 12)
        end_s = at_s + round(hours * 12) * 300
        self._stop(Stop("failures", at_s, end_s, system, cause, self._shown(), [line]))
        if random.random() < self.depot.wait_chance:
            reason = random.choice(("Waiting for the inspection bay", "Waiting for a road test"))
            self._stop(
                Stop("downtime", end_s, end_s + random.randrange(6, 72) * HOUR_S, "org_technical", reason)
            )
        self.trouble_at = self._next_trouble()

    def _service(self, at_s: float) -> None:
        self.services += 1
        self.service_at = self.meter + self.interval * self.random.uniform(0.94, 1.04)
        service = laws.MINOR_SERVICE if self.services % 4 else laws.MAJOR_SERVICE
        lines = [self._with_ageing(self._line("", "", service.cost, service.labour_hours))]
        # Measured before the job starts, or the value would be taken for the new part's.
        lines += [self._replace(fitted) for fitted in self.parts if self._found_worn(fitted, at_s - 900)]
        hours = service.duration_h * self.random.uniform(0.8, 1.4) + sum(x.labour_hours for x in lines[1:])
        end_s = at_s + round(hours * 12) * 300
        self._stop(Stop("maintenance", at_s, end_s, service.kind, "", self._shown(), lines))
        self.trouble_at = self._next_trouble()

    def _found_worn(self, fitted: _Installed, at_s: float) -> bool:
        if (wear := fitted.part.wear) is None:
            return False
        age = self.meter - fitted.fitted_at
        value = max(0.0, wear.value(age, fitted.wear_life) + self.random.gauss(0, wear.error_sd))
        value = round(value, 2 if wear.error_sd < 0.1 else 1)
        self.history.measurements.append(
            Measured(at_s, self._shown(), wear.parameter, fitted.position, value)
        )
        worn_share = (value - wear.nominal) / (wear.limit - wear.nominal)
        # The shop renews what would not last to the next service, and now and then misjudges it.
        will_not_last = worn_share * (1 + self.interval / max(age, self.interval)) ** wear.exponent > 1
        return worn_share > 0.97 or (will_not_last and self.random.random() < 0.85)

    def _accident(self, at_s: float, days_off: float) -> None:
        end_s = at_s + round(days_off * 24) * HOUR_S
        lines = [self._line("", "", 300 * days_off, 3 * days_off)]
        self._stop(Stop("failures", at_s, end_s, "Body", "Collision", self._shown(), lines, False))

    def _await_sale(self, start_s: float, end_s: float) -> None:
        if self.free_at_s <= start_s:
            self._stop(Stop("downtime", start_s, end_s, "org_technical", "Waiting for write-off"))

    def _stop(self, stop: Stop) -> None:
        self.history.stops.append(stop)
        self.free_at_s = stop.end_s

    def _replace(self, fitted: _Installed, extra_cost: float = 0.0) -> Line:
        self._install(fitted)
        part, supplier = fitted.part, self._supplier(fitted)
        materials = part.cost * laws.SUPPLIER_PRICES.get(supplier, 1.0) + extra_cost
        return self._line(part.name, fitted.position, materials, part.labour_hours)._replace(
            supplier=supplier
        )

    def _supplier(self, fitted: _Installed) -> str:
        """Drawn given the life, by Bayes' rule: the same as drawing the supplier first, then from its law."""
        if (source := laws.SOURCES.get(fitted.part.name)) is None:
            return ""
        life = max(fitted.fails_at - fitted.fitted_at, 1.0)
        chance = source.cheap_share * source.cheap_life.density(life) / fitted.part.life.density(life)
        return laws.CHEAP_SUPPLIER if self.market.random() < chance else laws.DEAR_SUPPLIER

    def _install(self, fitted: _Installed, used_share: float = 0.0) -> None:
        (shape, scale), wear = fitted.part.life, fitted.part.wear
        if wear:
            fitted.wear_life = wear.median_life * self.random.lognormvariate(0, wear.life_sigma)
        age = min(self.meter, used_share * (fitted.wear_life if wear else scale))
        life = scale * ((age / scale) ** shape + self.random.expovariate(1)) ** (1 / shape)  # given its age
        fitted.fitted_at = self.meter - age
        fitted.fails_at = max(self.meter, fitted.fitted_at + life)

    def _line(self, component: str, position: str, materials: float, labour_hours: float) -> Line:
        labour_hours = round(4 * labour_hours * self.random.uniform(0.75, 1.4)) / 4
        cost = materials * self.random.uniform(0.9, 1.15) + labour_hours * laws.LABOUR_RATE
        return Line(component, position, round(cost, 2), labour_hours)

    def _next_fault(self) -> float:
        return self.meter + self.random.expovariate(self.member.fault_factor / self.model.between_faults)

    def _next_trouble(self) -> float:
        return min(self.fault_at, *(fitted.fails_at for fitted in self.parts))

    def _shown(self) -> float:
        return int((self.meter - self.meter_zero) * 10) / 10
