"""Applies a recipe to a table: which rows are wanted, and which cells hold each of our columns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.guessing import (
    distance_unit,
    guess_columns,
    in_km,
    in_miles,
    is_known_header,
    rank,
)
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, RowLog
from fleet.features.imports.files import layout
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.dates import join_date_and_time
from fleet.features.imports.files.errors import FileRefusedError, JoinError
from fleet.features.imports.files.numbers import TERM_BREAK
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import clean, header_key, quoted
from fleet.features.imports.recipes import ANY_OTHER, SHOP_LOG, Recipe
from fleet.platform.text import fold
from fleet.records import kinds
from fleet.records.kinds import KINDS, Type

JOB_KINDS = ("failures", "maintenance")
NAME_TYPES = (Type.NAME, Type.VEHICLE, Type.STORED_NAME)
NUMBER_TYPES = (Type.NUMBER, Type.KM)
TIME_TYPES = (Type.DAY, Type.LAST_DAY, Type.START, Type.END)
_ADDED_UP = ("cost", "labour_hours")
_TWIN_NAMES = {"occurred_at": "started_at", "restored_at": "finished_at"}
_TWIN_NAMES |= {twin: name for name, twin in _TWIN_NAMES.items()}


@dataclass(frozen=True)
class Source:
    """Where one of our columns comes from."""

    column: kinds.Column
    name: str  # the column's name, or that name in miles
    headers: tuple[str, ...] = ()
    constant: str = ""  # for every row, or for the empty cells if there are headers
    guessed: bool = False

    @property
    def is_sum(self) -> bool:
        return len(self.headers) > 1 and self.column.type in NUMBER_TYPES

    def __str__(self) -> str:
        return "+".join(self.headers) or quoted(self.constant)


def columns_of(kind_name: str) -> dict[str, kinds.Column]:
    if kind_name == SHOP_LOG:
        failures = KINDS["failures"].column
        return KINDS["maintenance"].column | {
            name: column for name, column in failures.items() if name not in _TWIN_NAMES
        }
    return KINDS[kind_name].column | {column.name: column for column in KINDS[kind_name].file_columns}


def header_test(recipe: Recipe) -> Callable[[str], bool]:
    """Tells a header from a title's words."""
    named = [*recipe.columns.values(), *recipe.where, recipe.split_column]
    keys = {header_key(part) for name in named for part in (name, *name.split("+"))} - {""}
    fields = list(columns_of(recipe.kind))
    return lambda header: header_key(header) in keys or is_known_header(header, fields)


def with_lookup(table: Table, lookup: Table, key: str, ledger: RowLog) -> Table:
    """The table with the columns of a second one, joined on a column of codes."""
    ours, theirs = _join_columns(table, lookup, key)
    places: dict[str, int] = {}
    for place in range(len(lookup)):
        first = places.setdefault(fold(lookup.columns[theirs][place]), place)
        if any(column[first] != column[place] for column in lookup.columns.values()):
            message = _("The second table has the code %(code)s twice, with different values.")
            raise FileRefusedError(message % {"code": quoted(lookup.columns[theirs][place])})
    codes = table.columns[ours]
    found = np.array([places.get(fold(text), -1) for text in codes.texts], dtype=np.int32)[codes.codes]
    if len(lost := np.flatnonzero((found < 0) & codes.where(bool))):
        message = _("The second table lacks codes of %(column)s, such as %(code)s; its columns stay empty.")
        ledger.note(message % {"column": quoted(ours), "code": quoted(codes[lost[0]])}, lost.tolist())
    joined = dict(table.columns)
    for header, column in lookup.columns.items():
        if header != theirs:
            name = f"{header} (lookup)" if table.find(header) else header
            joined[name] = Column([*column.texts, ""], np.append(column.codes, len(column.texts))[found])
    return replace(table, columns=joined)


def _join_columns(table: Table, lookup: Table, key: str) -> tuple[str, str]:
    if key:
        ours, _sign, theirs = key.partition("=")
        return table.require(ours), lookup.require(theirs or ours)
    shared = [header for header in lookup.columns if table.find(header)]
    if len(shared) != 1:
        raise JoinError(_("Name the column that joins the second table."))
    return table.require(shared[0]), shared[0]


def choose_rows(table: Table, recipe: Recipe, ledger: RowLog) -> dict[str, NDArray[np.bool_]]:
    """Sets apart what is not wanted, and returns the rows of each kind."""
    _leave_out_layout(ledger)
    for name, wanted in recipe.where.items():
        header = table.require(name)
        kept = _among(table.columns[header], wanted)
        message = _("Rows with other values of %(column)s were left out.")
        if not kept.any() and len(table):
            message = _("No row has a wanted value of %(column)s. It holds: %(values)s.")
        values = ", ".join(map(quoted, table.columns[header].texts[:10]))
        ledger.filter_out(~kept, message % {"column": quoted(header), "values": values})
    _reject_misshapen(table, ledger)
    if recipe.kind != SHOP_LOG:
        return {recipe.kind: np.ones(len(table), dtype=bool)}
    return _split(table, recipe, ledger)


def _leave_out_layout(ledger: RowLog) -> None:
    table = ledger.table
    totals = layout.totals_rows(table)
    ledger.filter_out(totals, _("Totals were left out."))
    ledger.filter_out(layout.closing_rows(table, totals), _("The lines under the totals were left out."))
    ledger.filter_out(layout.header_rows(table), _("Repeats of the header were left out."))
    ledger.filter_out(layout.numbering_rows(table), _("The numbers of the columns were left out."))
    if layout.units(table):
        ledger.filter_out(np.arange(len(table)) == 0, _("The row of units was left out."))


def _among(column: Column, values: list[str]) -> NDArray[np.bool_]:
    folded = {fold(value) for value in values}
    return column.where(lambda text: fold(text) in folded)


def _reject_misshapen(table: Table, ledger: RowLog) -> None:
    pending = ledger.fates == 0
    long = np.flatnonzero(pending & np.isin(table.row_numbers, list(table.overflow)))
    message = _("The row has more cells than the header. Put quotes around values that hold the separator.")
    ledger.reject(long.tolist(), "", message)
    if len(short := np.flatnonzero(pending & np.isin(table.row_numbers, table.short_rows))):
        ledger.note(_("Rows with fewer cells than the header were filled with empty ones."), short.tolist())
    if len(swallowing := np.flatnonzero(pending & layout.rows_that_hold_rows(table))):
        message = _("A quoted cell holds what looks like further rows. Look for a stray quotation mark.")
        ledger.note(message, swallowing.tolist())


def _split(table: Table, recipe: Recipe, ledger: RowLog) -> dict[str, NDArray[np.bool_]]:
    if not recipe.split_column:
        raise FileRefusedError(_("Name the column that tells failures from maintenance (--split-by)."))
    header = table.require(recipe.split_column)
    kind_of = {fold(value): kind for value, kind in recipe.split.items()}
    column = table.columns[header]
    chosen = column.changed(lambda text: kind_of.get(fold(text), kind_of.get(ANY_OTHER, "?")))
    message = _("Rows with other values of %(column)s were left out.")
    ledger.filter_out(~chosen.where(bool), message % {"column": quoted(header)})
    message = _("%(text)s is assigned neither to failures nor to maintenance.")
    for row in np.flatnonzero(chosen.where("?".__eq__) & (ledger.fates == 0)).tolist():
        ledger.reject([row], quoted(header), message % {"text": quoted(column[row])})
    return {kind: chosen.where(kind.__eq__) for kind in JOB_KINDS}


def our_name(name: str, kind_name: str) -> str:
    """One of the kind's column names, perhaps in miles, for a name that a person typed."""
    columns = columns_of(kind_name)
    plain = header_key(name).replace(" ", "_")
    for each in (plain, _TWIN_NAMES.get(plain, "")):
        if in_km(each) in columns:
            return each
    message = _("%(kind)s have no column %(name)s. Their columns are: %(columns)s.")
    raise FileRefusedError(message % {"kind": kind_name, "name": quoted(name), "columns": ", ".join(columns)})


def find_sources(table: Table, recipe: Recipe, *, uses_miles: bool) -> list[Source]:
    """The recipe's columns and constants, and guesses for the rest, in the order of our columns."""
    columns = columns_of(recipe.kind)
    mapped = {our_name(name, recipe.kind): theirs for name, theirs in recipe.columns.items()}
    constants = {our_name(name, recipe.kind): clean(value) for name, value in recipe.constants.items()}
    sources = [
        Source(columns[in_km(name)], name, _headers(table, mapped.get(name, "")), constants.get(name, ""))
        for name in mapped | constants
        if mapped.get(name) or name in constants
    ]
    stated = {in_km(name) for name in mapped | constants}
    taken = {header for source in sources for header in source.headers} | set(REJECTED_HEADERS)
    open_fields = [name for name in columns if name not in stated]
    # A column under one of our own names is never taken for another of ours.
    taken |= {header for header in table.columns for name in stated if rank(name, header) == 0}
    guesses = guess_columns(table, open_fields, taken=taken, own_names_only=not recipe.guess)
    units = layout.units(table)
    for field, headers in guesses.items():
        unit = distance_unit(headers[0]) or distance_unit(units.get(headers[0], ""))
        unit = unit or ("miles" if uses_miles else "km")
        name = in_miles(field) if unit == "miles" else field
        sources.append(Source(columns[field], name, tuple(headers), guessed=rank(field, headers[0]) != 0))
        other = field if name != field else in_miles(field)
        if other != name and (header := table.find(other)) and header not in {*taken, *headers}:
            sources.append(Source(columns[field], other, (header,)))
    return sorted(sources, key=lambda source: list(columns).index(source.column.name))


def check_sources(table: Table, sources: list[Source], recipe: Recipe) -> None:
    for source in sources:
        twins = table.twins.intersection(source.headers)
        if twins and not twins & set(recipe.columns.values()):
            message = _("The file has two columns named %(name)s. Choose one with --map %(ours)s=COLUMN.")
            message += " " + _("Its columns are: %(headers)s.")
            details = {"name": quoted(twins.pop()), "ours": source.name, "headers": table.listing}
            raise FileRefusedError(message % details)
    if missing := missing_columns(recipe.kind, {source.column.name for source in sources}):
        message = _("No column was found for %(names)s. Name it with --map %(first)s=COLUMN.")
        message += " " + _("The file's columns are: %(headers)s.")
        details = {"names": ", ".join(missing), "first": missing[0], "headers": table.listing}
        raise FileRefusedError(message % details)


def missing_columns(kind_name: str, given: set[str]) -> list[str]:
    missing = [name for name, each in columns_of(kind_name).items() if each.required and name not in given]
    if kind_name == "readings" and not given & {"odometer_km", "engine_hours"}:
        missing.append("odometer_km")
    return missing


def _headers(table: Table, theirs: str) -> tuple[str, ...]:
    if not theirs:
        return ()
    if "+" not in theirs or any(fold(header) == fold(theirs) for header in table.columns):
        return (table.require(theirs),)
    return tuple(table.require(part.strip()) for part in theirs.split("+"))


def cells_of(table: Table, source: Source) -> Column:
    if not source.headers:
        return Column.constant(source.constant, len(table))
    columns = [table.columns[header] for header in source.headers]
    if source.column.name in _ADDED_UP:  # an amount in a merged cell is spent once
        columns = [
            column.only(~np.isin(np.arange(len(table)), rows))
            if (rows := table.merged.get(header))
            else column
            for header, column in zip(source.headers, columns, strict=True)
        ]
    between = TERM_BREAK if source.is_sum else " "
    join = (
        join_date_and_time
        if source.column.type in TIME_TYPES
        else lambda *two: between.join(filter(None, two))
    )
    cells = reduce(lambda a, b: a.joined(b, join), columns)
    return cells.changed(lambda text: text or source.constant) if source.constant else cells


def translated(cells: Column, source: Source, recipe: Recipe, ledger: RowLog) -> Column:
    """Their codes as our values. A code without a translation stays as it is."""
    codes = {
        fold(code): value
        for name, pairs in recipe.translations.items()
        if our_name(name, recipe.kind) == source.name
        for code, value in pairs.items()
    }
    if not codes:
        return cells
    if absent := sorted(set(codes) - {fold(text) for text in cells.texts} - {ANY_OTHER}):
        message = _("These codes of %(name)s have a translation but do not occur: %(codes)s.")
        ledger.note(message % {"name": source.name, "codes": ", ".join(map(quoted, absent[:10]))})
    return cells.changed(lambda text: codes.get(fold(text), codes.get(ANY_OTHER, text)))
