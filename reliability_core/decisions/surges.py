"""Whether recent failures exceed the usual rate by more than chance, for a test that is repeated daily."""

from dataclasses import dataclass

from reliability_core.decisions.comparisons import Tally, rate_ratio

SURE_P = 0.005  # one-sided, for all the groups together
LIKELY_P = 0.1  # one-sided, for this group alone
LEAST_FAILURES = 3
LEAST_RATIO = 1.2  # in a large fleet, a rise of a few per cent is beyond chance and still no news


@dataclass(frozen=True)
class Surge:
    expected: float  # failures, at the usual rate
    is_sure: bool  # otherwise only likely. Raising on the one and clearing on the other prevents flicker


def surge(recent: Tally, usual: Tally, *, groups: int = 1) -> Surge | None:
    """None unless a rise is at least likely. The usual rate needs twice the recent exposure behind it."""
    if recent.count < LEAST_FAILURES or not 0 < 2 * recent.exposure <= usual.exposure:
        return None
    expected = usual.count * recent.exposure / usual.exposure

    def exceeds(ratio: float, p_value: float, comparisons: int) -> bool:
        test = rate_ratio(recent, usual, confidence=1 - 2 * p_value, comparisons=comparisons)
        return recent.count >= ratio * expected and test is not None and test.lower > 1

    if not exceeds((1 + LEAST_RATIO) / 2, LIKELY_P, 1):
        return None
    return Surge(expected, exceeds(LEAST_RATIO, SURE_P, groups))
