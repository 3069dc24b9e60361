"""Vehicles and names that are probably one thing written in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.features.health.selectors.scope import Scope
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry

MAX_ALIKE = 5  # more than this share a placeholder, such as the VIN "unknown"
SHORTEST_MISSPELT_WORD = 5  # "FL" is no misspelling of "FR"
_LOOK_ALIKES = str.maketrans("авеікмнорстух", "abeikmhopctyx")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_REASONS = {
    "writing": _("written alike"),
    "vin": _("the same VIN"),
    "plate": _("the same plate"),
    "words": _("the same words"),
    "typo": _("one letter apart"),
}
MatchKey = tuple[str, Hashable]  # a reason, and what two things must share for it


@dataclass(frozen=True)
class Mergeable:
    """Vehicles, or a list of names, of which two may be merged."""

    name: str
    model: Any
    used_in: Any = None  # the model and field whose rows show how much of the history a name has
    # Why two of them cannot be one, if there is a reason. Such a pair is neither proposed nor merged.
    objection: Callable[[Any, Any], str | None] = lambda first, second: None
    note: Any = ""  # what else a merge of two of them does


def must_agree_in(*fields: str) -> Callable[[Any, Any], str | None]:
    """An objection to two that differ in any of these."""

    def objection(first: Any, second: Any) -> str | None:
        differing = [name for name in fields if getattr(first, name) != getattr(second, name)]
        labels = ", ".join(str(first._meta.get_field(name).verbose_name) for name in differing)
        return _("They differ in: %(what)s. Make them agree first.") % {"what": labels} if differing else None

    return objection


MERGEABLE: Registry[Mergeable] = Registry("health")


def register_mergeable(mergeable: Mergeable, *, order: float) -> None:
    MERGEABLE.add(mergeable.name, mergeable, order=order)


@dataclass(frozen=True)
class Pair:
    kind: str
    first_id: int
    first: str
    second_id: int
    second: str
    reason: str

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.first_id}:{self.second_id}"


def duplicate_vehicles(scope: Scope) -> list[Pair]:
    """Codes one digit apart are neighbours in the fleet, so only their writing may differ."""
    vehicles = list(Vehicle.objects.values_list("pk", "code", "vin", "plate"))
    keyed = [(pk, code, _vehicle_match_keys(code, vin, plate)) for pk, code, vin, plate in vehicles]
    return [
        pair for pair in _pairs("vehicles", keyed) if scope.codes.keys() & {pair.first_id, pair.second_id}
    ]


def duplicate_names(scope: Scope) -> list[Pair]:
    found = []
    for kind, each in MERGEABLE.items() if scope.is_whole_fleet else ():
        if each.model is not Vehicle:
            named = each.model.objects.in_bulk()
            pairs = _pairs(kind, [(pk, own.name, _name_match_keys(own.name)) for pk, own in named.items()])
            found += [
                pair for pair in pairs if not each.objection(named[pair.first_id], named[pair.second_id])
            ]
    return found


def _pairs(kind: str, keyed: Iterable[tuple[int, str, Iterable[MatchKey]]]) -> list[Pair]:
    sharing = defaultdict(set)
    for pk, name, keys in keyed:
        for key in keys:
            if key[1]:
                sharing[key].add((pk, name))
    shared = [(list(_REASONS).index(key[0]), key[0], own) for key, own in sharing.items() if len(own) > 1]
    found: dict[str, Pair] = {}
    for _rank, reason, alike in sorted(shared, key=lambda each: each[0]):
        for first, second in combinations(sorted(alike), 2) if len(alike) <= MAX_ALIKE else ():
            pair = Pair(kind, *first, *second, str(_REASONS[reason]))
            found.setdefault(pair.key, pair)
    return list(found.values())


def _vehicle_match_keys(code: str, vin: str, plate: str) -> Iterator[MatchKey]:
    yield "writing", _normalized(code)
    # A file that names vehicles by plate or VIN gives them that as a code.
    for reason, text in (("vin", vin), ("plate", plate)):
        for each in (text, code):
            if len(each) >= 5 and re.search("[1-9]", each):
                yield reason, _normalized(each)


def _name_match_keys(name: str) -> Iterator[MatchKey]:
    yield "writing", _normalized(name)
    words = [word.removesuffix("s") if len(word) > 3 else word for word in _tokens(name)]
    numbers = tuple(filter(str.isdigit, words))
    yield "words", (*sorted(words), *numbers)
    yield "typo", tuple(words)
    # Two words are one typo apart if dropping a letter from either or both makes them equal.
    for at, word in enumerate(words):
        if len(word) >= SHORTEST_MISSPELT_WORD and not word.isdigit():
            for cut in range(len(word)):
                yield "typo", (*words[:at], word[:cut] + word[cut + 1 :], *words[at + 1 :])


def _normalized(text: str) -> str:
    """`Bus-007` and `BUS 7` are the same here, but `1-23` and `12-3` are not."""
    return "".join(f"{token}." if token.isdigit() else token for token in _tokens(text))


def _tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_LOOK_ALIKES)
    return [token.lstrip("0") or "0" for token in _TOKEN.findall(plain)]
