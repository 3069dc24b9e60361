"""What the single words of a header say, for headers that the vocabulary does not list."""

import re
from functools import lru_cache
from typing import NamedTuple

from fleet.features.imports.columns import zones
from fleet.features.imports.files import vocabulary as known
from fleet.platform.models.money import MONEY_FIELDS


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_DATE_FORMAT = re.compile(
    r"\b(dd?|mm?|yy(yy)?)([-/. ]?(dd?|mm?|yy(yy)?)){2}\b|\bhh?:mm(:ss)?\b", re.IGNORECASE
)

WHEN = _set("date time datetime timestamp at on when data datum fecha дата час время")
BEGINNING = _set(
    """start started starting begin began beginning open opened opening report reported raised logged request
    requested received arrival arrived fail failed failure fault breakdown down occurred occurrence from
    initial початку начала"""
)
ENDING = _set(
    """end ended ending finish finished close closed closing complete completed completion done return
    returned restored resolved resolution fixed repaired release released back up final кінця окончания"""
)
EVENT = _set(
    """event incident service serviced maintenance repair work job order reading fuel fuelup fill fillup
    refuel transaction trip inspection performed"""
)
# A value of another record, a plan or a statistic.
OTHER = _set(
    """next last previous prev prior due planned scheduled sched target expected estimate estimated est budget
    future forecast predicted avg average mean max since interval limit warranty expiry expiration expires
    remaining cumulative ytd ltd lifetime life per"""
)
IDENTIFIER = _set("id no code tag ref identifier")
QUANTITY = _set("quantity units pcs кількість количество")
VOLUME = _set("litres liters litre liter ltr l gallons gal kwh volume літри літрів литры литров л")
PER_UNIT = _set("unit each ea ціна цена")
MONEY = _set(
    "cost amount total price charge charges spend spent expense subtotal paid value вартість стоимость"
)
PARTS = _set("parts part material materials spares запчастин запчастей")
LABOUR = _set("labour робіт работ")
OUTSIDE = _set("commercial outside outsourced sublet external contractor other misc")
TAX = _set("tax vat gst")
ORDER = _set("order wo ro job invoice workorder")
_PAPERWORK = _set(
    "updated modified edited added entered created posted paid payment purchase birth install installation"
)
_VEHICLE = _set(
    """vehicle unit asset equipment bus coach truck lorry car van machine trailer tractor bike forklift loader
    excavator rig locomotive aircraft"""
)
_OWNED = _VEHICLE | _set(
    "model make driver department depot location vendor supplier customer product status"
)
_MEASURES = _set("hours hrs hour time days km miles mileage odometer distance litres liters gallons count")
_OF_MONEY = (
    ORDER
    | TAX
    | frozenset(known.CURRENCY_WORDS)
    | _set("work grand net gross final actual billed extended repair service maintenance incl inc excl ex")
)
_TROUBLE = _set("failure fault defect problem issue breakdown repair")


class _Rule(NamedTuple):
    needs: tuple[frozenset[str], ...]  # a word of each
    never: frozenset[str] = frozenset()
    only: frozenset[str] | None = None  # the other words that it may have

    def holds(self, words: frozenset[str]) -> bool:
        if self.only is not None and words - self.only.union(*self.needs):
            return False
        return all(words & each for each in self.needs) and not words & self.never


_CODE = (
    _Rule((_VEHICLE,), only=IDENTIFIER | _set("fleet name nickname")),
    _Rule((_set("fleet plant stock tail"), IDENTIFIER), only=frozenset()),
)
_RULES = {
    "vehicle": _CODE,
    "code": _CODE,
    "plate": (_Rule((_set("plate registration license licence"),), only=_VEHICLE | _set("no reg tag")),),
    "vin": (_Rule((_set("vin"),)),),
    "model": (_Rule((_set("model"),), only=_VEHICLE | _set("make name description")),),
    "depot": (_Rule((_set("depot garage department branch"),), only=_set("name home assigned description")),),
    "commissioned_on": (
        _Rule(
            (_set("acquired acquisition purchase purchased commission commissioned delivery delivered"),),
            OTHER,
        ),
        _Rule((_set("in into entered"), _set("service")), OTHER),
    ),
    "retired_on": (
        _Rule(
            (_set("retired retire retirement disposal disposed sold sale decommissioned scrapped"),), OTHER
        ),
    ),
    "initial_odometer_km": (
        _Rule((_set("odometer mileage"), _set("start starting initial purchase acquisition delivery"))),
    ),
    "odometer_km": (
        _Rule((_set("odometer mileage"),), OTHER | _set("trip daily driven cost rate unit units date diff")),
        _Rule((_set("km kms miles meter"), _set("reading total current end start")), only=_VEHICLE),
    ),
    "engine_hours": (
        _Rule((_set("engine motor machine operating running run meter"), _set("hours hrs hour")), OTHER),
        _Rule((_set("smu smr hourmeter hobbs"),), OTHER),
    ),
    "reference": (
        _Rule(
            (
                ORDER | _TROUBLE | _set("maintenance service ticket incident case"),
                IDENTIFIER - {"code", "tag"},
            ),
            only=_set("work card request record unique"),
        ),
        _Rule((_set("record"), _set("id")), only=frozenset()),
    ),
    "cost": (
        _Rule(
            (_set("cost price expense spend spent вартість стоимость"),),
            OTHER
            | PARTS
            | LABOUR
            | OUTSIDE
            | PER_UNIT
            | _MEASURES
            | IDENTIFIER
            | QUANTITY
            | _set("rate center centre discount purchase downtime fuel type date"),
        ),
        # `Total delay` and `Oil amount` are no money.
        _Rule((MONEY - {"value"},), only=_OF_MONEY),
        _Rule((_set("line"), MONEY), OTHER),
    ),
    "amount": (_Rule((MONEY,), only=_OF_MONEY | _set("fuel transaction sale purchase customer")),),
    "labour_hours": (
        _Rule((_set("labour man technician mechanic"), _set("hours hrs time minutes")), OTHER | MONEY),
    ),
    "downtime_hours": (_Rule((_set("downtime"),), OTHER | MONEY | IDENTIFIER | WHEN | BEGINNING | ENDING),),
    "description": (
        _Rule((_set("description summary narrative complaint symptom symptoms details"),), _OWNED | PARTS),
        _Rule(
            (_TROUBLE | _set("work job task incident action"),),
            only=_set("performed taken reported title text"),
        ),
    ),
    "cause": (_Rule((_set("cause reason"),), only=_TROUBLE | _set("root for of description")),),
    "system": (_Rule((_set("system subsystem"),), only=_TROUBLE | _set("name description affected vmrs")),),
    "component": (_Rule((_set("component part"),), only=_set("name description failed")),),
    "kind": (
        _Rule((_set("maintenance service job work pm"), _set("type kind category")), only=_set("of order")),
    ),
}
_EXPENSE_KIND = _Rule(
    (_set("product category type grade паливо палива товар топливо топлива"),),
    only=_set("fuel expense cost name description вид"),
)
_RULES["reason"] = _RULES["cause"]


@lru_cache(maxsize=2000)
def plain_words(header: str) -> tuple[str, ...]:
    """Without what only says how the values are written: a zone or a date format."""
    return tuple(known.words(_DATE_FORMAT.sub(" ", zones.without_zone(header))))


def suggests(field: str, header: str) -> bool:
    words = frozenset(plain_words(header))
    return any(rule.holds(words) for rule in _RULES.get(field, ()))


def names_expense(header: str) -> bool:
    words = frozenset(plain_words(header))
    return _EXPENSE_KIND.holds(words)


def may_date_the_record(header: str) -> bool:
    """False for dates such as `Next due` or `Last updated`."""
    return not (OTHER | _PAPERWORK).intersection(plain_words(header))


def distance_unit(header: str) -> str:
    """`km` or `miles` if the header says which."""
    words = set(known.words(header))
    return "miles" if words & set(known.MILE_WORDS) else "km" if words & set(known.KM_WORDS) else ""


def is_in_thousands(header: str) -> bool:
    return not set(known.words(header)).isdisjoint(known.THOUSAND_WORDS)


def unit_size(field: str, header: str) -> float:
    """In hours, km or money, of a unit such as minutes or cents that the header names. Otherwise 1."""
    words = known.words(header)
    if field in MONEY_FIELDS and "per" not in words and not distance_unit(header):
        return 1000.0 if is_in_thousands(header) else 0.01 if set(words) & set(known.CENT_WORDS) else 1.0
    if field.endswith("_hours") and header.lower().endswith((" (s)", " [s]")):  # but not `Hour(s)`
        return known.HOURS_PER_UNIT["seconds"]
    if field.endswith("_hours"):
        return next((known.HOURS_PER_UNIT[word] for word in words if word in known.HOURS_PER_UNIT), 1.0)
    in_metres = len(words) > 1 and words[-1] in known.METRE_WORDS and not distance_unit(header)
    return 0.001 if field.endswith("_km") and in_metres else 1.0
