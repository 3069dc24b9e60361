"""The flags of `import_records`, and what it says about bad input."""

from datetime import datetime

import pytest
import xlsxwriter
from django.core.management import CommandError

from fleet.features.imports.files import limits
from fleet.features.imports.matching import drafts
from fleet.features.imports.models import ImportedRow, ImportRun
from fleet.features.jobs.models import Failure, Job, System
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from tests.features.imports.helpers import counts, export_all, exported, last_run, run_import

HEADER = "vehicle,occurred_at,restored_at,odometer_km,system,replaced\n"
GOOD = "A,2025-01-02,2025-01-03,100,Engine,\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Z,2025-01-02,,,,", 'Row 3, vehicle: There is no vehicle with the code "Z"'),
        (",2025-01-02,,,,", "Row 3, vehicle: This field is required"),
        ("A,2025-01-05,2025-01-02,,,", "Row 3, restored_at: The end lies before the start"),
        ("A,2025-01-05,2025-01-04,,,", "Row 3, restored_at: The end lies before the start"),
        ("A,2025-01-02,,-5,,", "Row 3, odometer_km: This cannot be negative"),
        ("A,2025-01-02,,NaN,,", 'Row 3, odometer_km: "NaN" is not a finite number'),
        ("A,2025-01-02,,1e999,,", 'Row 3, odometer_km: "1e999" is not a finite number'),
        ("A,2025-02-30,,,,", 'Row 3, occurred_at: "2025-02-30" is not a readable date'),
        ("A,2025-01-02,,,,yes", "Row 3, component: Name the component"),
        ("A,2025-01-02,,,,perhaps", 'Row 3, replaced: "perhaps" is neither yes nor no'),
        (f"A,2025-01-02,,,{'x' * 201},", "Row 3, system: Ensure this value has at most 200"),
        ("A,2025-01-02,,9,99,Engine,no", "Row 3, The row has more cells than the header"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_row_is_named_and_nothing_is_stored(load, row, message):
    with pytest.raises(CommandError, match=message):
        load("failures", HEADER + GOOD + row)
    assert not any(model.objects.exists() for model in (Job, System, ImportedRow))


def test_skipped_rows_create_no_names_and_can_be_mended_and_imported(load, tmp_path):
    rejected = tmp_path / "rejected.csv"
    flags = ["--create-vehicles", "--skip-bad-rows", "--rejected", rejected]
    assert load("failures", HEADER + GOOD + "Z,someday,,,=Doors,", *flags) == {"added": 1, "rejected": 1}
    assert (Vehicle.objects.count(), System.objects.count()) == (2, 1)
    text = rejected.read_text(encoding="utf-8-sig")
    assert "'=Doors,,3,\"occurred_at:" in text
    assert load("failures", text.replace("Z,someday", "Z,2025-03-01"), "--create-vehicles") == {"added": 1}
    assert Failure.objects.get(vehicle__code="Z").system.name == "=Doors"


def test_a_dry_run_reports_and_writes_nothing(load, tmp_path):
    before = export_all()
    (path := tmp_path / "new.csv").write_text(HEADER + GOOD + "Z,2025-01-02,,,Doors,")
    assert "2 rows: 2 added" in run_import("failures", path, "--dry-run", "--create-vehicles")
    with pytest.raises(CommandError, match="Row 3, vehicle"):
        run_import("failures", path, "--dry-run")
    assert (export_all(), ImportRun.objects.count(), System.objects.count()) == (before, 1, 0)


def test_map_set_and_where_on_a_file_with_a_title_and_totals(load):
    text = """
        Fuel report
        Wagon;Day;Clock;Meter;Product

        007;25/01/2025;1:05 PM;1 000,5;Diesel
        A;26/01/2025;12:00 AM;2,5;petrol
        A;not a day;;;Car wash
        Total;;;1 003;
    """
    flags = ["--map", "vehicle=wagon", "--map", "time=Day+Clock", "--map", "odometer_km=Meter"]
    flags += ["--set", "source=card", "--where", "Product=Diesel,Petrol"]
    assert load("readings", text, *flags) == {"added": 2, "filtered": 2}
    assert exported("readings", "vehicle", "time", "odometer_km", "source") == [
        ("007", "2025-01-25T13:05:00+00:00", "1000.5", "card"),
        ("A", "2025-01-26T00:00:00+00:00", "2.5", "card"),
    ]


def test_ambiguous_dates_name_the_flag(load):
    text = "vehicle,time,odometer_km\nA,03/04/2025,1"
    with pytest.raises(CommandError, match="--date-order dmy or --date-order mdy"):
        load("readings", text)
    load("readings", text, "--date-order", "mdy")
    assert exported("readings", "time") == [("2025-03-04",)]


def test_guesses_are_reported_and_a_distance_without_a_unit_is_in_the_fleets(load, tmp_path):
    FleetSettings.objects.update(distance_unit="miles")
    (path := tmp_path / "ua.csv").write_bytes("Гаражний №;Дата;Пробіг\nA;25.01.2025;1000".encode("cp1251"))
    said = run_import("readings", path, "--encoding", "windows-1251")
    assert "odometer_miles = Пробіг" in said
    assert '"Пробіг" was read in miles' in said
    assert exported("readings", "odometer_km") == [("1609.344",)]


def test_a_guess_that_its_values_belie_is_dropped_with_a_note(load):
    assert load("failures", "vehicle,date,closed\nA,2025-01-02,yes\nA,2025-01-03,no") == {"added": 2}
    assert '"closed" was not used' in last_run().report["notes"][0]


def test_a_mixed_log_is_split_and_translated_through_a_second_table(load, tmp_path):
    (codes := tmp_path / "codes.csv").write_text("type_id,class,why\n1,R,BRK\n2,R,ACC\n3,PM,BRK\n4,WASH,")
    text = "vehicle,date,type_id\n" + "".join(f"A,2025-01-0{code},{code}\n" for code in "1234")
    flags = ["--lookup", codes, "--split-by", "class", "--failures", "R", "--maintenance", "PM"]
    flags += ["--map", "system=why", "--translate", "system:BRK=Brakes", "--translate", "system:*="]
    flags += ["--map", "counts_as_failure=why", "--translate", "counts_as_failure:acc=no"]
    flags += ["--translate", "counts_as_failure:*=yes"]
    with pytest.raises(CommandError, match='Row 5, "class": "WASH" is assigned neither'):
        load("jobs", text, *flags)
    assert load("jobs", text, *flags, "--where", "class=R,PM") == {"added": 3, "filtered": 1}
    assert exported("failures", "system", "counts_as_failure") == [("Brakes", "yes"), ("", "no")]
    assert exported("maintenance", "started_at") == [("2025-01-03",)]
    assert Job.objects.get(type="maintenance").system is None


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("wagon,time,odometer_km\nA,2025-01-02,1", [], "No column was found for vehicle.*--map vehicle="),
        ("vehicle,time\nA,2025-01-02", [], "No column was found for odometer_km"),
        ("vehicle,time,km\nA,2025-01-02,1", ["--map", "time=When"], 'no column "When".*vehicle, time, km'),
        ("vehicle,time,km\nA,2025-01-02,1", ["--map", "speed=km"], 'readings have no column "speed"'),
        ("vehicle,time,km\nA,2025-01-02,1", ["--set", "source"], "--set takes OURS=VALUE"),
        ("vehicle,time,km,km\nA,2025-01-02,1,2", [], 'two columns named "km"'),
        ("", [], "The file is empty"),
    ],
)
def test_a_file_that_cannot_be_mapped_says_why(load, text, flags, message):
    with pytest.raises(CommandError, match=message):
        load("readings", text, *flags)


def test_a_file_past_the_limit_or_absent_is_refused(load, tmp_path, monkeypatch):
    with pytest.raises(CommandError, match="cannot be read: No such file"):
        run_import("vehicles", tmp_path / "absent.csv")
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(CommandError, match="limit of 2 rows"):
        load("vehicles", "code\nB\nC\nD")


def test_batches_do_not_change_the_result(load, monkeypatch):
    monkeypatch.setattr(drafts, "BATCH_ROWS", 2)
    jobs = [(1, ""), (2, "W1"), (3, "W2")]
    rows = [f"{code},2025-01-0{day},{ref},{n}" for n in (1, 2) for code in ("A", "007") for day, ref in jobs]
    text = "\n".join(["vehicle,occurred_at,reference,cost", *rows, rows[0]])
    load("failures", text)
    assert (counts(), Failure.objects.count()) == ({"added": 12, "repeated": 1}, 8)
    assert load("failures", text) == {"repeated": 13}


def test_a_row_of_units_is_left_out_and_heeded(load):
    assert load("readings", "Vehicle,Date,Odometer\n,,(miles)\nA,2025-01-02,100\n```") == {
        "added": 1,
        "filtered": 1,
    }
    assert exported("readings", "odometer_km") == [("160.9344",)]
    assert load("vehicles", "code,model\nH,\nJ,Bus") == {"added": 2}


def test_a_description_outranks_remarks_in_any_language(load):
    load("maintenance", "Remarks,Авто,Дата,Опис\nchecked,A,2025-01-02,Мащення")
    assert exported("maintenance", "description") == [("Мащення",)]


def test_a_placeholder_is_not_a_reference(load):
    load("failures", "vehicle,occurred_at,reference\nA,2025-01-02,N/A\nA,2025-03-04,N/A\nTotal rows: 2,,")
    assert (Failure.objects.count(), counts()) == (2, {"added": 2, "filtered": 1})


def test_a_workbook_tells_an_end_at_midnight_from_a_whole_day(load, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "ends.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["vehicle", "occurred_at", "restored_at"])
        ends = [
            ("10T08:30", "dd.mm.yyyy hh:mm"),
            ("11T00:00", "dd.mm.yyyy hh:mm"),
            ("12T00:00", "dd.mm.yyyy"),
        ]
        for row, (end, shown) in enumerate(ends, 1):
            sheet.write_row(row, 0, ["A", f"2025-01-0{row}"])
            sheet.write(
                row, 2, datetime.fromisoformat(f"2025-01-{end}"), book.add_format({"num_format": shown})
            )
    run_import("failures", path)
    assert [end[8:16] for (end,) in exported("failures", "restored_at")] == [
        "10T08:30",
        "11T00:00",
        "13T00:00",
    ]
