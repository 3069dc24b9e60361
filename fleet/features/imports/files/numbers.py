"""Numbers as people write them. The decimal mark is decided once for a column, never for a cell."""

import datetime as dt
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.features.imports.files.columns import CellError, Column, Parsed, notes_on_blanks
from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.text import quoted
from fleet.features.imports.files.vocabulary import BLANK_WORDS
from fleet.features.imports.files.workbooks import NumberCell

MARKS = ("point", "comma")
TERM_BREAK = "\0"  # no cleaned cell holds it
_CURRENCY = re.compile(
    r"(us|c|a|nz)?\$|[€£¥₴₽₸₹₺]|usd|eur|gbp|uah|rub|rur|pln|cad|aud|chf|czk|kzt|sek|nok|dkk|zł|kr|грн|руб|р"
)
# Other ways to write one currency. A dollar sign alone is whichever dollar the column names.
_CURRENCY_CODES = {
    written: code
    for code, others in {
        "usd": "us$",
        "cad": "c$",
        "aud": "a$",
        "eur": "€",
        "gbp": "£",
        "uah": "₴ грн",
        "rub": "₽ rur руб р",
        "pln": "zł",
        "kzt": "₸",
    }.items()
    for written in others.split()
}
_SHAPE = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^\d\s.,+-]{1,4}\.? |[^\d\s.,+-]{0,4})(?P<late_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)(?:[.,](?=$))?(?P<exponent>e[-+]?\d+)?"
    r" ?(?P<after>[^\d\s.,+-][^\d]*)?(?P<last_sign>-?)",
)
_WRITTEN = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([, '])\d{3}(\2\d{3})*)(\.\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([. '])\d{3}(\2\d{3})*)(,\d+)?"),
}
_BARE_DECIMAL = re.compile(r"\d{1,15}([.,])(\d\d?|\d{4,20})", re.ASCII)  # three digits might be thousands
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
# A spreadsheet takes 24 hours and more in the format h:mm for a date just after the start of its calendar.
_EARLY_DATE = re.compile(r"190[04]-\d\d-\d\d( \d\d:\d\d:\d\d)?", re.ASCII)


@dataclass(frozen=True)
class Quantity:
    """What may stand beside a column's numbers."""

    units: Mapping[str, float]  # a unit as written, and its size in the stored unit
    money: bool = False
    clock: bool = False  # 1:30 is an hour and a half


class _Number(NamedTuple):
    point: float | None  # the value if the decimal mark is a point; None if it cannot be
    comma: float | None
    unit: str = ""


def parse_numbers(
    column: Column,
    *,
    header: str,
    quantity: Quantity,
    scale: float = 1.0,
    stated_mark: str = "",
    mark_of_file: Callable[[], str] = lambda: "",
    delimiter: str = ",",
    constant: str = "",
) -> Parsed:
    """Floats in the stored unit. `scale` is the size of the unit of numbers that name none.

    `constant` is a text that was typed for the empty cells. Its mark, if it shows one, is its own.
    """

    def read(text: str) -> _Number | None:
        number = _read(text, quantity.clock)
        if number and text == constant and (own := _only_mark(number)):
            return _Number(getattr(number, own), getattr(number, own), number.unit)
        return number

    shapes = Parsed.by(read, column.texts)
    counts = column.counts()
    notes = []
    mark = sure_mark = stated_mark or _mark_shown(zip(shapes.values, counts, strict=True), header)
    if not mark and (example := _doubtful(column, shapes)):
        mark = mark_of_file() or _mark_by_delimiter(example, header, delimiter)
        number = shapes.values[column.texts.index(example)]
        note = _("In %(column)s, %(text)s was read as %(number).15g.")
        notes.append(
            note % {"column": quoted(header), "text": quoted(example), "number": getattr(number, mark)}
        )
    signs = _usual_currency(shapes.values, counts) if quantity.money else set()

    def value(pair: tuple[str, _Number]) -> float:
        text, number = pair
        amount = number.comma if mark == "comma" else number.point
        if amount is None:
            message = _("%(text)s does not have the decimal mark of the rest of its column.")
            raise CellError(message % {"text": quoted(text)})
        if not number.unit or number.unit in signs:
            return amount * scale
        if number.unit not in quantity.units:
            message = _("%(text)s is not a number in this column's unit.")
            raise CellError(message % {"text": quoted(text)})
        return amount * quantity.units[number.unit]

    pairs = [number and (text, number) for text, number in zip(column.texts, shapes.values, strict=True)]
    parsed = Parsed.by(value, pairs)
    parsed.faults |= shapes.faults
    parsed.decimal_mark = sure_mark
    parsed.notes = notes + notes_on_blanks(column, header, BLANK_WORDS)
    return parsed


def rough_numbers(texts: list[str]) -> Parsed:
    """Floats for judging a column. It asks nothing, and ignores units."""
    parsed = Parsed.by(lambda text: _read(text, True), texts)
    marks = Counter(_only_mark(number) for number in parsed.values if number)
    mark = "comma" if marks["comma"] > marks["point"] else "point"
    parsed.values = [number and getattr(number, mark) for number in parsed.values]
    return parsed


def parse_terms(
    column: Column, parse: Callable[[Column], Parsed], combine: Callable[[list[float]], float]
) -> Parsed:
    """The sums or products of cells that hold several columns' numbers, with TERM_BREAK between them."""
    terms = [text.split(TERM_BREAK) for text in column.texts]
    flat = Column.of([term for each in terms for term in each])
    read, codes = parse(flat), iter(flat.codes.tolist())
    sums = Parsed(notes=read.notes, decimal_mark=read.decimal_mark)
    for place, each in enumerate(terms):
        own = list(islice(codes, len(each)))
        amounts = [read.values[code] for code in own if read.values[code] is not None]
        if fault := next((read.faults[code] for code in own if code in read.faults), ""):
            sums.faults[place] = fault
        sums.values.append(round(combine(amounts), 9) if amounts and not fault else None)
    return sums


def is_sum_of(text: str, column: Column) -> bool:
    """Whether the text is the total of the column's numbers, with either decimal mark."""
    total = Parsed.by(lambda each: _read(each, True), [text]).values[0]
    if not total:
        return False
    numbers = Parsed.by(lambda each: _read(each, True), column.texts).values
    counted = [(number, count) for number, count in zip(numbers, column.counts(), strict=True) if number]
    return any(
        math.isclose(stated, sum((getattr(each, mark) or 0) * count for each, count in counted), abs_tol=0.01)
        for mark in MARKS
        if (stated := getattr(total, mark)) is not None
    )


def mark_of_columns(columns: Iterable[Column]) -> str:
    """The decimal mark that a file's columns of numbers agree on, if they show one."""
    marks = set()
    for column in columns:
        shapes = Parsed.by(lambda text: _read(text, False), column.texts[:2000])
        numbers = [number for number in shapes.values if number]
        if len(shapes.faults) <= len(numbers) / 10:
            marks |= {_only_mark(number) for number in numbers if not number.unit.isalpha()} - {""}
    return marks.pop() if len(marks) == 1 else ""


def _read(text: str, clock: bool) -> _Number | None:
    if isinstance(text, NumberCell) or (text.isascii() and text.isdigit()):
        amount = _finite(text, text)
        return _Number(amount, amount)
    if bare := _BARE_DECIMAL.fullmatch(text):
        amount = float(text.replace(",", "."))
        return _Number(amount, None) if bare[1] == "." else _Number(None, amount)
    plain = unicodedata.normalize("NFKC", text).lower()
    if plain in BLANK_WORDS:
        return None
    plain = plain.replace("−", "-").replace("–", "-").replace("’", "'").removeprefix("'")
    if clock and (duration := _DURATION.fullmatch(plain)):
        hours = int(duration[1]) + int(duration[2]) / 60 + int(duration[3] or 0) / 3600
        return _Number(hours, hours)
    if clock and _EARLY_DATE.fullmatch(plain):
        with suppress(ValueError):
            hours = _hours_since_day_zero(dt.datetime.fromisoformat(plain))
            return _Number(hours, hours)
    bracketed = plain.startswith("(") and plain.endswith(")")
    shape = _SHAPE.fullmatch(plain[1:-1].strip() if bracketed else plain) if len(plain) < 100 else None
    if shape and not (shape["before"] and shape["after"]):
        signs = shape["sign"].strip("+") + shape["late_sign"] + shape["last_sign"] + "-" * bracketed
        point, comma = (_amount(shape, mark, signs, text) for mark in MARKS)
        if point is not None or comma is not None:
            return _Number(point, comma, (shape["before"] or shape["after"] or "").strip(" ."))
    raise CellError(_("%(text)s is not a finite number.") % {"text": quoted(text)})


def _hours_since_day_zero(moment: dt.datetime) -> float:
    # The calendar of 1900 counts a 29 February that never was.
    zero = "1904-01-01" if moment.year == 1904 else "1899-12-31" if moment.month < 3 else "1899-12-30"
    return (moment - dt.datetime.fromisoformat(zero)) / dt.timedelta(hours=1)


def _amount(shape: re.Match[str], mark: str, signs: str, text: str) -> float | None:
    if len(signs) > 1 or not _WRITTEN[mark].fullmatch(shape["digits"]):
        return None
    whole, _mark, fraction = shape["digits"].partition("." if mark == "point" else ",")
    if shape["exponent"] and not whole.isdigit():
        return None
    return _finite(f"{signs}0{re.sub(r'[^0-9]', '', whole)}.{fraction}{shape['exponent'] or ''}", text)


def _finite(digits: str, text: str) -> float:
    if not math.isfinite(amount := float(digits)):
        raise CellError(_("%(text)s is not a finite number.") % {"text": quoted(text)})
    return amount


def _only_mark(number: _Number) -> str:
    return "point" if number.comma is None else "comma" if number.point is None else ""


def _mark_shown(numbers: Iterable[tuple[_Number | None, int]], header: str) -> str:
    """The mark of the cells that can be read in one way only. A few that disagree are typos."""
    votes = dict.fromkeys((*MARKS, ""), 0)
    for number, count in numbers:
        if number:
            votes[_only_mark(number)] += count
    fewer, more = sorted(MARKS, key=votes.__getitem__)
    if votes[fewer] > votes[more] / 2:
        message = _("The column %(column)s has both decimal points and decimal commas.")
        raise AmbiguityError(message % {"column": quoted(header)}, option="decimal", choices=MARKS)
    return more if votes[more] else ""


def _doubtful(column: Column, shapes: Parsed) -> str:
    pairs = zip(column.texts, shapes.values, strict=True)
    return next((text for text, number in pairs if number and number.point != number.comma), "")


def _mark_by_delimiter(example: str, header: str, delimiter: str) -> str:
    """Programs that write decimal commas do not also separate fields with commas."""
    if delimiter == "," or (delimiter != ";" and "," not in example):
        return "point"
    message = _("In the column %(column)s, %(text)s may have a decimal mark or a thousands separator.")
    raise AmbiguityError(
        message % {"column": quoted(header), "text": quoted(example)}, option="decimal", choices=MARKS
    )


def _usual_currency(numbers: list[_Number | None], counts: list[int]) -> set[str]:
    """Its signs and codes. Amounts are not converted, so a column has one currency."""
    votes: Counter[str] = Counter()
    for number, count in zip(numbers, counts, strict=True):
        if number and _CURRENCY.fullmatch(number.unit):
            votes[_CURRENCY_CODES.get(number.unit, number.unit)] += count
    dollars = votes.keys() & {"usd", "cad", "aud", "nz$"}
    codes = _CURRENCY_CODES | ({"$": min(dollars)} if len(dollars) == 1 else {})
    votes.update({codes.get("$", "$"): votes.pop("$", 0)})
    usual, count = votes.most_common(1)[0]
    return {usual, *(written for written, code in codes.items() if code == usual)} if count else set()
