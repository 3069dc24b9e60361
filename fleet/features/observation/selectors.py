"""The observed spans as people read them: days, and what each rests on."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.names import vehicle_codes
from fleet.results.observation.current import observed_spans
from fleet.results.observation.stays import spans_of_chosen
from fleet.results.selection import Selection
from reliability_core.observation.spans import Basis

START_WORDS = {Basis.GIVEN: _("Given"), Basis.LOG: _("Start of the log"), Basis.INFERRED: _("Presumed")}
END_WORDS = START_WORDS | {Basis.LOG: _("End of the log"), Basis.NOW: _("Still observed")}


@dataclass(frozen=True)
class LogSpan:
    first_day: date | None  # None without a job
    last_day: date | None  # None while it runs
    start_basis: Basis
    end_basis: Basis
    pace_too_low: bool


@dataclass(frozen=True)
class VehicleSpan:
    """One that was never observed has neither day."""

    vehicle_id: int
    vehicle: str
    first_day: date | None
    last_day: date | None  # None while it is observed
    start_basis: Basis
    end_basis: Basis
    age_known: bool

    @property
    def presumed(self) -> dict[str, date]:
        """The vehicle's fields that would say what is presumed. An entry as new keeps its age known."""
        dates = {}
        if self.first_day and self.start_basis is Basis.INFERRED:
            dates["commissioned_on" if self.age_known else "records_from"] = self.first_day
        if self.last_day and self.end_basis is Basis.INFERRED:
            dates["retired_on"] = self.last_day
        return dates


def log_span(selection: Selection) -> LogSpan:
    spans, fleet = observed_spans(selection), selection.fleet
    return LogSpan(
        _day(selection, spans.log_start),
        _day(selection, spans.log_end - 1),
        Basis.GIVEN if fleet.records_from else Basis.INFERRED,
        spans.log_end_basis,
        spans.pace_too_low,
    )


class VehicleSpans:
    """Of the chosen vehicles, the earliest to start and to end first. It builds only the slices asked for."""

    def __init__(self, selection: Selection, *, presumed_only: bool = False) -> None:
        rows = spans_of_chosen(selection)
        if presumed_only:
            inferred = (rows["start_basis"] == Basis.INFERRED) | (rows["end_basis"] == Basis.INFERRED)
            rows = rows.compress(inferred & (rows["start"] < rows["end"]))
        self.selection, self.rows = selection, rows.take(np.lexsort((rows["end"], rows["start"])))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[VehicleSpan]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[VehicleSpan]:
        rows = self.rows[part]
        codes = vehicle_codes(rows["vehicle"].tolist())
        return [self._span(row, codes[row["vehicle"]]) for row in rows if row["vehicle"] in codes]

    @property
    def version(self) -> str:
        """Changes with any of the spans."""
        days = self.rows[["vehicle", "start", "end"]].tolist()
        return hashlib.blake2b(repr(days).encode(), digest_size=8).hexdigest()

    def _span(self, row: Rows, code: str) -> VehicleSpan:
        seen = row["start"] < row["end"]
        return VehicleSpan(
            int(row["vehicle"]),
            code,
            _day(self.selection, float(row["start"])) if seen else None,
            _day(self.selection, float(row["end"]) - 1) if seen else None,
            Basis(int(row["start_basis"])),
            Basis(int(row["end_basis"])),
            bool(np.isfinite(row["age_origin"])),
        )


def _day(selection: Selection, time: float) -> date | None:
    return time_of(time, selection.fleet.zone).date() if np.isfinite(time) else None
