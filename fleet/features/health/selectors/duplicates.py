"""Vehicles and names that are probably one thing written in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.features.health.selectors.scope import Scope
from fleet.features.jobs.models import MaintenanceKind, System
from fleet.features.parts.models import Component, Position
from fleet.platform.models.names import VehicleModel
from fleet.platform.models.vehicles import Vehicle

MERGEABLE: dict[str, Any] = {
    "vehicles": Vehicle,
    "systems": System,
    "components": Component,
    "models": VehicleModel,
    "maintenance_kinds": MaintenanceKind,
    "positions": Position,
}
MOST_ALIKE = 5  # more than this share a placeholder, such as the VIN "unknown"
SHORTEST_MISSPELT_WORD = 5  # "FL" is no slip for "FR"
_LOOK_ALIKES = str.maketrans("авеікмнорстух", "abeikmhopctyx")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_REASONS = {
    "writing": _("written alike"),
    "vin": _("the same VIN"),
    "plate": _("the same plate"),
    "words": _("the same words"),
    "slip": _("one letter apart"),
}
Mark = tuple[str, Hashable]  # a reason, and what two things must share for it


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
    marked = [(pk, code, _vehicle_marks(code, vin, plate)) for pk, code, vin, plate in vehicles]
    return [
        pair for pair in _pairs("vehicles", marked) if scope.codes.keys() & {pair.first_id, pair.second_id}
    ]


def duplicate_names(scope: Scope) -> list[Pair]:
    found = []
    for kind, model in MERGEABLE.items() if scope.is_whole_fleet else ():
        if model is not Vehicle:
            names = model.objects.values_list("pk", "name")
            found += _pairs(kind, [(pk, name, _name_marks(name)) for pk, name in names])
    return found


def _pairs(kind: str, marked: Iterable[tuple[int, str, Iterable[Mark]]]) -> list[Pair]:
    sharing = defaultdict(set)
    for pk, name, marks in marked:
        for mark in marks:
            if mark[1]:
                sharing[mark].add((pk, name))
    shared = [(list(_REASONS).index(mark[0]), mark[0], own) for mark, own in sharing.items() if len(own) > 1]
    found: dict[str, Pair] = {}
    for _rank, reason, alike in sorted(shared, key=lambda each: each[0]):
        for first, second in combinations(sorted(alike), 2) if len(alike) <= MOST_ALIKE else ():
            pair = Pair(kind, *first, *second, str(_REASONS[reason]))
            found.setdefault(pair.key, pair)
    return list(found.values())


def _vehicle_marks(code: str, vin: str, plate: str) -> Iterator[Mark]:
    yield "writing", _writing(code)
    # A file that names vehicles by plate or VIN gives them that as a code.
    for reason, text in (("vin", vin), ("plate", plate)):
        for each in (text, code):
            if len(each) >= 5 and re.search("[1-9]", each):
                yield reason, _writing(each)


def _name_marks(name: str) -> Iterator[Mark]:
    yield "writing", _writing(name)
    words = [word.removesuffix("s") if len(word) > 3 else word for word in _tokens(name)]
    numbers = tuple(filter(str.isdigit, words))
    yield "words", (*sorted(words), *numbers)
    yield "slip", tuple(words)
    # Two words are one slip apart if dropping a letter from either or both makes them equal.
    for at, word in enumerate(words):
        if len(word) >= SHORTEST_MISSPELT_WORD and not word.isdigit():
            for cut in range(len(word)):
                yield "slip", (*words[:at], word[:cut] + word[cut + 1 :], *words[at + 1 :])


def _writing(text: str) -> str:
    """`Bus-007` and `BUS 7` are the same here, but `1-23` and `12-3` are not."""
    return "".join(f"{token}." if token.isdigit() else token for token in _tokens(text))


def _tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text).casefold().translate(_LOOK_ALIKES)
    return [token.lstrip("0") or "0" for token in _TOKEN.findall(plain)]
