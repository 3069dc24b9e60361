import pytest
from playwright.sync_api import expect

from fleet.features.accounts.services.people import first_account_path
from fleet.features.jobs.models import Failure
from tests.factories import add
from tests.fixtures.browser import PHONE
from tests.fixtures.people import PASSWORD


def choose(page, field, text):
    page.click(f".field:has(#id_{field}) .select2")
    page.keyboard.type(text)
    page.get_by_role("option", name=text, exact=True).last.click()


@pytest.mark.slow
def test_from_the_first_link_to_a_restored_failure(page, live_server, transactional_db):
    page.goto(live_server.url + first_account_path())
    for name, text in (("username", "ann"), ("password1", PASSWORD), ("password2", PASSWORD)):
        page.fill(f"[name={name}]", text)
    page.click("text=Create the account")
    page.check("[value=miles]")
    page.click("text=Save and continue")
    expect(page.get_by_text("The settings are saved.")).to_be_visible()

    add("vehicles", code="B-7")
    add("components", name="Pad")
    page.goto(f"{live_server.url}/admin/fleet/failure/add/")
    choose(page, "vehicle", "B-7")
    page.fill("[name=started_at_0]", "2025-03-01")
    page.fill("[name=odometer_km]", "1000")
    with page.expect_popup() as opened:
        page.click("#add_id_system")
    opened.value.fill("[name=name]", "Brakes")
    opened.value.press("[name=name]", "Enter")
    expect(page.locator(".field:has(#id_system) .select2")).to_contain_text("Brakes")
    page.fill("[name=lines-0-cost]", "1")
    page.click(".addlink")
    choose(page, "lines-1-component", "Pad")
    page.click(".inline-deletelink >> nth=0")
    page.click("[name=_continue]")
    expect(page.get_by_text("was added successfully")).to_be_visible()
    job = Failure.objects.get()
    assert (job.system.name, job.odometer_km, str(job.lines.get())) == ("Brakes", 1609.344, "Pad")

    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.click(".deletelink")
    page.click("text=Yes, delete")
    page.wait_for_url("**/failure/")
    page.goto(f"{live_server.url}/history/?action=deleted")
    page.click("text=Failure: B-7")
    page.click("button:text('Restore')")
    expect(page.locator(".facts")).to_contain_text("1,000 miles")
