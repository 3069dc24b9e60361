"""Applies a recipe to a table: which cells hold each of our columns."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.imports.columns import unit_columns
from fleet.features.imports.columns.chosen_rows import (
    judged_rows,
)
from fleet.features.imports.columns.guessing import (
    guess_columns,
    in_km,
    in_miles,
    is_known_header,
    rank,
)
from fleet.features.imports.columns.header_words import distance_unit
from fleet.features.imports.columns.profiles import NUMBER_TYPES, OWN, TIME_TYPES, Guess
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, RowLog
from fleet.features.imports.files import layout, limits
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.dates import join_date_and_time
from fleet.features.imports.files.errors import ColumnChoiceError, FileRefusedError
from fleet.features.imports.files.numbers import TERM_BREAK
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import clean, header_key, quoted
from fleet.features.imports.recipes import ANY_OTHER, SHOP_LOG, Recipe
from fleet.platform.text import fold
from fleet.records import kinds
from fleet.records.kinds import DURATION, KINDS, PackedKind, Type

NAME_TYPES = (Type.NAME, Type.VEHICLE, Type.STORED_NAME)
PRESENT_DEPOT = "present_depot"  # in downloads, for the reader; transfers carry it
_ADDED_UP = ("cost", "amount", "labour_hours")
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
    is_product: bool = False  # a unit price and a quantity
    unit_header: str = ""  # the column that gives each row's unit
    units: tuple[str, ...] = ()  # the rows that are this source's, by that unit
    notes: tuple[str, ...] = ()  # why it was guessed, where that is not plain
    choices: tuple[str, ...] = ()  # what fits, if the guess is in doubt

    @property
    def has_terms(self) -> bool:
        return len(self.headers) > 1 and self.column.type in NUMBER_TYPES

    def __str__(self) -> str:
        return ("*" if self.is_product else "+").join(self.headers) or quoted(self.constant)


def columns_of(kind_name: str) -> dict[str, kinds.Column]:
    """All that a file may have."""
    columns = {}
    for name, column in exported_columns(kind_name).items():
        columns[name] = column
        if column.type is Type.END:
            columns[DURATION.name] = DURATION
    return columns


def exported_columns(kind_name: str) -> dict[str, kinds.Column]:
    if kind_name == SHOP_LOG:
        failures = KINDS["failures"].column
        return KINDS["maintenance"].column | {
            name: column for name, column in failures.items() if name not in _TWIN_NAMES
        }
    return KINDS[kind_name].column | {column.name: column for column in KINDS[kind_name].file_columns}


def is_our_export(table: Table, kind_name: str) -> bool:
    headers = [in_km(header) for header in table.columns if header != PRESENT_DEPOT]
    return headers == list(exported_columns(kind_name))


def header_test(recipe: Recipe) -> Callable[[str], bool]:
    """Tells a header from a title's words."""
    named = [*recipe.columns.values(), *recipe.where, recipe.split_column]
    keys = {header_key(part) for name in named for part in (name, *name.split("+"))} - {""}
    fields = list(columns_of(recipe.kind))
    return lambda header: header_key(header) in keys or is_known_header(header, fields)


def table_test(recipe: Recipe) -> Callable[[Sequence[str]], bool]:
    """Tells whether a header names every column that the kind needs."""
    columns, is_known = columns_of(recipe.kind), header_test(recipe)
    stated = {in_km(header_key(name).replace(" ", "_")) for name in recipe.columns | recipe.constants}
    stated |= {_TWIN_NAMES[name] for name in stated & set(_TWIN_NAMES)}
    mapped = [header_key(theirs) for theirs in recipe.columns.values() if theirs and "+" not in theirs]

    def fits(header: Sequence[str]) -> bool:
        cells = [cell for cell in header[: limits.MAX_COLUMNS] if 0 < len(cell) < 100]
        named = {name for name in columns if any(is_known_header(cell, [name]) for cell in cells)}
        has_mapped = set(mapped) <= set(map(header_key, cells))
        return has_mapped and any(map(is_known, cells)) and not missing_columns(recipe.kind, named | stated)

    return fits


def our_name(name: str, kind_name: str) -> str:
    """One of the kind's column names, perhaps in miles, for a name that a person typed."""
    columns = columns_of(kind_name)
    plain = header_key(name).replace(" ", "_")
    for each in (plain, _TWIN_NAMES.get(plain, "")):
        if in_km(each) in columns:
            return each
    message = _("%(kind)s have no column %(name)s. Their columns are: %(columns)s.")
    raise FileRefusedError(message % {"kind": kind_name, "name": quoted(name), "columns": ", ".join(columns)})


def find_sources(
    table: Table, recipe: Recipe, *, uses_miles: bool, stored_codes: Callable[[], Collection[str]] = tuple
) -> list[Source]:
    """The recipe's columns and constants, and guesses for the rest, in the order of our columns."""
    columns = columns_of(recipe.kind)
    mapped = {our_name(name, recipe.kind): theirs for name, theirs in recipe.columns.items()}
    constants = {our_name(name, recipe.kind): clean(value) for name, value in recipe.constants.items()}
    sources = []
    for name in mapped | constants:
        if mapped.get(name) or name in constants:
            column = columns[in_km(name)]
            headers, is_product = headers_in(table, mapped.get(name, ""))
            if is_product and column.type not in NUMBER_TYPES:
                raise FileRefusedError(_("%(name)s is no number, so it is no product.") % {"name": name})
            sources.append(Source(column, name, headers, constants.get(name, ""), is_product=is_product))
    stated = dict.fromkeys(map(in_km, mapped), ()) | {each.column.name: each.headers for each in sources}
    taken = {header for source in sources for header in source.headers} | set(REJECTED_HEADERS)
    # A column under one of our own names is never taken for another of ours.
    taken |= {header for header in table.columns for name in stated if rank(name, header) == 0}
    taken |= {source.headers[0] for source in wide_sources(table, recipe.kind, sources)}
    judged = judged_rows(table, recipe)
    guess = guess_columns(
        judged,
        columns,
        stated=stated,
        taken=taken,
        own_names_only=not recipe.guess,
        stored_codes=stored_codes,
        date_order=recipe.date_order,
    )
    _drop_doubtful_hours(guess, {*guess.columns, *(source.name for source in sources)})
    units = layout.units(table)
    # An odometer beside `Trip miles` counts miles too.
    named = set(map(distance_unit, table.columns)) - {""}
    usual_unit = named.pop() if len(named) == 1 else "miles" if uses_miles else "km"
    for field, found in guess.columns.items():
        headers = tuple(found)
        unit = distance_unit(headers[0]) or distance_unit(units.get(headers[0], "")) or usual_unit
        name = in_miles(field) if unit == "miles" else field
        source = Source(
            columns[field],
            name,
            headers,
            guessed=rank(field, headers[0]) != 0,
            is_product=field in guess.products,
            choices=guess.doubts.get(field, ()),
        )
        sources.append(source)
        other = field if name != field else in_miles(field)
        if other != name and (header := table.find(other)) and header not in {*taken, *headers}:
            sources.append(Source(columns[field], other, (header,)))
    if sources:
        sources[0] = replace(sources[0], notes=tuple(guess.notes))
    if not recipe.plain_headers:
        sources = _by_unit(table, sources, columns)
    return sorted(sources, key=lambda source: list(columns).index(source.column.name))


def wide_sources(table: Table, kind_name: str, others: Sequence[Source]) -> list[Source]:
    """The columns that a kind knows by their headers alone, such as one for each signal."""
    if not isinstance(kind := KINDS.get(kind_name), PackedKind):
        return []
    taken = {header for source in others for header in source.headers}
    wide = kind.wide_columns(header for header in table.columns if header not in taken)
    return [Source(column, column.name, (header,)) for header, column in wide.items()]


def _drop_doubtful_hours(guess: Guess, found: set[str]) -> None:
    """Hours of downtime decide readiness, so a guess takes them only where nothing else may give it."""
    name = DURATION.name
    if not (hours := guess.columns.get(name)) or (fit := rank(name, hours[0])) == OWN:
        return
    rivals = [each.header for each in guess.free if each.texts and guess.fit(name, each) == fit]
    values = guess.profiles[hours[0]].numbers
    if (values == 0).sum() > (values > 0).sum():  # many systems write 0 where nobody entered the downtime
        del guess.columns[name]
        message = _(
            "%(header)s is mostly 0, so it was not taken as the downtime. Map it if the zeros are true."
        )
        guess.notes.append(message % {"header": quoted(hours[0])})
    elif found & {"restored_at", "finished_at"}:
        del guess.columns[name]  # beside an end they may be the hours so far, or of shifts only
    elif rivals:
        del guess.columns[name]
        message = _(
            "More than one column may hold the hours of downtime, so none was used: %(columns)s."
            " Choose one in the step Columns, or with --map downtime_hours=COLUMN."
        )
        guess.notes.append(message % {"columns": ", ".join(map(quoted, hours + rivals))})


def _by_unit(table: Table, sources: list[Source], columns: dict[str, kinds.Column]) -> list[Source]:
    """Where a column gives each row's unit, a meter's column is a source of km, of miles and of hours."""
    meter = next((each for each in sources if each.column.name == "odometer_km"), None)
    if not meter or len(meter.headers) != 1 or not (header := unit_columns.find(table, meter.headers[0])):
        return sources
    others = [
        each for each in sources if each.headers != meter.headers or each.column.type not in NUMBER_TYPES
    ]
    parts = []
    for name, unit in (("odometer_km", "km"), ("odometer_miles", "miles")):
        units = (unit, *(unit_columns.UNSTATED if name == meter.name else ()))
        parts.append(replace(meter, name=name, unit_header=header, units=units))
    if "engine_hours" in columns and all(each.column.name != "engine_hours" for each in others):
        hours = columns["engine_hours"]
        parts.append(replace(meter, column=hours, name=hours.name, unit_header=header, units=("hours",)))
    found = set(map(unit_columns.unit_of, table.columns[header].texts))
    return others + [each for each in parts if each.name == meter.name or found & set(each.units)]


def check_sources(table: Table, sources: list[Source], recipe: Recipe) -> None:
    for source in sources:
        twins = table.twins.intersection(source.headers)
        if twins and not twins & set(recipe.columns.values()):
            message = _("The file has two columns named %(name)s. Choose one with --map %(ours)s=COLUMN.")
            message += " " + _("Its columns are: %(headers)s.")
            details = {"name": quoted(twins.pop()), "ours": source.name, "headers": table.listing}
            raise FileRefusedError(message % details)
        if source.choices:
            listed = ", ".join(map(quoted, filter(None, source.choices)))
            message = _("More than one column fits %(name)s: %(columns)s.")
            if "" in source.choices:
                message = _(
                    "The name of %(columns)s suggests %(name)s, but its values do not rise with time."
                )
            details = {"name": source.name, "columns": listed}
            choices = tuple(filter(None, source.choices))
            raise ColumnChoiceError(message % details, option=source.name, choices=choices)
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


def headers_in(table: Table, theirs: str) -> tuple[tuple[str, ...], bool]:
    """The headers that `A`, `A+B` or `A*B` names, and whether they are multiplied."""
    if not theirs:
        return (), False
    sign = next((sign for sign in "+*" if sign in theirs.strip("+* ")), "")
    if not sign or any(fold(header) == fold(theirs) for header in table.columns):
        return (table.require(theirs),), False
    parts = theirs.split(sign)
    headers = []
    while parts:  # a header may itself hold the sign, as `Time (GMT+8)` does
        whole = (n for n in range(len(parts), 1, -1) if sign.join(parts[:n]).strip() in table.columns)
        length = next(whole, 1)
        headers.append(table.require(sign.join(parts[:length]).strip()))
        del parts[:length]
    return tuple(headers), sign == "*"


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
    if source.is_product:  # without a price there is no amount; without a quantity it is one
        columns[1:] = [column.only(columns[0].where(bool)) for column in columns[1:]]
    if source.unit_header:
        columns = [unit_columns.cells_in(columns[0], table.columns[source.unit_header], source.units)]
    between = TERM_BREAK if source.has_terms else " "
    join = (
        join_date_and_time
        if source.column.type in TIME_TYPES
        else lambda *two: between.join(filter(None, two))
    )
    cells = reduce(lambda a, b: a.joined(b, join), columns)
    return cells.changed(lambda text: text or source.constant) if source.constant else cells


def translated(cells: Column, source: Source, recipe: Recipe, row_log: RowLog) -> Column:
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
        row_log.note(message % {"name": source.name, "codes": ", ".join(map(quoted, absent[:10]))})
    return cells.changed(lambda text: codes.get(fold(text), codes.get(ANY_OTHER, text)))
