"""`make translations`: finds the marked messages, merges them into each language's file, and compiles it."""

import ast
import re
from pathlib import Path

import polib
from django.utils.translation.template import templatize

from fleet.platform.language.stored import ENGINE_CONTEXT
from tests.engine_messages import all_messages

ROOT = Path(__file__).parent.parent
CATALOGUES = {
    path.parts[-3]: path for path in sorted(ROOT.glob("fleet/locale/*/LC_MESSAGES/django.po"))
}  # by language
MARKER = re.compile(r"_|(n?)(p?)gettext(?:_lazy|_noop)?")
_STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL_IN_TEMPLATE = re.compile(rf"\b((?:{MARKER.pattern})\({_STRING}(?:, {_STRING})*)")


def key(entry):
    return entry.msgctxt, entry.msgid, entry.msgid_plural


def python_files():
    paths = sorted(path for name in ("api", "fleet") for path in ROOT.glob(f"{name}/**/*.py"))
    return [(path, ast.parse(path.read_text("utf-8"))) for path in paths]


def template_files():
    return [path for path in sorted(ROOT.glob("templates/**/*")) if path.suffix in (".html", ".txt")]


def templates():
    """Each as the calls that Django makes of its tags."""
    for path in template_files():
        calls = _CALL_IN_TEMPLATE.finditer(templatize(path.read_text("utf-8")))
        yield path, ast.parse("\n".join(f"{call[1]})" for call in calls))


def marking_calls(tree):
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    marking = [call for call in calls if MARKER.fullmatch(getattr(call.func, "id", ""))]
    return sorted(marking, key=lambda call: (call.lineno, call.col_offset))


def marked_texts(call):
    """Its context, message and plural, or None unless each is written out in the call."""
    counted, has_context = map(bool, MARKER.fullmatch(call.func.id).groups())
    wanted = 1 + counted + has_context
    texts = [each.value for each in call.args[:wanted] if isinstance(each, ast.Constant)]
    if len(texts) < wanted:
        return None
    return texts.pop(0) if has_context else None, texts[0], texts[1] if counted else ""


def marked_messages():
    """Not by `makemessages`: whether its xgettext looks inside an f-string depends on the version."""
    found = {}
    for path, tree in [*python_files(), *templates()]:
        for context, text, plural in filter(None, map(marked_texts, marking_calls(tree))):
            entry = polib.POEntry(
                msgctxt=context,
                msgid=text,
                msgid_plural=plural,
                occurrences=[(path.relative_to(ROOT).as_posix(), "")],
                flags=["python-format"] if re.search(r"%[(sd%]", plural or text) else [],
            )
            found.setdefault(key(entry), entry)
    return [*found.values(), *engine_entries()]


def engine_entries():
    """The engine imports nothing of Django, so xgettext finds no marks there."""
    for message, path in all_messages().items():
        yield polib.POEntry(
            msgctxt=ENGINE_CONTEXT,
            msgid=message.template,
            msgid_plural=message.plural,
            occurrences=[(path, "")],
            flags=["python-brace-format"] if "{" in message.template else [],
        )


def read(path):
    return polib.pofile(str(path), wrapwidth=0)


def plural_forms(catalogue):
    return int(catalogue.metadata["Plural-Forms"].split(";")[0].removeprefix("nplurals="))


def update(path, messages):
    """A reworded message starts untranslated. Only its first file is named, which keeps the changes small."""
    catalogue = read(path)
    known = {key(entry): entry for entry in catalogue}
    catalogue.clear()
    for message in messages:
        forms = range(plural_forms(catalogue) if message.msgid_plural else 0)
        entry = known.get(key(message)) or polib.POEntry(
            msgctxt=message.msgctxt,
            msgid=message.msgid,
            msgid_plural=message.msgid_plural,
            msgstr_plural=dict.fromkeys(forms, ""),
        )
        entry.flags = ["fuzzy"] * entry.fuzzy + message.flags
        entry.occurrences = message.occurrences
        catalogue.append(entry)
    catalogue.save()
    catalogue.save_as_mofile(str(path.with_suffix(".mo")))
    return len(catalogue) - len(catalogue.translated_entries())


if __name__ == "__main__":
    messages = marked_messages()
    for path in CATALOGUES.values():
        print(f"{path.relative_to(ROOT)}: {update(path, messages)} of {len(messages)} left to translate")
