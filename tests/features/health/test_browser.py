"""Urbana's fuel-card file in Chromium, from its upload through one correction to the changed figure."""

import pytest
from playwright.sync_api import expect

from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.models.settings import FleetSettings
from fleet.platform.units import KM_PER_MILE
from fleet.results.rebuild.draining import recompute
from tests.fixtures.browser import log_in
from tests.fixtures.people import make_user
from tests.shared import third_party

# Its last odometer lost a digit at the pump. In miles.
VEHICLE, LAST_GOOD, TYPED, MEANT = "37", 67_711, "6,803", 68_030


@pytest.mark.slow
def test_a_correction_in_the_queue_changes_urbanas_distance(page, live_server):
    path, user = third_party("data/real/urbana/fuel_card_2017.csv"), make_user()
    FleetSettings.objects.update(distance_unit="miles")
    log_in(page, live_server.url, user.username)
    page.get_by_role("link", name="Import").first.click()
    page.set_input_files("[name=file]", path)
    page.select_option("[name=kind]", "readings")
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    PERIODIC_TASKS["imports"].run()
    expect(page.get_by_text("What became of the 6,570 rows")).to_be_visible()

    before = miles_driven(page, live_server.url)
    assert 1.0e6 < before * KM_PER_MILE < 1.3e6
    page.locator(".figure", has_text="Distance driven").get_by_role("link", name="Review").click()
    page.get_by_label("Vehicle", exact=True).fill(VEHICLE)
    page.get_by_role("button", name="Apply").click()
    row = page.locator("#suspects").get_by_role("row").filter(has_text=TYPED)
    row.get_by_label("True value").fill(str(MEANT))
    row.get_by_role("button", name="Correct").click()
    expect(page.get_by_text("Done: correct.")).to_be_visible()
    expect(row).to_have_count(0)
    assert miles_driven(page, live_server.url) - before == MEANT - LAST_GOOD


def miles_driven(page, url):
    page.goto("about:blank")  # a page that waits for the figures would reload in the middle of the next step
    recompute()
    page.goto(f"{url}/?from=2016-01-01&to=2018-12-31")
    shown = page.locator(".figure", has_text="Distance driven").locator(".figure-value").inner_text()
    return int(shown.split()[0].replace(",", ""))
