"""Which column holds the vehicles' codes, and which the jobs' references."""

import re
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.features.imports.columns import header_words, unit_columns
from fleet.features.imports.columns.profiles import MOST, OWN, SUGGESTED, VAGUE, Guess, Profile
from fleet.features.imports.files.text import quoted
from fleet.platform.text import fold

_LONGEST_JOB_DAYS = 31  # between the starts of its lines
_MOST_ROWS_APART = 0.1
_ORDER_WORDS = frozenset({"order", "workorder", "wo", "ro", "наряд", "наряду", "наряда"})
_HAS_DIGIT = re.compile(r"\d").search


def guess_vehicle(guess: Guess, name: str, stored_codes: Callable[[], Collection[str]]) -> None:
    """For `code` in a list of vehicles, or `vehicle` in any other file."""
    named = guess.candidates(name)
    candidates = [each for each in named if _may_hold_codes(each)] or named
    if len(candidates) != 1 or guess.fit(name, candidates[0]) != OWN:
        candidates = _among_stored(guess, name, candidates, set(map(fold, stored_codes()))) or candidates
    if not candidates:
        return
    best = candidates[0]
    for other in candidates[1:]:
        if _names_vehicles_better(guess, name, other, best):
            best = other
    guess.choose(name, best)
    if named and best is not named[0]:
        message = _("By their values, the vehicles are in %(column)s and not in %(other)s.")
        guess.notes.append(message % {"column": quoted(best.header), "other": quoted(named[0].header)})
    if name == "code" and best.header in guess.fits.get("plate", ()):
        guess.choose("plate", best)


def _may_hold_codes(profile: Profile) -> bool:
    is_fraction = re.compile(r"\d+[.,]\d*[1-9]\d*").fullmatch
    holds_units = profile.share(lambda text: unit_columns.unit_of(text) not in unit_columns.UNSTATED) == 1
    return not (profile.holds_written_dates or holds_units or profile.share(is_fraction) > 0.5)


def _among_stored(guess: Guess, name: str, candidates: list[Profile], stored: set[str]) -> list[Profile]:
    """The column that names the most stored vehicles, if one names many."""

    def share(profile: Profile) -> float:
        return profile.column.where(lambda text: text and fold(text) in stored).sum() / max(
            len(profile.column), 1
        )

    # Any column of small numbers may match numeric codes by chance.
    others = [
        each
        for each in (guess.free if stored and name == "vehicle" else ())
        if each.distinct > 1
        and each.share(lambda text: len(text) > 2 or not text.isdigit()) >= MOST
        and not (candidates and each.number_share >= MOST)
        and share(each) >= MOST
    ]
    if name == "code":  # a plate finds a stored vehicle, but must not become its second code
        candidates = [each for each in candidates if each.header not in guess.fits.get("plate", ())]
    sure = [each for each in candidates if not each.numbers_the_rows or each is candidates[0]]
    found = [each for each in sure if share(each) >= 0.5] or others
    return [next(each for each in found if share(each) >= MOST * max(map(share, found)))] if found else []


def _names_vehicles_better(guess: Guess, name: str, other: Profile, best: Profile) -> bool:
    if guess.fit(name, best) == OWN and best.share(_HAS_DIGIT) >= MOST:
        return False
    if other.numbers_the_rows or other.filled.sum() < MOST * best.filled.sum():
        return False
    is_vague = guess.fit(name, other) >= VAGUE
    tells_apart = other.distinct >= MOST * best.distinct
    if best.numbers_the_rows and tells_apart:  # `vehicle_id` may well be what the other files refer to
        return not is_vague or guess.fit(name, best) >= VAGUE
    if name == "code" and best.distinct < MOST * other.distinct:
        return True
    if is_vague:
        return False
    if best.share(_HAS_DIGIT) < 0.5 or "name" in best.words:  # a kind of vehicle, such as `Panel van`
        return other.distinct > best.distinct and _each_has_one(other, best)
    is_database_key = "id" in best.words and best.share(str.isdigit) == 1
    is_painted_on = bool(other.words & {"fleet", "unit", "tag"} and other.words & header_words.IDENTIFIER)
    return is_database_key and is_painted_on and tells_apart


def _each_has_one(fine: Profile, coarse: Profile) -> bool:
    return len(set(zip(fine.column.codes.tolist(), coarse.column.codes.tolist(), strict=True))) == len(
        fine.column.texts
    )


def guess_reference(guess: Guess, start: Profile | None, end: Profile | None) -> None:
    """A reference makes one job of its rows, so a number that is no job's own must not be taken."""
    for candidate in guess.candidates("reference"):
        if guess.fit("reference", candidate) == OWN:
            why = ""
        elif candidate.numbers_the_rows and candidate.distinct > 2 and not candidate.words & _ORDER_WORDS:
            why = _("%(column)s only numbers the rows, so it was not used as the reference.")
        elif start and _spans_jobs(guess, candidate, start, end):
            why = _("%(column)s was not used as the reference: rows far apart in time share its numbers.")
        elif guess.fit("reference", candidate) >= SUGGESTED and _is_shared_by_vehicles(guess, candidate):
            why = _("%(column)s was not used as the reference: several vehicles share its numbers.")
        else:
            why = ""
        if not why:
            guess.choose("reference", candidate)
            return
        guess.notes.append(why % {"column": quoted(candidate.header)})
        guess.taken.add(candidate.header)


def names_an_order(header: str) -> bool:
    return not (_ORDER_WORDS | {"reference", "job", "ticket"}).isdisjoint(header_words.plain_words(header))


def _is_shared_by_vehicles(guess: Guess, reference: Profile) -> bool:
    """As the codes of faults or of kinds of service are."""
    vehicles = pd.Series(guess.vehicle_of_rows(len(reference.column))[reference.filled])
    shared = vehicles.groupby(reference.column.codes[reference.filled]).transform("nunique") > 1
    return bool(shared.sum() > _MOST_ROWS_APART * len(shared))


def _spans_jobs(guess: Guess, reference: Profile, start: Profile, end: Profile | None) -> bool:
    rows = pd.DataFrame(
        {
            "vehicle": guess.vehicle_of_rows(len(start.column)),
            "reference": reference.column.codes,
            "start": start.days,
            "end": end.days if end else np.nan,
        }
    )[reference.filled]
    is_order = bool(reference.words & _ORDER_WORDS)
    groups = rows.groupby(["vehicle", "reference"])
    last_start = groups["start"].transform("max")
    days_apart = last_start - groups["start"].transform("min")
    days_closed = last_start - groups["end"].transform("min")  # before another line began
    is_apart = (days_apart > _LONGEST_JOB_DAYS) | (days_closed > (7 if is_order else 1))
    if not is_order:  # a project has many vehicles, each on several days
        is_apart |= (days_apart >= 1) & (rows.groupby("reference")["vehicle"].transform("nunique") > 1)
    return bool(is_apart.sum() > _MOST_ROWS_APART * len(rows))
