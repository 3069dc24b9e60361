"""Applies a recipe to a table: which rows are wanted, and which cells hold each of our columns."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns import job_classes, unit_columns
from fleet.features.imports.columns.guessing import (
    guess_columns,
    in_km,
    in_miles,
    is_known_header,
    rank,
)
from fleet.features.imports.columns.header_words import distance_unit
from fleet.features.imports.columns.profiles import NUMBER_TYPES, OWN, TIME_TYPES, Guess, Profile
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, RowLog
from fleet.features.imports.files import layout, limits
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.dates import join_date_and_time
from fleet.features.imports.files.errors import ColumnChoiceError, FileRefusedError, JoinError
from fleet.features.imports.files.numbers import TERM_BREAK
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import clean, header_key, quoted
from fleet.features.imports.recipes import ANY_OTHER, SHOP_LOG, Recipe
from fleet.platform.text import fold
from fleet.records import kinds
from fleet.records.kinds import DURATION, KINDS, PackedKind, Type

JOB_KINDS = ("failures", "maintenance")
NAME_TYPES = (Type.NAME, Type.VEHICLE, Type.STORED_NAME)
PRESENT_DEPOT = "present_depot"  # in downloads, for the reader; transfers carry it
JUDGED_ROWS = 5000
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


def with_lookup(table: Table, lookup: Table, key: str, row_log: RowLog) -> Table:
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
        row_log.note(message % {"column": quoted(ours), "code": quoted(codes[lost[0]])}, lost.tolist())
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


def choose_rows(table: Table, recipe: Recipe, row_log: RowLog) -> dict[str, NDArray[np.bool_]]:
    """Sets apart what is not wanted, and returns the rows of each kind."""
    _leave_out_layout(row_log)
    for name, wanted in recipe.where.items():
        header = table.require(name)
        kept = _among(table.columns[header], wanted)
        message = _("Rows with other values of %(column)s were left out.")
        if not kept.any() and len(table):
            message = _("No row has a wanted value of %(column)s. It holds: %(values)s.")
        values = ", ".join(map(quoted, table.columns[header].texts[:10]))
        row_log.filter_out(~kept, message % {"column": quoted(header), "values": values})
    _reject_misshapen(table, row_log)
    if recipe.kind != SHOP_LOG:
        if recipe.kind in JOB_KINDS and (header := job_classes.mixed_column(judged_rows(table, recipe))):
            message = _(
                "%(column)s seems to tell repairs from services, but all rows were read as one kind."
                " Import the file as a shop log (the kind jobs) to split it."
            )
            row_log.note(message % {"column": quoted(header)})
        return {recipe.kind: np.ones(len(table), dtype=bool)}
    return _split(table, recipe, row_log)


def _leave_out_layout(row_log: RowLog) -> None:
    table = row_log.table
    for note in table.notes:
        row_log.note(note)
    totals = layout.totals_rows(table)
    row_log.filter_out(totals, _("Totals were left out."))
    row_log.filter_out(layout.closing_rows(table, totals), _("The lines under the totals were left out."))
    row_log.filter_out(layout.header_rows(table), _("Repeats of the header were left out."))
    row_log.filter_out(layout.numbering_rows(table), _("The numbers of the columns were left out."))
    if layout.units(table):
        row_log.filter_out(np.arange(len(table)) == 0, _("The row of units was left out."))


def judged_rows(table: Table, recipe: Recipe) -> Table:
    """The first rows that are data and are wanted: those by which the columns are judged."""
    row_log = RowLog(head := table.head(JUDGED_ROWS))
    _leave_out_layout(row_log)
    wanted = row_log.statuses == 0
    for name, values in recipe.where.items():
        if (header := head.find(name)) and (kept := wanted & _among(head.columns[header], values)).any():
            wanted = kept
    return head.take(wanted)


def numbering_headers(table: Table) -> set[str]:
    """The columns that only number the rows."""
    rows = judged_rows(table, Recipe(""))
    return {
        header
        for header, column in rows.columns.items()
        if len(column.texts) == len(rows) > 0
        and (column.texts in (["1"], ["1."]) or Profile(header, column).numbers_the_rows)
    }


def _among(column: Column, values: list[str]) -> NDArray[np.bool_]:
    folded = {fold(value) for value in values}
    return column.where(lambda text: fold(text) in folded)


def _reject_misshapen(table: Table, row_log: RowLog) -> None:
    pending = row_log.statuses == 0
    long = np.flatnonzero(pending & np.isin(table.row_numbers, list(table.overflow)))
    message = _("The row has more cells than the header. Put quotes around values that hold the separator.")
    row_log.reject(long.tolist(), "", message)
    if len(short := np.flatnonzero(pending & np.isin(table.row_numbers, table.short_rows))):
        row_log.note(_("Rows with fewer cells than the header were filled with empty ones."), short.tolist())
    if len(swallowing := np.flatnonzero(pending & layout.rows_that_hold_rows(table))):
        message = _("A quoted cell holds what looks like further rows. Look for a stray quotation mark.")
        row_log.note(message, swallowing.tolist())


def _split(table: Table, recipe: Recipe, row_log: RowLog) -> dict[str, NDArray[np.bool_]]:
    if not recipe.split_column:
        raise FileRefusedError(_("Name the column that tells failures from maintenance (--split-by)."))
    header = table.require(recipe.split_column)
    column = table.columns[header]
    split = recipe.split
    if not split and recipe.guess:
        split = job_classes.classes_of(column.take(row_log.statuses == 0).texts)
        row_log.note(job_classes.describe(header, split))
    kind_of = {fold(value): kind for value, kind in split.items()}
    chosen = column.changed(lambda text: kind_of.get(fold(text), kind_of.get(ANY_OTHER, "?")))
    message = _("Rows with other values of %(column)s were left out.")
    row_log.filter_out(~chosen.where(bool), message % {"column": quoted(header)})
    message = _("%(text)s is assigned neither to failures nor to maintenance.")
    for row in np.flatnonzero(chosen.where("?".__eq__) & (row_log.statuses == 0)).tolist():
        row_log.reject([row], quoted(header), message % {"text": quoted(column[row])})
    return {kind: chosen.where(kind.__eq__) for kind in JOB_KINDS}


def with_split_column(table: Table, recipe: Recipe) -> Recipe:
    """Guesses the column that tells a shop log's failures from its maintenance."""
    if recipe.kind != SHOP_LOG or recipe.split_column or not recipe.guess:
        return recipe
    return replace(recipe, split_column=job_classes.class_column(judged_rows(table, recipe), recipe.split))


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
