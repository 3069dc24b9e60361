"""Finds in a page's text what is not in its language."""

import gettext
import re
from collections import defaultdict

from tests.translations import CATALOGUES, read

LATIN_WORDS = re.compile(r"(?<![\w/.=<-])[A-Za-z][a-z]+(?: [a-z]{2,})+(?![\w/=-])")
COUNTED = re.compile(r"(?<![\d,.:/–−-])(\d+(?:\xa0\d{3})*)[ \xa0]([^\W\d]{4,})")


class Proofreader:
    def __init__(self, language, own_texts=()):
        """`own_texts` are patterns of what the fleet's people typed."""
        catalogue = read(CATALOGUES[language]).translated_entries()
        forms = [form for entry in catalogue for form in (*entry.msgstr_plural.values(), entry.msgstr)]
        self.kept = {words for form in forms for words in LATIN_WORDS.findall(form)}  # commands, formats
        self.english = {entry.msgid.lower() for entry in catalogue} - {form.lower() for form in forms}
        self.own = re.compile("|".join(own_texts) or "$^")
        with CATALOGUES[language].with_suffix(".mo").open("rb") as file:
            self.form_of = gettext.GNUTranslations(file).plural
        self.forms_of_word = defaultdict(set)
        for entry in catalogue:
            for index, form in entry.msgstr_plural.items():
                for word in re.findall(r"(?:%\(\w+\)[sd]|\{[^}]*\}) (\w+)", form):
                    self.forms_of_word[word].add(index)

    def faults(self, text):
        ours = self.own.sub("§", text)
        is_message = ours.lower() in self.english and re.search("[A-Za-z]", ours)
        if is_message or set(LATIN_WORDS.findall(ours)) - self.kept:
            yield f"English: {ours}"
        if re.search(r"%\(\w+\)|\{[a-z_]+\}", ours):
            yield f"unfilled: {ours}"
        for number, word in COUNTED.findall(ours):
            allowed = self.forms_of_word.get(word)
            if allowed and self.form_of(int(number.replace("\xa0", ""))) not in allowed:
                yield f"plural: {number} {word}"
