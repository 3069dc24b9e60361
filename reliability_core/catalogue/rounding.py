"""Rounding and comparison in which a value within a relative 1e-9 of a boundary lies on it."""

import math
from typing import Any

ALLOWANCE = 1e-9


def ceil(value: float) -> int:
    nearest = round(value)
    return nearest if math.isclose(value, nearest, rel_tol=ALLOWANCE) else math.ceil(value)


def floor(value: float) -> int:
    return -ceil(-value)


def at_most(value: Any, limit: Any) -> Any:
    """value <= limit, for numbers or arrays."""
    return value <= limit + ALLOWANCE * abs(limit)


def at_least(value: Any, limit: Any) -> Any:
    """value >= limit, for numbers or arrays."""
    return value >= limit - ALLOWANCE * abs(limit)
