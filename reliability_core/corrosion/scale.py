"""The ten-point scale of corrosion (Grabar 1999, table 5.3), with the gaps between its bands closed."""

from bisect import bisect_left
from typing import Literal, NamedTuple, get_args

Group = Literal[
    "very_resistant", "resistant", "fairly_resistant", "low_resistance", "non_resistant", "very_non_resistant"
]


class Row(NamedTuple):
    label: str
    first_score: int
    upper_bounds: tuple[float, ...]  # the first is outside its band, the others inside

    def score(self, value: float) -> int:
        value = round(value, 9)
        if value == 0:
            return 0
        if value < self.upper_bounds[0]:
            return self.first_score
        return self.first_score + bisect_left(self.upper_bounds, value, lo=1)


RATE = Row("Rate", 1, (0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10))
LUSTRE = Row("Loss of lustre", 1, (5, 10, 20, 50))
SPOTS = Row("Area with spots", 1, (0.1, 1, 2, 5, 10, 20, 50))
GENERAL = Row("Area of general corrosion", 5, (5, 10, 20, 50))
BLISTERS = Row("Coating blistered or peeling", 5, (2, 5, 10, 20, 50))
FOCI = Row("Corrosion under the coating", 7, (5, 10, 20))


def group_of(score: int) -> Group:
    return get_args(Group)[(score + 1) // 2]
