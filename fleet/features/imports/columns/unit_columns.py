"""A column that gives, row by row, the unit of a meter's column: km, miles or hours."""

from fleet.features.imports.columns.header_words import distance_unit
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.tables import Table
from fleet.platform.text import fold

_UNKNOWN = "?"
UNSTATED = ("", _UNKNOWN)
_UNIT_WORDS = frozenset({"unit", "units", "uom", "type", "measure", "одиниця", "единица"})
_METER_WORDS = frozenset({"of", "meter", "odometer", "distance", "dist", "reading", "виміру", "измерения"})


def unit_of(text: str) -> str:
    words = set(known.words(fold(text)))
    if words & {*known.HOUR_WORDS, "smu"}:
        return "hours"
    if words & {"kilometer", "kilometre"}:
        return "km"
    is_silent = text.lower() in known.BLANK_WORDS or words <= {"odometer", "distance", "mileage"}
    return distance_unit(fold(text)) or ("" if is_silent else _UNKNOWN)


def find(table: Table, meter_header: str) -> str:
    """The header of the units of a meter's column, if there is one."""
    own, found = set(known.words(meter_header)), []
    for header, column in table.columns.items():
        words = set(known.words(header))
        if words & _UNIT_WORDS and words <= _UNIT_WORDS | _METER_WORDS | own and len(column.texts) < 20:
            named = column.where(lambda text: unit_of(text) not in UNSTATED).sum()
            # A bare `Unit` may be a vehicle and a `Type` anything, but `Meter Unit` is what it says.
            doubts = 0 if words & own else column.where(lambda text: unit_of(text) == _UNKNOWN).sum()
            if named > doubts:
                found.append((len(words & own), header))
    return max(found)[1] if found else ""


def cells_in(cells: Column, units: Column, wanted: tuple[str, ...]) -> Column:
    """The cells in these units. An unknown unit is put after its number, so that the row is rejected."""
    unknown = units.changed(lambda text: f" ({text})" if unit_of(text) == _UNKNOWN else "")
    cells = cells.joined(unknown, lambda text, unit: text + unit if text and unit else text)
    return cells.only(units.where(lambda text: unit_of(text) in wanted))
