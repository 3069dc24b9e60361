from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from fleet.platform.background import PERIODIC_TASKS
from fleet.results.rebuild.draining import recompute
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user

WORK = [("REPLACE FRONT BRAKE PADS", 200), ("flat tyre, changed", 90), ("brakes grinding, new discs", 300)]


def shop_log():
    """Sixty jobs on four vans, one every five days up to yesterday."""
    rows = ["Unit,Date,Work done,Total cost"]
    for number in range(60):
        text, cost = WORK[number % 3]
        rows.append(
            f'VAN-{number % 4},{timezone.localdate() - timedelta(days=1 + 5 * number)},"{text}",{cost}'
        )
    return "\n".join(rows)


def test_a_newcomer_learns_from_one_file_what_fails_most_and_what_it_costs(page, live_server, tmp_path):
    (path := tmp_path / "repairs.csv").write_text(shop_log())
    log_in(page, live_server.url, make_user().username)
    page.get_by_role("link", name="Import a spreadsheet").click()
    page.set_input_files("[name=file]", path)
    page.select_option("[name=kind]", "failures")
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    PERIODIC_TASKS["imports"].run()
    recompute()
    PERIODIC_TASKS["suggest_codes"].run()
    page.get_by_role("link", name="See the figures").click()

    most = page.locator(".finding", has_text="What fails most?")
    expect(page.locator(".figure", has_text="Workshop cost").first).to_contain_text("11,800")
    expect(most).to_contain_text("not yet accepted")
    expect(page.get_by_role("link", name="Every vehicle, ranked")).to_be_visible()
    expect(page.get_by_role("link", name="The trend and its evidence")).to_be_visible()
    expect(page.get_by_text("no data")).to_have_count(0)
    most.get_by_role("link", name="Review the suggested systems").click()
    page.get_by_role("button", name="Accept all confident ones").click()
    expect(page.get_by_role("heading", name="Decisions")).to_be_visible()
    recompute()
    page.get_by_role("link", name="Overview", exact=True).click()
    expect(most).to_contain_text("Brakes: 40 of 60 failures.")
    expect(page.locator("#cost-by-system tr", has_text="Brakes")).to_contain_text("10,000")

    page.set_viewport_size(PHONE)
    page.get_by_role("searchbox", name="Find a vehicle").fill("van 2")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="VAN-2", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("VAN-2")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
