"""From text as it was typed to the vocabulary's words: shorthand, typos, run-together and cut-off words."""

import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from reliability_core.coding.lexicon import Kind, Words, lexicon
from reliability_core.coding.stems import is_cyrillic, stem

MAX_CHARACTERS = 400  # of a text; the rest of a long note is not read
_LONGEST_WORD = 30
_SHORTEST_FIELD = 20  # a shorter text was not cut off by a field's limit
_FREQUENT = 8  # the weight from which a word may claim a short typo

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"['’ʼ`]|<\w+>", ""),
        (r"\br ?(?:&|\+|and) ?r\b", " rnr "),
        (r"\bair/con", "air con"),
        (r"\b2[ -]?way", " two way"),
        (r"\b(?:12|24|48) ?v\b", " volt "),
        (r"[#№] ?(?=\d\d?\b)", " number "),
        (r"\b([a-z])[/.\\]([a-z])[/.\\]([a-z])\b", r"\1\2\3"),
        (r"\b([^\W\d])[/.\\]", r"\1 "),  # the halves of L/H and C/OUT are joined like any split word
        (r"\.(?!\s)|(?<![^\W\d]{5})\.", " "),  # the stop of an abbreviation ends no sentence
    )
]
_TOKEN = re.compile(r"([^\W\d_]+)(?=(\d)?)|(\d+)|([,;.&+/\n]|(?<= )-|-(?= )|:)")
_INITIAL = re.compile(r"(?<![/\w])([a-km-qs-z])/([a-z]{4,}?)s?\b")  # L/ and R/ are sides
_PUNCTUATION = {"/": "or", "&": "and", "+": "and", "-": "-", ":": "-"}
_MIXED_SCRIPT = re.compile("[а-ӿ][a-z]|[a-z][а-ӿ]")
_LATIN_LOOKALIKES = str.maketrans("aceiopxykmthb", "асеіорхукмтнв")
_NO_VOWELS = str.maketrans("", "", "aeiou")
_SHORT_PIECES = frozenset(
    {"lh", "rh", "us", "on", "in", "to", "no", "of", "at", "up", "out", "off", "the", "has"}
)
# Shorthand that begins or ends too many other words to be split off them.
_PREFIXES = frozenset(
    {"comp", "con", "supp", "sol", "dam", "rep", "rem", "inst", "prop", "uni", "ess", "def"}
)


class Word(NamedTuple):
    text: str
    guessed: bool = False


def normalise(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:MAX_CHARACTERS]).casefold()


def words_of(text: str) -> list[Word]:
    """The words of a normalised text, with numbers, and a comma for each break."""
    text = _INITIAL.sub(lambda found: _by_initial().get((found[1], found[2]), found[0]), text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    forms = lexicon().forms
    tokens: list[str] = []
    for letters, digit_follows, number, mark in _TOKEN.findall(text):
        if not letters:
            tokens.append(number or _PUNCTUATION.get(mark, ","))
        elif (
            digit_follows and len(letters) < 5 and letters != "no" and not (letters[2:] and letters in forms)
        ):
            continue  # of an id, such as EX204
        elif tokens and _is_split(tokens[-1], letters):
            tokens[-1] += letters
        else:
            tokens.append(letters)
    last = len(tokens) - 1
    resolved = [
        _resolve(token, index == last and len(text) >= _SHORTEST_FIELD) for index, token in enumerate(tokens)
    ]
    for index, token in enumerate(tokens):
        first = resolved[index][0]
        if (first.guessed or first.text not in forms) and token.isalpha() and len(token) > 2:
            before = resolved[index - 1][-1].text if index else ""
            after = resolved[index + 1][0].text if index < last else ""
            if word := _beside(token, before, 1) or _beside(token, after, -1):
                resolved[index] = (Word(word, guessed=True),)
    return [word for words in resolved for word in words]


@cache
def _by_initial() -> dict[tuple[str, str], str]:
    """The part that "g/line" or "c/weight" stands for, where all that it could be are of one system."""
    names: dict[tuple[str, str], str] = {}
    systems = defaultdict(set)
    for words, term in lexicon().phrases.items():
        if term.kind is Kind.THING and len(words) == 2 and not term.symptom:
            key = words[0][0], words[1]
            names.setdefault(key, " ".join(words))
            systems[key].add(term.system)
    return {
        key: name
        for key, name in names.items()
        if len(systems[key]) == 1 and "".join(key) not in lexicon().forms
    }


@cache
def _neighbours() -> dict[tuple[str, int, str], set[str]]:
    """The words that stand after (1) or before (-1) a word in the name of a part, by their first letter."""
    index = defaultdict(set)
    for words, term in lexicon().phrases.items():
        if term.kind is Kind.THING:
            for first, second in pairwise(words):
                index[first, 1, second[0]].add(second)
                index[second, -1, first[0]].add(first)
    return dict(index)


@lru_cache(maxsize=200_000)
def _beside(token: str, neighbour: str, side: int) -> str:
    """The word that makes a part's name with its neighbour: "waper motor" is no water motor."""
    from rapidfuzz.distance import OSA

    typed = _form(token)
    for word in sorted(
        _neighbours().get((neighbour, side, typed[0]), ()), key=lambda each: (len(each), each)
    ):
        is_short_form = word.startswith(typed) or _consonants(word) == typed
        if is_short_form or (len(word) > 3 and OSA.distance(typed, word) <= 1):
            return word
    return ""


def _consonants(word: str) -> str:
    return word[0] + word[1:].translate(_NO_VOWELS)


@cache
def _by_consonants() -> dict[str, Words]:
    forms = sorted((form for form in lexicon().forms if form.isascii()), key=_weight)
    return {_consonants(form): lexicon().forms[form] for form in forms if len(_consonants(form)) > 3}


def _is_split(first: str, second: str) -> bool:
    known = lexicon()
    whole = first + second
    if whole not in known.forms:
        return False
    if first not in known.forms or second not in known.forms or whole in known.shorthand:
        return True
    term = known.phrases.get(known.forms[whole])
    return term is not None and term.kind in (Kind.THING, Kind.VERB)


@lru_cache(maxsize=200_000)
def _resolve(token: str, is_last: bool) -> tuple[Word, ...]:
    if not token.isalpha() or len(token) > _LONGEST_WORD:
        return (Word(token),)
    if _MIXED_SCRIPT.search(token):
        token = token.translate(_LATIN_LOOKALIKES)
    if words := _known(token):
        return tuple(map(Word, words))
    pieces = _split(token)
    if pieces in lexicon().phrases:  # driveshaft
        return tuple(map(Word, pieces))
    words = (
        _completed(token, at_end=is_last)
        or _by_consonants().get(token)
        or _corrected(token, edits=1)
        or pieces
        or _corrected(token, edits=2)
        or _split_with_typo(token)
    )
    return tuple(Word(word, guessed=True) for word in words) or (Word(_form(token)),)


def _form(token: str) -> str:
    return stem(token) if is_cyrillic(token) else token


def _known(token: str) -> Words:
    return lexicon().forms.get(_form(token), ())


def _weight(form: str) -> int:
    known = lexicon()
    return known.weights[known.forms[form][0]]


@cache
def _by_first_letter() -> dict[str, list[str]]:
    """Forms that a typo may stand for. The first letter is seldom wrong, and it keeps the search short."""
    index = defaultdict(list)
    for form in sorted(lexicon().forms):
        if len(form) > 4 or (len(form) > 2 and form not in lexicon().shorthand):
            index[form[0]].append(form)
    return dict(index)


@cache
def _completions() -> dict[str, str]:
    forms = [form for group in _by_first_letter().values() for form in group]
    forms.sort(key=lambda form: (_weight(form), -len(form)))  # the likeliest comes last, and stays
    return {form[:end]: form for form in forms for end in range(3, len(form))}


def _completed(token: str, *, at_end: bool) -> Words:
    """A field's limit may cut any word at the end of a text; people shorten only the common ones."""
    form = _completions().get(_form(token))
    likely = form and (at_end or len(token) > 5 or (len(token) > 3 and _weight(form) > 3))
    return lexicon().forms[form] if form and likely else ()


def _corrected(token: str, *, edits: int) -> Words:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    typed = _form(token)
    if len(typed) < (3 if edits == 1 else 9):
        return ()
    forms = lexicon().forms
    near = process.extract(
        typed, _by_first_letter().get(typed[0], []), scorer=OSA.distance, score_cutoff=edits, limit=None
    )
    candidates = [form for form, _, _ in near]
    candidates += [form for form in (typed[1] + typed[0] + typed[2:],) if form in forms]
    if len(typed) > 5:  # the first letter wrong, lost or added
        candidates += [form for form in (typed[1:], *_by_tail().get(typed[1:], ())) if form in forms]
        candidates += _by_tail().get(typed, ())

    def likelihood(form: str) -> float:
        same_letters = set(form) == set(typed)  # swapped or doubled
        if len(typed) < 5 and not same_letters:
            dropped = len(form) > len(typed)
            if (len(typed) == 3 and not dropped) or (_weight(form) < (3 if dropped else _FREQUENT)):
                return 0
        return (1 + _weight(form)) * (6 if same_letters else 2 if len(form) > len(typed) else 1)

    best = max(candidates, key=likelihood, default="")
    return forms[best] if best and likelihood(best) else ()


@cache
def _by_tail() -> dict[str, list[str]]:
    index = defaultdict(list)
    for form in sorted(lexicon().forms):
        index[form[1:]].append(form)
    return dict(index)


def _piece(token: str) -> Words:
    long_enough = len(token) > (4 if is_cyrillic(token) else 2)
    if token in _PREFIXES or not (long_enough or token in _SHORT_PIECES):
        return ()
    words = _known(token)
    return words if words and (len(token) > 3 or token in _SHORT_PIECES or _weight(_form(token))) else ()


def _split(token: str, most_pieces: int = 4) -> Words:
    """Known words that were run together, in as few pieces as will do."""
    starts = [(words, token[cut:]) for cut in range(len(token) - 2, 1, -1) if (words := _piece(token[:cut]))]
    pairs = [first + second for first, rest in starts if (second := _piece(rest))]
    if pairs:
        return max(pairs, key=lambda words: min(lexicon().weights[word] for word in words))
    if most_pieces > 2 and len(token) > 8:
        for first, rest in starts:
            if others := _split(rest, most_pieces - 1):
                return first + others
    return ()


def _split_with_typo(token: str) -> Words:
    for cut in range(len(token) - 4, 3, -1):
        start, end = token[:cut], token[cut:]
        if (
            (first := _piece(start))
            and _weight(_form(start))
            and (second := _completed(end, at_end=False) or _corrected(end, edits=1))
        ):
            return first + second
        if (second := _piece(end)) and _weight(_form(end)) and (first := _corrected(start, edits=1)):
            return first + second
    return ()
