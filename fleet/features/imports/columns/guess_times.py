"""Which columns hold a record's start and end, and their times of day."""

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.imports.columns import header_words
from fleet.features.imports.columns.profiles import BY_VALUES, MISFIT, MOST, OWN, SUGGESTED, Guess, Profile
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.text import quoted

_IN_OR_OUT = frozenset({"in", "out"})


def fit_by_words(profile: Profile, *, is_end: bool) -> int | None:
    """How well a column of dates under an unlisted header fits a start or an end."""
    words = profile.words
    is_dated = profile.holds_written_dates or (
        bool(words & header_words.WHEN) and (profile.date_share >= MOST or not profile.texts)
    )
    if not is_dated or not header_words.may_date_the_record(profile.header):
        return None
    ends = bool(words & header_words.ENDING or words >= {"in", "service"}) and not words & {"fuel", "fill"}
    if is_end:
        return SUGGESTED if ends else SUGGESTED + 1 if "out" in words else None
    if ends or ("out" in words and not words & {"service", "order"}):
        return None
    if words & (header_words.BEGINNING | _IN_OR_OUT):
        return SUGGESTED
    return SUGGESTED + 1 if words & header_words.EVENT or words <= header_words.WHEN else BY_VALUES


def guess_start_and_end(guess: Guess, start: str, end: str) -> None:
    """`end` is empty for a kind that has none."""
    starts = guess.candidates(start)
    ends = [each for each in guess.candidates(end) if each.texts and guess.fit(end, each) < MISFIT]
    if len(starts) > 1 and ends == starts[:1] and _share_before(starts[1], starts[0]) >= MOST:
        starts = starts[1:]  # `Repair date` is the end, beside `Reported`
    if start in guess.fits and not any(each.texts and guess.fit(start, each) < MISFIT for each in starts):
        # A log that only says when the work was done.
        dated = [each for each in guess.free if fit_by_words(each, is_end=True) and each.texts]
        starts = [each for each in ends or dated if guess.fit(end, each) != OWN][:1] or starts
    guess.choose_first(start, starts)
    first, ends = guess.chosen(start), guess.candidates(end)
    if not first:
        return
    if ends and start in guess.columns and _are_swapped(first, ends[0]):
        guess.choose(start, ends[0])
        guess.choose(end, first)
        message = _("By their dates, %(start)s is the start and %(end)s the end.")
        guess.notes.append(message % {"start": quoted(ends[0].header), "end": quoted(first.header)})
        return
    sound = [each for each in ends if guess.fit(end, each) == OWN or _share_before(each, first) <= 0.5]
    guess.choose_first(end, sound or [each for each in ends if guess.fit(end, each) < SUGGESTED])


def _are_swapped(start: Profile, end: Profile) -> bool:
    """`In` and `Out` may be of the workshop or of service."""
    return bool(start.words & _IN_OR_OUT and end.words & _IN_OR_OUT) and _share_before(end, start) >= MOST


def _share_before(first: Profile, second: Profile) -> float:
    """Among the rows in which they differ."""
    gaps = second.days - first.days
    dated_alone = (first.days % 1 == 0) | (second.days % 1 == 0)
    gaps[dated_alone & (np.floor(first.days) == np.floor(second.days))] = 0
    gaps = gaps[~np.isnan(gaps) & (gaps != 0)]
    return float((gaps > 0).mean()) if len(gaps) else 0.0


def add_clocks(guess: Guess, start: str, end: str, clock_fits: dict[str, list[str]]) -> None:
    """Joins columns of times of day to the dates that they belong to."""

    def clock_for(name: str, date: Profile | None) -> Profile | None:
        """`Start time` goes with `Start date`, else with any start; a bare `Time` goes with the start."""
        clocks = [each for each in guess.free if each.holds_clock_times]
        subject = date.words.difference(known.DATE_WORDS) if date else None
        alike = [each for each in clocks if subject and each.words.difference(known.CLOCK_WORDS) == subject]
        return next(iter(alike or [each for each in clocks if each.header in clock_fits[name]]), None)

    for name in (each for each in (start, end) if each in guess.columns):
        date = guess.profiles[guess.columns[name][0]]
        has_times = any(":" in text and not _at_zero(text) for text in date.texts)
        if not has_times and (clock := clock_for(name, date)):
            guess.choose(name, date, clock)
    # One date with two times of day, as in a log of jobs that are done within the day.
    one_date = len(guess.columns.get(start, ())) == 2 and end in guess.fits and end not in guess.columns
    if one_date and (clock := clock_for(end, None)):
        guess.choose(end, guess.profiles[guess.columns[start][0]], clock)


def _at_zero(text: str) -> bool:
    return text.upper().endswith(("00:00:00", " 00:00", " 0:00", "12:00:00 AM", "00:00:00.000"))
