"""Who is in the simulated fleet: each vehicle's model, dates and depots, and what is planted in it."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from random import Random
from zoneinfo import ZoneInfo

from fleet.features.demo.laws import BAD_VEHICLE_FAULT_FACTOR, DEPOTS, MODELS, DepotHabits, Model

# Vehicles take their models in this order, so that a small fleet is mixed too.
_MIX = [list(MODELS.values())[index] for index in map(int, "03051042063012034015")]
_BAD, _UNLUCKY, _NEW_METER, _TYPO, _IN_REPAIR, _RETIRED, _MOVED = 0, 2, 1, 4, 6, 9, 7
_UNLUCKY_DAYS = 70  # so short a history that chance alone can put it at the top of a plain ranking


def code_of(number: int) -> str:
    return f"{_MIX[number % len(_MIX)].prefix}-{101 + number}"


BAD_VEHICLE = code_of(_BAD)
UNLUCKY_VEHICLE = code_of(_UNLUCKY)


@dataclass(frozen=True)
class World:
    """Everything that a simulated history depends on. Days are counted from `first_day`."""

    seed: int
    years: float
    made_on: date
    zone: ZoneInfo

    @cached_property
    def days(self) -> int:
        return max(1, round(self.years * 365.25))

    def date_of(self, day: int) -> date:
        return self.made_on + timedelta(days=day - self.days)

    @property
    def first_day(self) -> date:
        return self.date_of(0)


@dataclass(frozen=True)
class Member:
    number: int
    model: Model
    usage: float  # against the model's average
    commissioned: int  # negative: before the records begin
    retired: int | None
    depot: DepotHabits
    transfer: tuple[int, DepotHabits] | None
    fault_factor: float
    unlucky: bool
    meter_change: int | None
    typo: int | None
    accident: int | None

    @property
    def code(self) -> str:
        return code_of(self.number)

    def depot_on(self, day: int) -> DepotHabits:
        return self.transfer[1] if self.transfer and day >= self.transfer[0] else self.depot


def member(world: World, number: int) -> Member:
    """Does not depend on the fleet's size: a larger fleet contains the smaller one."""
    random, days = Random(f"{world.seed} vehicle {number}"), world.days
    retires, moves, in_repair = number % 35 == _RETIRED, number % 12 == _MOVED, number % 70 == _IN_REPAIR
    planted = retires or moves or in_repair or number in (_BAD, _NEW_METER, _TYPO)
    if number == _UNLUCKY:
        commissioned = max(0, days - _UNLUCKY_DAYS)
    elif retires:
        commissioned = -random.randrange(2_500, 3_600)
    elif planted or random.random() < 0.6:
        commissioned = -random.randrange(60, 2_200)
    else:
        commissioned = int(days * 0.85 * random.random() ** 2)
    depot, other = random.choices(DEPOTS, weights=(4, 3, 3, 2))[0], random.randrange(1, len(DEPOTS))
    if number < len(DEPOTS):
        depot = DEPOTS[number]
    later_day = int(days * random.uniform(0.3, 0.9))
    return Member(
        number=number,
        model=_MIX[number % len(_MIX)],
        usage=random.uniform(0.8, 1.2),
        commissioned=commissioned,
        retired=later_day if retires else None,
        depot=depot,
        transfer=(later_day, DEPOTS[DEPOTS.index(depot) - other]) if moves and not retires else None,
        fault_factor=BAD_VEHICLE_FAULT_FACTOR if number == _BAD else 1.0,
        unlucky=number == _UNLUCKY,
        meter_change=later_day if number % 200 == _NEW_METER else None,
        typo=later_day if number % 30 == _TYPO and not retires else None,
        accident=max(0, days - 2) if in_repair else None,
    )
