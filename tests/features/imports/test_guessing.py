"""Columns are judged by their values as well as their headers."""

import datetime as dt

import pytest
import xlsxwriter
from django.core.management import CommandError

from fleet.features.imports.models import ImportRun
from fleet.features.jobs.models import Failure
from tests.features.imports.helpers import counts, exported, import_text, last_run, run_import
from tests.features.imports.test_wizard import run_in_background, submit, upload, url

NEW = "--create-vehicles"


def lines(text):
    return text.replace(" | ", "\n")


def notes():
    return " ".join(last_run().report["notes"])


GUESSES = {
    "weekdays are no dates": (
        "failures",
        "Day,Incident Date,Bus | Monday,2025-01-06,A",
        {"occurred_at": "Incident Date"},
    ),
    "a month yields to a day": (
        "failures",
        "Bus,Month,event_date | A,2025-01,2025-01-06",
        {"occurred_at": "event_date"},
    ),
    "the day of entry is not the day of the job": (
        "maintenance",
        "Bus,created_at,date,next_due_date | A,2025-02-01,2025-01-06,2026-01-06",
        {"started_at": "date", "finished_at": None},
    ),
    "the only dates, under any header": (
        "readings",
        "Bus,Fecha,Odometer | A,2025-01-06,5",
        {"time": "Fecha"},
    ),
    "a log of completions": (
        "maintenance",
        "Bus,Completed Date | A,2025-01-06",
        {"started_at": "Completed Date", "finished_at": None},
    ),
    "repaired after being reported": (
        "failures",
        "Bus,Repair Date,Reported | A,2025-01-08,2025-01-06",
        {"occurred_at": "Reported", "restored_at": "Repair Date"},
    ),
    "in and out of the workshop": (
        "failures",
        "Bus,Date In,Date Out | A,2025-01-06,2025-01-08",
        {"occurred_at": "Date In"},
    ),
    "out of and in service": (
        "failures",
        "Bus,Date In,Date Out | A,2025-01-08,2025-01-06",
        {"occurred_at": "Date Out"},
    ),
    "a promise is no end": (
        "failures",
        "Bus,Opened,Target Completion | A,2025-01-06,2025-01-08",
        {"restored_at": None},
    ),
    "dates and times with an offset": (
        "failures",
        "Bus,Start Date,Start Time (GMT+8) | A,2025-01-06,08:00",
        {"occurred_at": "Start Date+Start Time (GMT+8)"},
    ),
    "stored vehicles under any header": (
        "readings",
        "Wagen,Date,km | A,2025-01-06,5 | 007,2025-01-06,9",
        {"vehicle": "Wagen"},
    ),
    "stored vehicles beside a database key": (
        "readings",
        "vehicle_id,Unit,Date,km | 9001,A,2025-01-06,5",
        {"vehicle": "Unit"},
    ),
    "a kind of vehicle is no vehicle": (
        "readings",
        "Vehicle,Asset No,Date,km | Van,V1,2025-01-06,5 | Van,V2,2025-01-06,9",
        {"vehicle": "Asset No"},
    ),
    "a unit of measure is no vehicle": (
        "readings",
        "Unit,Car,Date,Odometer | km,C1,2025-01-06,5",
        {"vehicle": "Car"},
    ),
    "a row number is no code": ("vehicles", "ID,Reg | 1,AB12 | 2,CD34", {"code": "Reg", "plate": "Reg"}),
    "a key that other files refer to": (
        "vehicles",
        "vehicle_id,plate | 1,AB12 | 2,CD34",
        {"code": "vehicle_id"},
    ),
    "a database key yields to the fleet number": (
        "vehicles",
        "Asset ID,Unit Code | 7301,EX04 | 7355,DZ11",
        {"code": "Unit Code"},
    ),
    "a running number is no reference": (
        "failures",
        "Job No,Bus,Date | 1,A,2025-01-06 | 2,A,2025-01-07 | 3,A,2025-01-08",
        {"reference": None},
    ),
    "a project's number yields to the order's": (
        "failures",
        "Job No,Ticket No,Bus,Date | 8,T1,A,2025-01-06 | 8,T2,A,2025-06-07",
        {"reference": "Ticket No"},
    ),
    "lines of an order on two days": (
        "failures",
        "Job No,Bus,Date | 8,A,2025-01-06 | 8,A,2025-01-08",
        {"reference": "Job No"},
    ),
    "a trip's distance is no odometer": (
        "failures",
        "Bus,Date,Mileage | A,2025-01-01,90 | A,2025-01-02,40 | A,2025-01-03,70 | A,2025-01-04,20",
        {"odometer_km": None},
    ),
    "trips in miles show the odometer's unit": (
        "readings",
        "Bus,Date,Odometer,Miles | A,2025-01-01,1000,90 | A,2025-01-02,1040,40",
        {"odometer_miles": "Odometer"},
    ),
    "the next service is no reading": (
        "maintenance",
        "Bus,Date,Next Due Mileage,Hours | A,2025-01-01,9000,2",
        {"odometer_km": None, "engine_hours": None},
    ),
    "systems by their names": (
        "failures",
        "Bus,Date,Category,Group | A,2025-01-01,Urgent,Brakes",
        {"system": "Group"},
    ),
    "a price is no date": ("vehicles", "code,Purchase Price | B,25000", {"commissioned_on": None}),
    "not every total is money": ("failures", "Bus,Date,Total Delay | A,2025-01-01,20", {"cost": None}),
    "a fault's number is no reference": (
        "failures",
        "Bus,Date,Fault No | A,2025-01-01,20 | 007,2025-01-01,20",
        {"reference": None},
    ),
    "price times quantity": (
        "maintenance",
        "Bus,Date,Qty,Cost,Line Value | A,2025-01-01,4,100,400",
        {"cost": "Line Value"},
    ),
    "a unit price without a total": (
        "maintenance",
        "Bus,Date,Qty,Unit Price | A,2025-01-01,4,100",
        {"cost": "Unit Price*Qty"},
    ),
    "parts plus labour": (
        "maintenance",
        "Bus,Date,Parts,Labour,Total | A,2025-01-01,40,100,140",
        {"cost": "Total", "labour_hours": None},
    ),
    "three terms": (
        "maintenance",
        "Bus,Date,Part Cost,Labor Amt,Sublet Cost | A,2025-01-01,40,100,5",
        {"cost": "Part Cost+Labor Amt+Sublet Cost"},
    ),
    "a line's cost beside its order's": (
        "maintenance",
        "Bus,WO,Date,Total,Line Cost | A,7,2025-01-01,50,20 | A,7,2025-01-01,50,30",
        {"cost": "Line Cost"},
    ),
    "sentences under any header": (
        "failures",
        "Bus,Date,Text | A,2025-01-01,Door will not close fully | A,2025-01-02,Oil leak at the sump",
        {"description": "Text"},
    ),
    "a vehicle's description is not the job's": (
        "failures",
        "Bus,Date,Equipment Description,Fault | A,2025-01-01,Low floor bus,Horn",
        {"description": "Fault"},
    ),
}
VALUES = {
    "a product": (
        "maintenance",
        "Bus,Date,Qty,Unit Price | A,2025-01-01,4,2.5 | A,2025-01-02,,3 | A,2025-01-03,2,",
        "cost",
        ["10", "3", ""],
    ),
    "a zone's name": (
        "readings",
        "Bus,Time (Europe/Kyiv),km | A,2025-07-01 12:00,5",
        "time",
        ["2025-07-01T09:00:00+00:00"],
    ),
    "a zone's abbreviation": (
        "readings",
        "Bus,Time (EST),km | A,2025-01-01 12:00,5",
        "time",
        ["2025-01-01T17:00:00+00:00"],
    ),
    "a zone in each row": (
        "readings",
        "Bus,Time,TZ,km | A,2025-01-01 12:00,+02:00,5 | A,2025-01-02 12:00,,6",
        "time",
        ["2025-01-01T10:00:00+00:00", "2025-01-02T12:00:00+00:00"],
    ),
    "a date alone has no zone": ("readings", "Bus,Date (UTC+8),km | A,2025-01-01,5", "time", ["2025-01-01"]),
    "the order in the header": (
        "readings",
        "Bus,Date (MM/DD/YYYY),km | A,03/04/2025,5",
        "time",
        ["2025-03-04"],
    ),
    "metres": ("readings", "Bus,Date,Odometer (meters) | A,2025-01-01,5000", "odometer_km", ["5"]),
    "a unit in wide letters": (
        "readings",
        "Bus,Date,Meter,UOM | A,2025-01-01,10,ｍｉ",
        "odometer_km",
        ["16.09344"],
    ),
    "minutes": ("failures", "Bus,Date,Labor Time (min) | A,2025-01-01,90", "labour_hours", ["1.5"]),
    "hours among km": (
        "readings",
        "Bus,Date,Meter,UOM | A,2025-01-01,50,mi | 007,2025-01-02,7,Hours",
        "engine_hours",
        ["", "7"],
    ),
    "an old machine": ("vehicles", "code,purchased | B,19-Aug-68", "commissioned_on", ["", "", "1968-08-19"]),
    "no end": ("failures", "Bus,Date,Closed | A,1/13/2025,12/31/9999 23:59", "restored_at", [""]),
    "an order's total": (
        "maintenance",
        "Bus,WO,Date,Part,WO Total | A,1,2025-01-01,Pad,90 | A,1,2025-01-01,Disc,90",
        "cost",
        ["90", ""],
    ),
    "a summary under the table": (
        "failures",
        "Bus,Date,Cost | A,2025-01-01,5 |  | Summary | System,Jobs | Brakes,1",
        "cost",
        ["5"],
    ),
}
QUESTIONS = {
    "two dates": (
        "failures",
        "Bus,Event Date,Job Date | A,2025-01-01,2025-01-05",
        "--map 'occurred_at=Event Date' or --map 'occ",
    ),
    "a price and a quantity": (
        "failures",
        "Bus,Date,Qty,Price | A,2025-01-01,4,5",
        r"--map 'cost=Price\*Qty'",
    ),
    "two costs": ("failures", "Bus,Date,Net Cost,Gross Cost | A,2025-01-01,4,5", '"Net Cost", "Gross Cost"'),
    "a total on each line": (
        "failures",
        "Bus,WO,Date,Total | A,1,2025-01-01,9 | A,1,2025-01-01,9",
        "--cost-per job or --cost-per line",
    ),
    "daily distances": (
        "readings",
        "Bus,Date,km | A,2025-01-01,90 | A,2025-01-02,40 | A,2025-01-03,70 | A,2025-01-04,20",
        "do not rise with time. Add --map odometer_km=km",
    ),
    "two zones": ("readings", "Bus,Time (CST),km | A,2025-01-01 12:00,5", "--time-zone Asia/Shanghai"),
    "two tables": (
        "readings",
        "Bus,Date,km | A,2025-01-01,5 |  | Truck,Date,Miles | A,2025-01-02,9",
        "--table-at 1 or --table-at 4",
    ),
    "mostly unknown units": (
        "readings",
        "Bus,Date,Meter,Meter Unit | A,2025-01-01,5,mi | A,2025-01-02,6,x | A,2025-01-03,7,x",
        "Row 3.*unit",
    ),
    "an unknown unit": (
        "readings",
        "Bus,Date,Meter,UOM | A,2025-01-01,5,km | A,2025-01-02,6,km | A,2025-01-03,7,days",
        "Row 4.*unit",
    ),
    "a faulty row is no second table": (
        "failures",
        "Bus,Date,Cost | A,2025-01-01,5 |  | A,soon,much | A,2025-01-02,5",
        "Row 4",
    ),
    "a required date is never empty": ("failures", "Bus,Date | A,9999-12-31", "not in the years"),
}


@pytest.mark.parametrize(("kind", "text", "expected"), GUESSES.values(), ids=GUESSES)
def test_a_column_is_guessed(load, kind, text, expected):
    load(kind, lines(text), NEW)
    assert {name: last_run().report["columns"].get(name) for name in expected} == expected


@pytest.mark.parametrize(("kind", "text", "name", "expected"), VALUES.values(), ids=VALUES)
def test_values_are_read_as_their_file_means_them(load, kind, text, name, expected):
    load(kind, lines(text))
    assert sorted(value for (value,) in exported(kind, name)) == sorted(expected)
    assert set(load(kind, lines(text))) == {"repeated"}


@pytest.mark.parametrize(("kind", "text", "question"), QUESTIONS.values(), ids=QUESTIONS)
def test_doubt_is_a_question_that_names_its_flag(load, kind, text, question):
    with pytest.raises(CommandError, match=question):
        load(kind, lines(text))
    assert not exported(kind, "vehicle")


def test_the_wizard_asks_which_of_two_columns_it_is(load, person):
    client = person()
    page = upload(client, "failures", "Bus,Date,Qty,Price\nA,2025-01-01,4,5")
    assert "More than one fits" in page.text
    assert "Choose one of the answers" in submit(client, page).text
    submit(client, submit(client, page, cost="Price*Qty"))
    run_in_background()
    assert exported("failures", "cost") == [("20",)]


def test_the_wizard_keeps_a_column_of_units_and_asks_for_the_table(load, person):
    client = person()
    text = "Bus,Date,km | A,2025-01-01,5 |  | Bus,Date,Meter,UOM | A,2025-01-02,10,mi | 007,2025-01-02,7,h"
    assert "several tables" in upload(client, "readings", lines(text)).text
    page = client.post(url("import-answer"), {"option": "table_at", "choice": "4"}, follow=True)
    submit(client, submit(client, page))
    run_in_background()
    assert set(exported("readings", "odometer_km", "engine_hours")) == {("16.09344", ""), ("", "7")}


def test_a_shop_log_is_split_by_the_words_of_its_own_column(load):
    text = "Bus,Date,Class | A,2025-01-01,Corrective | A,2025-01-02,PM | A,2025-01-03,Non-scheduled"
    load("jobs", lines(text))
    assert last_run().report["records"] == {"failures": 2, "maintenance": 1}
    with pytest.raises(CommandError, match='"Wash" is assigned neither'):
        load("jobs", lines(text + " | A,2025-01-04,Wash"))
    load("failures", lines(text))
    assert "tell repairs from services" in notes()


def test_rows_without_a_meter_are_skipped(load):
    assert load("readings", lines("Bus,Date,km | A,2025-01-01,5 | A,2025-01-02,- | X,,")) == {
        "added": 1,
        "filtered": 2,
    }


def test_known_headers_keep_their_mapping_until_it_is_changed(load):
    load("failures", "Bus,Date,Qty,Price\nA,2025-01-01,4,5", "--map", "cost=Price*Qty")
    load("failures", "Bus,Date,Qty,Price\nA,2025-01-02,2,5")
    assert "keep their mapping" in notes()
    load("failures", "Bus,Date,Qty,Price\nA,2025-01-03,2,5", "--map", "cost=Price")
    load("failures", "Bus,Date,Qty,Price\nA,2025-01-04,2,6")
    assert exported("failures", "cost") == [("20",), ("10",), ("5",), ("6",)]


def test_known_headers_keep_their_zone_until_it_is_changed(load, settings):
    text = "Bus,Time,km\nA,2025-01-01 12:00,5"
    load("readings", text)
    settings.FLEET_TIME_ZONE = "America/Chicago"
    assert [load("readings", text) for _again in range(2)] == [{"repeated": 1}] * 2
    assert load("readings", text, "--time-zone", "America/Chicago") == {"added": 1}


def test_headers_that_the_first_release_imported_are_read_as_it_read_them(load):
    text = "Bus,Start (UTC+8),Ticket No\nA,2025-01-01 12:00,T1"
    load("failures", text, "--time-zone", "UTC", "--map", "reference=")
    ImportRun.objects.filter(pk=last_run().pk).update(recipe={"kind": "failures"})
    assert [load("failures", text) for _again in range(2)] == [{"repeated": 1}] * 2


def test_mended_rejected_rows_are_read_like_their_file(load, tmp_path):
    rejected = tmp_path / "rejected.csv"
    text = "Wann;Stand\n03/04/2025;1,5\n03/05/2025;x"
    flags = ["--set", "vehicle=A", "--map", "odometer_miles=Stand", "--date-order", "mdy", "--skip-bad-rows"]
    load("readings", text, *flags, "--rejected", rejected)
    rejected.write_bytes(rejected.read_bytes().replace(b",x,", b",10,"))
    run_import("readings", rejected)
    assert exported("readings", "time", "odometer_km")[1] == ("2025-03-05", "16.09344")


def test_mended_rejected_rows_find_their_saved_mapping(load, person):
    client = person()
    page = upload(client, "readings", "Bus,Date,Пробег всего\nA,2025-01-01,x".encode("cp1251"))
    submit(client, client.get(url("import-file")), encoding="windows-1251")
    page = submit(client, client.get(url("import-columns")), odometer_km="Пробег всего")
    submit(client, page, save_as="Cards")
    run_in_background()
    mended = client.get(url("import-rejected")).getvalue().replace(b",x,", b",5,")
    page = upload(client, "readings", mended)
    assert "read by the mapping" in page.text
    submit(client, page)
    run_in_background()
    assert counts() == {"added": 1}


@pytest.mark.parametrize("in_1904", [False, True])
def test_a_workbooks_last_day_and_long_hours(load, tmp_path, in_1904):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": in_1904}) as book:
        book.add_worksheet("Fleet").write_row(0, 0, ["Vehicle", "Odometer"])
        sheet, day = book.add_worksheet("Jobs"), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        sheet.write_row(0, 0, ["Vehicle", "Date", "Closed", "Valid to", "Labour hours"])
        for row, hours in enumerate([30, 24, 1.5], 1):
            sheet.write_row(row, 0, ["A", f"2025-01-0{row}"])
            sheet.write_datetime(row, 2, dt.datetime.fromisoformat("9999-12-31 23:59:59.997"), day)
            sheet.write(row, 3, [2958465.99999999999, 1e12, -5][row - 1], day)
            sheet.write(row, 4, hours / 24, book.add_format({"num_format": "h:mm"}))
    run_import("failures", tmp_path / "a.xlsx")
    assert exported("failures", "restored_at", "labour_hours") == [("", "30"), ("", "24"), ("", "1.5")]


@pytest.mark.django_db
@pytest.mark.parametrize(("hours", "known"), [((0, 0, 5), False), ((0, 2, 5), True)])
def test_a_downtime_column_that_is_mostly_zero_was_not_filled_in(tmp_path, hours, known):
    rows = "".join(f"A,2025-03-0{day},{each}\n" for day, each in enumerate(hours, 1))
    import_text(tmp_path, "failures", "Vehicle,Date,Hours down\n" + rows, "--create-vehicles")
    assert list(Failure.objects.values_list("downtime_known", flat=True)) == [known] * 3


@pytest.mark.django_db
def test_a_cancelled_order_is_left_out_and_a_closed_one_is_not_open(tmp_path):
    text = """
        Vehicle,Work Order,Status,Date In,Date Out
        A,W1,Cancelled,2025-03-14,
        A,W2,Closed,2025-04-14,
        A,W3,Closed,2025-05-14,2025-05-15
        A,W4,Open,2025-06-14,
    """.rstrip()
    assert import_text(tmp_path, "failures", text, "--create-vehicles") == {"added": 3, "filtered": 1}
    assert dict(Failure.objects.values_list("reference", "downtime_known")) == {
        "W2": False,
        "W3": True,
        "W4": True,
    }
    assert import_text(tmp_path, "failures", text) == {"repeated": 3, "filtered": 1}


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Odometer (000 km)", "odometer_km", 120_000),
        ("Odometer km (x1000)", "odometer_km", 120_000),
        ("Engine hours (s)", "engine_hours", 120 / 3600),
        ("Engine hour(s)", "engine_hours", 120),
        ("Cost (thousands)", "cost", 120_000),
        ("Cost (cents)", "cost", 1.2),
    ],
)
def test_a_scale_in_a_header_is_honoured(tmp_path, header, name, value):
    text = f"Vehicle,Date,{header}\nA,2025-03-14,120\n"
    import_text(tmp_path, "failures", text, "--create-vehicles", "--map", f"{name}={header}")
    assert float(exported("failures", name)[0][0]) == pytest.approx(value)


@pytest.mark.django_db
def test_a_filler_or_a_rounded_number_is_no_work_order(tmp_path):
    text = (
        "Vehicle,Work Order,Date,Cost\nA,TBD,2025-03-14,1\nA,TBD,2025-03-15,2\nA,2.02503E+11,2025-03-16,3\n"
    )
    flags = ["--create-vehicles", "--skip-bad-rows", "--map", "reference=Work Order"]
    assert import_text(tmp_path, "failures", text, *flags) == {"added": 2, "rejected": 1}
    assert Failure.objects.count() == 2


@pytest.mark.django_db
def test_a_column_that_is_mapped_later_is_offered_and_can_be_added(tmp_path):
    text, mapped = "Date,Asset,Xq\n2025-03-14,A,17\n", ["--map", "description=Xq"]
    import_text(tmp_path, "failures", text, "--create-vehicles")
    assert "--match-on date" not in run_import("failures", tmp_path / "failures.csv")
    assert "--match-on date" in run_import("failures", tmp_path / "failures.csv", *mapped)
    import_text(tmp_path, "failures", text, *mapped, "--match-on", "date")
    assert Failure.objects.get().description == "17"
