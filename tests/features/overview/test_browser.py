"""docs/first-decision.md, step by step."""

import re

from playwright.sync_api import expect

from fleet.features.accounts.services.people import first_account_path
from fleet.platform.background import PERIODIC_TASKS
from fleet.results.rebuild.draining import recompute
from tests.fixtures.browser import PHONE
from tests.fixtures.people import PASSWORD
from tests.shared import ROOT


class Reader:
    """Notes what it has used, to be compared with the manual's bold names and quoted words."""

    def __init__(self, page):
        self.page, self.main, self.used = page, page.locator("main"), set()

    def press(self, *names):
        for name in names:
            controls = (self.main.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
            next(controls).or_(next(controls)).last.click()
        self.used.update(names)

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)
        self.used.update((label, option))

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text)
        self.used.update(texts)


def test_the_manuals_walk_leads_a_newcomer_from_one_file_to_a_decision(page, live_server):
    reader = Reader(page)
    page.goto(live_server.url + first_account_path())
    for name, value in (("username", "newcomer"), ("password1", PASSWORD), ("password2", PASSWORD)):
        page.fill(f"[name={name}]", value)
    reader.press("Create the account", "Save and continue", "Import a spreadsheet")
    page.set_input_files("[name=file]", ROOT / "docs/work-orders.csv")
    reader.choose("What it holds", "A shop log with both failures and maintenance")
    reader.press("Upload", "Continue", "Continue")
    reader.sees("New records: failures 302, maintenance 108, vehicles 19", "Totals were left out")
    reader.press("Import")
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    assert "HX-Request" in page.request.get(page.url).headers["vary"], "Back would show the progress alone"
    PERIODIC_TASKS["imports"].run()
    recompute()

    reader.press("Check the data's health")
    reader.sees("Vehicles entered twice", "Failures with a text and no system", "Suspect meter values")
    reader.press("Merge…", "Keep VAN-07")
    expect(page.get_by_role("heading", level=1)).to_have_text("Data health")
    PERIODIC_TASKS["suggest_codes"].run()
    reader.press("Review the suggestions…")
    reader.sees("coolant leak", "Confident suggestions: 302")
    reader.press("Accept all confident ones")
    expect(page.get_by_role("heading", name="Decisions")).to_be_visible()
    recompute()

    page.get_by_role("link", name="Overview", exact=True).click()
    reader.sees("99.0 %", "One failure every 60 days per vehicle", "43,697", "How it is calculated")
    reader.sees("Brakes: 18 of 110 failures", "7,351")
    reader.sees("No vehicle clearly stands out", "12 failures, against 5.3 expected")
    expect(page.get_by_text("no data")).to_have_count(0)
    reader.press("Every vehicle, ranked")
    reader.choose("Period", "All time")
    reader.press("Apply")
    reader.sees("1 vehicle does worse than the fleet by more than chance explains: VAN-07")
    reader.choose("System", "Cooling")
    reader.choose("Rank by", "Cost")
    reader.press("Apply")
    reader.sees("17,584", "1,167")
    reader.press("VAN-07", "Workshop", "Book work")
    page.get_by_label("Other work").fill("Find why it overheats")
    reader.press("Book it", "Job card")
    expect(page.get_by_text("Find why it overheats")).to_be_visible()

    manual = (ROOT / "docs/first-decision.md").read_text(encoding="utf-8")
    named = {bold or quoted for bold, quoted in re.findall(r'\*\*(.+?)\*\*|"(.+?)"', manual)}
    assert named == reader.used | {"Overview", "Other work"}

    page.goto(live_server.url)
    page.set_viewport_size(PHONE)
    page.get_by_role("searchbox", name="Find a vehicle").fill("van 02")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="VAN-02", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("VAN-02")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
