import pytest
from playwright.sync_api import expect

from fleet.features.demo.generator import generate
from fleet.results.rebuild.draining import recompute
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user


@pytest.mark.slow
def test_manager_plans_spares_and_tries_a_change_on_a_phone(page, live_server):
    generate(size=8, years=1.5)
    recompute()
    log_in(page, live_server.url, make_user("manager").username)
    page.set_viewport_size(PHONE)

    page.goto(f"{live_server.url}/spares/")
    page.get_by_role("link", name="Tyre").first.click()
    expect(page.get_by_role("heading", name="Stock")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    page.goto(f"{live_server.url}/readiness-outlook/needs/")
    page.get_by_label("Central").fill("50")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("chance of having enough vehicles")).to_contain_text("Central")
    page.get_by_label("Repair time").fill("-50")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("more vehicles are serviceable")).to_be_visible()
    expect(page.locator("[data-drawn] .legendtext")).to_have_text(["Recorded", "Expected", "What if"])
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
