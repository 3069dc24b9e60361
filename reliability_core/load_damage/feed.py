"""What ties a signal to a method of the catalogue, whichever method it is."""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, ClassVar, get_type_hints

from reliability_core.catalogue import Field, Input, InputError, InputSet, Method, find_method
from reliability_core.load_damage.tally import Collects
from reliability_core.operations.arrays import Floats, Integers
from reliability_core.operations.line import Line

USUAL_LOG10_LIFE_STD = 0.25
_SCATTER = Annotated[
    float,
    Field(gt=0, le=2),
    Input("Deviation of lg life", help="Between like parts. It sets the bounds; 0.25 is an assumption."),
]
_MPA_PER = {"": 1, "mpa": 1, "n/mm2": 1, "n/mm²": 1, "мпа": 1, "gpa": 1e3, "kpa": 1e-3, "pa": 1e-6}
_MPA_PER |= {"bar": 0.1, "psi": 0.00689476, "ksi": 6.89476}


@dataclass(frozen=True)
class Reading:
    """What a method makes of a part's samples."""

    life_used: float | None = None
    calculation: dict[str, Any] | None = None  # the method's whole inputs
    figures: dict[str, float] = field(default_factory=dict)
    reason: str = ""  # a fixed word for why there is no forecast
    running_s: float | None = None  # the time that a series of levels spans
    # Where a trend gives the forecast: the days left after the last sample, and the error of their lg.
    trend: tuple[float, float] | None = None


class Feed:
    """Made from a rule's inputs and its signals' units, which it checks. `InputError.field` is an input's
    name, `signal` or `stress_signal`.
    """

    method_name: ClassVar[str]
    collects: Collects
    bridged_s = 0.0
    supplied: ClassVar[tuple[str, ...]]  # the method's inputs that the samples give, or make needless
    borrowed: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # inputs of methods that run before or after it
    changed: ClassVar[Mapping[str, Mapping[str, Any]]] = {}  # what differs in an input's `Input`
    optional: ClassVar[tuple[str, ...]] = ()  # though the method needs them
    takes_stress: ClassVar[bool] = False
    runs_with_engine: ClassVar[bool] = True  # what it observes can be set against engine hours

    def __init__(self, inputs: Mapping[str, Any], unit: str = "", stress_unit: str | None = None) -> None:
        """`stress_unit` is None without a stress signal."""
        self.method = method_named(self.method_name)
        for name in self.supplied:
            if name in inputs:
                raise InputError(name, "A rule does not take this input: the samples stand for it.")
        if stress_unit is not None and not self.takes_stress:
            raise InputError("stress_signal", "Only rupture_life takes a stress signal.")
        self.values = rule_method(type(self)).inputs.check(inputs)  # type: ignore[arg-type]
        self.given = {name: value for name, value in inputs.items() if name in self.method.inputs.fields}
        self.prepare(inputs, unit, stress_unit)

    def prepare(self, inputs: Mapping[str, Any], unit: str, stress_unit: str | None) -> None:
        raise NotImplementedError

    def usable(self, values: Floats) -> Any:
        """Which values a working sensor can give."""
        return values > -math.inf

    def keys(self, first: Floats, second: Floats) -> Integers:
        raise NotImplementedError

    def read(self, classes: Floats, covered_s: float, engine_hours: Line) -> Reading:
        raise NotImplementedError


def method_named(name: str) -> Method:
    method = find_method(name)
    assert method is not None
    return method


@cache
def rule_method(feed: type[Feed]) -> Method:
    """The method with only the inputs that a rule gives it, as they are declared. For checks and forms."""
    method = method_named(feed.method_name)
    own = tuple(name for name in method.inputs.parameters if name not in feed.supplied)
    annotations: dict[str, Any] = {}
    defaults = {"log10_life_std": USUAL_LOG10_LIFE_STD, **dict.fromkeys(feed.optional)}
    for source, names in {feed.method_name: own, **feed.borrowed}.items():
        lender = method_named(source)
        body = inspect.unwrap(lender.function)
        hints = get_type_hints(body, include_extras=True)
        for name in names:
            annotations[name] = hints[name]
            if name in feed.changed:
                annotations[name] = Annotated[
                    hints[name], replace(lender.inputs.fields[name].about, **feed.changed[name])
                ]
        defaults |= body.__kwdefaults__ or {}
    return replace(method, inputs=InputSet(annotations | {"log10_life_std": _SCATTER}, defaults))


def mpa_per(unit: str) -> float | None:
    """None if it is no unit of stress. Without a unit, the signal is taken to be in MPa."""
    return _MPA_PER.get(unit.replace(" ", "").lower())
