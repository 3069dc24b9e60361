import html
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from fleet.features.parts.models import Component
from fleet.features.wear.models import Parameter
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.units import KM_PER_MILE
from fleet.records.models import Change
from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user
from tests.pages import download, values, words
from tests.vans import fail, van

LISTS = ["/components/", "/wear/", "/trends/", "/trends/model/", "/trends/depot/", "/trends/workshop/"]
LISTS += ["/trends/date/?date=2024-09-01", "/bad-actors/", "/bad-actors/?by=cost&per=year"]


def pump_url():
    return f"/components/{Component.objects.get(name='Pump').pk}/"


def every_page():
    wear, vehicle = Parameter.objects.first().pk, Vehicle.objects.get(code="A").pk
    return [
        *LISTS,
        pump_url(),
        f"{pump_url()}replacement/",
        f"/wear/{wear}/",
        f"/vehicles/{vehicle}/calculators/",
    ]


def test_the_pages_open_without_records_and_with_bare_ones(person):
    client = person("viewer")
    assert [url for url in LISTS if client.get(url).status_code != 200] == []
    add("vehicles", code="A")
    add("parameters", name="Play", component="Pump", nominal=0, limit=1)
    add("measurements", vehicle="A", time="2024-03-01", parameter="Play", value=0.5)
    fail("A", 3, hours=0, downtime_known="no", component="Pump", replaced="yes")
    recompute()
    assert [url for url in every_page() if client.get(url).status_code != 200] == []
    assert values(client.get(pump_url()))["B10 life"] == "no data"
    assert values(client.get("/trends/workshop/"))["Mean time to repair (MTTR)"] == "no data"


def test_everything_downloads_and_names_stay_text_and_queries_do_not_grow(person, pumps):
    client = person("viewer")

    def queries(url):
        client.get(url)
        with CaptureQueriesContext(connection) as made:
            page = client.get(url)
        assert "<b>wear" not in page.text
        return len(made), page

    before = {url: queries(url) for url in every_page()}
    for url, (_, page) in before.items():
        for key in set(re.findall(r"export=([\w-]+)", page.text)):
            assert download(client, url, key), (url, key)
    for number in range(3):
        van(f"N{number}", model=f"M{number}", depot=f"D{number}")
        fail(f"N{number}", 300, system=f"S{number}", component=f"C{number}", replaced="yes")
    recompute()
    assert [url for url, (count, _) in before.items() if queries(url)[0] > count] == []


def test_a_component_lists_its_lives_in_miles_and_within_the_viewers_depots(person, pumps):
    change_settings(SYSTEM, distance_unit="miles")
    lives = download(person("viewer", "North"), pump_url(), "lives")
    failed = sorted(float(row["Age (miles)"]) * KM_PER_MILE for row in lives if row["Outcome"] == "Failed")
    assert failed == pytest.approx([18_000, 20_000, 21_000, 23_000])
    [left_out] = download(person("viewer"), pump_url(), "left-out")
    assert (left_out["Vehicle"], "installation" in left_out["Why"]) == ("USED", True)
    elsewhere = Vehicle.objects.get(code="C").pk
    assert person("viewer", "North").get(f"/vehicles/{elsewhere}/calculators/").status_code == 404


def test_only_a_manager_of_the_whole_fleet_saves_costs(person, pumps):
    url, manager = f"{pump_url()}costs/", person("manager")
    for other in (person("mechanic"), person("manager", "North")):
        assert other.post(url, {"failure_cost": 100}).status_code == 403
    assert "greater than or equal to 0.01" in manager.post(url, {"failure_cost": -1}, follow=True).text
    assert "a failure costs no more" in words(manager.post(url, {"failure_cost": 100}, follow=True).text)
    assert Change.objects.get(kind="replacement_costs").after["failure_cost"] == 100
    assert "Replacement costs" in manager.get("/history/").text
    assert "Replace it at about" in manager.post(url, follow=True).text


def test_every_calculator_opens_filled_and_calculated_in_the_fleets_unit(person, pumps):
    change_settings(SYSTEM, distance_unit="miles")
    client, opened = person("viewer"), {}
    for url in (pump_url(), every_page()[-1]):
        forms = re.findall(
            r'action="([^"]+)">[^\n]*\n[^\n]*name="inputs" value="([^"]+)"', client.get(url).text
        )
        for action, inputs in forms:
            assert client.post(action, {"inputs": html.unescape(inputs)}).status_code == 200, action
            opened[action.split("/")[-2]] = json.loads(html.unescape(inputs))
    assert len(opened) == 6
    assert max(opened["fit_life"]["failures"]) == pytest.approx(24_000 / KM_PER_MILE, abs=0.1)
    assert opened["diagnostic_interval"]["rate"] == pytest.approx(2 / 60_000 * KM_PER_MILE, rel=1e-5)
    assert opened["permissible_wear"]["elapsed_time"] == pytest.approx(17_000 / KM_PER_MILE, rel=0.01)


@pytest.mark.slow
def test_from_the_dearest_part_to_its_mileage_for_replacement(transactional_db, live_server, pumps, page):
    log_in(page, live_server.url, make_user("manager").username)
    page.get_by_text("What fails, and why?").click()
    page.get_by_role("link", name="Component life").click()
    page.locator("#components tbody tr").first.get_by_role("link", name="Pump").click()
    expect(page.get_by_text("This part wears out")).to_be_visible()
    expect(page.locator("#probability .main-svg").first).to_be_visible()
    page.get_by_role("link", name="When to replace it").click()
    advice = page.get_by_text("Replace it at about")
    first = advice.inner_text()
    assert re.search(r"about 1[45],\d00\skm", first)
    page.set_viewport_size(PHONE)
    page.get_by_label("A replacement after a failure").fill("5000")
    page.get_by_role("button", name="Calculate").click()
    page.get_by_role("button", name="Save these costs").click()
    expect(page.get_by_text("The costs are saved")).to_be_visible()
    assert advice.inner_text() != first
    assert Component.objects.get(name="Pump").failure_cost == 5000
