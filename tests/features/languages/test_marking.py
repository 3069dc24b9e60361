"""Interface text is marked so that `make translations` finds it, also where no test opens its page."""

import ast
import re

import pytest

from tests.translations import MARKER, ROOT, marked_texts, marking_calls, python_files, template_files

# These look up text that is marked elsewhere.
LOOK_UPS = {"fleet/platform/language/stored.py", "fleet/ui/engine_text.py", "fleet/ui/history.py"}
# What these say goes to a terminal, a log or a program.
NOT_FOR_PAGES = re.compile(r"fleet/(features/demo/|(?!features|records|results|ui))")
FOR_PROGRAMMERS = re.compile(r"(Assertion|Integrity|Runtime|Type|Value)Error|BadRequest|log(ger)?\.\w+")
SENTENCE = re.compile(r"[A-Z{].* [a-z]+ .*[.?]")
NOT_TEXT = re.compile(
    r"\{% (blocktranslate|comment)\b.*?\{% end\1 %\}|\{[%{#].*?[%}#]\}|<(script|style|code|pre)\b.*?</\2>"
    r'|\b(?!(?:alt|aria-label|data-confirm|placeholder|title)=)(?<!-)[\w:-]+="[^"]*"|&\w+;',
    re.DOTALL,
)


def hidden_marks(tree):
    """The lines that translate something which the extractor does not see."""
    yield from (call.lineno for call in marking_calls(tree) if marked_texts(call) is None)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and "gettext" in node.attr:
            yield node.lineno
        elif isinstance(node, ast.alias) and "gettext" in node.name and node.asname:
            alias = MARKER.fullmatch(node.asname)
            if not alias or any(alias.groups()) or not node.name.startswith("gettext"):
                yield node.lineno


def unmarked_sentences(node):
    if isinstance(node, ast.Call):
        called = getattr(node.func, "id", None) or ast.unparse(node.func)
        if MARKER.fullmatch(called) or FOR_PROGRAMMERS.fullmatch(called):
            return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        text = ast.unparse(node)[2:-1] if isinstance(node, ast.JoinedStr) else str(node.value)
        yield from [text] if SENTENCE.fullmatch(text) else []
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from unmarked_sentences(child)


def unmarked_words(template):
    yield from re.findall(r"\{% translate [^\"'].*?%\}", template)
    text = NOT_TEXT.sub("", re.sub(r"\{\{.*?\}\}", "", template)).replace("Fleet Reliability", "")
    shown = re.sub(r"<[^<>]*>", lambda tag: " ".join(["", *re.findall(r'"([^"]*)"', tag[0]), ""]), text)
    yield from re.findall(r"\b[A-Z][a-z]+\b|\b[a-z]+ [a-z]+\b", shown)


def test_the_source_hides_no_text_from_the_extractor():
    trees = {path.relative_to(ROOT).as_posix(): tree for path, tree in python_files()}
    assert {name for name, tree in trees.items() if any(hidden_marks(tree))} == LOOK_UPS
    for_pages = [name for name in trees if name.startswith("fleet/") and not NOT_FOR_PAGES.match(name)]
    assert len(for_pages) > 300
    assert [(name, text) for name in for_pages for text in unmarked_sentences(trees[name])] == []


def test_templates_hold_no_unmarked_words():
    found = {path.name: list(unmarked_words(path.read_text("utf-8"))) for path in template_files()}
    assert len(found) > 100
    assert {name: words for name, words in found.items() if words} == {}


@pytest.mark.parametrize(
    "source",
    [
        '_(f"Row {row}")',
        '_("Yes" if yes else "No")',
        '_("Row %d" % row)',
        'ngettext("One job", plural="Jobs", number=2)',
        'translation.gettext("Save")',
        "from django.utils.translation import gettext_lazy as lazy",
        "from django.utils.translation import pgettext as _",
    ],
)
def test_a_hidden_mark_is_found(source):
    assert list(hidden_marks(ast.parse(source))) == [1]


def test_unmarked_text_is_found():
    source = 'def save():\n "It saves the row."\n fail(_("It is too late."), f"Row {row} is too long.")'
    assert list(unmarked_sentences(ast.parse(source))) == ["Row {row} is too long."]
    template = '<a class="small button" title="Go back">{% translate "Save" %} Cancel</a>{% translate it %}'
    assert list(unmarked_words(template)) == ["{% translate it %}", "Go", "Cancel"]
