import datetime as dt
import zipfile

import pytest
import xlsxwriter
import xlwt

from fleet.features.imports.columns.guessing import guess_columns, is_known_header
from fleet.features.imports.files import layout, limits
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.files.tables import read_table
from fleet.records.kinds import KINDS

FIELDS = ["vehicle", "time", "odometer_km", "engine_hours"]


def read(path, **options):
    return read_table(path, is_known=lambda header: is_known_header(header, FIELDS), **options)


def cells(table):
    return {header: list(column.cells()) for header, column in table.columns.items()}


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file.csv").write_bytes(text.encode(encoding))
        return tmp_path / "file.csv"

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_delimiters_and_line_ends_make_no_difference(saved, delimiter, end):
    rows = [["vehicle", "note"], ["007", '"a, b; c"'], [" 8 ", ""]]
    table = read(saved(end.join(delimiter.join(row) for row in rows)))
    assert cells(table) == {"vehicle": ["007", "8"], "note": ["a, b; c", ""]}


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *((name, "Гальма é") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(("cp1251", text) for text in ("Гальма", "ТО-2", "А123", "її", "№ 5")),
        *(("cp1252", text) for text in ("Citroën", "Größe", "€ 5", "créée à Orléans")),
    ],
)
def test_the_encoding_of_a_short_file_is_found(saved, encoding, text):
    assert cells(read(saved(f"vehicle,note\n1,{text}\n", encoding)))["note"] == [text]


def test_a_damaged_byte_in_utf8_names_its_line(saved):
    path = saved("vehicle,note\n1,Гальма\n")
    path.write_bytes(path.read_bytes() + b"2,\xff\n")
    with pytest.raises(AmbiguityError, match="Line 3"):
        read(path)


def test_titles_totals_and_repeated_headers_are_told_from_data(saved):
    text = "Report, March\nVehicle;all\n\nVehicle;Date;Km\nA;2025-01-01;1,5\n;;\n"
    table = read(saved(text + "Vehicle;Date;Km\nTotal;2025-01-02;2\nРазом:;;3"))
    assert list(table.row_numbers) == [5, 7, 8, 9]
    assert list(layout.header_rows(table)) == [False, True, False, False]
    assert list(layout.totals_rows(table)) == [False, False, False, True]


def test_a_header_of_unknown_names_is_found_below_a_title(saved):
    assert list(read(saved("Fuhrpark\n\nWagen,Datum,Stand\nbus,2025-01-01,5\n")).columns) == [
        "Wagen",
        "Datum",
        "Stand",
    ]


def test_cells_beyond_the_header_are_kept_for_the_report(saved):
    assert read(saved("vehicle,cost\nA,9,99\nB,1,\n")).overflow == {2: ["99"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('vehicle,note\nA,"open\nB,x\n', "Row 2 has a quotation mark"),
        ("", "empty"),
        ("%PDF-1.7", "not a CSV"),
        ("PK\x03\x04 cut short", "not a readable XLSX"),
        ("<html><table>", "web page"),
        (",".join(f"c{n}" for n in range(301)), "300 columns"),
    ],
)
def test_a_file_that_is_no_table_is_refused_with_the_cause(saved, text, cause):
    with pytest.raises(FileRefusedError, match=cause):
        read(saved(text))


@pytest.mark.parametrize(("limit", "cause"), [("MAX_ROWS", "5 rows"), ("MAX_FILE_BYTES", "larger than")])
def test_a_file_past_a_limit_is_refused(saved, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(FileRefusedError, match=cause):
        read(saved("vehicle\n" + "A\n" * 6))


def test_xlsx_cells_read_as_the_sheet_shows_them(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Log")
        sheet.write_row(2, 1, ["Vehicle", "Date", "Time", "Odometer"])
        sheet.write(3, 1, 7, book.add_format({"num_format": "000"}))
        sheet.write(3, 2, dt.date(2025, 3, 4), book.add_format({"num_format": "mm/dd/yy"}))
        sheet.write(3, 3, dt.time(17, 5), book.add_format({"num_format": "h:mm AM/PM"}))
        sheet.write_formula(3, 4, "=1/0", None, "#DIV/0!")
        sheet.write(4, 1, 8)
        sheet.write(4, 2, 45720.5, book.add_format({"num_format": "dd.mm.yyyy hh:mm"}))
        sheet.write(4, 4, 0.1 + 0.2)
    table = read(tmp_path / "a.xlsx")
    assert (table.sheet, list(table.row_numbers)) == ("Log", [4, 5])
    assert cells(table) == {
        "Vehicle": ["007", "8"],
        "Date": ["2025-03-04", "2025-03-04 12:00:00"],
        "Time": ["17:05:00", ""],
        "Odometer": ["#DIV/0!", "0.3"],
    }


def test_two_fitting_sheets_are_a_question(tmp_path):
    book = xlwt.Workbook()
    for name in ("March", "April"):
        sheet = book.add_sheet(name)
        for place, cell in enumerate(["vehicle", "time", name, 5]):
            sheet.write(*divmod(place, 2), cell)
    book.save(tmp_path / "a.xls")
    with pytest.raises(AmbiguityError) as raised:
        read(tmp_path / "a.xls")
    assert raised.value.flags == ["--sheet March", "--sheet April"]
    assert cells(read(tmp_path / "a.xls", sheet="april")) == {"vehicle": ["April"], "time": ["5"]}


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "vehicle")
        sheet.write(1_000_000, 299, "x")
    with pytest.raises(FileRefusedError, match="cells"):
        read(tmp_path / "a.xlsx")


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2 * limits.MEGABYTE)
    with pytest.raises(FileRefusedError, match="unpacks"):
        read(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "headers",
    [
        ("Unit #", "Transaction Date", "Transaction Time", "Odometer (mi)"),
        ("Гаражний №", "Дата", "Час", "Пробіг, км"),
        ("ГОС. НОМЕР", "Дата", "Время", "Показания спидометра"),
        ("vehicle", "date", "time", "odometer_miles"),
    ],
)
def test_common_headers_are_guessed(saved, headers):
    table = read(saved(";".join(headers) + "\nA;2025-01-01;10:00;5\n"))
    assert guess_columns(table, KINDS["readings"].column).columns == {
        "vehicle": [headers[0]],
        "time": [headers[1], headers[2]],
        "odometer_km": [headers[3]],
    }
