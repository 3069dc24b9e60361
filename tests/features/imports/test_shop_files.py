"""Files as garages and other systems write them, read without a mapping."""

import datetime as dt

import xlsxwriter

from tests.factories import add
from tests.features.imports.helpers import counts, export_text, exported, last_run, run_import


def notes():
    return " ".join(last_run().report["notes"])


def test_a_ukrainian_repair_journal(load):
    text = """
        Журнал обліку ремонтів;;;;;;;;
        № з/п;Гар. №;Початок ремонту;;Кінець ремонту;;Пробіг, тис. км;Вартість, грн;
        ;;дата;час;дата;час;;запчастин;робіт
        1;2;3;4;5;6;7;8;9
        1;007;13.03.25;8.30;14.03.25;17.00;125,4;1 000,00;250,5
        2;A;15.03.25;9.05;;;98;10;200
        ;Всього 2 ремонти;;;;;;1 010,00;450,5
        Головний механік;;Іванов І. І.;;;;;;
    """
    assert load("failures", text) == {"added": 2, "filtered": 3}
    assert exported("failures", "vehicle", "occurred_at", "restored_at", "odometer_km", "cost") == [
        ("007", "2025-03-13T08:30:00+00:00", "2025-03-14T17:00:00+00:00", "125400", "1250.5"),
        ("A", "2025-03-15T09:05:00+00:00", "", "98000", "210"),
    ]


def test_whole_km_under_a_header_in_thousands_stay_km(load):
    load("readings", "Авто;Дата;Пробег, тыс. км\nA;13.03.2025;125400")
    assert exported("readings", "odometer_km") == [("125400",)]


def test_one_date_serves_both_times_of_day(load):
    load("maintenance", 'Unit,Date,Time In,Time Out\n="007",3/14/2025,8:00,11:30')
    assert exported("maintenance", "vehicle", "started_at", "finished_at") == [
        ("007", "2025-03-14T08:00:00+00:00", "2025-03-14T11:30:00+00:00")
    ]


def test_a_code_written_as_a_decimal_finds_its_vehicle(load):
    add("vehicles", code="45")
    load("readings", "vehicle,time,odometer_km\n45.0,2025-01-01,1\n7.0,2025-01-01,1", "--create-vehicles")
    assert exported("readings", "vehicle") == [("45",), ("7.0",)]


def test_a_sum_with_one_bad_term_is_rejected(load):
    text = "vehicle,date,a,b,c\nA,2025-01-01,1,,2.5\nA,2025-01-02,1,much,2"
    assert load("failures", text, "--map", "cost=a+b+c", "--skip-bad-rows") == {"added": 1, "rejected": 1}
    assert exported("failures", "cost") == [("3.5",)]


def test_a_last_row_without_a_label_is_a_total_only_if_it_adds_up(load):
    text = "vehicle;date;cost\nA;2025-01-01;1,5\nA;2025-01-02;2\n;;"
    assert load("failures", text + "3,5") == {"added": 2, "filtered": 1}
    assert load("failures", text + "4", "--skip-bad-rows") == {"repeated": 2, "rejected": 1}


def test_records_under_a_subtotal_are_kept(load):
    assert load("vehicles", "code,model,depot\nB,Bus,N\nTotal:,,\nC,Bus,S") == {"added": 2, "filtered": 1}


def test_merged_cells_hold_for_each_row_but_their_cost_counts_once(load, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_row(1, 1, ["Vehicle", "Work order", "Date", "Cost", "Part"])
        for column, value in enumerate(["007", 51, dt.date(2025, 3, 4), 300], 1):
            sheet.merge_range(2, column, 3, column, value, day if column == 3 else None)
        sheet.write_column(2, 5, ["Pad", "Disc"])
        sheet.write_row(4, 1, ["A", 52, "2025-03-05"])
    run_import("failures", tmp_path / "a.xlsx")
    assert counts() == {"added": 3}
    assert exported("failures", "vehicle", "reference", "occurred_at", "component", "cost") == [
        ("007", "51", "2025-03-04", "Pad", "300"),
        ("007", "51", "2025-03-04", "Disc", ""),
        ("A", "52", "2025-03-05", "", ""),
    ]


def test_words_for_nothing_make_no_names_unless_we_exported_them(load):
    load("failures", "vehicle,date,system,component,position,replaced\nA,2025-01-01,NULL,Pad,n/a,-")
    assert exported("failures", "system", "component", "position", "replaced") == [("", "Pad", "", "no")]
    add("vehicles", code="B", model="n/a", depot="-")
    assert load("vehicles", export_text("vehicles")) == {"repeated": 3}


def test_rows_between_two_stray_quotes_are_not_lost_in_silence(load):
    load("failures", 'vehicle,date,notes\nA,2025-01-01,"Big hose\nA,2025-01-02,hose 2"')
    assert "stray quotation mark. (row 2)" in notes()


def test_what_may_count_twice_is_reported(load):
    load("failures", "vehicle,ref,date,part,cost\nA,1,2025-01-01,Pad,30\nA,1,2025-01-01,Disc,30")
    assert "it counts twice. (rows 2, 3)" in notes()
    load("maintenance", "vehicle,ref,date\nA,2,2025-01-01\nA,1,2025-01-01")
    assert "both a failure and maintenance. If they are one job, delete one. (row 3)" in notes()
    text = "vehicle,date,cost\n007,2025-01-01,5\n"
    load("failures", text)
    load("failures", text + "007,2025-01-01,6")
    assert "correction" not in notes()
    load("failures", text + "007,2025-01-01,7")
    assert "(--match-on date). (row 3)" in notes()
