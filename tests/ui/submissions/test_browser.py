"""What only a browser shows: Back without scripts, a typed comma, and a page's own refresh."""

import time

import pytest
from playwright.sync_api import expect

from fleet.features.accounts.views import second_factor
from fleet.features.jobs.models import Failure
from tests.factories import add
from tests.features.workshop.helpers import fresh, van
from tests.fixtures.browser import log_in
from tests.fixtures.people import code_now, make_user

pytestmark = pytest.mark.slow


def test_without_scripts_back_and_a_corrected_cost_make_one_job(browser, live_server, transactional_db):
    vehicle = add("vehicles", code="A")
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        log_in(page, live_server.url, make_user().username)
        page.goto(f"{live_server.url}/admin/fleet/failure/add/?vehicle={vehicle.pk}")
        page.fill("[name=started_at_0]", "2025-03-01")
        page.locator("[name=lines-0-cost]").press_sequentially("12,50")
        page.click("[name=_save]")
        expect(page.get_by_text("was added successfully")).to_be_visible()
        assert Failure.objects.get().lines.get().cost == 12.5

        page.go_back()
        expect(page.locator("[name=lines-0-cost]")).to_have_value("12,50")
        page.fill("[name=lines-0-cost]", "21,50")
        page.click("[name=_save]")
        page.click("text=Correct what I saved")
        expect(page.get_by_text("was changed successfully")).to_be_visible()
    assert Failure.objects.get().lines.get().cost == 21.5


def test_a_refresh_keeps_the_warnings_and_waits_for_whoever_types(page, live_server, transactional_db):
    vehicle, _pad = van(), add("parameters", name="Pad", nominal=18, limit=4)
    log_in(page, live_server.url, make_user().username)
    page.goto(f"{live_server.url}/shop/vehicles/{vehicle.pk}/wear/")
    page.evaluate("document.querySelector('main details').open = true")
    page.select_option("[name=other_parameter]", index=1)
    page.fill("[name=other_value]", "3,5")
    page.click("text=Save the values")
    expect(page.locator("[data-updating]")).to_be_visible()
    fresh()
    expect(page.locator("[data-updating]")).to_have_count(0)
    expect(page.get_by_text("At or past the limit: Pad")).to_be_visible()
    page.reload()
    expect(page.get_by_text("At or past the limit: Pad")).to_have_count(0)

    add("failures", vehicle=vehicle.code, occurred_at="2025-01-01")
    page.goto(f"{live_server.url}/readiness-outlook/")
    page.fill("[name=needed]", "7")
    fresh()
    expect(page.get_by_text("The figures are now up to date")).to_be_visible()
    expect(page.locator("[name=needed]")).to_have_value("7")


def test_a_slow_second_click_while_enrolling_shows_the_codes(
    page, live_server, transactional_db, monkeypatch
):
    show_once = second_factor.show_once
    monkeypatch.setattr(second_factor, "show_once", lambda *given: time.sleep(2) or show_once(*given))
    log_in(page, live_server.url, make_user().username)
    page.goto(f"{live_server.url}/account/second-factor/")
    page.fill("[name=code]", code_now(page.text_content("#seed").replace(" ", "")))
    page.eval_on_selector(
        "form:has([name=code]) button", "button => { button.click(); setTimeout(() => button.click(), 1000) }"
    )
    expect(page.locator("#secret")).to_be_visible(timeout=10_000)
    assert page.goto(f"{live_server.url}/account/").url.endswith("/account/")
