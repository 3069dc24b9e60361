"""Which of a file's columns is which of ours, by their headers and their values."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache

from fleet.features.imports.columns import guess_amounts, guess_keys, guess_times, header_words
from fleet.features.imports.columns.header_words import distance_unit, plain_words
from fleet.features.imports.columns.profiles import (
    MISFIT,
    MOST,
    NUMBER_TYPES,
    OWN,
    SUGGESTED,
    TIME_TYPES,
    VAGUE,
    Guess,
    Profile,
)
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.dates import order_of_columns
from fleet.features.imports.files.tables import Table
from fleet.records import kinds
from fleet.records.kinds import Type

_STARTS, _ENDS = ("time", "occurred_at", "started_at", "reported_at", "date"), ("restored_at", "finished_at")
_METERS = ("odometer_km", "engine_hours")
_UNIT_WORDS = frozenset(known.KM_WORDS + known.MILE_WORDS + known.CURRENCY_WORDS + known.HOUR_WORDS[:3])
_LINKING_WORDS = frozenset({"in", "в", "у", *known.THOUSAND_WORDS})
_NEVER_CODES = ("description", "cause", "reason", "system", "component", "kind", "depot")
_CLASS_WORDS = frozenset({"category", "group", "area"})
_WORDS_OF_A_SENTENCE = 4


def in_miles(field: str) -> str:
    return field.removesuffix("_km") + "_miles" if field.endswith("_km") else field


def in_km(field: str) -> str:
    return field.removesuffix("_miles") + "_km" if field.endswith("_miles") else field


@lru_cache(maxsize=20_000)
def rank(field: str, header: str) -> int | None:
    """How well a header fits one of our columns: 0 for its own name, None for not at all."""
    if known.words(header) in (field.split("_"), in_miles(field).split("_")):
        return OWN
    if distance_unit(header) and not field.endswith("_km"):
        return None
    words = plain_words(header)
    units = _UNIT_WORDS.union(known.HOURS_PER_UNIT if field.endswith("_hours") else ())
    spellings = [words]
    if field in _STARTS + _ENDS and words and words[-1] in known.DATE_WORDS:  # `Out of service, date`
        spellings.append(words[:-1])
    if not units.isdisjoint(words):
        spellings.append(tuple(word for word in words if word not in units and word not in _LINKING_WORDS))
    keys, stem = ["".join(each) for each in spellings], field.removesuffix("_km")
    listed = known.RANKS.get(stem, {}) | {field.replace("_", ""): 1}
    if found := next(filter(None, map(listed.get, keys)), None):
        return found
    if vague := next(filter(None, map(known.VAGUE_RANKS.get(stem, {}).get, keys)), None):
        return VAGUE + vague
    if header_words.suggests(field, header):
        return SUGGESTED + ("name" in words)
    return VAGUE if field == "odometer_km" and distance_unit(header) and not keys[-1] else None


def is_known_header(header: str, fields: Iterable[str]) -> bool:
    """Words that only suggest a column of text do not count: titles and values have them too."""
    words = plain_words(header)
    for field in fields:
        fit = rank(field, header)
        if fit is not None and not (SUGGESTED <= fit < VAGUE and (field in _NEVER_CODES or len(words) > 4)):
            return True
        if field in _STARTS and 0 < len(words) <= 3 and header_words.WHEN.intersection(words) - {"at", "on"}:
            return True
    return False


def guess_columns(
    table: Table,
    columns: Mapping[str, kinds.Column],
    *,
    stated: Mapping[str, Sequence[str]] | None = None,
    taken: Collection[str] = (),
    own_names_only: bool = False,
    stored_codes: Callable[[], Collection[str]] = tuple,
    date_order: str = "",
) -> Guess:
    """Guesses those of our columns that are not `stated`. The table holds only rows of data."""
    order = cache(lambda: date_order or order_of_columns(table.columns.values()))
    profiles = {header: Profile(header, column, order) for header, column in table.columns.items()}
    guess = Guess(
        profiles, {name: {} for name in columns if name not in (stated or {})}, stated or {}, set(taken)
    )
    for profile in guess.free:
        for name, fit in _fits(profile, [columns[name] for name in guess.fits], own_names_only).items():
            guess.fits[name][profile.header] = fit
    if not own_names_only:
        _guess_by_values(guess, columns, stored_codes)
    rest = [(guess.fit(name, each), name, each) for name in guess.fits for each in guess.candidates(name)]
    for _fit, name, profile in sorted(rest, key=lambda each: (each[0] > OWN and not each[2].texts, each[0])):
        if name not in guess.columns and profile.header not in guess.taken:
            guess.choose(name, profile)
    if not own_names_only:
        _guess_system(guess)
        _guess_description(guess)
    return guess


def _fits(profile: Profile, columns: list[kinds.Column], own_names_only: bool) -> dict[str, int]:
    """Our columns that one of theirs may be."""
    fits = {}
    for column in columns:
        fit = rank(column.name, profile.header)
        is_time = column.name in _STARTS + _ENDS
        if (own_names_only and fit != OWN) or (is_time and profile.holds_clock_times):
            continue
        if is_time and (fit is None or fit >= VAGUE) and not profile.words & {"month", "day"}:
            fit = fit or guess_times.fit_by_words(profile, is_end=column.name in _ENDS)
        if fit is None:
            continue
        is_dated = profile.holds_written_dates or profile.words & header_words.WHEN
        if column.type in TIME_TYPES and SUGGESTED <= fit < VAGUE and not is_dated:
            continue  # a `Purchase price` would pass for a spreadsheet's count of days
        if fit == OWN or not profile.texts or _values_fit(profile, column, strictly=fit >= SUGGESTED):
            fits[column.name] = fit
        elif fit < SUGGESTED:  # if nothing else fits, reading it tells the person what is wrong
            fits[column.name] = MISFIT + fit
    # A header that surely names one column is not taken for another, but a plate may serve as the code.
    best = min(fits.values(), default=MISFIT)
    limit = OWN if best == OWN else SUGGESTED - 1 if best < SUGGESTED else 2 * MISFIT
    return {name: fit for name, fit in fits.items() if fit <= limit or (name == "code" and "plate" in fits)}


def _values_fit(profile: Profile, column: kinds.Column, *, strictly: bool) -> bool:
    least = MOST if strictly else 0.1
    if column.type in TIME_TYPES:
        return profile.date_share >= least
    if column.type in NUMBER_TYPES:
        return profile.number_share >= least
    if column.name in _NEVER_CODES and strictly:
        return profile.holds_words or column.name == "kind"
    return not (strictly and profile.holds_written_dates and profile.number_share < MOST)


def _guess_by_values(
    guess: Guess, columns: Mapping[str, kinds.Column], stored_codes: Callable[[], Collection[str]]
) -> None:
    """The columns on which figures rest, in an order that lets each be judged by those before it."""
    start, end = (next((name for name in names if name in columns), "") for names in (_STARTS, _ENDS))
    for name in guess.fits.keys() & {"vehicle", "code"}:
        guess_keys.guess_vehicle(guess, name, stored_codes)
    if start:
        guess_times.guess_start_and_end(guess, start, end)
    if start and columns[start].type is Type.START:
        guess_times.add_clocks(guess, start, end, {name: _clocks(guess, name) for name in (start, end)})
    guess_keys.guess_reference(guess, guess.chosen(start), guess.chosen(end))
    only_meters = start == "time" and not any(
        each.required for each in columns.values() if each.type in NUMBER_TYPES
    )
    for name in reversed(_METERS):
        is_needed = only_meters and name == "odometer_km" and not guess.chosen("engine_hours")
        guess_amounts.guess_meter(guess, name, guess.chosen(start), is_needed=is_needed)
    if "cost" in guess.fits:
        guess_amounts.guess_cost(guess)
    if "amount" in guess.fits:
        guess_amounts.guess_expense(guess)
    for name in ("vehicle", "code", start, end, "reference", *_METERS, "cost", "amount"):
        guess.fits.pop(name, None)


def _clocks(guess: Guess, name: str) -> list[str]:
    """The headers that may give a start or an end its time of day."""
    ending = header_words.ENDING
    wanted, unwanted = (ending, header_words.OTHER)
    if name in _STARTS:
        wanted, unwanted = header_words.BEGINNING | header_words.EVENT, ending | header_words.OTHER
    return [
        each.header
        for each in guess.free
        if rank(name, each.header) is not None
        # `Repair time` and `Down time` are how long it took.
        or (each.words & wanted - {"repair", "down", "work", "service", "job"} and not each.words & unwanted)
    ]


def _guess_system(guess: Guess) -> None:
    """A `Category` may be of anything, and is the system if it holds the names of systems."""
    for each in guess.free if "system" in guess.fits and "system" not in guess.columns else ():
        named = each.share(lambda text: known.SYSTEM_WORDS.intersection(known.words(text)))
        if each.words & _CLASS_WORDS and named >= 0.5 and each.mean_words < _WORDS_OF_A_SENTENCE:
            guess.choose("system", each)
            return


def _guess_description(guess: Guess) -> None:
    """Under any header, a column of sentences that are not tied to the vehicle is the description."""
    if "description" not in guess.fits or "description" in guess.columns:
        return
    vehicle = guess.chosen("vehicle")
    texts = [
        each
        for each in guess.free
        if each.holds_words
        and each.mean_words >= _WORDS_OF_A_SENTENCE
        and each.distinct > (vehicle.distinct if vehicle else 1)
    ]
    if texts:
        guess.choose("description", max(texts, key=lambda each: each.mean_words))
