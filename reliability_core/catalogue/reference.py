"""Each method's reference, read off its declaration: as rows for a page, and as Markdown."""

import json
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from functools import reduce

from reliability_core.catalogue.conditions import Condition
from reliability_core.catalogue.declaration import Method
from reliability_core.catalogue.fields import Input, Output
from reliability_core.catalogue.inputs import InputField, InputSet
from reliability_core.catalogue.registry import subjects
from reliability_core.catalogue.shapes import MAX_INTEGER, Shape
from reliability_core.text import Digits, Joined, Label, Text, Verbatim, sentences

_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_NOUNS = {
    "number": Text("number"),
    "integer": Text("whole number"),
    "boolean": Text("true or false"),
    "text": Text("text"),
}
_PREFACE = """# Method reference

Generated from the methods' declarations by `python manage.py method_reference > docs/methods.md`.
[Calculators](workbench.md) explains how to call a method from a page, the API or Python.

Probabilities and shares are fractions. A unit of "km, h or cycles" is any one unit of operating time, kept
throughout a call.
"""


@dataclass(frozen=True)
class Row:
    key: str
    meaning: str
    value: str
    use: str


def passages(method: Method) -> Iterator[tuple[bool, str]]:
    """The docstring's paragraphs, each with whether it is a formula or code."""
    for paragraph in method.doc.split("\n\n"):
        is_code = paragraph.startswith((" ", ">>>"))
        yield is_code, textwrap.dedent(paragraph) if is_code else " ".join(paragraph.split())


def input_tables(method: Method) -> dict[str, list[Row]]:
    """The method's own inputs, then those of each kind of record within them."""
    tables: dict[str, list[Row]] = {}

    def add(title: str, inputs: InputSet) -> None:
        tables[title] = [
            Row(name, _meaning(field.about), _input_value(field), _use(field, inputs))
            for name, field in inputs.fields.items()
        ]
        for field in inputs.fields.values():
            shape = field.shape.item or field.shape
            if (
                shape.record_type
                and (inner := Text("Keys of {record}", record=shape.record_type.__name__)) not in tables
            ):
                add(inner, shape.record)

    add(Text("Inputs"), method.inputs)
    return tables


def output_rows(method: Method) -> list[Row]:
    return [
        Row(
            each.name,
            _meaning(each.about),
            _value(each.shape),
            Text("if it applies") if each.shape.nullable else Text("always"),
        )
        for each in method.outputs
    ]


def _meaning(about: Input | Output) -> str:
    label, unit = Label(about.label), Label(about.unit)
    named = Text("{label} ({unit}).", label=label, unit=unit) if unit else Text("{label}.", label=label)
    return sentences(named, Label(about.help))


def _input_value(field: InputField) -> str:
    about = field.about
    notes = {
        Text("rising"): about.rising,
        Text("or one number for all"): about.one_for_all,
        Text("each row: {columns}", columns=Joined(", ", map(Label, about.columns))): about.columns,
    }
    return Joined("; ", [_value(field.shape), *(note for note, applies in notes.items() if applies)])


def _value(shape: Shape) -> str:
    if shape.item:
        return Text("list of {entry}", entry=_value(shape.item))
    if shape.record_type:
        return Verbatim(shape.record_type.__name__)
    if shape.kind == "choice":
        return Joined(" / ", map(str, shape.choices))
    limits = [
        Digits(f"{_SIGNS[rule]} {limit:g}")
        for rule, limit in shape.bounds.items()
        if abs(limit) != MAX_INTEGER
    ]
    return Joined(" ", [_NOUNS[shape.kind], Joined(", ", limits)])


def _use(field: InputField, inputs: InputSet) -> str:
    about = field.about
    applies, required = _condition(about.when, inputs), _condition(about.required_when, inputs)
    optional = Text("optional with {choices}", choices=applies) if applies else Text("optional")
    if about.default is not None:
        value = json.dumps(about.default)
        with_choices = Text("default {value} with {choices}", value=value, choices=applies)
        use = with_choices if applies else Text("default {value}", value=value)
    elif not about.required_when.clauses:
        use = optional
    else:
        choices = applies if about.tolerated else required
        use = Text("required with {choices}", choices=choices) if choices else Text("required")
        if choices != applies:
            use = Text("{use}; otherwise {other_use}", use=use, other_use=optional)
    return Text("{use}; otherwise ignored", use=use) if about.tolerated else use


def _any_of(options: Iterable[str]) -> str:
    return reduce(lambda first, second: Text("{first} or {second}", first=first, second=second), options)


def _condition(condition: Condition, inputs: InputSet) -> str:
    """The choices with which it holds, or nothing if it always does."""

    def term(name: str, values: tuple[object, ...]) -> str:
        if alternatives := inputs.alternatives.get(name):
            return _any_of(Text("“{option}”", option=Label(alternatives.options[str(v)])) for v in values)
        if set(values) == set(inputs.fields[name].shape.choices):
            return "" if inputs.fields[name].always_required else name
        return Joined(" = ", [name, _any_of(json.dumps(value).strip('"') for value in values)])

    clauses: list[str] = [
        Joined(", ", (term(*each) for each in clause.items()))
        for clause in condition.clauses
        if all(clause.values())
    ]
    if not (clauses and all(clauses)):
        return ""
    return reduce(lambda a, b: Text("{first}; or with {second}", first=a, second=b), dict.fromkeys(clauses))


def markdown() -> str:
    lines = [_PREFACE, "| Method | The question that it answers |", "|---|---|"]
    lines += [f"| [`{m.name}`](#{m.name}) | {m.question} |" for each in subjects() for m in each.methods]
    for subject in subjects():
        lines += ["", f"## {subject.title}"]
        for method in subject.methods:
            lines += ["", f"### {method.name}", "", f"**{method.title}.** {method.question}"]
            for is_code, text in passages(method):
                lines += ["", f"```\n{text}\n```" if is_code else _escaped(text)]
            for title, rows in input_tables(method).items():
                lines += _table([title, "Meaning", "Value", "Use"], rows)
            lines += _table(["Outputs", "Meaning", "Value", "Given"], output_rows(method))
    return "\n".join(lines) + "\n"


def _table(headings: list[str], rows: Iterable[Row]) -> list[str]:
    body = [[f"`{row.key}`", *map(_escaped, astuple(row)[1:])] for row in rows]
    return ["", *(f"| {' | '.join(cells)} |" for cells in [headings, ["---"] * len(headings), *body])]


def _escaped(text: str) -> str:
    return text.replace("|", "\\|").replace("*", "\\*")
