"""The inputs of a method or of a nested record: which apply, which are required, and their checking."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache, reduce
from numbers import Real
from typing import Any, get_type_hints

from reliability_core.catalogue.conditions import ALWAYS, Alternatives, Condition
from reliability_core.catalogue.fields import Input
from reliability_core.catalogue.law_input import LawInput
from reliability_core.catalogue.shapes import Shape, shape_of, unwrap
from reliability_core.errors import InputError
from reliability_core.text import Key, Label, Plural, Text


@dataclass(frozen=True, eq=False)
class InputField:
    """One key of a call. `about.when` says when it applies, `about.required_when` when it must be given."""

    name: str
    shape: Shape
    about: Input

    @property
    def always_required(self) -> bool:
        return {} in self.about.required_when.clauses

    def check(self, value: Any, depth: int) -> Any:
        if self.about.one_for_all and isinstance(value, Real):
            value = [value]
        try:
            checked = self.shape.check(value, depth)
        except InputError as error:
            raise error.inside(self.name) from None
        if self.about.rising and not (checked[1:] > checked[:-1]).all():
            raise InputError(self.name, "Each entry must be greater than the one before.")
        return checked


class InputSet:
    def __init__(self, annotations: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
        self.parameters = tuple(annotations)
        self.fields: dict[str, InputField] = {}
        self._laws: dict[str, LawInput] = {}
        for name, annotation in annotations.items():
            self._declare(name, annotation, defaults)
        found = (each for field in self.fields.values() for each in field.about.when.alternatives)
        self.alternatives: dict[str, Alternatives] = {each.name: each for each in found}
        self._choices = [name for name, f in self.fields.items() if f.shape.kind in ("choice", "boolean")]
        self._defaults = {
            name: None if field.about.default is None else field.check(field.about.default, 0)
            for name, field in self.fields.items()
        }
        self._tolerated = [field for field in self.fields.values() if field.about.tolerated]
        self._plain_defaults = {
            name: default for name, default in self._defaults.items() if isinstance(default, str | Real)
        }
        self.tables: dict[str, list[InputField]] = {}
        for field in self.fields.values():
            if field.about.table:
                self.tables.setdefault(field.about.table, []).append(field)
        self._best_reading = lru_cache(maxsize=256)(self._find_best_reading)

    def _declare(self, name: str, annotation: Any, defaults: Mapping[str, Any]) -> None:
        notes = [note for note in unwrap(annotation)[1] if isinstance(note, Input | LawInput)]
        if not notes:
            raise TypeError(f"The input {name} needs an Input(...) annotation.")
        about = notes[-1]
        if isinstance(about, LawInput):
            self._laws[name] = about
            for key, key_annotation, key_about in about.keys(name, optional=name in defaults):
                self._add(InputField(key, shape_of(key_annotation), key_about))
            return
        if defaults.get(name) is not None:
            about = replace(about, default=defaults[name])
        elif name not in defaults and about.default is None:
            about = replace(about, required_when=ALWAYS)
        about = replace(about, required_when=about.required_when & about.when)
        self._add(InputField(name, shape_of(annotation, len(about.columns)), about))

    def _add(self, field: InputField) -> None:
        if twin := self.fields.pop(field.name, None):  # a law's key that also serves another purpose
            when = twin.about.when | field.about.when
            required_when = twin.about.required_when | field.about.required_when
            field = replace(twin, about=replace(twin.about, when=when, required_when=required_when))
        self.fields[field.name] = field

    def in_form_order(self) -> list[InputField | Alternatives]:
        """The fields, with each selector just before the first field that depends on it."""
        ordered: dict[str, InputField | Alternatives] = {}
        for field in self.fields.values():
            for alternatives in field.about.when.alternatives:
                ordered.setdefault(alternatives.name, alternatives)
            ordered[field.name] = field
        return list(ordered.values())

    def chosen(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each choice and selector in force that these inputs imply, e.g. to fill a form."""
        return dict(self._reading(data)[0])

    def in_force(self, selected: Mapping[str, Any]) -> dict[str, Any]:
        """Of the values of all choices and selectors, those that are not hidden by the others."""
        state = {name: value for name, value in selected.items() if value is not None}
        while hidden := [name for name in state if not self._condition(name).holds(state)]:
            for name in hidden:
                del state[name]
        return state

    def check(self, data: Any, depth: int = 0) -> dict[str, Any]:
        """The arguments of the function or record, from the keys that a caller gave."""
        if not isinstance(data, Mapping):
            raise InputError("" if depth else "inputs", "Must be an object with named inputs.")
        values = dict(self._defaults)
        for name, value in data.items():
            if name not in self.fields:
                raise InputError(str(name)[:100], "There is no such input.")
            values[name] = self.fields[name].check(value, depth)
        chosen, fault = self._reading(data)
        if fault:
            raise InputError(*fault)
        for name in self.ignored(data):
            values[name] = self._defaults[name]
        for columns in self.tables.values():
            _check_rows([column for column in columns if column.name in data], values)
        laws = {name: law.build(name, values, chosen) for name, law in self._laws.items()}
        return {name: values[name] for name in self.parameters} | laws

    def ignored(self, data: Mapping[str, Any]) -> list[str]:
        """The tolerated inputs among sound `data` that do not apply."""
        given = [f for f in self._tolerated if f.name in data and not self._is_default(f.name, data[f.name])]
        return [field.name for field in given if not field.about.when.holds(self._reading(data)[0])]

    def renamed(self, data: Mapping[str, Any], rename: Callable[[str], str]) -> dict[str, Any]:
        """Sound inputs, such as an example's, with each free text in them replaced."""

        def changed(value: Any, shape: Shape) -> Any:
            if shape.item and not shape.is_array:
                return [changed(each, shape.item) for each in value]
            if shape.record_type:
                return shape.record.renamed(value, rename)
            return rename(value) if shape.kind == "text" else value

        return {name: changed(value, self.fields[name].shape) for name, value in data.items()}

    def _is_default(self, name: str, value: Any) -> bool:
        return name in self._plain_defaults and value == self._plain_defaults[name]

    def _condition(self, name: str) -> Condition:
        return self.alternatives[name].when if name in self.alternatives else self.fields[name].about.when

    def _reading(self, data: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, str] | None]:
        choices = tuple(data.get(name, self._defaults[name]) for name in self._choices)
        # To spell out a default is to leave it out, so it implies no option and clashes with none.
        given = frozenset(name for name, value in data.items() if not self._is_default(name, value))
        return self._best_reading(given, choices)

    def _find_best_reading(
        self, given: frozenset[str], choices: tuple[Any, ...]
    ) -> tuple[dict[str, Any], tuple[str, str] | None]:
        """The options that fit the given keys best, and the first fault that remains with them."""
        readings = []
        for state in self._states(dict(zip(self._choices, choices, strict=True))):
            fields = self.fields.values()
            stray = [f.name for f in fields if f.name in given and not f.about.may_be_given(state)]
            missing = [f.name for f in fields if f.name not in given and f.about.required_when.holds(state)]
            readings.append((state, stray, missing))
        state, stray, missing = min(readings, key=lambda reading: (len(reading[1]), len(reading[2])))
        if missing and (not stray or missing[0] in self._choices):
            choices_made = self._choices_behind(missing[0], state)
            reason = Text("Is required with {choices}.", choices=choices_made)
            return state, (missing[0], reason if choices_made else Text("Is required."))
        if stray:
            choices_made = self._choices_behind(stray[0], state)
            reason = Text("Does not apply with {choices}.", choices=choices_made)
            return state, (stray[0], reason if choices_made else Text("Does not apply."))
        return state, None

    def _states(self, choices: dict[str, Any]) -> Iterator[dict[str, Any]]:
        for options in itertools.product(*(each.options for each in self.alternatives.values())):
            state = self.in_force(choices | dict(zip(self.alternatives, options, strict=True)))
            offered = (
                each.option_when.get(state[name], ALWAYS).holds(state)
                for name, each in self.alternatives.items()
                if name in state
            )
            if all(offered):
                yield state

    def _choices_behind(self, name: str, state: Mapping[str, Any]) -> str:
        about = self.fields[name].about
        clauses = about.when.clauses + about.required_when.clauses
        parts = [
            Text("“{option}”", option=Label(self.alternatives[key].options[state[key]]))
            if key in self.alternatives
            else f"{key} = {state[key]}"
            for key in dict.fromkeys(key for clause in clauses for key in clause)
            if key in state
        ]
        return reduce(lambda a, b: Text("{first} and {second}", first=a, second=b), parts) if parts else ""


def _check_rows(columns: list[InputField], values: Mapping[str, Any]) -> None:
    columns = [each for each in columns if not (each.about.one_for_all and len(values[each.name]) == 1)]
    for column in columns[1:]:
        first = columns[0]
        expected = len(values[first.name]) - first.about.extra_rows + column.about.extra_rows
        if (found := len(values[column.name])) != expected:
            raise InputError(
                column.name,
                Plural(
                    "Must have {count} entries to match {other}, not {found}.",
                    count=expected,
                    other=Key(first.name),
                    found=found,
                ),
            )


@cache
def record_inputs(record_type: Any) -> InputSet:
    fields = dataclasses.fields(record_type)
    defaults = {each.name: each.default for each in fields if each.default is not dataclasses.MISSING}
    return InputSet(get_type_hints(record_type, include_extras=True), defaults)


Shape.inputs_of = record_inputs


def check_value(name: str, annotation: Any, value: Any) -> Any:
    """One value checked as a method's input is, for a function that is not itself a method."""
    return InputField(name, shape_of(annotation), Input(name)).check(value, 0)
