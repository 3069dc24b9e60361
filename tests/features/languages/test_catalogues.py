"""The translations are whole and current. After changing a message, run `make translations`."""

import ast
import re
from collections import Counter

import polib
import pytest

from tests import translations
from tests.translations import CATALOGUES, key, plural_forms, read

MARKS = re.compile(r"%\(\w+\)[-+\d.,]*[a-z]|%[sd%]|\{[\w.!:,%]*\}|</?[a-z]+[^>]*>")
each_language = pytest.mark.parametrize("language", CATALOGUES)


@pytest.fixture(scope="module")
def marked():
    return {key(entry) for entry in translations.marked_messages()}


@pytest.fixture(scope="module")
def catalogues():
    return {language: read(path) for language, path in CATALOGUES.items()}


def forms(entry):
    return [entry.msgstr_plural[n] for n in sorted(entry.msgstr_plural)] or [entry.msgstr]


def marks(text):
    """A named placeholder may be used twice, one without a name only as often as it is given."""
    found = Counter(MARKS.findall(text))
    return {mark: count if mark in ("%s", "%d", "{}") else 1 for mark, count in found.items()}


def test_each_offered_language_has_a_catalogue(settings):
    assert set(dict(settings.LANGUAGES)) == {settings.LANGUAGE_CODE, *CATALOGUES}


@each_language
def test_it_holds_exactly_the_marked_messages(language, catalogues, marked):
    assert {key(entry) for entry in catalogues[language]} ^ marked == set(), "Run `make translations`"


@each_language
def test_every_message_is_translated(language, catalogues):
    assert [entry.msgid for entry in catalogues[language] if not entry.translated()] == []  # or fuzzy


@each_language
def test_translations_keep_their_placeholders_and_have_every_plural_form(language, catalogues):
    faults = [
        entry.msgid
        for entry in catalogues[language].translated_entries()
        if len(forms(entry)) != (plural_forms(catalogues[language]) if entry.msgid_plural else 1)
        or any(marks(form) != marks(entry.msgid_plural or entry.msgid) for form in forms(entry))
    ]
    assert faults == []


@each_language
def test_no_message_is_both_counted_and_not(language, catalogues):
    """The compiled file would keep only one of them."""
    uses = Counter((entry.msgctxt, entry.msgid) for entry in catalogues[language])
    assert [message for message, count in uses.items() if count > 1] == []


@each_language
def test_the_compiled_file_is_current(language, catalogues):
    def texts(entries):
        return {key(entry): forms(entry) for entry in entries}

    compiled = polib.mofile(str(CATALOGUES[language].with_suffix(".mo")))
    assert texts(compiled) == texts(catalogues[language].translated_entries()), "Run `make translations`"
    assert compiled.metadata["Plural-Forms"] == catalogues[language].metadata["Plural-Forms"]


def run_at_import(node):
    yield node
    if isinstance(node, ast.FunctionDef):
        parts = [*node.decorator_list, node.args]
    else:
        parts = [] if isinstance(node, ast.Lambda) else ast.iter_child_nodes(node)
    for part in parts:
        yield from run_at_import(part)


def test_nothing_is_translated_while_it_is_imported():
    """It would stay in the language of the first request."""
    faults = []
    for path, tree in translations.python_files():
        names = {
            each.asname or each.name: each.name
            for node in tree.body
            if isinstance(node, ast.ImportFrom)
            for each in node.names
        }
        nodes = list(run_at_import(tree))
        filled = {node.left for node in nodes if isinstance(node, ast.BinOp)}
        for call in set(translations.marking_calls(tree)).intersection(nodes):
            name = names.get(call.func.id, "")
            if name.endswith("gettext") or (name.endswith("_lazy") and call in filled):
                faults.append(f"{path.relative_to(translations.ROOT)}:{call.lineno}")
    assert faults == []
