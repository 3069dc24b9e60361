"""Every text of the engine can be translated: it is a whole template, and the extractor finds it."""

import ast
import copy
import json
import pickle
import random
import re

import pytest

from reliability_core.catalogue import BlockDiagram, InputError, all_methods, number, percent, reference
from reliability_core.text import Joined, Key, Label, Language, Plural, Text, messages_in, render, sentences
from tests.engine_messages import ROOT, all_messages, calls, has_words, text_arguments
from tests.methods import CASES, EXTREMES, NEVER_VALID, spoiled

# Shows which template, and which count, each part of a text asked for.
MARKED = Language(lambda message, count: f"<{count}:{message.template}>", ",", "_", {"age_km": "“Age”"})


@pytest.fixture(scope="module")
def extracted():
    return all_messages()


def diagram_texts(block):
    yield from (block.label, block.note)
    for inner in block.blocks:
        yield from diagram_texts(inner)


def texts_of(method, inputs):
    try:
        report = method.report(inputs)
    except InputError as error:
        yield error.message
        return
    yield report.words
    yield from (caveat.message for caveat in report.result.caveats)
    yield from (value for value in vars(report.result).values() if isinstance(value, Text))
    for chart in report.charts:
        yield chart.title
        if isinstance(chart, BlockDiagram):
            yield from diagram_texts(chart.root)
            continue
        for axis in (chart.x, chart.y):
            yield from (axis.label, *(text for _, text in axis.ticks))
        yield from (marker.label for marker in chart.markers)
        for series in chart.series:
            yield from (series.name, *(x for x in series.x[:20] if isinstance(x, str)))


def loose_words(text):
    """Words that came in as a value, and so would stay English in a translated sentence."""
    for value in getattr(text, "items", None) or getattr(text, "values", {}).values():
        if type(value) is str and re.search(r"\b[a-z]{2,} [a-z]{2,}\b", value):
            yield value
        yield from loose_words(value)


def test_the_methods_say_only_what_is_extracted(extracted):
    methods, chance = all_methods(), random.Random(1)
    runs = [(method, example.inputs) for method in methods.values() for example in method.examples]
    runs += [(methods[case["method"]], case["inputs"]) for case in CASES]
    runs += [(m, spoiled(m, chance, EXTREMES + NEVER_VALID)) for m in methods.values() for _ in range(5)]
    texts = [text for method, inputs in runs for text in texts_of(method, inputs)]
    assert [words for text in texts for words in loose_words(text)] == []
    for method in methods.values():
        tables = reference.input_tables(method)
        rows = [*reference.output_rows(method), *(row for table in tables.values() for row in table)]
        texts += [*tables, *(text for row in rows for text in (row.meaning, row.value, row.use))]
    said = {message for text in texts for message in messages_in(text) if has_words(message)}
    assert said - extracted.keys() == set()
    assert len(said) > 1500


def is_glued(node):
    if isinstance(node, ast.IfExp):
        return is_glued(node.body) or is_glued(node.orelse)
    is_call_on_text = isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("format", "join")
    return is_call_on_text or isinstance(node, ast.JoinedStr | ast.BinOp)


def test_no_caveat_error_or_label_is_glued_together():
    arguments = [(path, each) for name, call, path in calls() for each in text_arguments(name, call)]
    assert len(arguments) > 900
    assert [f"{path.name}:{each.lineno}" for path, each in arguments if is_glued(each)] == []


def strings_in(node):
    """Without docstrings, and without what is raised at programmers."""
    if isinstance(node, ast.JoinedStr):
        yield ast.unparse(node)[2:-1]
    elif isinstance(node, ast.Constant):
        yield from [node.value] if isinstance(node.value, str) else []
    elif not (isinstance(node, ast.Raise) and re.match("TypeError|KeyError", ast.unparse(node.exc or node))):
        for child in ast.iter_child_nodes(node):
            if not (isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)):
                yield from strings_in(child)


def test_every_sentence_in_the_source_is_extracted(extracted):
    """Also one that reaches its caveat through a variable, on a branch that no case takes."""
    templates = {text for message in extracted for text in (message.template, message.plural)}
    sources = set(ROOT.rglob("*.py")) - {ROOT / "catalogue" / "schema.py"}  # which only the API shows
    written = {text for path in sources for text in strings_in(ast.parse(path.read_text()))}
    prose = {text for text in written if re.fullmatch(r"[A-Z{].* [a-z]+ .*\.", text.strip())}
    assert len(prose) > 500
    assert prose - templates == {"{PARIS_C_HELP} Needs the exponent."}  # a declared help, extracted whole


def test_a_text_is_its_english_string_also_after_copying():
    text = sentences(Text("At {age}, {share} last.", age=number(12345.6), share=percent(0.905)), "")
    for each in (text, pickle.loads(pickle.dumps(text)), copy.deepcopy(text)):
        assert json.dumps(each) == '"At 12,350, 90.5 % last."'
        assert render(each, MARKED) == "<1:At 12_350, 90,5 % last.>"


def test_labels_keys_and_numbers_follow_the_language_and_names_do_not():
    text = Text(
        "{name}: {label}, {key}, {limit:,.1f}, {values}",
        name="Pump 1.5, {left}",
        label=Label("Shape"),
        key=Key("age_km"),
        limit=1234.56,
        values=Joined(", ", map(number, [0.5, 2])),
    )
    assert text == "Pump 1.5, {left}: Shape, age_km, 1,234.6, 0.5, 2"
    assert render(text, MARKED) == "<1:Pump 1.5, {left}: <1:Shape>, “Age”, 1_234,6, 0,5; 2>"


@pytest.mark.parametrize(("value", "form"), [(1, 1), (21, 21), (1234567, 1235000), (2.5, 2), (1e15, 0)])
def test_the_plural_form_follows_the_count_as_it_is_written(value, form):
    text = Plural("{count} cycle", "{count} cycles", count=number(value))
    assert text.endswith("cycle" if value == 1 else "cycles")
    assert render(text, MARKED).startswith(f"<{form}:")
