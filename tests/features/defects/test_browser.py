from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from fleet.features.attachments.models import Attachment
from fleet.features.defects.models import Checklist, Defect, VehicleCheck
from fleet.features.defects.services.checks import save_checklist
from fleet.features.units.models import Fitting
from tests.factories import SYSTEM, add
from tests.features.attachments.files import photo
from tests.features.units.tyres import ages, ask
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user
from tests.fixtures.processes import eventually

LOSE_THE_NEXT_ANSWER = """() => {
  const { fetch } = window;
  window.fetch = async (address, options) => {
    const reply = await fetch(address, options);
    if (options?.method !== "POST") return reply;
    Object.assign(window, { fetch, lost: reply.status });
    throw new TypeError("The connection broke");
  };
}"""
# A page that loads while the worker starts is not under its control, but the next load is.
IS_KEPT = """async () => (await navigator.serviceWorker.getRegistration())?.active?.state === "activated"
  && Boolean(await caches.match(location.href))"""
HAS_DRAFT_PHOTO = """() => new Promise((done) => indexedDB.open("checks").onsuccess = ({ target }) =>
  target.result.transaction("checks").objectStore("checks").getAll().onsuccess = ({ target }) =>
    done(target.result.some(({ values }) => values.some(([, value]) => value.name === "cut.jpg"))))"""


def test_from_an_offline_report_to_rotated_tyres_on_a_phone(
    page, live_server, transactional_db, api, monkeypatch
):
    """A van with 10,000 km is in work from 07:00 to 08:00 and from 13:00 to 15:00, and waits in between."""
    midnight = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    today, new = midnight.date(), (midnight - timedelta(days=100)).date()

    def at(hour):
        monkeypatch.setattr(timezone, "now", lambda: midnight + timedelta(hours=hour))

    def until(script):
        eventually(lambda: page.evaluate(script))

    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name).first.click()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    def change_to(user):
        page.goto("about:blank")  # so that no request of the last page sets a cookie again
        page.context.clear_cookies(name="sessionid")
        log_in(page, live_server.url, user.username)

    at(6)
    van = add("vehicles", code="V 7", model="Van", depot="North", commissioned_on=new, initial_odometer_km=0)
    add("maintenance", vehicle="V 7", started_at=new, downtime_hours=1)
    for serial, position, used_km in (("T1", "FL", None), ("T2", "RL", 5000)):
        add("units", serial=serial, component="Tyre", initial_km=used_km)
        add("fittings", serial=serial, vehicle="V 7", position=position, fitted_at=new)
    save_checklist(Checklist(model=van.model, safety_items="Tyres", other_items="Lights"), SYSTEM)
    driver, token = make_user("driver", "North"), api("viewer")
    page.set_viewport_size(PHONE)
    change_to(driver)
    page.goto(f"{live_server.url}/check/?vehicle=V+7")
    until(IS_KEPT)

    tyres, outbox = page.get_by_role("group", name="Tyres"), page.locator("#outbox")
    page.get_by_label("Odometer").fill("10 000")
    page.get_by_role("group", name="Lights").get_by_label("OK").check()
    tyres.get_by_label("Defect").check()
    tyres.get_by_label("What is wrong with it?").fill("Front left worn at the edge")
    tyres.get_by_label("Photo").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": b"text"}
    )
    page.get_by_role("button", name="Send the check").click()
    expect(tyres).to_contain_text("“a.jpg” is not the JPEG file that its name says")
    tyres.get_by_role("button", name="Take the photos off").click()

    page.context.set_offline(True)
    tyres.get_by_label("Photo").set_input_files(
        {"name": "cut.jpg", "mimeType": "image/jpeg", "buffer": photo().read()}
    )
    until(HAS_DRAFT_PHOTO)
    page.reload()
    expect(tyres.get_by_label("What is wrong with it?")).to_have_value("Front left worn at the edge")
    page.get_by_role("button", name="Send the check").dblclick()
    expect(outbox).to_contain_text("has not arrived yet")
    assert not Defect.objects.exists()
    page.evaluate(LOSE_THE_NEXT_ANSWER)
    page.context.set_offline(False)
    until("window.lost === 200")
    page.evaluate("dispatchEvent(new Event('online'))")  # sooner than its timer
    expect(page.locator("#reports li")).to_contain_text("Awaits a decision")
    expect(page.get_by_text("Do not drive V 7")).to_have_count(1)
    assert [model.objects.count() for model in (VehicleCheck, Defect, Attachment)] == [1, 1, 1]

    at(7)
    change_to(make_user("mechanic", "North"))
    assert ask(token, "release-board")["counts"]["on_line"] == 1
    page.goto(f"{live_server.url}/release-board/")
    expect(page.locator("main")).to_contain_text("Do not release")
    press("Front left worn", "link")
    until("document.querySelector('#attachments img').naturalWidth === 40")
    press("Start a job now")
    for hour, stage in ((7, "In work"), (8, "Waiting for parts"), (13, "In work")):
        at(hour)
        page.goto(f"{live_server.url}/shop/jobs/{Defect.objects.get().job_id}/")
        press(stage)
        board = ask(token, "release-board")
        assert (board["counts"]["maintenance"], board["stages"]["waiting_for_parts"]) == (1, hour == 8)
    page.goto(job := f"{live_server.url}/shop/jobs/{Defect.objects.get().job_id}/")
    press("Rotate or change", "link")
    page.get_by_label("FL").fill("T2")
    page.get_by_label("RL").fill("T1")
    press("Save the changes")
    at(15)
    page.goto(job)
    press("Close the job")

    at(30)
    add("readings", vehicle="V 7", time=timezone.now(), odometer_km=10_400)
    day = {"from": today, "to": today}
    hours = ask(token, "readiness/stages", **day)["maintenance"]
    assert {stage: h for stage, h in hours.items() if h} == {"in_work": 3, "waiting_for_parts": 5}
    assert ask(token, "readiness", **day)["alpha_t"] == pytest.approx(16 / 24)
    assert ask(token, "failure-flow", **day)["failures"] == 0
    assert ask(token, "release-board")["counts"]["on_line"] == 1
    assert ages(token) == pytest.approx({"T1": 10_400, "T2": 15_400})
    fitted = Fitting.objects.filter(removed_at=None).values_list("position__name", "unit__serial")
    assert dict(fitted) == {"FL": "T2", "RL": "T1"}
    change_to(driver)
    expect(page.locator("#reports")).to_contain_text("Job done")


def test_a_long_defect_leaves_the_shops_forms_usable_on_a_phone(page, live_server):
    vehicle = add("vehicles", code="A")
    job = add("failures", vehicle="A", occurred_at="2025-01-01")
    add("defects", vehicle="A", reported_at="2025-01-01", description="W" * 50_000)
    page.set_viewport_size(PHONE)
    log_in(page, live_server.url, make_user().username)
    for address in (f"/shop/jobs/{job.pk}/", f"/shop/vehicles/{vehicle.pk}/book/"):
        page.goto(live_server.url + address)
        expect(page.get_by_text("WWW")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert page.evaluate("document.documentElement.scrollHeight") < 4 * PHONE["height"]
