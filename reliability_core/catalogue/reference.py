"""Each method's reference, read off its declaration: as rows for a page, and as Markdown."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass

from reliability_core.catalogue.conditions import Condition
from reliability_core.catalogue.declaration import Method
from reliability_core.catalogue.fields import Input, Output
from reliability_core.catalogue.inputs import InputField, InputSet
from reliability_core.catalogue.registry import subjects
from reliability_core.catalogue.shapes import MAX_INTEGER, Shape
from reliability_core.text import Text, sentences

_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_NOUNS = {"number": "number", "integer": "whole number", "boolean": "true or false", "text": "text"}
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
        yield is_code, textwrap.dedent(paragraph) if is_code else _prose(" ".join(paragraph.split()))


def _prose(paragraph: str) -> str:
    """References are cited as they are in any language."""
    if not paragraph.startswith("Source: "):
        return paragraph
    references, *remarks = re.split(r"(?<=\d\.) (?=[A-Z])", paragraph.removeprefix("Source: "), maxsplit=1)
    return sentences(Text("Source: {references}", references=references), *map(Text, remarks))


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
            if shape.record_type and (inner := f"Keys of {shape.record_type.__name__}") not in tables:
                add(inner, shape.record)

    add("Inputs", method.inputs)
    return tables


def output_rows(method: Method) -> list[Row]:
    return [
        Row(
            each.name,
            _meaning(each.about),
            _value(each.shape),
            "if it applies" if each.shape.nullable else "always",
        )
        for each in method.outputs
    ]


def _meaning(about: Input | Output) -> str:
    return f"{about.label}{f' ({about.unit})' if about.unit else ''}. {about.help}".strip()


def _input_value(field: InputField) -> str:
    about = field.about
    notes = {
        "rising": about.rising,
        "or one number for all": about.one_for_all,
        f"each row: {', '.join(about.columns)}": about.columns,
    }
    return "; ".join([_value(field.shape), *(note for note, applies in notes.items() if applies)])


def _value(shape: Shape) -> str:
    if shape.item:
        return f"list of {_value(shape.item)}"
    if shape.record_type:
        return shape.record_type.__name__
    if shape.kind == "choice":
        return " / ".join(map(str, shape.choices))
    limits = [
        f"{_SIGNS[rule]} {limit:g}" for rule, limit in shape.bounds.items() if abs(limit) != MAX_INTEGER
    ]
    return f"{_NOUNS[shape.kind]} {', '.join(limits)}".strip()


def _use(field: InputField, inputs: InputSet) -> str:
    about = field.about
    applies, required = _condition(about.when, inputs), _condition(about.required_when, inputs)
    if about.tolerated:
        required = applies = f"{applies}; otherwise ignored"
    if about.default is not None:
        return f"default {json.dumps(about.default)}{applies}"
    if not about.required_when.clauses:
        return f"optional{applies}"
    return f"required{required}" + ("" if required == applies else f"; otherwise optional{applies}")


def _condition(condition: Condition, inputs: InputSet) -> str:
    def term(name: str, values: tuple[object, ...]) -> str:
        if alternatives := inputs.alternatives.get(name):
            return " or ".join(f"“{alternatives.options[str(value)]}”" for value in values)
        if set(values) == set(inputs.fields[name].shape.choices):
            return "" if inputs.fields[name].always_required else name
        return f"{name} = {' or '.join(json.dumps(value).strip(chr(34)) for value in values)}"

    clauses = [
        ", ".join(filter(None, (term(*each) for each in clause.items())))
        for clause in condition.clauses
        if all(clause.values())
    ]
    return " with " + "; or with ".join(dict.fromkeys(clauses)) if clauses and all(clauses) else ""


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
