"""When an input applies: conditions on choices, and sets of inputs that exclude one another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

Clause = Mapping[str, tuple[object, ...]]


@dataclass(frozen=True, eq=False)
class Condition:
    """Holds if, in any one clause, every named choice has one of the listed values. Combine by & and |."""

    clauses: tuple[Clause, ...]
    alternatives: tuple[Alternatives, ...] = ()

    def holds(self, chosen: Mapping[str, object]) -> bool:
        return any(
            all(chosen.get(name) in values for name, values in clause.items()) for clause in self.clauses
        )

    def __or__(self, other: Condition) -> Condition:
        return Condition(self.clauses + other.clauses, self.alternatives + other.alternatives)

    def __and__(self, other: Condition) -> Condition:
        clauses = tuple(_both(mine, theirs) for mine in self.clauses for theirs in other.clauses)
        return Condition(clauses, self.alternatives + other.alternatives)

    def as_json(self) -> list[dict[str, list[object]]]:
        return [{name: list(values) for name, values in clause.items()} for clause in self.clauses]


def _both(first: Clause, second: Clause) -> Clause:
    shared = {name: tuple(v for v in first[name] if v in second[name]) for name in first if name in second}
    return {**first, **second, **shared}


ALWAYS = Condition(({},))
NEVER = Condition(())


def option(name: str, *values: object) -> Condition:
    """The input `name` (a Literal or a bool) has one of these values."""
    return Condition(({name: values},))


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Ways to give something, of which exactly one is used.

    It is no input itself: a form shows it as a selector, and a call implies it by the keys that it gives.
    An option without inputs, placed first, makes the others an optional all-or-none group.
    """

    name: str
    label: str
    options: Mapping[str, str]
    when: Condition = ALWAYS
    option_when: Mapping[str, Condition] = field(default_factory=dict)

    def is_(self, *options: str) -> Condition:
        if unknown := set(options) - set(self.options):
            raise KeyError(f"{self.name} has no option {sorted(unknown)}")
        return self.when & Condition(({self.name: options},), (self,))
