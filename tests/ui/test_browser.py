from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import PASSWORD

SET_UP = f"""
from fleet.models import FleetSettings, User
from tests.factories import add
User.objects.create_user("boss", password={PASSWORD!r}, role="manager")
add("vehicles", code="V1", commissioned_on="{{start}}", records_from="{{start}}", initial_odometer_km=0)
add("readings", vehicle="V1", time="{{end}} 00:00", odometer_km=2000)
add("maintenance", vehicle="V1", started_at="{{start}}", finished_at="{{start}}")
FleetSettings.objects.update(is_set_up=True)
"""


def test_a_failure_entered_in_the_admin_changes_the_overview_through_a_worker(production, page):
    days = [datetime.now(UTC).date() - timedelta(days=ago) for ago in range(12, 1, -1)]
    production.serve()
    production.run("shell", "-c", SET_UP.format(start=days[0], end=days[10]))
    overview = f"{production.url}/?from={days[0]}&to={days[9]}"
    readiness, flow = (
        page.locator(".figure", has=page.get_by_role("heading", name=name)).locator(".figure-value")
        for name in ("Technical readiness", "Failure flow")
    )
    notice = page.get_by_text("being updated")

    log_in(page, production.url, "boss")
    page.goto(overview)
    expect(notice).to_be_visible()  # no worker runs yet, and the web server must not do its work
    expect(page.get_by_text("The figures are being worked out")).to_be_visible()
    production.celery("worker", "--pool", "solo", "--without-mingle", "--without-gossip")
    production.celery("beat")  # its sweep finds what was written while no worker ran
    expect(readiness).to_have_text("90.0 %", timeout=120_000)  # the page reloads by itself

    page.goto(f"{production.url}/admin/fleet/failure/add/")
    page.click("#id_vehicle + .select2 .select2-selection")
    page.get_by_role("option", name="V1").click()
    page.fill("[name=started_at_0]", str(days[4]))
    page.fill("[name=finished_at_0]", str(days[5]))
    page.click("[name=_save]")
    page.wait_for_url("**/admin/fleet/failure/")

    page.goto(overview)
    expect(readiness).to_have_text("70.0 %")
    expect(flow).to_have_text("0.5 per 1,000 km")
    expect(notice).to_be_hidden()
    expect(page.locator("#lost-days [data-drawn]")).to_contain_text("Repair")

    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="Menu").press("Enter")
    page.get_by_role("link", name="Vehicles", exact=True).press("Enter")
    page.wait_for_url("**/vehicles/")
    assert page.evaluate("typeof Plotly") == "undefined"  # a page without charts does not load it
    page.get_by_role("link", name="V1").click()
    expect(page.locator("#states [data-drawn]")).to_contain_text("Maintenance")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
