"""A table of the page kit as plain text, for an e-mail or a PDF."""

from typing import Any

from fleet.ui import kit
from fleet.ui.formats import is_numeric


def table_text(table: kit.Table, units: kit.Units) -> dict[str, Any]:
    rows, units = list(table.rows), units.on(table.meter)
    columns = [column for column in table.columns if column.is_shown(rows)]

    def cell(column: kit.Column, row: Any) -> str:
        value = column.read(row)
        if value is None and column.missing is not None:
            return str(column.missing)
        with_unit = column.kind == "share" or not units.label(column.kind)  # else the heading has it
        return kit.format_value(value, column.kind, units, digits=column.digits, with_unit=with_unit)

    return {
        "title": str(table.title),
        "note": " ".join([str(table.note), *table.caveats]) if rows else str(table.empty),
        "headings": [column.heading(units) for column in columns],
        "numeric": [is_numeric(column.kind) for column in columns],
        "rows": [[cell(column, row) for column in columns] for row in rows],
    }
