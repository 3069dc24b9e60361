"""Which vehicles to replace in which year, for the greatest saving under a yearly cap on purchases.

The linear relaxation bounds the saving, and settles all but a few vehicles of a large fleet. The integer
solver then decides the closest calls, which in a small fleet are all of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog, milp

from reliability_core.errors import InputError
from reliability_core.operations.arrays import Flags, Floats, Integers
from reliability_core.text import Text

KEPT = -1
OPEN_CHOICES = 300  # pairs of a vehicle and a year that are left to the integer solver
EXACT_CHOICES = 100  # up to so many it is asked for the very best
GOOD_GAP = 0.005  # and beyond, for a saving within this share of the bound
TOLERANCE = 3e-6  # of the solver, as a share of the dearest price
MOST_NODES = 1000  # unlike a limit on time, this gives the same plan on any machine


@dataclass(frozen=True)
class Schedule:
    years: Integers  # for each vehicle, from 0, or KEPT
    saving: float
    bound: float  # no plan within the cap saves more

    @property
    def gap(self) -> float:
        """The share of the bound that the saving falls short by. 0 proves the plan the best."""
        short = self.bound - self.saving
        return short / max(abs(self.bound), abs(self.saving)) if short > 0.005 else 0.0


def best_schedule(
    savings: Floats, prices: Floats, yearly_cap: float | None, fixed: dict[int, int] | None = None
) -> Schedule:
    """`savings` has a row for each vehicle, a column for each year. `fixed` gives some rows a year or KEPT.

    What a year leaves unspent is not carried over.
    """
    count, horizon = savings.shape
    years, free = np.full(count, KEPT), np.ones(count, bool)
    for row, year in (fixed or {}).items():
        years[row], free[row] = year, False
    if yearly_cap is None:
        years[free] = np.where(savings.max(axis=1) > 0, savings.argmax(axis=1), KEPT)[free]
        return Schedule(years, _saved(savings, years), _saved(savings, years))
    cents = np.maximum(np.rint(prices * 100), 1).astype(np.int64)
    room = np.floor(yearly_cap * 100 + 1e-4) - _spent(cents, years, horizon)
    if (room < 0).any():
        raise InputError(
            "yearly_cap",
            Text("The pinned vehicles cost more than this in year {number}.", number=room.argmin() + 1),
        )
    worthwhile = free[:, None] & (savings > 0) & (cents[:, None] <= room)
    rows = np.flatnonzero(worthwhile.any(axis=1))
    bound = _saved(savings, years)
    if len(rows):
        # Purchases come in multiples of this, so the rest of a cap buys nothing.
        unit = np.gcd.reduce(cents[rows])
        years[rows], more = _solve(savings[rows], worthwhile[rows], cents[rows] / unit, room // unit)
        bound += more
    saving = _saved(savings, years)
    return Schedule(years, saving, max(bound, saving))


def _solve(savings: Floats, allowed: Flags, prices: Floats, room: Floats) -> tuple[Integers, float]:
    """Each vehicle's year, and the bound. Prices and room are whole numbers."""
    best = np.where(allowed, savings, 0).argmax(axis=1)
    if (_spent(prices, best, len(room)) <= room).all():
        return best, _saved(savings, best)
    matrix, limits = _constraints(allowed, prices, room)
    relaxed = linprog(-savings[allowed], A_ub=matrix, b_ub=limits, method="highs-ipm")
    shadow_prices = np.maximum(-relaxed.ineqlin.marginals[-len(room) :], 0) / prices.max()
    net = np.where(allowed, savings - prices[:, None] * shadow_prices, -np.inf)
    best_net = np.maximum(net.max(axis=1), 0)
    bound = float(best_net.sum() + shadow_prices @ room)  # Lagrange's: it holds for any shadow prices
    shares = np.zeros(savings.shape)
    shares[allowed] = relaxed.x
    savings = np.where(allowed, savings, 0)
    rounded = _fitted(
        np.where(shares.max(axis=1) > 1 - 1e-6, shares.argmax(axis=1), KEPT), savings, prices, room
    )
    if allowed.sum() > OPEN_CHOICES and _saved(savings, rounded) >= bound * (1 - GOOD_GAP):
        return rounded, bound

    # Open the changes that give up least of the bound. Their vehicles may also stay as they are, or be kept.
    taken = rounded[:, None] == np.arange(len(room))
    loss = best_net[:, None] - np.where(taken, 0, net)
    opened = np.zeros(savings.shape, bool)
    opened.flat[np.lexsort((-(shares * ~taken).ravel(), loss.round(4).ravel()))[:OPEN_CHOICES]] = True
    opened &= allowed
    least_shut_loss = loss[allowed & ~opened].min(initial=np.inf)
    rows = opened.any(axis=1)
    opened, years = (opened | taken)[rows], np.where(rows, KEPT, rounded)
    left = room - _spent(prices, years, len(room))
    wanted_gap = 0 if opened.sum() <= EXACT_CHOICES else GOOD_GAP * bound / savings[rows].max(axis=1).sum()
    chosen, most = _integer_plan(savings[rows], opened, prices[rows], left, wanted_gap)
    # A plan that the solver could not consider makes one of the shut changes.
    bound = min(bound, max(_saved(savings, years) + most, bound - least_shut_loss))
    if (_spent(prices[rows], chosen, len(room)) > left).any():  # by the solver's tolerance
        tighter = np.maximum(left - TOLERANCE * prices.max(), 0)
        chosen = _integer_plan(savings[rows], opened, prices[rows], tighter, wanted_gap)[0]
    years[rows] = chosen
    return max(_fitted(years, savings, prices, room), rounded, key=lambda each: _saved(savings, each)), bound


def _integer_plan(
    savings: Floats, choices: Flags, prices: Floats, room: Floats, gap: float
) -> tuple[Integers, float]:
    """Each vehicle's year, and the most that any plan of these choices saves."""
    matrix, limits = _constraints(choices, prices, room)
    found = milp(
        -savings[choices],
        integrality=np.ones(choices.sum()),
        bounds=(0, 1),
        constraints=LinearConstraint(matrix, ub=limits),
        options={"mip_rel_gap": gap, "node_limit": MOST_NODES if gap == 0 else 1},
    )
    years = np.full(len(savings), KEPT)
    if found.x is None:
        return years, np.inf
    vehicle, year = (each[found.x > 0.5] for each in np.nonzero(choices))
    years[vehicle] = year
    return years, -found.mip_dual_bound


def _constraints(choices: Flags, prices: Floats, room: Floats) -> tuple[sparse.csr_matrix, Floats]:
    """A vehicle goes at most once, and a year's purchases fit its room."""
    (vehicle, year), count, scale = np.nonzero(choices), len(choices), prices.max()
    entries = np.append(np.ones(len(vehicle)), prices[vehicle] / scale)
    places = np.append(vehicle, count + year), np.tile(np.arange(len(vehicle)), 2)
    matrix = sparse.csr_matrix((entries, places), shape=(count + len(room), len(vehicle)))
    return matrix, np.append(np.ones(count), room / scale)


def _fitted(years: Integers, savings: Floats, prices: Floats, room: Floats) -> Integers:
    """Within the room, for which the solvers allow a tolerance, and with what is left of it filled."""
    for year in range(len(room)):
        while prices[own := np.flatnonzero(years == year)].sum() > room[year]:
            years[own[savings[own, year].argmin()]] = KEPT
    for year in range(len(room)):
        while True:
            gains = savings[:, year] - np.where(years == KEPT, 0, savings[np.arange(len(years)), years])
            gains[prices > room[year] - prices[years == year].sum()] = 0
            if gains.max() <= 0:
                break
            years[gains.argmax()] = year
    return years


def _spent(prices: Floats | Integers, years: Integers, horizon: int) -> Floats:
    return np.bincount(years[years != KEPT], prices[years != KEPT], horizon).astype(float)


def _saved(savings: Floats, years: Integers) -> float:
    rows = np.flatnonzero(years != KEPT)
    return float(savings[rows, years[rows]].sum())
