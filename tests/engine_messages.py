"""Every message of the engine that a translator must see: declared labels, and templates in the source."""

import ast
import inspect
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from fleet.ui.engine_text import message_in_miles
from reliability_core.catalogue import reference
from reliability_core.catalogue.declaration import Method
from reliability_core.catalogue.inputs import InputSet
from reliability_core.catalogue.registry import subjects
from reliability_core.load_damage.feed import rule_method
from reliability_core.load_damage.methods import FEEDS
from reliability_core.text import Message, messages_in

ROOT = Path(__file__).parents[1] / "reliability_core"
# The calls that take text for people: the position and the name of each such argument.
TEXT_ARGUMENTS = {
    "Text": [(0, "")],
    "Caveat": [(1, "message")],
    "InputError": [(1, "message")],
    "Axis": [(0, "label")],
    "Series": [(1, "name")],
    "histogram": [(0, "name")],
    "Marker": [(2, "label")],
    "Chart": [(0, "title")],
    "BlockDiagram": [(0, "title")],
}


def all_messages() -> dict[Message, str]:
    """Each message, also as it reads in miles, with the first file that holds it."""
    found: dict[Message, str] = {}
    for message, path in (*_declared(), *_in_source()):
        if has_words(message):
            found.setdefault(message, path.relative_to(ROOT.parent).as_posix())
    return {message_in_miles(message): path for message, path in found.items()} | found


def has_words(message: Message) -> bool:
    return bool(re.search(r"[^\W\d_]", re.sub(r"\{.*?\}", "", message.template)))


def _declared() -> Iterator[tuple[Message, Path]]:
    for subject in subjects():
        for method in subject.methods:
            path = Path(inspect.getfile(inspect.unwrap(method.function)))
            for text in (subject.title, *_method_texts(method)):
                yield from ((message, path) for message in messages_in(text))
    for feed in FEEDS.values():  # a damage rule's form changes a few labels
        for text in _input_texts(rule_method(feed).inputs, set()):
            yield from ((message, Path(inspect.getfile(feed))) for message in messages_in(text))


def _method_texts(method: Method) -> Iterator[str]:
    yield from (method.title, method.question)
    for example in method.examples:
        names = [example.title]
        method.inputs.renamed(example.inputs, names.append)
        yield from names
    yield from _input_texts(method.inputs, set())
    for output in method.outputs:
        about = output.about
        yield from (about.label, about.unit, about.help, about.table, *about.rows)
        yield from (choice.replace("_", " ") for choice in (output.shape.item or output.shape).choices)
    yield from (text for is_code, text in reference.passages(method) if not is_code)


def _input_texts(inputs: InputSet, seen: set[InputSet]) -> Iterator[str]:
    seen.add(inputs)
    for selector in inputs.alternatives.values():
        yield from (selector.label, *selector.options.values())
    for field in inputs.fields.values():
        about, entry = field.about, field.shape.item or field.shape
        yield from (about.label, about.unit, about.help, about.table, *about.columns)
        yield from map(about.label_of, field.shape.choices)
        if entry.record_type and entry.record not in seen:
            yield from _input_texts(entry.record, seen)


@cache
def calls() -> list[tuple[str, ast.Call, Path]]:
    """Every call of a plain name in the engine's source."""
    return [
        (node.func.id, node, path)
        for path in sorted(ROOT.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    ]


def text_arguments(name: str, call: ast.Call) -> Iterator[ast.expr]:
    for position, keyword in TEXT_ARGUMENTS.get(name, ()):
        yield from call.args[position : position + 1]
        yield from (each.value for each in call.keywords if each.arg == keyword)


def _in_source() -> Iterator[tuple[Message, Path]]:
    for name, call, path in calls():
        if name == "Plural":
            forms = [ast.literal_eval(each) for each in call.args]
            yield Message(forms[0], forms[-1]), path
        for argument in text_arguments(name, call):
            yield from ((Message(text), path) for text in _literals(argument))


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []
