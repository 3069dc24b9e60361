"""The largest file that is imported. Past a limit the file is refused before the heavy work."""

from django.utils.translation import gettext as _

from fleet.features.imports.files.errors import FileRefusedError
from fleet.platform.language import local_marks

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_UNPACKED_BYTES = 2000 * MEGABYTE
MAX_LOOKUP_BYTES = 20 * MEGABYTE  # in the browser, where it is kept with a saved mapping
MAX_ROWS = 2_000_000
MAX_COLUMNS = 300
MAX_SHEET_CELLS = 60_000_000  # a sheet is held as a full rectangle, empty cells included


def check_file_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        _refuse(_("The file is larger than the limit of %(limit)s MB."), MAX_FILE_BYTES // MEGABYTE)


def check_unpacked_size(size_bytes: int) -> None:
    if size_bytes > MAX_UNPACKED_BYTES:
        _refuse(
            _("The workbook unpacks to more than the limit of %(limit)s MB."), MAX_UNPACKED_BYTES // MEGABYTE
        )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        _refuse(_("The file has more than the limit of %(limit)s rows."), MAX_ROWS)
    if columns > MAX_COLUMNS:
        _refuse(_("The file has more than the limit of %(limit)s columns."), MAX_COLUMNS)


def check_sheet_shape(rows: int, columns: int) -> None:
    check_shape(rows, columns)
    if rows * columns > MAX_SHEET_CELLS:
        _refuse(_("The sheet spans more than the limit of %(limit)s cells."), MAX_SHEET_CELLS)


def _refuse(message: str, limit: int) -> None:
    raise FileRefusedError(
        message % {"limit": local_marks(f"{limit:,}")} + " " + _("Split it into smaller files.")
    )
