"""The browser's way in. Forms are sent as a person would: with what the page shows, and a few changes."""

import csv
import io
import re

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags

from fleet.features.imports.models import ImportRun, SavedMapping
from fleet.features.imports.views import wizard
from fleet.features.jobs.models import Failure
from fleet.features.meters.models import Reading
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.people import User
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import counts, exported, last_run, run_import

LOG = "Unit;Date;Type;Plant\nA;25.01.2025;1;X\nA;26.01.2025;2;X\nA;27.01.2025;3;X\nA;28.01.2025;1;Y\n"
CODES = "Type,Class,Reason\n1,Repair,Wear\n2,Repair,Accident\n3,PM,Wear\n"


def a_file(content, name="file.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def upload(client, kind, content, **more):
    return client.post(reverse("import-list"), {"kind": kind, "file": a_file(content), **more}, follow=True)


def submit(client, page, **changes):
    shown = {each.name: each.value() for each in page.context["form"] if each.value() not in (None, False)}
    return client.post(page.request["PATH_INFO"], shown | changes, follow=True)


def codes(page, **answers_by_section):
    return {
        name: answers_by_section[section.key][code]
        for section in page.context["form"].sections
        for code, _rows, name in section.values
        if code in answers_by_section.get(section.key, {})
    }


def run_in_background():
    PERIODIC_TASKS["imports"].run()


def url(name):
    return reverse(name, args=[last_run().pk])


def test_a_mixed_log_is_mapped_once_and_next_months_file_follows(person, tmp_path):
    client = person()
    upload(client, "jobs", LOG)
    page = submit(client, client.get(url("import-file")), lookup=a_file(CODES))
    page = submit(client, page, split_column="Class", filter_column="Plant", counts_as_failure="Reason")
    answers = codes(
        page,
        split={"Repair": "failures", "PM": "maintenance"},
        filter={"X": "on"},
        counts_as_failure={"Accident": "no", "*": "yes"},
    )
    page = submit(client, page, **answers)
    assert "25 Jan 2025" in page.text
    assert "Waiting for its turn" in submit(client, page, save_as="Shop").text
    assert not Failure.objects.exists()
    run_in_background()
    assert counts() == {"added": 3, "filtered": 1}
    assert exported("failures", "cause", "counts_as_failure") == [("Wear", "yes"), ("Accident", "no")]
    assert not last_run().upload_path.exists()

    submit(client, upload(client, "jobs", LOG + "B;01.02.2025;2;X"))
    run_in_background()
    assert counts() == {"added": 1, "repeated": 3, "filtered": 1}
    (path := tmp_path / "march.csv").write_text(LOG + "B;01.03.2025;3;X")
    assert "1 added" in run_import("jobs", path, "--mapping", "Shop")
    client.post(reverse("mapping-delete", args=[SavedMapping.objects.get().pk]))
    assert not SavedMapping.objects.exists()


def test_the_sheet_is_chosen_and_doubtful_dates_are_asked_about(person):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for name, km in (("North", 1), ("South", 2)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Vehicle", "Date", "Odometer"])
            sheet.write_row(1, 0, ["A", "03/04/2025", km])
    client = person()
    page = submit(client, upload(client, "readings", content.getvalue()), sheet="South")
    assert "day first or month first" in submit(client, page, **{"odometer_km-detail": "miles"}).text
    submit(client, client.post(url("import-answer"), {"option": "date_order", "choice": "dmy"}, follow=True))
    run_in_background()
    assert exported("readings", "time", "odometer_km") == [("2025-04-03", "3.218688")]


def test_a_bad_row_beyond_the_preview_stops_the_import_until_it_may_be_skipped(person, monkeypatch):
    monkeypatch.setattr(wizard, "PREVIEW_ROWS", 1)
    client = person()
    page = submit(client, upload(client, "readings", "vehicle,time,km\nA,2025-01-02,1\nA,<b>soon</b>,2"))
    assert "the first 1 rows" in page.text
    submit(client, page)
    run_in_background()
    report = client.get(url("import-detail")).text
    assert "nothing was stored" in report
    assert "&lt;b&gt;soon" in report
    assert b"A,<b>soon</b>,2,3," in client.get(url("import-rejected")).getvalue()
    submit(client, client.get(url("import-preview")), skip_bad_rows="on")
    run_in_background()
    assert (counts(), Reading.objects.count()) == ({"added": 1, "rejected": 1}, 1)


@pytest.mark.parametrize("content", [b"PK\x03\x04broken", b"%PDF-1.7", b"\n\n"])
def test_a_file_that_is_no_table_gets_a_reason_and_can_be_discarded(person, content):
    client = person()
    assert 'role="alert"' in upload(client, "vehicles", content).text
    folder = last_run().folder
    client.post(url("import-discard"))
    assert not folder.exists()
    assert not ImportRun.objects.exists()


def test_a_manager_of_one_depot_imports_exports_and_sees_only_its_own(load, person):
    add("readings", vehicle="007", time="2025-01-01", odometer_km=1)
    client, others = person("manager", "North"), url("import-detail")
    assert client.get(others).status_code == 404
    assert person("mechanic").get(reverse("import-list")).status_code == 403
    for kind, text in {
        "readings": "vehicle,time,km\nA,2025-01-02,5\n007,2025-01-02,5",
        "vehicles": "code,depot\nB,North\n007,North\nC,South",
    }.items():
        submit(client, submit(client, upload(client, kind, text)), skip_bad_rows="on")
        run_in_background()
        assert counts() == {"added": 1, "rejected": text.count("\n") - 1}
    lines = client.get(reverse("record-export", args=["readings", "csv"])).getvalue().splitlines()
    assert [line[:13] for line in lines[1:]] == [b"A,2025-01-02,"]
    client.post(url("import-undo"))
    run_in_background()
    assert exported("vehicles", "code", "depot") == [("007", "South"), ("A", "North")]


def test_an_import_that_waits_needs_its_owner_to_keep_the_right(person):
    client = person()
    submit(client, submit(client, upload(client, "vehicles", "code\nA")))
    User.objects.update(role="viewer")
    run_in_background()
    assert (last_run().state, exported("vehicles", "code")) == ("failed", [])


def test_an_exported_workbook_imports_unchanged(load, person, tmp_path):
    add("failures", vehicle="007", occurred_at="2025-01-02 08:00", cause="=1+1", cost=-1.5)
    path = tmp_path / "failures.xlsx"
    path.write_bytes(person("viewer").get(reverse("record-export", args=["failures", "xlsx"])).getvalue())
    run_import("failures", path)
    assert counts() == {"repeated": 1}


def test_the_preview_and_the_report_show_what_an_update_changes(load, person):
    header = "vehicle,occurred_at,cause,cost\n"
    load("failures", header + "A,2025-01-02,Leak,70")
    edit(Failure.objects.get(), cause="Pump")
    client = person()
    preview = submit(client, upload(client, "failures", header + "A,2025-01-02,Hose,75"), match_on="date")
    submit(client, preview)
    run_in_background()
    for page in (preview, client.get(url("import-detail"))):
        text = " ".join(strip_tags(page.content.decode().replace("</td>", " ")).split())
        assert "Cause Pump Hose edited by hand" in text
        assert re.search(r"Part lines [^>]*?70.*75", text)


def test_the_page_offers_downloads_in_the_fleets_units_that_import_again(load, person):
    load("readings", "vehicle,time,odometer_miles\nA,2025-01-02,1000\nA,2025-01-03,1234.5")
    add("readings", vehicle="A", time="2025-01-04 08:00", odometer_km=3000)
    add("transfers", vehicle="A", date="2025-01-01", depot="South")
    change_settings(SYSTEM, distance_unit="miles")
    client = person()
    page = client.get(reverse("import-list")).content.decode()
    assert "Distances are in miles." in page
    files = {}
    for kind, rows in (("readings", 3), ("vehicles", 2)):
        link = re.search(rf'href="([^"]*/{kind}\.csv[^"]*)"', page)[1]
        text = b"".join(client.get(link).streaming_content).decode("utf-8-sig")
        files[kind] = list(csv.DictReader(text.splitlines()))
        assert load(kind, text) == {"repeated": rows}
    assert [row["odometer_miles"] for row in files["readings"][:2]] == ["1000", "1234.5"]
    assert (files["vehicles"][1]["depot"], files["vehicles"][1]["present_depot"]) == ("North", "South")
    assert exported("readings", "odometer_km")[0] == ("1609.344",)
