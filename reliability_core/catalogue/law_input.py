"""Giving a law: one declared parameter stands for the flat keys `law`, `mean`, `shape` and so on."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from reliability_core import laws
from reliability_core.catalogue.conditions import ALWAYS, NEVER, Alternatives, Condition, option
from reliability_core.catalogue.fields import TIME, Input, NonNegative, Positive
from reliability_core.errors import InputError
from reliability_core.text import Text

LawName = Literal["normal", "exponential", "lognormal", "weibull", "gamma"]
LAW_LABELS = {
    "normal": Text("Normal"),
    "exponential": Text("Exponential"),
    "lognormal": Text("Lognormal"),
    "weibull": Text("Weibull"),
    "gamma": Text("Gamma"),
}

_WITH_SCATTER = ("normal", "lognormal", "weibull", "gamma")
# Each parameter set: its label and the laws that take it.
_SETS = {
    "shape": ("Shape and scale", ("weibull", "gamma")),
    "rate": ("Rate", ("exponential",)),
    "logs": ("Mean and deviation of the logarithm", ("lognormal",)),
    "mean": ("Mean", ("exponential",)),
    "std": ("Mean and standard deviation", _WITH_SCATTER),
    "cv": ("Mean and coefficient of variation", _WITH_SCATTER),
    "range": ("Smallest and largest value", ("normal", "lognormal")),
    "lambda": ("Shape and lambda", ("weibull",)),
}
_SIGMAS_HELP = (
    "6 for a tolerance band that holds 99.7 %, 3.92 for 95 %. "
    "For the extremes of 5, 10, 20, 50 or 100 tests: 2.3, 3.1, 3.7, 4.5 or 5."
)
# Each key: its type, label, unit ({} is that of the quantity), help, and the sets that it belongs to.
_KEYS: dict[str, tuple[Any, str, str, str, tuple[str, ...]]] = {
    "mean": (Positive, "Mean", "{}", "", ("mean", "std", "cv")),
    "std": (Positive, "Standard deviation", "{}", "", ("std",)),
    "cv": (Positive, "Coefficient of variation", "", "Standard deviation divided by mean.", ("cv",)),
    "rate": (Positive, "Rate", "1 / ({})", "The constant hazard, 1 / mean.", ("rate",)),
    "log_mean": (float, "Mean of the logarithm", "", "Natural logarithm.", ("logs",)),
    "log_std": (Positive, "Deviation of the logarithm", "", "Natural logarithm.", ("logs",)),
    "shape": (Positive, "Shape", "", "Below 1 the hazard falls, above 1 it rises.", ("shape", "lambda")),
    "scale": (Positive, "Scale", "{}", "", ("shape",)),
    "shift": (NonNegative, "Shift", "{}", "No value lies below it.", ("shape",)),
    "weibull_lambda": (Positive, "Lambda", "", "L in R = exp(-L t^shape).", ("lambda",)),
    "min": (float, "Smallest value", "{}", "", ("range",)),
    "max": (Positive, "Largest value", "{}", "", ("range",)),
    "range_sigmas": (Positive, "Standard deviations in the range", "", _SIGMAS_HELP, ("range",)),
}
_DEFAULTS = {"shift": 0.0, "range_sigmas": 6.0}


@dataclass(frozen=True, eq=False)
class LawInput:
    """Annotates a parameter named `law` or `PREFIX_law`. Callers give flat keys; the method gets a Law."""

    label: str = "Life distribution"
    unit: str = TIME
    help: str = ""
    _: KW_ONLY
    default: LawName | None = None
    when: Condition = ALWAYS

    def keys(self, name: str, optional: bool) -> Iterator[tuple[str, Any, Input]]:
        """The name, type and description of each flat key."""
        prefix = name.removesuffix("law")
        required = NEVER if optional or self.default else self.when
        yield name, LawName, Input(
            self.label, "", self.help, when=self.when, required_when=required, default=self.default,
            labels=LAW_LABELS,
        )  # fmt: skip
        sets = Alternatives(
            f"{name}_given_by",
            f"{self.label} given by",
            {key: label for key, (label, _) in _SETS.items()},
            when=self.when & option(name, *LAW_LABELS),
            option_when={key: option(name, *names) for key, (_, names) in _SETS.items()},
        )
        for key, (annotation, label, unit, help_text, members) in _KEYS.items():
            when = sets.is_(*members) & (option(name, "weibull") if key == "shift" else ALWAYS)
            yield prefix + key, annotation, Input(
                f"{prefix.replace('_', ' ').strip().capitalize()}: {label.lower()}" if prefix else label,
                unit.format(self.unit) if self.unit else "",
                help_text,
                when=when,
                required_when=NEVER if key in _DEFAULTS else when,
                default=_DEFAULTS.get(key),
            )  # fmt: skip

    def build(self, name: str, values: Mapping[str, Any], chosen: Mapping[str, Any]) -> laws.Law | None:
        if name not in chosen:
            return None
        prefix, given_by = name.removesuffix("law"), chosen[f"{name}_given_by"]
        given = {key: values[prefix + key] for key, entry in _KEYS.items() if given_by in entry[-1]}
        if chosen[name] != "weibull":
            given.pop("shift", None)
        try:
            return laws.make_law(chosen[name], **given)
        except InputError as error:
            raise InputError(prefix + error.field, error.message) from None
