"""A column of cells, held as its distinct texts: each is cleaned and parsed once, however often it occurs."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.files.text import clean, quoted

Rows = NDArray[Any]  # a mask over rows, or their indexes


def objects(values: Sequence[Any]) -> NDArray[np.object_]:
    return np.fromiter(values, dtype=object, count=len(values))


@dataclass(frozen=True)
class Column:
    texts: list[str]
    codes: NDArray[np.integer]  # for each row, its place in `texts`

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Column":
        # Not pandas: its table of strings ends a text at a NUL.
        places: dict[str, int] = {}
        codes = [places.setdefault(cell, len(places)) for cell in cells]
        return cls(list(places), np.array(codes, dtype=np.int32))

    @classmethod
    def constant(cls, text: str, rows: int) -> "Column":
        return cls([text] if rows else [], np.zeros(rows, dtype=np.int32))

    @classmethod
    def stacked(cls, parts: Sequence["Column"]) -> "Column":
        """The parts end to end, cleaned."""
        merged = cls.of([clean(text) for part in parts for text in part.texts])
        starts = np.cumsum([0] + [len(part.texts) for part in parts])
        codes = [merged.codes[start + part.codes] for start, part in zip(starts, parts, strict=False)]
        return cls(merged.texts, np.concatenate(codes) if codes else merged.codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def cells(self) -> NDArray[np.object_]:
        return objects(self.texts)[self.codes]

    def counts(self) -> list[int]:
        return np.bincount(self.codes, minlength=len(self.texts)).tolist()

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def changed(self, change: Callable[[str], str]) -> "Column":
        merged = Column.of([change(text) for text in self.texts])
        return Column(merged.texts, merged.codes[self.codes])

    def take(self, rows: Rows) -> "Column":
        """Only these rows. The texts of the others are dropped, so they have no say in the format."""
        codes, kept = pd.factorize(self.codes[rows])
        return Column([self.texts[code] for code in kept.tolist()], codes.astype(np.int32))

    def only(self, mask: NDArray[np.bool_]) -> "Column":
        """The other rows become empty, so they have no say in the format."""
        return Column([*self.texts, ""], np.where(mask, self.codes, len(self.texts))).take(
            np.arange(len(self))
        )

    def filled_down(self, rows: list[int]) -> "Column":
        """These rows take the text of the row above them."""
        sources = np.arange(len(self))
        sources[rows] = 0
        return self.take(np.maximum.accumulate(sources)) if rows else self

    def joined(self, other: "Column", join: Callable[[str, str], str]) -> "Column":
        width = max(len(other.texts), 1)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * width + other.codes)
        texts = [join(self.texts[pair // width], other.texts[pair % width]) for pair in pairs.tolist()]
        return Column(texts, codes.astype(np.int32))


class CellError(ValueError):
    """Why one text cannot be read."""


@dataclass
class Parsed:
    """What a column's distinct texts mean. An empty or faulty text has the value None."""

    values: list[Any] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was assumed, for the report
    date_order: str = ""  # if it was stated, or the texts show it
    decimal_mark: str = ""  # likewise

    @classmethod
    def by(cls, read: Callable[[Any], Any], texts: Sequence[Any]) -> "Parsed":
        parsed = cls()
        for place, text in enumerate(texts):
            try:
                parsed.values.append(read(text) if text else None)
            except CellError as error:
                parsed.values.append(None)
                parsed.faults[place] = str(error)
        return parsed


def notes_on_blanks(column: Column, header: str, blanks: Collection[str]) -> list[str]:
    """Tells of the first text, such as a dash, that stood for no value."""
    note = _("In %(column)s, %(text)s was read as an empty cell.")
    blank = next((text for text in column.texts if text.lower() in blanks), None)
    return [note % {"column": quoted(header), "text": quoted(blank)}] if blank else []
