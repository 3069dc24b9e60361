"""The wizard in Chromium, from an upload to its undo."""

from django.urls import reverse
from playwright.sync_api import expect

from fleet.features.jobs.models import Failure
from fleet.features.meters.models import Reading
from fleet.platform.background import PERIODIC_TASKS
from tests.factories import edit
from tests.features.imports.helpers import import_text
from tests.fixtures.browser import log_in
from tests.fixtures.people import make_user

FUEL_CARD = (
    'Card report\nUnit,Date,Time,Odometer\n007,03/04/2025,1:05 PM,"1,000"\n007,03/05/2025,9:00 AM,-3\n'
)


def test_a_fuel_card_file_goes_in_and_is_taken_back(page, live_server, tmp_path):
    (path := tmp_path / "fuel.csv").write_text(FUEL_CARD)
    log_in(page, live_server.url, make_user().username)
    page.get_by_role("link", name="Import").first.click()
    page.set_input_files("[name=file]", path)
    page.select_option("[name=kind]", "readings")
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_label("Time: time of day")).to_have_value("Time")
    page.get_by_label("Odometer: unit").select_option("miles")
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("Month first").check()
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("row", name="4 Mar 2025, 13:05")).to_contain_text("1,609.3")
    expect(page.get_by_text("This cannot be negative")).to_be_visible()
    page.get_by_label("import the others").check()
    page.get_by_role("button", name="Import", exact=True).click()

    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    PERIODIC_TASKS["imports"].run()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the rejected rows").click()
    assert "03/05/2025" in download.value.path().read_text()
    assert Reading.objects.get().odometer_km == 1609.344

    page.get_by_role("link", name="Undo").click()
    page.get_by_role("button", name="Undo the import").click()
    expect(page.get_by_text("Undoing the import")).to_be_visible()
    PERIODIC_TASKS["imports"].run()
    expect(page.get_by_text("This import was undone")).to_be_visible()
    assert not Reading.objects.exists()


def test_the_preview_names_an_edit_that_the_file_would_replace(page, live_server, tmp_path):
    header = "vehicle,occurred_at,odometer_km,cause,cost\n"
    import_text(tmp_path, "failures", header + "A,2025-01-02,1000,Leak,70", "--create-vehicles")
    edit(Failure.objects.get(), cause="Pump", odometer_km=1100)
    (path := tmp_path / "next.csv").write_text(header + "A,2025-01-02,1000,Hose,75")
    log_in(page, live_server.url, make_user().username)
    page.goto(live_server.url + reverse("import-list"))
    page.set_input_files("[name=file]", path)
    page.select_option("[name=kind]", "failures")
    page.get_by_role("button", name="Upload").click()
    page.select_option("[name=match_on]", "date")
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_role("row", name="Pump")).to_contain_text("edited by hand")
