"""Reads a wheel's axle and side from the name of its position, and says where a rotation takes it."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fleet.platform.text import fold

LEFT, RIGHT = -1, 1
_AXLES = {
    "front|steer|перед": 0.0,
    "middle|mid|centre|center|средн|середн": 100.0,
    "rear|back|drive|задн": 200.0,
    "tag": 300.0,
    "trailer|прицеп|причіп|причеп": 400.0,
}
_SIDES = {"left|лев|лів": LEFT, "right|прав": RIGHT}
_INNER = "inner|inside|внутр"
_CODED_SIDES = {"l": LEFT, "r": RIGHT}
# FL, RRO and 2LI; or the side first, as in LF, LRO and L2.
_CODES = [
    re.compile(r"(?P<axle>[fmr]|\d)(?P<side>[lr])(?P<twin>[io]?)"),
    re.compile(r"(?P<side>[lr])(?P<axle>[fmr]|\d)(?P<twin>[io]?)"),
]
_CODED_AXLES = {"f": 0.0, "m": 100.0, "r": 200.0}


class Wheel(NamedTuple):
    axle: float  # only its order matters
    side: int
    inner: bool


def wheel_of(position: str) -> Wheel | None:
    """None unless the name gives both an axle and a side."""
    words = re.findall(r"\d+|[^\W\d_]+", fold(position))
    for code in _CODES:
        if found := code.fullmatch("".join(words)):
            axle = float(found["axle"]) if found["axle"].isdigit() else _CODED_AXLES[found["axle"]]
            return Wheel(axle, _CODED_SIDES[found["side"]], found["twin"] == "i")

    def has(stems: str) -> bool:
        return any(re.match(stems, word) for word in words)

    axles = [order for stems, order in _AXLES.items() if has(stems)]
    numbers = [int(word) for word in words if word.isdecimal()]
    sides = [side for stems, side in _SIDES.items() if has(stems)]
    if len(sides) != 1 or not (axles or numbers):
        return None
    return Wheel(sum(axles) + (numbers[0] if numbers else 0), sides[0], has(_INNER))


def wheels_of(positions: Mapping[int, str]) -> dict[int, Wheel]:
    """By the id of the position. Of two names for one wheel, the first has it."""
    taken: dict[Wheel, int] = {}
    for pk, name in positions.items():
        if wheel := wheel_of(name):
            taken.setdefault(wheel, pk)
    return {pk: wheel for wheel, pk in taken.items()}


def rotation(wheels: Mapping[int, Wheel], *, along: bool, across: bool) -> dict[int, int]:
    """For each position that changes, the one whose unit it gets.

    `along`: each moves one axle back, and the last axle's to the front. `across`: they change sides.
    """
    at = {wheel: pk for pk, wheel in wheels.items()}

    def source(wheel: Wheel) -> Wheel:
        side = -wheel.side if across else wheel.side
        axles = _axles_with(at, wheel, side)
        if wheel.axle not in axles:
            return wheel
        return Wheel(axles[axles.index(wheel.axle) - along], side, wheel.inner)

    return {pk: at[source(wheel)] for pk, wheel in wheels.items() if source(wheel) != wheel}


def _axles_with(wheels: Iterable[Wheel], wheel: Wheel, other_side: int) -> list[float]:
    """Those that have such a wheel on both sides."""
    alike = [each for each in wheels if each.inner == wheel.inner]
    own, other = ({each.axle for each in alike if each.side == side} for side in (wheel.side, other_side))
    return sorted(own & other)
