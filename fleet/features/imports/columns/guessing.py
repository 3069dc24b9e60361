"""Which of a file's columns is which of ours."""

import re
from collections.abc import Collection, Iterable, Sequence

from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.dates import is_clock_time
from fleet.features.imports.files.tables import Table

_STARTS, _ENDS = ("time", "occurred_at", "started_at"), ("restored_at", "finished_at")
_TIME_FIELDS = _STARTS + _ENDS
_UNIT_WORDS = frozenset(known.KM_WORDS + known.MILE_WORDS + known.CURRENCY_WORDS + known.HOUR_WORDS[:3])
_LINKING_WORDS = frozenset({"in", "в", "у", *known.THOUSAND_WORDS})
_BARE_CLOCK = re.compile(
    r"(\d[.-]|[01]\d[.-]?|2[0-3][.-]?)[0-5]\d"
)  # 8.30 or 0830, under a header that says so
_COST_TERMS = ("parts_cost", "labour_cost")


def in_miles(field: str) -> str:
    return field.removesuffix("_km") + "_miles" if field.endswith("_km") else field


def in_km(field: str) -> str:
    return field.removesuffix("_miles") + "_km" if field.endswith("_miles") else field


def distance_unit(header: str) -> str:
    """`km` or `miles` if the header says which."""
    words = set(known.words(header))
    return "miles" if words & set(known.MILE_WORDS) else "km" if words & set(known.KM_WORDS) else ""


def is_in_thousands(header: str) -> bool:
    return not set(known.words(header)).isdisjoint(known.THOUSAND_WORDS)


def rank(field: str, header: str) -> int | None:
    """How well a header fits one of our columns: 0 for its own name, None for not at all."""
    words = known.words(header)
    if words in (field.split("_"), in_miles(field).split("_")):
        return 0
    if distance_unit(header) and not field.endswith("_km"):
        return None
    ranks = known.RANKS.get(field.removesuffix("_km"), {})
    if (exact := ranks.get(" ".join(words))) is not None:
        return exact
    if field in _TIME_FIELDS and words and words[-1] in known.DATE_WORDS:  # `Out of service, date`
        return ranks.get(" ".join(words[:-1]))
    if _UNIT_WORDS.isdisjoint(words):
        return None
    bare = " ".join(word for word in words if word not in _UNIT_WORDS and word not in _LINKING_WORDS)
    if not bare and field == "odometer_km" and distance_unit(header):
        return len(ranks) + 1
    return 1 if bare == field.replace("_", " ") else ranks.get(bare)


def is_known_header(header: str, fields: Iterable[str]) -> bool:
    return any(rank(field, header) is not None for field in fields)


def guess_columns(
    table: Table, fields: Sequence[str], *, taken: Collection[str] = (), own_names_only: bool = False
) -> dict[str, list[str]]:
    """For each of our columns that seems to be there, its header, or those of its date and its time."""
    free = [header for header in table.columns if header not in taken]
    clocks = [header for header in free if _holds_clock_times(header, table.columns[header])]
    fits = sorted(
        (fit, order, place, field, header)
        for order, field in enumerate(fields)
        for place, header in enumerate(free)
        if (fit := rank(field, header)) is not None
        and not (own_names_only and fit)
        and not (field in _TIME_FIELDS and header in clocks)
    )
    guessed: dict[str, list[str]] = {}
    for *_order, field, header in fits:
        if field not in guessed and header in free:
            guessed[field] = [header]
            free.remove(header)
    if own_names_only:
        return guessed
    _add_clocks(table, fields, guessed, [header for header in clocks if header in free])
    terms = [next((each for each in free if rank(term, each) is not None), "") for term in _COST_TERMS]
    if "cost" in fields and any(terms):
        guessed.setdefault("cost", list(filter(None, terms)))
    return guessed


def _add_clocks(
    table: Table, fields: Sequence[str], guessed: dict[str, list[str]], clocks: list[str]
) -> None:
    """Joins columns of times of day to the dates that they belong to."""
    for field in (each for each in _TIME_FIELDS if each in guessed):
        date_header = guessed[field][0]
        if any(":" in text for text in table.columns[date_header].texts[:50] if not _at_zero(text)):
            continue
        if clock := _clock_of(field, date_header, clocks):
            guessed[field].append(clock)
            clocks.remove(clock)
    # One date with two times of day, as in a log of jobs that are done within the day.
    start = next((guessed[field] for field in _STARTS if len(guessed.get(field, ())) == 2), None)
    for field in (each for each in _ENDS if each in fields and each not in guessed):
        if start and (clock := _clock_of(field, None, clocks)):
            guessed[field] = [start[0], clock]


def _at_zero(text: str) -> bool:
    return text.upper().endswith(("00:00:00", " 00:00", " 0:00", "12:00:00 AM"))


def _holds_clock_times(header: str, column: Column) -> bool:
    filled = [text for text in column.texts[:50] if len(text) > 2]  # not the column's number
    if set(known.words(header)) & set(known.CLOCK_WORDS) and all(map(_BARE_CLOCK.fullmatch, filled)):
        return bool(filled)
    return sum(map(is_clock_time, filled)) > len(filled) / 2


def _clock_of(field: str, date_header: str | None, clocks: list[str]) -> str | None:
    """`Start time` goes with `Start date`, else with any start; a bare `Time` goes with the start."""
    subject = [word for word in known.words(date_header or "") if word not in known.DATE_WORDS]
    for header in clocks if subject else ():
        if [word for word in known.words(header) if word not in known.CLOCK_WORDS] == subject:
            return header
    return next((header for header in clocks if rank(field, header) is not None), None)
