"""A safety factor between a normal strength and an independent normal load."""

import math


def reliability_index_at(safety_factor: float, strength_cv: float, load_cv: float) -> float:
    return (safety_factor - 1) / math.hypot(safety_factor * strength_cv, load_cv)


def safety_factor_for(index: float, strength_cv: float, load_cv: float) -> float:
    """The inverse of `reliability_index_at`, for 0 <= index < 1 / strength_cv."""
    room = 1 - (index * strength_cv) ** 2
    return (1 + index * math.sqrt(strength_cv**2 + load_cv**2 * room)) / room
