"""Each catalogue holds a sound translation of every marked message, and of nothing else."""

import re
from collections import Counter

import polib
import pytest

from tests.translations import CATALOGUES, key, marked_messages, plural_forms, read

PLACEHOLDER = re.compile(r"%\(\w+\)[.\d]*[a-z]|\{[^{}]*\}|[{}]")
UNNAMED = re.compile(r"%(?![(%])[.\d]*\w?")
TAG = re.compile(r"</?[a-z][^<>]*>")
# An input's key, a variable or a flag, which the reader must type or the page replaces by a label.
LITERAL = re.compile(r"\b[A-Za-z]+(?:_[A-Za-z\d]+)+\b|--[a-z][a-z-]+")


@pytest.fixture(scope="module")
def marked():
    return marked_messages()


def kept_parts(text, is_percent_format):
    return {
        "placeholder": (
            set(PLACEHOLDER.findall(text)),
            UNNAMED.findall(text.replace("%%", "")) if is_percent_format else [],
        ),
        "tag": Counter(TAG.findall(text)),
        "literal": set(LITERAL.findall(text)),
    }


def entry_faults(entry, message, form_count):
    numbers = range(form_count) if message.msgid_plural else ()
    forms = [entry.msgstr_plural.get(number) for number in numbers] or [entry.msgstr]
    if entry.fuzzy:
        yield "fuzzy"
    if not any(forms):
        yield "untranslated"
    elif not all(forms) or len(entry.msgstr_plural) != len(numbers):
        yield "plural form"
    # The first form also serves 21, so it needs the count that an English singular may leave out.
    is_percent_format = "python-format" in message.flags
    wanted = kept_parts(message.msgid_plural or message.msgid, is_percent_format)
    found = [kept_parts(form, is_percent_format) for form in forms if form]
    yield from (name for name in wanted if any(parts[name] != wanted[name] for parts in found))


def faults(path, messages):
    catalogue, wanted = read(path), {key(message): message for message in messages}
    entries = {key(entry): entry for entry in catalogue if not entry.obsolete}
    yield from (f"missing: {each[1]}" for each in wanted.keys() - entries.keys())
    yield from (f"stale: {each[1]}" for each in entries.keys() - wanted.keys())
    for each in wanted.keys() & entries.keys():
        found = entry_faults(entries[each], wanted[each], plural_forms(catalogue))
        yield from (f"{fault}: {each[1]}" for fault in found)
    if path.with_suffix(".mo").read_bytes() != catalogue.to_binary():
        yield "outdated: django.mo"


@pytest.mark.parametrize("language", CATALOGUES)
def test_every_message_is_translated_and_compiled(marked, language):
    assert len(marked) > 6000
    assert sorted(faults(CATALOGUES[language], marked)) == [], "See “Correcting a translation” in the manual."


def test_every_language_but_english_has_a_catalogue(settings):
    assert {code for code, _name in settings.LANGUAGES} - {settings.LANGUAGE_CODE} == set(CATALOGUES)


ENGLISH = {
    "Save": "",
    "<b>%(share)s</b> of 90 %%": "",
    "Set FLEET_URL to {url}.": "",
    "One job": "%(count)d jobs",
}
SOUND = r"""
msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\nPlural-Forms: nplurals=3; plural=n%3;\n"

msgid "Save"
msgstr "Зберегти"

msgid "<b>%(share)s</b> of 90 %%"
msgstr "<b>%(share)s</b> із 90 %%"

msgid "Set FLEET_URL to {url}."
msgstr "Укажіть {url} у FLEET_URL."

msgid "One job"
msgid_plural "%(count)d jobs"
msgstr[0] "%(count)d робота"
msgstr[1] "%(count)d роботи"
msgstr[2] "%(count)d робіт"
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Зберегти", "Записати", []),
        ("Зберегти", "", ["untranslated"]),
        ('msgid "Save"', 'msgid "Keep"', ["missing", "stale"]),
        ('msgid "Save"', 'msgctxt "verb"\nmsgid "Save"', ["missing", "stale"]),
        ('msgid "Save"', '#, fuzzy\nmsgid "Save"', ["fuzzy"]),
        ("%(share)s</b> із", "%(part)s</b> із", ["placeholder"]),
        ("із 90 %%", "із 90 %", ["placeholder"]),
        ("{url} у", "{адреса} у", ["placeholder"]),
        ("%(count)d робота", "Одна робота", ["placeholder"]),
        ("</b> із", " із", ["tag"]),
        ("у FLEET_URL", "у FLEET_URI", ["literal"]),
        ("%(count)d робіт", "", ["plural form"]),
        ('msgstr[2] "%(count)d робіт"', "", ["plural form"]),
    ],
)
def test_each_kind_of_fault_is_found(tmp_path, old, new, expected):
    messages = [
        polib.POEntry(msgid=one, msgid_plural=many, flags=["python-format"] * ("%" in one + many))
        for one, many in ENGLISH.items()
    ]
    path = tmp_path / "django.po"

    def found(compiled):
        polib.pofile(compiled).save_as_mofile(str(path.with_suffix(".mo")))
        return sorted(fault.partition(":")[0] for fault in faults(path, messages))

    path.write_text(edited := SOUND.replace(old, new), "utf-8")
    assert found(compiled=edited) == expected
    assert found(compiled=SOUND) == sorted([*expected, "outdated"])
