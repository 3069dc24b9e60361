"""Inflection: Ukrainian and Russian words are cut to a stem, English ones are given their other forms."""

import re

# One alphabet for both languages, since logs mix them and are typed on either keyboard.
_FOLD = str.maketrans("іїыйєэёґ", "ииииееег", "ьъ")
_DOUBLED = re.compile(r"(.)\1+")
_ENDING = re.compile(r"(?<=...)(?:[ое]го|[ое]му|[иая]ми|[иая]х|[иоеая]м|[оеи]в|[аеиоуюя]+)$")
_LOOKS_LIKE_ENDING = re.compile(r"(?<=...)(?:[иоеая]м|[оеи]в)$")  # кузов and кузова must meet
_FLEETING_VOWEL = re.compile(r"(?<=..)[оеи](?=[кцн]$)")  # бачок, бачка; ремінь, ременя


def is_cyrillic(word: str) -> bool:
    return "а" <= word[0] <= "ӿ"


def fold(word: str) -> str:
    folded = word.translate(_FOLD) or word
    return _DOUBLED.sub(r"\1", folded) if len(folded) > 3 else folded


def stem(word: str) -> str:
    return _FLEETING_VOWEL.sub("", _LOOKS_LIKE_ENDING.sub("", _ENDING.sub("", fold(word))))


def plural(word: str) -> str:
    if word.endswith(("s", "x", "ch", "sh")):
        return word + "es"
    return word[:-1] + "ies" if re.search("[^aeiou]y$", word) else word + "s"


def verb_forms(word: str) -> list[str]:
    """The word and its regular forms. A form that English lacks does no harm."""
    if len(word) < 3:
        return [word]
    root = word.removesuffix("e")
    forms = [word, plural(word), root + "ed", root + "ing"]
    if re.search("[^aeiou]y$", word):
        forms.append(word[:-1] + "ied")
    if re.search("[^aeiou][aeiou][bdglmnpt]$", word):
        forms += [word + word[-1] + "ed", word + word[-1] + "ing"]
    return forms
