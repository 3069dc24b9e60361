import io
from datetime import UTC, date, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from fleet.platform import spreadsheets
from fleet.platform.spreadsheets import csv_chunks, escape_cell, unescape_cell, write_xlsx


def sheets(header, rows):
    file = io.BytesIO()
    write_xlsx(file, header, rows)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


@pytest.mark.parametrize("text", ["=1+1", "+7", "-A1", "@SUM(A1)", "\t=1", "'=1"])
def test_text_that_starts_like_a_formula_gets_an_apostrophe(text):
    assert escape_cell(text) == "'" + text


@pytest.mark.parametrize("text", ["", "007", "a=b", "'quoted'", "Гальма"])
def test_other_text_is_left_alone_both_ways(text):
    assert escape_cell(text) == unescape_cell(text) == text


@settings(derandomize=True, deadline=None)
@given(st.text(alphabet="'=+-@\t\r a1", max_size=5))
def test_unescaping_undoes_escaping(text):
    assert unescape_cell(escape_cell(text)) == text


def test_csv_escapes_text_but_not_negative_numbers():
    rows = [["-5", -5, np.float64(1.5), float("nan"), None, True, date(2025, 3, 4)]]
    assert "".join(csv_chunks(["=a"], rows)) == "'=a\r\n'-5,-5,1.5,,,yes,2025-03-04\r\n"


def test_xlsx_cells_keep_their_types_and_text_comes_back_unchanged():
    noon = datetime(2025, 3, 4, 12, 30, tzinfo=UTC)
    [[_, row]] = sheets(list("abcde"), [["=1+1", "'=1", "007", np.int64(-5), noon]])
    assert [unescape_cell(text) for text in row[:3]] == ["=1+1", "'=1", "007"]
    assert row[3:] == [-5, noon.replace(tzinfo=None)]


def test_rows_past_a_full_sheet_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(spreadsheets, "XLSX_MAX_ROWS", 3)
    assert sheets(["n"], [[1], [2], [3]]) == [[["n"], [1], [2]], [["n"], [3]]]
