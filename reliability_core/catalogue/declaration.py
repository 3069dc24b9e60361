"""The decorator that makes a function a method of the catalogue."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, TypeVar, get_type_hints

import numpy as np

from reliability_core.catalogue import schema
from reliability_core.catalogue.charts import BlockDiagram, Chart
from reliability_core.catalogue.inputs import InputSet
from reliability_core.catalogue.results import Caveat, OutputField, Result, outputs_of
from reliability_core.errors import InputError
from reliability_core.text import Joined, Key, Text

R = TypeVar("R", bound=Result)
Given = SimpleNamespace  # the checked arguments, as the method's body received them
DECLARED: dict[str, Method] = {}


@dataclass(frozen=True)
class Example:
    title: str
    inputs: Mapping[str, Any]


@dataclass(frozen=True)
class Report:
    """A result with all that a page shows beside it."""

    result: Result
    words: str
    charts: tuple[Chart | BlockDiagram, ...]


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    subject: str
    title: str
    question: str
    doc: str
    examples: tuple[Example, ...]
    inputs: InputSet
    outputs: tuple[OutputField, ...]
    function: Callable[..., Result]
    _body: Callable[..., Result]
    _words: Callable[[Given, Any], str]
    _charts: Callable[[Given, Any], Sequence[Chart | BlockDiagram]]

    def run(self, data: Any) -> Result:
        """The result for a decoded JSON body, or an InputError."""
        return self._compute(data)[1]

    def report(self, data: Any) -> Report:
        arguments, result = self._compute(data)
        given = Given(**arguments)
        with np.errstate(all="ignore"):
            try:
                charts = tuple(self._charts(given, result))
            except (ArithmeticError, ValueError):
                charts = ()  # a valid result near the limits of floating point may have no drawable range
            return Report(result, self._words(given, result), charts)

    def input_schema(self, ref_template: str = "#/$defs/{name}") -> schema.Schema:
        return schema.input_schema(self.inputs, ref_template)

    def output_schema(self) -> schema.Schema:
        return schema.output_schema(self.outputs)

    def _compute(self, data: Any) -> tuple[dict[str, Any], Result]:
        with np.errstate(all="ignore"):
            arguments = self.inputs.check(data)
            try:
                result = self._body(**arguments)
            except InputError:
                raise
            except (ArithmeticError, ValueError) as error:  # ValueError is how `math` reports its domain
                culprit = max(data, key=lambda name: _decades_from_one(data[name]), default="inputs")
                raise InputError(
                    culprit, "With the other inputs, this gives a result too large or too small to compute."
                ) from error
        if ignored := self.inputs.ignored(data):
            keys = Joined(", ", map(Key, ignored))
            unused = Caveat("unused_input", Text("Not used with the other inputs given: {keys}.", keys=keys))
            result = replace(result, caveats=(*result.caveats, unused))
        return arguments, result


def _decades_from_one(value: Any) -> float:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return max(map(_decades_from_one, value[:1000]), default=-1.0)
    numbers = np.asarray(value)
    if numbers.dtype.kind not in "fiu":
        return -1.0
    return float(np.abs(np.log10(np.abs(numbers[numbers != 0]))).max(initial=0))


def method(
    *,
    title: str,
    question: str,
    examples: Sequence[Example],
    words: Callable[[Given, R], str],
    charts: Callable[[Given, R], Sequence[Chart | BlockDiagram]],
) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Register a keyword-only function. Its subject is the module or package of the engine that holds it."""

    def declare(body: Callable[..., R]) -> Callable[..., R]:
        annotations = get_type_hints(body, include_extras=True)
        result_type = annotations.pop("return")
        inputs = InputSet(annotations, body.__kwdefaults__ or {})
        omissible = {name for name, field in inputs.fields.items() if not field.always_required}

        @functools.wraps(body)
        def function(**given: Any) -> Any:
            return declared.run({k: v for k, v in given.items() if v is not None or k not in omissible})

        function.__signature__ = _signature(inputs, annotations, result_type)  # type: ignore[attr-defined]
        name = body.__name__
        if name in DECLARED and DECLARED[name].function.__module__ != body.__module__:
            raise TypeError(f"Two methods are named {name}.")
        declared = DECLARED[name] = Method(
            name=name,
            subject=body.__module__.removeprefix("reliability_core.").partition(".")[0],
            title=title,
            question=question,
            doc=inspect.getdoc(body) or "",
            examples=tuple(examples),
            inputs=inputs,
            outputs=outputs_of(result_type),
            function=function,
            _body=body,
            _words=words,
            _charts=charts,
        )
        return function

    return declare


def _signature(inputs: InputSet, annotations: Mapping[str, Any], result_type: type) -> inspect.Signature:
    """The signature as callers see it, with each law spread into its keys."""
    parameters = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if field.always_required else field.about.default,
            annotation=str if field.shape.kind == "choice" else annotations.get(name, float),
        )
        for name, field in inputs.fields.items()
    ]
    return inspect.Signature(parameters, return_annotation=result_type)
