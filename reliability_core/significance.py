"""Whether two estimates differ by more than chance."""

import math


def differs_from_previous(value: float, previous: float, lower: float | None, upper: float | None) -> bool:
    """`lower` and `upper` end the value's confidence interval. Without the nearer one, any change counts.

    The previous estimate is taken to be independent and as uncertain, so the margin grows by √2.
    """
    limit = lower if value > previous else upper
    return abs(value - previous) > (0 if limit is None else math.sqrt(2) * abs(value - limit))
