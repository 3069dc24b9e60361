"""What a column's values show about it, and the state of a guess that weighs them against its header."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleet.features.imports.columns.header_words import plain_words
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.columns import Column, Parsed
from fleet.features.imports.files.dates import is_clock_time, rough_dates
from fleet.features.imports.files.numbers import rough_numbers
from fleet.records.kinds import Type

NUMBER_TYPES = (Type.NUMBER, Type.KM)
TIME_TYPES = (Type.DAY, Type.LAST_DAY, Type.START, Type.END)
# How a header fits one of our columns; the lower, the better. The listed names lie between OWN and SUGGESTED.
OWN, SUGGESTED, VAGUE, BY_VALUES, MISFIT = 0, 1000, 2000, 3000, 4000
MOST = 0.8
_TRIED_TEXTS = 200
_BARE_CLOCK = re.compile(r"(\d[.-]|[01]\d[.-]?|2[0-3][.-]?)[0-5]\d")  # 8.30 or 0830
Floats = NDArray[np.float64]


@dataclass(eq=False)
class Profile:
    header: str
    column: Column
    date_order: Callable[[], str] = lambda: ""

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(plain_words(self.header))

    @cached_property
    def filled(self) -> NDArray[np.bool_]:
        return self.column.where(lambda text: text and text.lower() not in known.BLANK_WORDS)

    @cached_property
    def texts(self) -> list[str]:
        """Some of the distinct values."""
        return [text for text in self.column.texts if text and text.lower() not in known.BLANK_WORDS][
            :_TRIED_TEXTS
        ]

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.texts) / max(len(self.texts), 1)

    def _share_read(self, parsed: Parsed) -> float:
        return 1 - len(parsed.faults) / len(self.texts) if self.texts else 0.0

    @cached_property
    def date_share(self) -> float:
        return self._share_read(rough_dates(self.texts))

    @cached_property
    def number_share(self) -> float:
        return self._share_read(rough_numbers(self.texts))

    @cached_property
    def holds_written_dates(self) -> bool:
        """Not numbers that could be a spreadsheet's days."""
        is_written = re.compile(r"(19|20)\d{6}|.*\w[-/. ]+\w+[-/., ]+\w.*|\d{4}-\d\d").fullmatch
        return self.share(is_written) >= MOST and self.date_share >= MOST

    @cached_property
    def holds_clock_times(self) -> bool:
        filled = [text for text in self.texts if len(text) > 2]
        if self.words.intersection(known.CLOCK_WORDS) and all(map(_BARE_CLOCK.fullmatch, filled)):
            return bool(filled)
        return sum(map(is_clock_time, filled)) > len(filled) / 2

    @cached_property
    def holds_words(self) -> bool:
        return self.share(re.compile(r"[^\W\d_]{2}").search) >= 0.5 and not self.holds_written_dates

    @cached_property
    def mean_words(self) -> float:
        return sum(len(text.split()) for text in self.texts) / max(len(self.texts), 1)

    @cached_property
    def distinct(self) -> int:
        return len(np.unique(self.column.codes[self.filled]))

    @cached_property
    def numbers(self) -> Floats:
        """For each row; NaN where it has none."""
        return np.array(rough_numbers(self.column.texts).values, dtype=float)[self.column.codes]

    @cached_property
    def days(self) -> Floats:
        """Each row's date and time as a count of days; NaN where it has none."""
        moments = rough_dates(self.column.texts, self.date_order()).values
        starts = [each and each.start for each in moments]
        days = [at and at.toordinal() + at.hour / 24 + at.minute / 1440 for at in starts]
        return np.array(days, dtype=float)[self.column.codes]

    @cached_property
    def numbers_the_rows(self) -> bool:
        """1, 2, 3 and so on, or from 0."""
        cells = [text.removesuffix(".") for text in self.column.cells()]
        counts = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
        return len(cells) > 1 and cells in counts

    def equals(self, other: "Profile") -> bool:
        return bool((self.column.cells() == other.column.cells()).all())


def agree(first: Floats, second: Floats) -> bool:
    """Whether two amounts are the same, to their rounding, in most rows that have both."""
    both = ~np.isnan(first) & ~np.isnan(second) & (first != 0)
    return bool(both.any() and np.isclose(first[both], second[both], rtol=0.002, atol=0.011).mean() >= MOST)


@dataclass
class Guess:
    profiles: dict[str, Profile]
    fits: dict[str, dict[str, int]]  # for each of our open columns: the headers that fit, and how well
    stated: Mapping[str, Sequence[str]]
    taken: set[str]
    columns: dict[str, list[str]] = field(default_factory=dict)  # a header, a date and its time, or terms
    products: set[str] = field(default_factory=set)  # those whose terms are multiplied
    doubts: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the choices; an empty one is none
    notes: list[str] = field(default_factory=list)

    @property
    def free(self) -> list[Profile]:
        return [profile for header, profile in self.profiles.items() if header not in self.taken]

    def fit(self, name: str, profile: Profile) -> int:
        return self.fits.get(name, {}).get(profile.header, BY_VALUES)

    def candidates(self, name: str) -> list[Profile]:
        """The best first. An empty column comes after those with values, unless it has our own name."""
        fits = {} if name in self.columns else self.fits.get(name, {})
        return sorted(
            (each for each in self.free if each.header in fits),
            key=lambda each: (
                fits[each.header] >= MISFIT,
                fits[each.header] > OWN and not each.texts,
                fits[each.header],
            ),
        )

    def choose(self, name: str, *profiles: Profile) -> None:
        self.columns[name] = [profile.header for profile in profiles]
        self.taken.update(self.columns[name])

    def choose_first(self, name: str, candidates: Sequence[Profile]) -> None:
        """In doubt, if nothing but their order speaks for the first of several unlisted headers."""
        if not candidates:
            return
        best, fit = candidates[0], self.fit(name, candidates[0])
        self.choose(name, best)
        rivals = [each for each in candidates[1:] if self.fit(name, each) == fit and each.texts]
        if SUGGESTED <= fit < MISFIT and (rivals := [each for each in rivals if not each.equals(best)]):
            self.doubts[name] = tuple(each.header for each in (best, *rivals))

    def chosen(self, *names: str) -> Profile | None:
        """The column that was stated or guessed for the first of these that has one."""
        found = (self.columns.get(name) or self.stated.get(name) for name in names)
        return next((self.profiles[headers[0]] for headers in found if headers), None)

    def vehicle_of_rows(self, rows: int) -> NDArray[Any]:
        vehicle = self.chosen("vehicle")
        return vehicle.column.codes if vehicle else np.zeros(rows, dtype=np.int32)
