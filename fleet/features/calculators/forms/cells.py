"""Typed, pasted and uploaded text as the values that a method takes."""

import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from fleet.features.imports.files import delimited, workbooks
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.encodings import detect_encoding
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.files.numbers import Quantity, parse_numbers
from fleet.features.imports.files.text import quoted
from fleet.platform.models.fields import check_text
from fleet.ui.formats import format_number
from reliability_core.catalogue import Shape
from reliability_core.catalogue.request_size import MAX_REQUEST_VALUES

MAX_UPLOAD_MIB = 8
_SEPARATOR = re.compile(r"\s*;\s*|,[ \t]+|[ \t]+")  # not the no-break space, which groups thousands
_GROUPED = re.compile(r"[-+]?\d{1,3}(,\d{3})+(\.\d+)?")
_SPACED = re.compile(r"(?<![\d,.])[-+−]?[1-9]\d{0,2}( \d{3})+([,.]\d+)?(?!\d)")
_TWO_MARKS = re.compile(r"[,.]\d+[,.]\d")
_NUMERIC = re.compile(r"[-+−\d\s,eE%]+")


class Unreadable(Exception):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.message, self.row = message, row


def as_text(value: Any) -> str:
    """A value as it would be typed."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).encode(errors="replace").decode()


def as_typed(value: Any) -> str:
    """With the decimal mark of the active language."""
    text = as_text(value)
    return text.replace(".", ",") if isinstance(value, float) and _has_decimal_comma() else text


def _has_decimal_comma() -> bool:
    return get_format("DECIMAL_SEPARATOR") == ","


def split_list(line: str) -> list[str]:
    """A list typed on one line. A language with a decimal comma also puts spaces between thousands."""
    if not _has_decimal_comma():
        return split_line(line)
    parts, cells = re.split(r"\s*;\s*|,[ \t]+|\t+", line.strip().strip(",;")), []
    for part in parts:
        if _SPACED.fullmatch(part) and (len(parts) > 1 or " 0" in part):
            cells.append(part)
        elif _SPACED.search(part):
            raise _one_or_several(part)
        else:
            cells += split_line(part)
    return cells


def _one_or_several(text: str) -> Unreadable:
    message = _(
        "%(text)s can be read in more than one way. Put a semicolon between numbers, "
        "and no space within a number."
    )
    return Unreadable(message % {"text": quoted(text)})


def split_line(line: str) -> list[str]:
    """Several numbers typed on one line. A lone comma is left for `read_cells` to judge."""
    cells = _SEPARATOR.split(line.strip().strip(",;"))
    if len(cells) == 1 and line.count(",") + line.count(".") > 1 and not _GROUPED.fullmatch(cells[0]):
        if _has_decimal_comma() and "." not in line:
            raise _one_or_several(line)
        return cells[0].split(",")
    return cells


def read_cells(cells: Sequence[str], shape: Shape) -> list[Any]:
    """A column's values, with None for an empty cell."""
    if len(cells) > MAX_REQUEST_VALUES:
        raise Unreadable(
            _("Must hold at most %(most)s values.") % {"most": format_number(MAX_REQUEST_VALUES)}
        )
    cells = [cell.strip() for cell in cells]
    if shape.kind not in ("number", "integer"):
        return [_read_word(cell, shape, row) for row, cell in enumerate(cells)]
    if _has_decimal_comma() and not any(_TWO_MARKS.search(cell) for cell in cells):
        # Neither mark groups thousands there, so a column may mix them.
        cells = [cell.replace(",", ".") if _NUMERIC.fullmatch(cell) else cell for cell in cells]
    with suppress(ValueError):
        return [float(cell) if cell else None for cell in cells]
    is_fraction = shape.bounds.get("le", shape.bounds.get("lt")) == 1
    column = Column.of(cells)
    try:
        parsed = parse_numbers(
            column, header="", quantity=Quantity({"%": 0.01} if is_fraction else {}), delimiter="\t"
        )
    except AmbiguityError:
        row = next((row for row, cell in enumerate(cells) if "," in cell), 0)
        message = _("The comma in %(text)s can be read in two ways. Use a decimal point and no commas.")
        raise Unreadable(message % {"text": quoted(cells[row])}, row) from None
    for row, code in enumerate(column.codes):
        if code in parsed.faults:
            raise Unreadable(parsed.faults[code], row)
    return [parsed.values[code] for code in column.codes]


def _read_word(cell: str, shape: Shape, row: int) -> Any:
    try:
        check_text(cell)
    except ValidationError as error:
        raise Unreadable(error.messages[0], row) from None
    known = {as_text(each): each for each in ((True, False) if shape.kind == "boolean" else shape.choices)}
    return known.get(cell, cell or None)


def uploaded_rows(upload: UploadedFile) -> list[list[str]]:
    """The rows of a CSV file, or of a workbook's first sheet."""
    if (upload.size or 0) > MAX_UPLOAD_MIB * 2**20:
        raise Unreadable(_("The file is larger than %(most)d MiB.") % {"most": MAX_UPLOAD_MIB})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        path.write_bytes(upload.read())
        try:
            if workbooks.is_workbook(path):
                source = workbooks.sheet_rows(path, next(iter(workbooks.sheet_names(path)), ""))
            else:
                encoding = detect_encoding(path, "")
                delimiter = delimited.detect_delimiter(path, encoding, lambda row: 0)
                source = delimited.delimited_rows(path, encoding, delimiter)
            rows = list(islice(source, MAX_REQUEST_VALUES + 1))
        except FileRefusedError as error:
            raise Unreadable(str(error)) from None
    if len(rows) > MAX_REQUEST_VALUES:
        raise Unreadable(
            _("The file has more than %(most)s rows.") % {"most": format_number(MAX_REQUEST_VALUES)}
        )
    rows = [[" ".join(cell.split()) for cell in row] for row in rows if "".join(row).strip()]
    if not rows:
        raise Unreadable(_("The file is empty."))
    return rows
