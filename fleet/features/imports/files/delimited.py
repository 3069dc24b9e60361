"""Rows of a CSV or TSV file."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from django.utils.translation import gettext as _

from fleet.features.imports.files import limits
from fleet.features.imports.files.errors import FileRefusedError

_DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 200_000
_END = "\ufdd0"  # a non-character: if it does not come back as a row, a quote has swallowed it


def detect_delimiter(path: Path, encoding: str, known_headers: Callable[[Sequence[str]], int]) -> str:
    """The delimiter that shows the most known headers, and then the most regular table."""
    with path.open(encoding=encoding, newline="") as file:
        sample = file.read(_SAMPLE_CHARACTERS).lstrip("\ufeff")
    if stated := re.match(r'"?sep=(.)"?[\r\n]', sample, re.IGNORECASE):
        return stated[1]
    if re.match(r"\s*(<\?xml|<!doctype|<html|<table|\[?\s*\{\s*\")", sample, re.IGNORECASE):
        raise FileRefusedError(_("This is a web page, XML or JSON, not a table. Save it as CSV or XLSX."))
    lines = [line[:50_000] for line in re.split(r"\r\n|\r|\n", sample) if line.strip()][:100]

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = widths.most_common(1)[0] if widths else (1, 0)
        return max(map(known_headers, rows), default=0), count, width

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    return max(merits, key=lambda delimiter: merits[delimiter])


def delimited_rows(path: Path, encoding: str, delimiter: str) -> Iterator[list[str]]:
    """Every row, the empty ones too, so that rows keep the numbers that a spreadsheet shows."""
    _check_line_count(path)
    number = 0
    with path.open(encoding=encoding, newline="") as file:
        first = [line.lstrip("\ufeff") for line in islice(file, 1)]
        reader = csv.reader(chain(first, file, [_END]), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                if row and row[-1].endswith(_END):
                    if row == [_END]:
                        return
                    break
                number += 1
                yield row
        except csv.Error:
            pass  # a cell past the csv module's size limit
    message = _("Row %(row)s has a quotation mark that is never closed, or a cell that is far too long.")
    raise FileRefusedError(message % {"row": number + 1})


def _check_line_count(path: Path) -> None:
    """A quick refusal. Quoted cells may hold line breaks, so with quotes the rows are counted as read."""
    lines = 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            if b'"' in block or b"\x00" in block:
                return
            lines += block.count(b"\n") or block.count(b"\r")
            limits.check_shape(lines - 100, 0)  # the header and a title are not rows
