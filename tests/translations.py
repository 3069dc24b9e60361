"""`make translations`: finds the marked messages, merges them into each language's file, and compiles it."""

import subprocess
import tempfile
from pathlib import Path

import polib
from django.utils.translation.template import templatize

from fleet.platform.language.stored import ENGINE_CONTEXT
from tests.engine_messages import all_messages

ROOT = Path(__file__).parent.parent
CATALOGUES = {
    path.parts[-3]: path for path in sorted(ROOT.glob("fleet/locale/*/LC_MESSAGES/django.po"))
}  # by language
KEYWORDS = [
    *("gettext_noop", "gettext_lazy", "ngettext_lazy:1,2"),
    *("pgettext:1c,2", "pgettext_lazy:1c,2", "npgettext:1c,2,3", "npgettext_lazy:1c,2,3"),
]


def key(entry):
    return entry.msgctxt, entry.msgid, entry.msgid_plural


def marked_messages():
    """As `makemessages` finds them, but without writing into the checkout."""
    sources = {path: path.read_text() for name in ("api", "fleet") for path in ROOT.glob(f"{name}/**/*.py")}
    for path in ROOT.glob("templates/**/*"):
        if path.suffix in (".html", ".txt"):
            sources[path] = templatize(path.read_text())
    names = sorted(path.relative_to(ROOT).as_posix() for path in sources)
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            copy = Path(folder, name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(sources[ROOT / name])
        options = ["--language=Python", "--from-code=UTF-8", "--add-comments=Translators", "--output=-"]
        command = ["xgettext", *options, *(f"--keyword={each}" for each in KEYWORDS), *names]
        found = subprocess.run(command, cwd=folder, check=True, capture_output=True, encoding="utf-8")
    return [*polib.pofile(found.stdout), *engine_entries()]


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
        entry.comment, entry.occurrences = message.comment, [(message.occurrences[0][0], "")]
        catalogue.append(entry)
    catalogue.save()
    catalogue.save_as_mofile(str(path.with_suffix(".mo")))
    return len(catalogue) - len(catalogue.translated_entries())


if __name__ == "__main__":
    messages = marked_messages()
    for path in CATALOGUES.values():
        print(f"{path.relative_to(ROOT)}: {update(path, messages)} of {len(messages)} left to translate")
