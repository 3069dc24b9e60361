"""Which of a file's columns is which of ours."""

from collections.abc import Collection, Iterable, Sequence

from fleet.importing import vocabulary as known
from fleet.importing.columns import Column
from fleet.importing.dates import is_clock_time
from fleet.importing.tables import Table

_TIME_FIELDS = ("time", "occurred_at", "started_at", "restored_at", "finished_at")
_UNIT_WORDS = frozenset(known.KM_WORDS + known.MILE_WORDS + known.CURRENCY_WORDS + known.HOUR_WORDS[:3])
_LINKING_WORDS = frozenset({"in", "в", "у"})


def in_miles(field: str) -> str:
    return field.removesuffix("_km") + "_miles" if field.endswith("_km") else field


def in_km(field: str) -> str:
    return field.removesuffix("_miles") + "_km" if field.endswith("_miles") else field


def distance_unit(header: str) -> str:
    """`km` or `miles` if the header says which."""
    words = set(known.words(header))
    return "miles" if words & set(known.MILE_WORDS) else "km" if words & set(known.KM_WORDS) else ""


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
    clocks = [header for header in free if _holds_clock_times(table.columns[header])]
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
    timed = [] if own_names_only else [field for field in _TIME_FIELDS if field in guessed]
    for field in timed:
        clock = _clock_of(guessed[field][0], [each for each in clocks if each in free], field == timed[0])
        if clock and not any(
            ":" in text for text in table.columns[guessed[field][0]].texts[:50] if not _at_zero(text)
        ):
            guessed[field].append(clock)
            free.remove(clock)
    return guessed


def _at_zero(text: str) -> bool:
    return text.upper().endswith(("00:00:00", " 00:00", " 0:00", "12:00:00 AM"))


def _holds_clock_times(column: Column) -> bool:
    filled = [text for text in column.texts[:50] if text]
    return sum(map(is_clock_time, filled)) > len(filled) / 2


def _clock_of(date_header: str, clocks: list[str], is_start: bool) -> str | None:
    """`Start time` goes with `Start date`, and a bare `Time` with the date on which a record starts."""
    subject = [word for word in known.words(date_header) if word not in known.DATE_WORDS]
    for wanted in (subject, []) if is_start else (subject,):
        for header in clocks:
            if [word for word in known.words(header) if word not in known.CLOCK_WORDS] == wanted:
                return header
    return None
