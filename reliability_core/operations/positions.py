"""Which positions of one model hold a component, from what is listed and what its records name."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

UNNAMED = 0
GOOD_SHARE = 0.2  # of the replacements
_FEWEST_AGAINST_A_LIST = 3  # replacements without a position


@dataclass(frozen=True)
class Places:
    positions: frozenset[int]
    # Hardly any replacement names its position, so all count at the unnamed place, as they did before the
    # first one was named. Places that no job ever names would pass for parts that never fail.
    pooled: bool = False

    @property
    def mixed(self) -> bool:
        """Replacements count both at the unnamed place and at named ones."""
        return UNNAMED in self.positions and len(self.positions) > 1 and not self.pooled


def usual_positions(counts: Mapping[int, int]) -> set[int]:
    """The named positions that are not so rare, beside the commonest, as to look like a slip."""
    most = max(counts.values(), default=0)
    return {pk for pk, count in counts.items() if pk != UNNAMED and count * (10 if count <= 3 else 50) > most}


def places_of(
    *, listed: Set[int], lines: Mapping[int, int], replacements: Mapping[int, int], measured: Set[int]
) -> Places:
    """`lines` and `replacements` count job lines by position: all of them, and those that replace."""
    total, unnamed = sum(replacements.values()), replacements.get(UNNAMED, 0)
    named_lines = {pk: count for pk, count in lines.items() if pk != UNNAMED}
    named = (listed - {UNNAMED}) or (usual_positions(named_lines) | measured) - {UNNAMED}
    fewest = _FEWEST_AGAINST_A_LIST if listed - {UNNAMED} else 1
    if named and (unnamed < fewest or unnamed < GOOD_SHARE * total):
        return Places(frozenset(named))
    pooled = total - unnamed < GOOD_SHARE * total or total - unnamed == 1 < unnamed
    return Places(frozenset({UNNAMED, *named}), pooled)
