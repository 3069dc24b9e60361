"""The methods' words for a fleet that counts in miles.

No method holds a constant in km, so miles in give miles out: only the words change, never a number.
"""

import re


def reworded(text: object, in_miles: bool) -> str:
    if not in_miles:
        return str(text)
    return re.sub(r"\bkm\b", "miles", re.sub(r"(\bper |/ ?)km\b", r"\1mile", str(text)))
