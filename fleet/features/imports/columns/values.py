"""Turns the mapped cells into typed values, and checks them by the rules of the models' fields."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from functools import cache, partial
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns import job_status, job_totals, zones
from fleet.features.imports.columns.header_words import distance_unit, is_in_thousands, unit_size
from fleet.features.imports.columns.mapping import (
    Source,
    cells_of,
    is_our_export,
    our_name,
    translated,
)
from fleet.features.imports.columns.profiles import NUMBER_TYPES, TIME_TYPES
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, RowLog, RowStatus
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.columns import CellError, Column, Parsed, Rows, notes_on_blanks, objects
from fleet.features.imports.files.dates import YEARS_AHEAD, Moment, order_of_columns, parse_dates
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.numbers import Quantity, mark_of_columns, parse_numbers, parse_terms
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import quoted
from fleet.features.imports.recipes import SHOP_LOG, Recipe
from fleet.platform import times
from fleet.platform.models.money import MONEY_FIELDS
from fleet.platform.spreadsheets import unescape_cell
from fleet.platform.text import fold
from fleet.platform.units import KM_PER_MILE
from fleet.records import kinds
from fleet.records.kinds import DURATION, KINDS, Type
from fleet.records.lookup import name_field
from fleet.records.rows import end_after

DATE_ONLY = "date_only"
_DISTANCE = Quantity(dict.fromkeys(known.KM_WORDS, 1.0) | dict.fromkeys(known.MILE_WORDS, KM_PER_MILE))
_HOURS = Quantity(dict.fromkeys(known.HOUR_WORDS, 1.0), clock=True)
_MONEY = Quantity({}, money=True)
_PLAIN = Quantity({})
_ROUNDED_NUMBER = re.compile(r"\d[.,]\d+E\+\d+")
_MOST_THOUSAND_KM = 5000  # a column that is mostly above this holds plain km, whatever its header says
_YEARS_AHEAD_OF_A_BEGINNING = 2  # a vehicle commissioned in `46` is old, not on order
_KEPT_AS_TEXT = re.compile(r'="([\w-]+)"')  # how programs stop a spreadsheet from reading 007 as 7


@dataclass
class Values:
    """A column's distinct values, None for an empty or faulty cell, and for each row its place in them."""

    distinct: NDArray[np.object_]
    codes: NDArray[np.integer]

    def __getitem__(self, row: int) -> Any:
        return self.distinct[self.codes[row]]

    def at(self, rows: Rows) -> list[Any]:
        return self.distinct[self.codes[rows]].tolist()

    def filled(self) -> NDArray[np.bool_]:
        return np.array([value is not None for value in self.distinct], dtype=bool)[self.codes]

    def changed(self, change: Callable[[Any], Any]) -> "Values":
        return Values(objects([None if each is None else change(each) for each in self.distinct]), self.codes)

    def split(self, ways: NDArray[Any], changes: list[Callable[[Any], Any]]) -> "Values":
        """Each row's value, changed in the way that `ways` picks for that row."""
        distinct = np.concatenate([self.changed(change).distinct for change in changes])
        return Values(distinct, self.codes + ways.astype(np.int32) * len(self.distinct))

    def ranks(self) -> NDArray[np.integer]:
        """For each row, its value's place in sorted order; -1 for none."""
        order = {value: at for at, value in enumerate(sorted(set(self.distinct.tolist()) - {None}))}
        return np.array([order.get(value, -1) for value in self.distinct], dtype=np.int32)[self.codes]


Typed = dict[str, Values]  # by model field


def date_flag(field: str) -> str:
    """The key under which `Typed` says which of a field's times came as a date alone."""
    return f"{field} {DATE_ONLY}"


class ValueReader:
    def __init__(self, table: Table, recipe: Recipe, row_log: RowLog, zone: tzinfo) -> None:
        self.table, self.recipe, self.row_log, self.zone = table, recipe, row_log, zone
        self.wanted = row_log.having(RowStatus.PENDING)
        self.kind = KINDS["failures" if recipe.kind == SHOP_LOG else recipe.kind]
        self.order_of_file = cache(
            lambda: order_of_columns(table.columns.values()) or recipe.earlier_date_order
        )
        self.date_orders: set[str] = set()  # that were stated, or that a column showed
        self.mark_of_file = cache(lambda: mark_of_columns(table.columns.values()) or recipe.earlier_decimal)
        self.decimal_marks: set[str] = set()
        self.sources: list[Source] = []  # those that were used
        self.typed: Typed = {}
        self._starts: dict[str, Values] = {}  # as moments, by the header of their date

    def read(self, sources: list[Source]) -> Typed:
        names = {source.name for source in sources}
        for name in self.recipe.translations:
            if our_name(name, self.recipe.kind) not in names:
                message = _("%(name)s has translations, but no column. Name it with --map %(name)s=COLUMN.")
                raise FileRefusedError(message % {"name": name})
        if self.kind.name == "readings":
            self._skip_rows_without_a_meter(sources)
        used = {header for source in sources for header in source.headers}
        if self.kind.in_shop_log:
            cancelled = job_status.rows_with_status(self.table, job_status.CANCELLED, used)
            self.row_log.filter_out(cancelled, _("Cancelled work orders were left out."))
            self.wanted &= ~cancelled
        for source in sources:
            for note in source.notes:
                self.row_log.note(note)
            self._read(source)
        if DURATION.name in self.typed:
            self._end_by_duration()
        if "finished_at" in self.typed and "downtime_known" in self.kind.column.keys() - self.typed.keys():
            self._close_without_an_end(job_status.rows_with_status(self.table, job_status.CLOSED, used))
        return self.typed

    def _close_without_an_end(self, closed: NDArray[np.bool_]) -> None:
        """An empty end would otherwise keep the vehicle in repair until today."""
        if (unknown := closed & self.wanted & ~self.typed["finished_at"].filled()).any():
            self.typed["downtime_known"] = Values(objects([None, False]), unknown.astype(np.int8))
            message = _("Closed work orders without an end count as events and take no time.")
            self.row_log.note(message, np.flatnonzero(unknown).tolist())

    def _end_by_duration(self) -> None:
        """Where a row has no end. With no end column, empty hours are unknown rather than still running."""
        starts, hours, ends = (
            self.typed["started_at"],
            self.typed[DURATION.name],
            self.typed.get("finished_at"),
        )
        given = starts.filled() & hours.filled()
        if ends and (both := np.flatnonzero(given & ends.filled()).tolist()):
            self.row_log.note(_("Where a row has both an end and hours of downtime, the end was used."), both)
            given &= ~ends.filled()
        found = ends.distinct[ends.codes] if ends else np.full(len(given), None)
        for row in np.flatnonzero(given).tolist():
            try:
                found[row] = end_after(starts[row], hours[row])
            except ValidationError as error:
                self.row_log.reject([row], DURATION.name, " ".join(error.messages))
        self.typed["finished_at"] = Values(found, np.arange(len(given)))
        self.typed[DURATION.name] = Values(
            np.append(hours.distinct, [None]), np.where(given, hours.codes, -1)
        )
        if not ends and "downtime_known" in self.kind.column and "downtime_known" not in self.typed:
            self.typed["downtime_known"] = Values(objects([False, True]), given.astype(np.int8))
            if unknown := np.flatnonzero(self.wanted & ~given).tolist():
                self.row_log.note(
                    _("Jobs without hours of downtime count as events and take no time."), unknown
                )

    def _skip_rows_without_a_meter(self, sources: list[Source]) -> None:
        """Such as a fill for which nobody noted the odometer."""
        empty = self.wanted.copy()
        for source in (each for each in sources if each.column.name in ("odometer_km", "engine_hours")):
            empty &= cells_of(self.table, source).where(lambda text: text.lower() in {"", *known.BLANK_WORDS})
        self.row_log.filter_out(empty, _("Rows without a meter value were skipped."))
        self.wanted &= ~empty

    def _read(self, source: Source) -> None:
        column = source.column
        cells = translated(cells_of(self.table, source).only(self.wanted), source, self.recipe, self.row_log)
        if column.name == "cost" and "reference" in self.typed:
            cells = self._once_for_each_job(cells, source)
        parsed = self._parse(cells, source)
        if source.guessed and not self._is_needed(column) and _mostly_faulty(cells, parsed):
            message = _("%(column)s was not used: its name suggests %(name)s, but its values do not.")
            self.row_log.note(message % {"column": quoted(str(source)), "name": source.name})
            return
        self.sources.append(source)
        self.date_orders |= {parsed.date_order} - {""}
        self.decimal_marks |= {parsed.decimal_mark} - {""}
        plain = source.headers in ((), (source.name,))
        self.row_log.labels[column.field] = source.name + ("" if plain else f" ({quoted(str(source))})")
        self._note_unit(source)
        for note in parsed.notes:
            self.row_log.note(note)
        values = Values(objects(parsed.values), cells.codes)
        if column.type is Type.END and {each.span for each in parsed.values if each} >= {"day", "instant"}:
            message = _("In %(column)s, dates without a time were read as lasting to the end of that day.")
            self.row_log.note(message % {"column": quoted(str(source))})
        if column.type in TIME_TYPES:
            if column.required and hasattr(self.kind.model, DATE_ONLY):
                self.typed[DATE_ONLY] = values.changed(_has_no_time)
            self.typed[date_flag(column.field)] = values.changed(_has_no_time)
            values = self._past_midnight(values, source)
            values = self._in_their_zones(values, source)
            values = values.changed(partial(_place_in_time, type_=column.type, zone=self.zone))
        # Splitting a column's values repeats them, each time in the same order.
        starts = range(0, len(values.distinct), max(len(parsed.values), 1))
        self._check(
            values, {at + place: why for at in starts for place, why in parsed.faults.items()}, column
        )
        self.typed[column.field] = self._either_unit(values, column)

    def _once_for_each_job(self, cells: Column, source: Source) -> Column:
        if self.recipe.cost_per == "line" or (self.recipe.plain_headers and not self.recipe.cost_per):
            return cells
        vehicles, references = self.typed["vehicle"], self.typed["reference"]
        jobs = vehicles.codes.astype(np.int64) * len(references.distinct) + references.codes
        jobs[~references.filled()] = -1
        repeats = job_totals.repeated_totals(cells, jobs, str(source), stated=self.recipe.cost_per == "job")
        if repeats.any():
            message = _("%(column)s repeats a job's total on each of its lines, and was counted once.")
            self.row_log.note(message % {"column": quoted(str(source))})
        return cells.only(~repeats)

    def _past_midnight(self, moments: Values, source: Source) -> Values:
        """Where one date serves both times of day, an end before its start is on the next day."""
        if len(source.headers) != 2:
            return moments
        if source.column.type is Type.START:
            self._starts[source.headers[0]] = moments
        if source.column.type is not Type.END or not (starts := self._starts.get(source.headers[0])):
            return moments
        rows = np.flatnonzero(moments.filled() & starts.filled())
        later = np.zeros(len(moments.codes), dtype=bool)
        later[rows] = [
            end.span == "instant" and end.start.time() < start.start.time()
            for start, end in zip(starts.at(rows), moments.at(rows), strict=True)
        ]
        if later.any():
            message = _("An end with an earlier time of day than its start was taken as on the next day.")
            self.row_log.note(message, np.flatnonzero(later).tolist())
        return moments.split(
            later, [lambda same: same, lambda end: Moment(end.start + timedelta(1), end.span)]
        )

    def _in_their_zones(self, moments: Values, source: Source) -> Values:
        """Gives times without an offset the zone that the recipe, their header or their row names."""
        if not any(each and each.span == "instant" and not each.start.tzinfo for each in moments.distinct):
            return moments
        names, found = zones.of_rows(self.table, source.headers, self.recipe, self.zone)
        for zone in found:
            if str(zone) != str(self.zone):
                message = _(
                    "Times in %(column)s were read in the zone %(zone)s, which is not the fleet's."
                    " The step File, or --time-zone, changes that."
                )
                self.row_log.note(message % {"column": quoted(str(source)), "zone": zone})
        if all(str(zone) == str(self.zone) for zone in found):
            return moments
        return moments.split(names.codes, [partial(_in_zone, zone=zone) for zone in found])

    def _is_needed(self, column: kinds.Column) -> bool:
        return column.required or self.kind.name == "readings"

    def _note_unit(self, source: Source) -> None:
        unit = "miles" if source.name.endswith("_miles") else "km"
        stated = distance_unit(str(source))
        if source.unit_header:
            message = _("%(column)s was read in the unit that %(units)s gives for each row.")
            self.row_log.note(message % {"column": quoted(str(source)), "units": quoted(source.unit_header)})
        elif self._unit_size(source) != 1:
            message = _("%(column)s was converted from the unit that its name gives.")
            self.row_log.note(message % {"column": quoted(str(source))})
        elif source.column.type is Type.KM and stated != unit and (source.guessed or stated):
            message = _("%(column)s was read in km.") if unit == "km" else _("%(column)s was read in miles.")
            self.row_log.note(message % {"column": quoted(str(source))})

    def _unit_size(self, source: Source) -> float:
        return 1.0 if self.recipe.plain_headers else unit_size(source.column.name, str(source))

    def _parse(self, cells: Column, source: Source) -> Parsed:
        column = source.column
        if column.type in TIME_TYPES:
            return parse_dates(
                cells,
                header=str(source),
                stated_order=self.recipe.date_order,
                order_of_file=self.order_of_file,
                optional=not column.required,
                years_ahead=_YEARS_AHEAD_OF_A_BEGINNING if column.type is Type.DAY else YEARS_AHEAD,
            )
        if column.type in NUMBER_TYPES:
            return self._parse_numbers(cells, source)
        if column.type is Type.FLAG:
            dash_is_no = column.name == "replaced" or any(unescape_cell(text) == "+" for text in cells.texts)
            return Parsed.by(partial(_read_flag, dash_is_no=dash_is_no), cells.texts)
        if column.type is Type.CHOICE:
            return Parsed.by(partial(_read_choice, column.name, self._field(column).choices), cells.texts)
        if column.read:
            return Parsed.by(partial(_read_by, column.read), cells.texts)
        blanks = self._words_for_nothing(column)
        read = self._read_reference if column.name == "reference" else self._read_text
        parsed = Parsed.by(read, ["" if text.lower() in blanks else text for text in cells.texts])
        parsed.notes = notes_on_blanks(cells, str(source), blanks)
        return parsed

    def _parse_numbers(self, cells: Column, source: Source) -> Parsed:
        size = self._unit_size(source)
        # A file of rejected rows has commas between its cells, whatever their own file had.
        delimiter = ";" if REJECTED_HEADERS[0] in self.table.columns else self.table.delimiter
        parse = partial(
            parse_numbers,
            header=str(source),
            quantity=_quantity(source.column),
            scale=KM_PER_MILE if source.name == source.column.miles_name and size == 1 else size,
            stated_mark=self.recipe.decimal,
            mark_of_file=self.mark_of_file,
            delimiter=delimiter,
            constant=source.constant,
        )
        combine: Any = math.prod if source.is_product else sum
        parsed = parse_terms(cells, parse, combine) if source.has_terms else parse(cells)
        if source.column.type is Type.KM and is_in_thousands(str(source)):
            amounts = [amount for amount in parsed.values if amount]
            if amounts and np.median(amounts) < _MOST_THOUSAND_KM:
                parsed.values = [amount and round(amount * 1000, 6) for amount in parsed.values]
                parsed.notes.append(_("%(column)s was read in thousands.") % {"column": quoted(str(source))})
        return parsed

    def _words_for_nothing(self, column: kinds.Column) -> frozenset[str]:
        """As a key, "n/a" would make one job of all that have it; as a name, a part or a depot."""
        if column.name == "reference" and not is_our_export(self.table, self.recipe.kind):
            return known.NONE_WORDS | known.NO_NUMBER_YET_WORDS
        if column.name in ("reference", "device_id"):
            return known.NONE_WORDS
        if column.required or not (column.type is Type.NAME or column.name in ("vin", "plate")):
            return frozenset()
        is_ours = is_our_export(self.table, self.recipe.kind)
        return known.DASHES if is_ours else known.BLANK_WORDS  # it escapes a dash that is meant

    def _read_reference(self, text: str) -> str:
        if _ROUNDED_NUMBER.fullmatch(text):
            raise CellError(
                _("A spreadsheet has rounded this number. Format its column as text and save again.")
            )
        return self._read_text(text)

    def _read_text(self, text: str) -> str:
        kept = self.table.delimiter and _KEPT_AS_TEXT.fullmatch(text)
        return kept[1] if kept else str(unescape_cell(text))

    def _field(self, column: kinds.Column) -> Any:
        """The model field whose rules the column's values must pass, if it is stored."""
        model = self.kind.line_model if column in self.kind.line_columns else self.kind.model
        field = next((each for each in model._meta.fields if each.name == column.field), None)
        if field and field.is_relation:
            return field.related_model._meta.get_field(name_field(field.related_model))
        return field

    def _check(self, values: Values, faults: dict[int, str], column: kinds.Column) -> None:
        validators = field.validators if (field := self._field(column)) else []
        for place, value in enumerate(values.distinct):
            if value is None:
                if column.required:
                    faults.setdefault(place, _("This field is required."))
                continue
            try:
                for validator in validators:
                    validator(value)
            except ValidationError as error:
                faults[place] = " ".join(error.messages)
                values.distinct[place] = None
        for row in np.flatnonzero(self.wanted & np.isin(values.codes, list(faults))).tolist():
            self.row_log.reject([row], column.field, faults[values.codes[row]])

    def _either_unit(self, values: Values, column: kinds.Column) -> Values:
        """A file may have a column in km and one in miles, with one of them filled in each row."""
        if (other := self.typed.get(column.field)) is None:
            return values
        both = np.flatnonzero(values.filled() & other.filled()).tolist()
        self.row_log.reject(both, column.field, _("Give this in km or in miles, not both."))
        codes = np.where(values.filled(), values.codes + len(other.distinct), other.codes)
        return Values(np.concatenate([other.distinct, values.distinct]), codes)


def _mostly_faulty(cells: Column, parsed: Parsed) -> bool:
    counts = cells.counts()
    return sum(counts[place] for place in parsed.faults) > max(cells.where(bool).sum() * 0.9, 1)


def _quantity(column: kinds.Column) -> Quantity:
    if column.type is Type.KM:
        return _DISTANCE
    return _HOURS if column.name.endswith("_hours") else _MONEY if column.name in MONEY_FIELDS else _PLAIN


def _read_flag(text: str, *, dash_is_no: bool) -> bool:
    word = fold(unescape_cell(text)).removesuffix(".")
    if word not in known.YES_WORDS | known.NO_WORDS and not (dash_is_no and word in known.DASHES):
        raise CellError(_("%(text)s is neither yes nor no.") % {"text": quoted(text)})
    return word in known.YES_WORDS


def _read_choice(name: str, choices: list[tuple[str, Any]], text: str) -> str:
    words = known.words(text.lower().replace("organiz", "organis"))
    for value, label in choices:
        if words in (known.words(value), known.words(str(label))):
            return value
    for value, others in known.CHOICE_WORDS.get(name, {}).items():
        if others.fullmatch(fold(text)):
            return value
    listed = ", ".join(value for value, _label in choices)
    raise CellError(_("%(text)s is not one of: %(choices)s.") % {"text": quoted(text), "choices": listed})


def _read_by(read: Callable[[str], Any], text: str) -> Any:
    try:
        return read(text)
    except ValidationError as error:
        raise CellError(" ".join(error.messages)) from None


def _has_no_time(moment: Moment) -> bool:
    return moment.span != "instant"


def _in_zone(moment: Moment, *, zone: tzinfo) -> Moment:
    if moment.span != "instant" or moment.start.tzinfo:
        return moment
    return Moment(times.instant(moment.start, zone), moment.span)


def _place_in_time(moment: Moment, *, type_: Type, zone: tzinfo) -> Any:
    if moment.span == "instant":
        at = times.instant(moment.start, zone)
        return at if type_ in (Type.START, Type.END) else at.astimezone(zone).date()
    day = moment.start.date()
    if moment.span == "month" and type_ in (Type.END, Type.LAST_DAY):
        day = (day + timedelta(days=31)).replace(day=1) - timedelta(days=1)
    if type_ is Type.START:
        return times.midnight(day, zone)
    return times.day_end(day, zone) if type_ is Type.END else day
