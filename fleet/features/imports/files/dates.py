"""Dates and times as people write them. Day or month first is decided once for a column."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.imports.files.columns import CellError, Column, Parsed, notes_on_blanks
from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.text import quoted

ORDERS = ("dmy", "mdy")
Span = Literal["instant", "day", "month"]

_MONTH_NAMES = (
    "january січень січня январь января",
    "february лютий лютого февраль февраля",
    "march березень березня март марта",
    "april квітень квітня апрель апреля",
    "may травень травня май мая",
    "june червень червня июнь июня",
    "july липень липня июль июля",
    "august серпень серпня август августа",
    "september вересень вересня сентябрь сентября",
    "october жовтень жовтня октябрь октября",
    "november листопад листопада ноябрь ноября",
    "december грудень грудня декабрь декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d(:[0-5]\d){1,2})?)?", re.ASCII)
_CLOCK = re.compile(
    r"(?:^|[ ,]+|(?<=\d)t)(?:at |[ов] )?(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt)? ?(?P<offset>[-+]\d{1,2}(?::?[0-5]\d)?)?$"
)
_FILLER = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b|\bof |(?<=\d) ?(р|г|року|года)\.?$"
)
_DAY_MONTH_YEAR = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\b")
# The commonest form after ISO. Its two halves repeat, so each is read once.
_USUAL = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (\d\d?:\d\d(?::\d\d)?(?: [AP]M)?)", re.ASCII)
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?")
_SERIAL_ZERO = dt.datetime.combine(dt.date(1899, 12, 30), dt.time.min)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?", re.ASCII)  # seconds or milliseconds, from 2001 to 2033
# Only after a whole date can `8.30` or `8-30` be a time of day.
_DOTTED_CLOCK = re.compile(r"^(\d{1,4}([-/.])\w{1,3}\2\d{1,4},? \d\d?)[.-](\d\d)(?:[.-](\d\d))?\b")
_SHORT_YEAR = re.compile(r"\d\d?([-/. ])\w{1,9}\1\d\d\b(?!:)")
_ORDER_IN_HEADER = {"dmy": re.compile(r"\bdd?\W?mm?\W?yy"), "mdy": re.compile(r"\bmm?\W?dd?\W?yy")}
# What databases and spreadsheets write for a date that is not set, besides the years from 2999.
_UNSET_DAYS = frozenset({(1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1)})
YEARS_AHEAD = 20  # a two-digit year that would lie further ahead is of the last century
_NO_VALUE = frozenset({"-", "–", "—", "null", "0000-00-00", "0000-00-00 00:00:00"})


class Moment(NamedTuple):
    """A time, with an offset only if the cell has one; or the first 00:00 of a whole day or month."""

    start: dt.datetime
    span: Span


class _Style(NamedTuple):
    """What a column's cells leave unsaid."""

    order: str
    last_year: int  # that two digits can mean
    serials: bool = False


def parse_dates(
    column: Column,
    *,
    header: str,
    stated_order: str = "",
    order_of_file: Callable[[], str] = lambda: "",
    optional: bool = False,
    years_ahead: int = YEARS_AHEAD,
) -> Parsed:
    """Moments. Forms that can be read in one way only, such as ISO dates and times, may be mixed."""
    notes = []
    order = sure_order = stated_order or _order_shown(column.texts, header)
    if not order and (example := _doubtful(column.texts)):
        order = _order_named(header) or order_of_file() or _order_by_custom(example, header)
        note = _("In %(column)s, %(text)s was read day first.")
        if order == "mdy":
            note = _("In %(column)s, %(text)s was read month first.")
        notes.append(note % {"column": quoted(header), "text": quoted(example)})
    # Among mostly written dates a bare number is a mistake, not a spreadsheet's count of days.
    filled = [text for text in column.texts if text]
    serials = sum(map(_is_serial, filled)) > len(filled) / 2
    if serials:
        note = _("The numbers in %(column)s were read as spreadsheet dates.")
        notes.append(note % {"column": quoted(header)})
    style, unset = _Style(order or "dmy", timezone.now().year + years_ahead, serials), set()

    def read(text: str) -> Moment | None:
        moment = _read(text, style)
        if moment and optional and _is_unset(moment.start):
            unset.add(text.lower())
            return None
        if moment and not 1900 <= moment.start.year <= 2200:
            raise CellError(_("%(text)s is not in the years 1900 to 2200.") % {"text": quoted(text)})
        return moment

    parsed = Parsed.by(read, column.texts)
    parsed.date_order = sure_order
    if serials:
        _find_midnights(column.texts, parsed)
    parsed.notes = notes + _note_on_short_years(column, header, parsed)
    parsed.notes += notes_on_blanks(column, header, _NO_VALUE) + notes_on_blanks(column, header, unset)
    return parsed


def rough_dates(texts: list[str], order: str = "") -> Parsed:
    """Moments for judging a column. It asks nothing: a doubtful order is taken as given, else day first."""
    order = next(iter(_examples_by_order(texts)), order or "dmy")
    style = _Style(order, timezone.now().year + YEARS_AHEAD, serials=True)
    parsed = Parsed.by(lambda text: _read(text, style), texts)
    parsed.values = [None if each and _is_unset(each.start) else each for each in parsed.values]
    return parsed


def _is_unset(day: dt.date) -> bool:
    return day.year >= 2999 or (day.year, day.month, day.day) in _UNSET_DAYS


def _order_named(header: str) -> str:
    return next((order for order, form in _ORDER_IN_HEADER.items() if form.search(header.lower())), "")


def order_of_columns(columns: Iterable[Column]) -> str:
    """The order that a file's columns of dates agree on, if they show one."""
    orders: set[str] = set()
    for column in columns:
        filled = [text for text in column.texts[:20] if text]
        if sum(bool(_DAY_MONTH_YEAR.match(text)) for text in filled) > len(filled) / 2:
            orders |= set(_examples_by_order(column.texts))
    return orders.pop() if len(orders) == 1 else ""


def is_clock_time(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text.lower()))


def join_date_and_time(date: str, time: str) -> str:
    """One text from a date column and a time column, each of which may carry a dummy for the other."""
    if not date or not time:
        return date or time
    date = re.sub(r"[ T](00?:00(:00(\.0+)?)?|12:00(:00)? ?AM)$", "", date, flags=re.IGNORECASE)
    time = re.sub(r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]", "", time)
    if re.fullmatch(r"0[.,]\d+", time):  # a spreadsheet's share of a day
        minutes, seconds = divmod(round(float(time.replace(",", ".")) * 86400), 60)
        time = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    elif digits := re.fullmatch(r"(\d\d?)[.-]?(\d\d)(?:[.-]?(\d\d))?", time):
        time = ":".join(filter(None, digits.groups()))
    return f"{date} {time}"


def _is_serial(text: str) -> bool:
    return text[:5].isdigit() and bool(_SERIAL.fullmatch(text.partition(" ")[0]))


def _find_midnights(texts: list[str], parsed: Parsed) -> None:
    """Where most counts of days have a time of day, a whole count is 00:00 and not all of its day."""
    places = [place for place, text in enumerate(texts) if _is_serial(text) and parsed.values[place]]
    if sum(parsed.values[place].span == "instant" for place in places) > len(places) / 2:
        for place in places:
            parsed.values[place] = Moment(parsed.values[place].start, "instant")


def _note_on_short_years(column: Column, header: str, parsed: Parsed) -> list[str]:
    """Nothing in `25-03-14` shows its century, or that the year comes last."""
    pairs = zip(column.texts[:2000], parsed.values, strict=False)
    short = [(moment.start.date(), text) for text, moment in pairs if moment and _SHORT_YEAR.match(text)]
    if not short:
        return []
    day, text = next((each for each in short if each[0].year < 2000), short[0])
    note = _("In %(column)s, %(text)s was read as %(date)s.")
    return [note % {"column": quoted(header), "text": quoted(text), "date": day}]


def _numeric_dates(texts: Iterable[str]) -> Iterable[tuple[str, int, int]]:
    seen = set()  # a long file has few days and many times
    for text in texts:
        if text[:4].isdigit() or (day := text[:10] if text[:1].isdigit() else text) in seen:
            continue
        seen.add(day)
        if match := _DAY_MONTH_YEAR.match(_FILLER.sub("", text.lower())):
            yield text, int(match[1]), int(match[3])


def _examples_by_order(texts: Iterable[str]) -> dict[str, str]:
    examples: dict[str, str] = {}
    for text, first, second in _numeric_dates(texts):
        if 1 <= min(first, second) <= 12 < max(first, second) <= 31:
            examples.setdefault("dmy" if first > second else "mdy", text)
    return examples


def _order_shown(texts: list[str], header: str) -> str:
    examples = _examples_by_order(texts)
    if len(examples) > 1:
        message = _("The column %(column)s has dates both day first, %(dmy)s, and month first, %(mdy)s.")
        shown = {order: quoted(text) for order, text in examples.items()}
        raise AmbiguityError(
            message % {"column": quoted(header), **shown}, option="date_order", choices=ORDERS
        )
    return next(iter(examples), "")


def _doubtful(texts: list[str]) -> str:
    dates = _numeric_dates(texts)
    return next((text for text, a, b in dates if a != b and 1 <= a <= 12 and 1 <= b <= 12), "")


def _order_by_custom(example: str, header: str) -> str:
    if re.match(r"\d\d?\.\d\d?\.\d{4}", example):  # wherever dates are written with points, the day leads
        return "dmy"
    message = _("In the column %(column)s, dates such as %(text)s may be day first or month first.")
    raise AmbiguityError(
        message % {"column": quoted(header), "text": quoted(example)}, option="date_order", choices=ORDERS
    )


def _read(text: str, style: _Style) -> Moment | None:
    if text.lower() in _NO_VALUE:
        return None
    try:
        if _ISO.fullmatch(text) and text[11:13] != "24":
            moment = Moment(dt.datetime.fromisoformat(text), "day" if len(text) == 10 else "instant")
        elif usual := _USUAL.fullmatch(text):
            moment = Moment(_read_day(usual[1], style) + _read_time_of_day(usual[2]), "instant")
        elif _UNIX_TIME.fullmatch(text):
            moment = Moment(dt.datetime.fromtimestamp(float(f"{text[:10]}.{text[10:]}"), dt.UTC), "instant")
        else:
            moment = _read_written(" ".join(unicodedata.normalize("NFKC", text).lower().split()), style)
    except (ValueError, KeyError, OverflowError):
        raise CellError(_("%(text)s is not a readable date.") % {"text": quoted(text)}) from None
    return moment


@lru_cache(maxsize=20_000)
def _read_day(text: str, style: _Style) -> dt.datetime:
    return _read_date(text, style).start


@lru_cache(maxsize=90_000)
def _read_time_of_day(text: str) -> dt.timedelta:
    if not (clock := _CLOCK.fullmatch(text.lower())):
        raise ValueError(text)
    return _at_clock(_SERIAL_ZERO, clock) - _SERIAL_ZERO


def _read_written(text: str, style: _Style) -> Moment:
    if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(z|[-+]\d{4})?", text):
        text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
    text = _DOTTED_CLOCK.sub(lambda found: f"{found[1]}:{found[3]}:{found[4] or '00'}", text)
    clock = _CLOCK.search(text)
    written = text[: clock.start()] if clock else text
    if style.serials and _is_serial(written):
        days = float(written.replace(",", "."))
        date = Moment(
            _SERIAL_ZERO + dt.timedelta(seconds=round(days * 86400)), "instant" if days % 1 else "day"
        )
    else:
        date = _read_date(_FILLER.sub("", written), style)
    if not clock:
        return date
    if date.span != "day":
        raise ValueError(text)
    return Moment(_at_clock(date.start, clock), "instant")


def _read_date(text: str, style: _Style) -> Moment:
    if re.fullmatch(r"\d{8}(\.0)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    if re.search(r"[^\w\s,./-]|_", text):
        raise ValueError(text)
    parts = re.findall(r"\d+|[^\W\d]+", text)
    numbers = [part for part in parts if part.isdigit()]
    names = [part for part in parts if not part.isdigit()]
    if len(parts) not in (2, 3) or len(names) > 1:
        raise ValueError(text)
    year = numbers.pop(0 if len(numbers[0]) == 4 else -1)
    if names:
        numbers.insert(0, str(_MONTHS[names[0]]))
    elif len(parts[0]) != 4 and len(parts) == 3:
        if not _DAY_MONTH_YEAR.match(text):
            raise ValueError(text)
        if style.order == "dmy":
            numbers.reverse()
    if len(year) == 2 and len(parts) == 3:
        year = str(style.last_year - (style.last_year - int(year)) % 100)
    if len(year) != 4:
        raise ValueError(text)
    day = dt.date(int(year), int(numbers[0]), int(numbers[1]) if len(parts) == 3 else 1)
    return Moment(dt.datetime.combine(day, dt.time.min), "day" if len(parts) == 3 else "month")


def _at_clock(day: dt.datetime, clock: re.Match[str]) -> dt.datetime:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if hour > 12:
            raise ValueError(clock[0])
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    if (hour, minute, second) == (24, 0, 0):
        day, hour = day + dt.timedelta(days=1), 0
    microsecond = int((clock["fraction"] or "").ljust(6, "0")[:6])
    time = day.replace(hour=hour, minute=minute, second=second, microsecond=microsecond)
    if offset := clock["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        shift = dt.timedelta(hours=int(hours), minutes=int(minutes))
        return time.replace(tzinfo=dt.timezone(-shift if offset[0] == "-" else shift))
    return time.replace(tzinfo=dt.UTC) if clock["zone"] else time
