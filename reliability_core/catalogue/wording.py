"""Numbers as they read in a sentence."""

import math

from reliability_core.text import Digits, Text


def number(value: float, digits: int = 4) -> str:
    """Rounded to significant digits, with thousands separated: 123,500 or 0.01235."""
    rounded = float(f"{value:.{digits}g}")
    if math.isinf(rounded):  # a finite result, scaled or rounded for the sentence
        return Text("over 1e+308") if rounded > 0 else Text("below -1e+308")
    return Digits(f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:g}")


def percent(share: float) -> str:
    """A share as a percentage, with enough digits that nearly all never reads as 100 %."""
    digits = 3
    while share < 1 and digits < 15 and float(f"{100 * share:.{digits}g}") >= 100:
        digits += 1
    return Digits(f"{100 * share:.{digits}g} %")
