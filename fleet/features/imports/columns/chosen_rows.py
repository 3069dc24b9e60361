"""Which of a table's rows a recipe wants, for which kind, and what a second table adds to them."""

from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns import job_classes
from fleet.features.imports.columns.profiles import Profile
from fleet.features.imports.columns.row_log import RowLog
from fleet.features.imports.files import layout
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.errors import FileRefusedError, JoinError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import quoted
from fleet.features.imports.recipes import ANY_OTHER, SHOP_LOG, Recipe
from fleet.platform.text import fold

JOB_KINDS = ("failures", "maintenance")
JUDGED_ROWS = 5000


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
