"""The vocabulary of a declaration: annotations for inputs and outputs, and the shared types."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, Any, dataclass_transform

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from reliability_core.catalogue.conditions import ALWAYS, NEVER, Condition

# The unit of operating time is the user's own, kept throughout a call.
TIME = "km, h or cycles"
PER_TIME = "per km, h or cycle"


@dataclass(frozen=True, eq=False)
class Input:
    """What a person needs to know of an input, and how it relates to the others."""

    label: str
    unit: str = ""
    help: str = ""
    _: KW_ONLY
    when: Condition = ALWAYS  # otherwise it is hidden, and refused if given
    tolerated: bool = False  # where it does not apply it is ignored, with a caveat, and not refused
    required_when: Condition = NEVER  # for an input that is optional elsewhere
    default: Any = None  # for lists, whose default cannot stand in the signature
    labels: Mapping[str, str] = field(default_factory=dict)  # of a Literal's values
    table: str = ""  # lists that name the same table are its columns, and equally long
    extra_rows: int = 0  # 1 for the edges of intervals
    one_for_all: bool = False  # one number may stand for the whole column
    rising: bool = False  # strictly
    columns: tuple[str, ...] = ()  # headings of a matrix of fixed width

    def label_of(self, choice: Any) -> str:
        return self.labels.get(choice, str(choice).replace("_", " ").capitalize())

    def may_be_given(self, chosen: Mapping[str, object]) -> bool:
        return self.tolerated or self.when.holds(chosen)


@dataclass(frozen=True, eq=False)
class Output:
    label: str
    unit: str = ""
    help: str = ""
    _: KW_ONLY
    table: str = ""  # lists that name the same table are shown side by side
    along: str = ""  # the input list that this one matches, entry by entry
    rows: tuple[str, ...] = ()  # names of the entries of a list of fixed length


@dataclass(frozen=True)
class ArrayOf:
    element: type
    dimensions: int = 1


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Record:
    """Base of a nested input. Callers give a dict; the method receives this frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, eq=False)(cls)


Number = float
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(ge=0, le=1)]
OpenProbability = Annotated[float, Field(gt=0, lt=1)]
Count = Annotated[int, Field(ge=0)]
PositiveCount = Annotated[int, Field(ge=1)]

# On an array, gt/ge/lt/le bound each entry, and min_length (default 1) and max_length the list.
FloatArray = Annotated[NDArray[np.float64], ArrayOf(float)]
IntArray = Annotated[NDArray[np.int64], ArrayOf(int)]
FloatMatrix = Annotated[NDArray[np.float64], ArrayOf(float, 2)]
Positives = Annotated[FloatArray, Field(gt=0)]
NonNegatives = Annotated[FloatArray, Field(ge=0)]
Probabilities = Annotated[FloatArray, Field(ge=0, le=1)]
OpenProbabilities = Annotated[FloatArray, Field(gt=0, lt=1)]
Counts = Annotated[IntArray, Field(ge=0)]
Edges = Annotated[NonNegatives, Field(min_length=2)]


def edges_input(table: str, unit: str = TIME, when: Condition = ALWAYS) -> Input:
    """The k + 1 rising bounds of the k intervals that are the rows of `table`."""
    help_text = "The bounds of the intervals in rising order: one more than there are intervals."
    return Input("Interval edges", unit, help_text, table=table, extra_rows=1, rising=True, when=when)
