"""The tables of a method's form: a box of lines for each column, filled by typing, pasting or a file."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from fleet.features.calculators.forms import life_tables
from fleet.features.calculators.forms.cells import Unreadable, as_typed, read_cells, split_line, split_list
from fleet.features.calculators.forms.controls import Box, Chosen, Control, box_for
from fleet.features.imports.files.text import header_key
from fleet.ui.engine_text import translated
from reliability_core.catalogue import InputField, Shape

Cells = dict[str, list[tuple[int, Any]]]  # of one record, by key: row and value. Under "" is its first row.
_INDEX = re.compile(r"\[(\d+)\]")
_SMALL_WORDS = frozenset(
    {"a", "at", "by", "for", "in", "of", "or", "the", "to", "в", "до", "з", "за", "на", "с", "у"}
)
_HEADING = re.compile(r"[^\W\d_]")


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def lines_of(box: Box) -> list[str]:
    return box.text.rstrip().splitlines()


def _write(box: Box, values: Sequence[Any]) -> None:
    box.text = "\n".join(map(as_typed, values))


def _entry_shape(shape: Shape) -> Shape:
    return _entry_shape(shape.item) if shape.item else shape


class Sheet(Control):
    template = "calculators/sheet.html"
    is_grid = False
    life_sheets: "tuple[Sheet, Sheet] | None" = None  # of failures and of suspensions, if this is one of them

    def __init__(self, title: str, columns: list[Box], help_text: str = "") -> None:
        self.title, self.columns, self.help = title, columns, help_text
        self.file_name = f"file:{columns[0].path}"

    def boxes(self) -> Iterator[Box]:
        yield from self.columns

    @property
    def shown_columns(self) -> list[Box]:
        return [box for box in self.columns if box.shown]

    @property
    def height(self) -> int:
        return min(max(3, *(box.text.count("\n") + 2 for box in self.columns)), 13)

    def fill(self, data: Mapping[str, Any]) -> None:
        raise NotImplementedError

    def tidy(self, just_pasted: bool) -> None:
        """Spreads a pasted block over the columns, and puts numbers typed on one line on a line each.

        A word atop a single column is dropped only while the user watches: it may be a mistyped number.
        """
        for start, box in enumerate(columns := self.shown_columns):
            lines = lines_of(box)
            if self._has_commas_between_cells(lines):
                self.take(list(csv.reader(lines, skipinitialspace=True)), start)
            elif len(lines) > 1 and (just_pasted or "\t" in box.text or ";" in box.text):
                self.take([re.split("[\t;]", line) for line in lines], start)
            elif len(lines) == 1 and "\t" in box.text and len(columns) > 1:
                self.take([lines[0].split("\t")], start)
            elif len(lines) == 1 and not _HEADING.match(lines[0].strip()):
                try:
                    _write(box, split_list(lines[0]))
                except Unreadable as fault:
                    box.refuse(fault.message)

    def _has_commas_between_cells(self, lines: list[str]) -> bool:
        """Only under headings that say so: without them, `5,1` is one number."""
        if len(lines) < 2 or not _HEADING.match(lines[0].strip('" ')) or re.search("[\t;]", "".join(lines)):
            return False
        headings = next(csv.reader([lines[0][:1000]], skipinitialspace=True))
        return any(life_tables.names_a_status(each) or self._box_named(each) for each in headings[1:])

    def _box_named(self, heading: str) -> Box | None:
        """The box of that name, else the only one whose name shares the most words with it."""
        key = header_key(heading)
        if exact := [box for box in self.shown_columns if key in map(header_key, _names(box))]:
            return exact[0]
        words = set(key.split()) - _SMALL_WORDS
        shared = [
            len(words.intersection(header_key(f"{box.label} {translated(box.label)}").split()))
            for box in self.shown_columns
        ]
        return (
            self.shown_columns[shared.index(max(shared))]
            if shared.count(max(shared)) == 1 and max(shared)
            else None
        )

    def load(self, rows: list[list[str]]) -> None:
        """A file replaces the whole table."""
        for box in self.shown_columns:
            box.text = ""
        self.take(rows)

    def take(self, rows: list[list[str]], start: int = 0) -> None:
        """Columns go where their headings say and the others in order."""
        boxes = self.shown_columns[start:]
        headings = rows[0] if _are_headings(rows) else []
        body = list(zip_longest(*rows[bool(headings) :], fillvalue=""))
        while body and not "".join(body[-1]).strip():
            body.pop()
        if self.life_sheets and (lives := life_tables.split_by_status(headings, list(body))):
            for sheet, columns in zip(self.life_sheets, lives, strict=True):
                for box, cells in zip(sheet.columns, [*columns, ()], strict=False):
                    _write(box, [cell.strip() for cell in cells])
            return
        named = [self._box_named(heading) for heading in headings[: len(body)]]
        paths = [box.path for box in named if box]
        if paths and len(set(paths)) == len(paths):
            others = iter([box for box in boxes if box.path not in paths])
            boxes = list(filter(None, (box or next(others, None) for box in named))) + list(others)
        if len(body) > len(boxes):
            message = _("The table has %(found)d columns, and there is room for %(room)d.")
            boxes[0].refuse(message % {"found": len(body), "room": len(boxes)})
            return
        self.shown_columns[start].text = ""
        for box, cells in zip(boxes, body, strict=False):
            _write(box, [cell.strip() for cell in cells])

    def _values(self, box: Box, shape: Shape, *, gaps: bool = False) -> list[Any]:
        try:
            values = read_cells(lines_of(box), _entry_shape(shape)) if box.shown else []
        except Unreadable as fault:
            box.refuse(fault.message, fault.row)
            return []
        if not gaps and None in values:
            box.refuse(_("Is empty."), values.index(None))
        return values

    def _given(self, field: InputField, values: list[Any], chosen: Chosen) -> dict[str, Any]:
        """An empty list is sent only where one is required, so that the method can say if it will do."""
        return {field.name: values} if values or field.about.required_when.holds(chosen) else {}


def pair_life_sheets(controls: Iterable[Control]) -> None:
    """Lets one table with a column of statuses fill both the failures and the suspensions."""
    sheets = {each.columns[0].path: each for each in controls if isinstance(each, ListSheet)}
    if "failures" in sheets and "suspensions" in sheets:
        pair = sheets["failures"], sheets["suspensions"]
        pair[0].life_sheets = pair[1].life_sheets = pair


def _are_headings(rows: list[list[str]]) -> bool:
    """Words above numbers. Words above words are names."""
    first, second = (
        [bool(_HEADING.match(cell.strip())) for cell in row if cell.strip()] for row in [*rows, []][:2]
    )
    return bool(first) and all(first) and not all(second)


def _names(box: Box) -> list[str]:
    """In English and in the active language."""
    label, unit = translated(box.label), translated(box.unit)
    return [box.path.rpartition(".")[2], box.label, f"{box.label} ({box.unit})", label, f"{label} ({unit})"]


def _indices(path: str, stem: str) -> list[int] | None:
    """The indices that follow `stem` in a path, or None if the path lies elsewhere."""
    inside = path == stem or path.startswith(f"{stem}[")
    return [int(index) for index in _INDEX.findall(path[len(stem) :])] if inside else None


class ListSheet(Sheet):
    """Each column is an input of its own."""

    def __init__(self, fields: Sequence[InputField], prefix: str) -> None:
        self.fields = fields
        super().__init__(fields[0].about.table, [box_for(field, prefix + field.name) for field in fields])

    def fill(self, data: Mapping[str, Any]) -> None:
        for field, box in zip(self.fields, self.columns, strict=True):
            _write(box, listed(data.get(field.name)))

    def read(self, chosen: Chosen) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for field, box in zip(self.fields, self.columns, strict=True):
            given |= self._given(field, self._values(box, field.shape), chosen)
        return given

    def blame(self, path: str, message: str) -> bool:
        for box in self.columns:
            if (indices := _indices(path, box.path)) is not None:
                box.refuse(message, *indices[:1])
                return True
        return False


class MatrixSheet(Sheet):
    """A list of rows whose columns are named."""

    def __init__(self, field: InputField, prefix: str) -> None:
        self.field, self.path, about = field, prefix + field.name, field.about
        columns = [
            Box(path=f"{self.path}.{place}", label=label, unit=about.unit, when=about.when)
            for place, label in enumerate(about.columns)
        ]
        super().__init__(about.label, columns, about.help)

    def fill(self, data: Mapping[str, Any]) -> None:
        rows = map(listed, listed(data.get(self.field.name)))
        for box, cells in zip(self.columns, zip_longest(*rows), strict=False):
            _write(box, cells)

    def read(self, chosen: Chosen) -> dict[str, Any]:
        columns = [self._values(box, self.field.shape) for box in self.columns]
        for box, values in zip(self.columns, columns, strict=True):
            if len(values) < max(map(len, columns)):
                box.refuse(_("Is empty."), len(values))
        return self._given(self.field, [list(row) for row in zip(*columns, strict=False)], chosen)

    def blame(self, path: str, message: str) -> bool:
        if (indices := _indices(path, self.path)) is not None:
            self.columns[indices[1] if len(indices) > 1 else 0].refuse(message, *indices[:1])
        return indices is not None


class GridSheet(ListSheet):
    """A list of rows of any width, in one box."""

    is_grid = True

    def fill(self, data: Mapping[str, Any]) -> None:
        rows = listed(data.get(self.fields[0].name))
        _write(self.columns[0], ["\t".join(map(as_typed, listed(row))) for row in rows])

    def tidy(self, just_pasted: bool) -> None:
        if "\t" in self.columns[0].text:
            self.take([line.split("\t") for line in lines_of(self.columns[0])])

    def take(self, rows: list[list[str]], start: int = 0) -> None:
        _write(self.columns[0], ["\t".join(row) for row in rows[_are_headings(rows) :]])

    def read(self, chosen: Chosen) -> dict[str, Any]:
        (field,), (box,) = self.fields, self.columns
        rows = []
        for index, line in enumerate(lines_of(box) if box.shown else []):
            try:
                cells = line.rstrip().split("\t") if "\t" in line else split_line(line)
                rows.append(read_cells(cells, _entry_shape(field.shape)))
            except Unreadable as fault:
                box.refuse(fault.message, index)
                break
        return self._given(field, rows, chosen)


class RecordSheet(Sheet):
    """A list of plain records, a row each. Records that hold lists take several rows, tied by a name."""

    def __init__(self, field: InputField, prefix: str) -> None:
        assert field.shape.item
        self.field, self.path, about = field, prefix + field.name, field.about
        self.members = field.shape.item.record.fields
        self.by_key = {key: box_for(member, f"{self.path}.{key}") for key, member in self.members.items()}
        self.cells_of_record: list[Cells] = []
        self.names = None
        if any(member.shape.item for member in self.members.values()):
            hint = _("Rows with the same name belong together. Give the single values on one of them.")
            self.names = Box(path=self.path, label=_("Name"), help=hint)
        super().__init__(about.label, list(filter(None, [self.names, *self.by_key.values()])), about.help)
        for box in self.columns:
            box.when = about.when

    def fill(self, data: Mapping[str, Any]) -> None:
        rows: list[tuple[Any, ...]] = []
        for number, record in enumerate(listed(data.get(self.field.name)), 1):
            columns = [listed(record.get(key)) for key in self.members] if isinstance(record, dict) else []
            rows += [(number, *row) if self.names else row for row in zip_longest(*columns)]
        for box, cells in zip(self.columns, zip(*rows, strict=True), strict=False):
            _write(box, cells)

    def read(self, chosen: Chosen) -> dict[str, Any]:
        columns = [
            self._values(self.by_key[key], each.shape, gaps=True) for key, each in self.members.items()
        ]
        names = [line.strip() for line in lines_of(self.names)] if self.names and self.names.shown else []
        records: dict[object, Cells] = {}
        for row, (name, *cells) in enumerate(zip_longest(names, *columns)):
            if not name and all(cell is None for cell in cells):
                continue
            if self.names and not name:
                self.names.refuse(_("Is empty."), row)
            record = records.setdefault(name or row, {"": [(row, name)]})
            for key, cell in zip(self.members, cells, strict=True):
                if cell is not None:
                    record.setdefault(key, []).append((row, cell))
        self.cells_of_record = list(records.values())
        return self._given(self.field, [self._record(cells) for cells in self.cells_of_record], chosen)

    def _record(self, cells: Cells) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for key, member in self.members.items():
            values = [value for _row, value in cells.get(key, [])]
            if member.shape.item:
                record |= self._given(member, values, {})
            elif values:
                record[key] = values[0]
                for row, value in cells[key][1:]:
                    if value != values[0]:
                        self.by_key[key].refuse(_("Differs from an earlier row of the same name."), row)
        return record

    def blame(self, path: str, message: str) -> bool:
        if (indices := _indices(path, self.path)) is None:
            return False
        key = path[len(self.path) :].partition(".")[2].partition("[")[0]
        row = None
        if indices and indices[0] < len(self.cells_of_record):
            cells = self.cells_of_record[indices[0]]
            row = (cells[key][indices[1]] if len(indices) > 1 else cells.get(key, cells[""])[0])[0]
        self.by_key.get(key, self.columns[0]).refuse(message, row)
        return True
