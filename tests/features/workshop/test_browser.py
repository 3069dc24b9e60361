import re

from django.utils import timezone
from playwright.sync_api import expect

from fleet.features.jobs.models import Downtime, Failure
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.records.staleness import mark_stale
from tests.factories import add, edit
from tests.features.workshop.helpers import at, fresh, van
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user


def test_a_breakdown_from_report_to_new_part_on_a_phone(page, live_server, transactional_db):
    add("components", name="Pad", lines=[{"position": "front"}, {"position": "rear"}])
    add("parameters", name="Lining", component="Pad", unit="mm", nominal=20, limit=4)
    vehicle = van("V-7", plate="AB 123 C", read=-1)
    van("V-8")
    add("measurements", vehicle="V-7", time=at(-2), parameter="Lining", position="front", value=3.5)
    fresh()
    page.set_viewport_size(PHONE)
    page.clock.install()
    log_in(page, live_server.url, make_user("mechanic", "North").username)

    def visit(path=None):
        if path:
            page.goto(live_server.url + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    front_pad = page.locator("#parts tr", has_text="Pad, front").locator("td").last
    in_repair = page.locator(".states .repair dd")
    visit("/due/")
    expect(page.locator("#due tbody tr", has_text="Lining, front")).to_contain_text("Overdue")

    visit("/shop/")
    page.get_by_role("link", name="Report a breakdown").click()
    page.get_by_label("Vehicle's code or plate").fill("ab123c")
    page.get_by_label("System").fill("Brakes")
    page.get_by_label("Symptom").fill("Grinding at the front")
    visit()
    page.get_by_role("button", name="Report it").click()
    expect(front_pad).to_have_text("29,900 km")

    visit("/release-board/")
    expect(in_repair).to_have_text("1")
    row = page.locator("#off-line tbody tr", has_text="V-7")
    expect(row).to_contain_text("Brakes: Grinding at the front")
    other = add("failures", vehicle="V-8", occurred_at=at(-1))
    page.clock.fast_forward(31_000)
    expect(in_repair).to_have_text("2")  # without a reload
    edit(other, restored_at=at(0))

    row.get_by_role("link", name="Open job").click()
    page.get_by_label("Cause").fill("Pads worn to the metal")
    page.get_by_label("Odometer").fill("29950")
    page.get_by_label("Part", exact=True).select_option(label="Pad, front")
    page.get_by_label("Cost").fill("85.50")
    page.get_by_role("button", name="Add a line").click()
    page.get_by_label("Labour hours").last.fill("1.5")
    visit()
    page.get_by_role("button", name="Close the job").click()
    expect(page.get_by_text("The job is closed. V-7 is now: On the line.")).to_be_visible()
    lines = Failure.objects.get(vehicle=vehicle).lines.values_list("replaced", "cost", "labour_hours")
    assert list(lines) == [(True, 85.5, None), (False, None, 1.5)]

    fresh()
    visit(f"/shop/vehicles/{vehicle.pk}/")
    expect(front_pad).to_have_text("0 km")
    visit("/due/")
    expect(page.locator("#due")).to_contain_text("No plan, wear measurement or life distribution says")
    visit("/release-board/")
    expect(in_repair).to_have_text("0")

    depots = [Depot.objects.create(name=f"Depot {number}") for number in range(3)]
    down = Vehicle.objects.bulk_create(
        Vehicle(code=f"D-{number}", depot=depots[number % 3]) for number in range(65)
    )
    waiting = {"state": "org_technical", "started_at": timezone.now(), "reason": "Waiting for a bay. " * 9}
    Downtime.objects.bulk_create(Downtime(vehicle=each, reference=each.code, **waiting) for each in down)
    mark_stale(each.pk for each in down)  # as every write of the product does
    page.context.clear_cookies()
    log_in(page, live_server.url, make_user("mechanic").username)
    visit("/release-board/")
    expect(page.locator("#off-line tbody tr")).to_have_count(65)
    page.goto(f"{live_server.url}/release-board/sheet/")
    expect(page.get_by_text(waiting["reason"].strip())).to_have_count(65)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) > 1
