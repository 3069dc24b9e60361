import pytest

from fleet.features.planning.models import ServicePlan
from fleet.platform.models.settings import FleetSettings
from fleet.records.models import Change
from tests.features.workshop.helpers import day, fresh, plan, serviced, van
from tests.pages import download, values, words
from tests.records.forms import form_on

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]
PLANS = "/api/v1/service-plans/"


def test_a_plan_typed_in_miles_reaches_page_export_and_api(person, api):
    van("=A")
    serviced(-10, vehicle="=A")
    manager = person()
    FleetSettings.objects.update(distance_unit="miles")
    typed = {"kind": "Oil", "model": "Van", "every_km": 1000, "counted": "from_last"}
    assert manager.post("/plans/add/", typed).status_code == 302
    fresh()
    (item,) = api("viewer").get("/api/v1/due/").json()["results"]
    assert (item["remaining_km"], item["due_on"]) == (pytest.approx(609.344, abs=5), str(day(6)))
    (row,) = download(manager, "/due/", "due")
    assert (float(row["Left"]), row["Left: unit"]) == (
        pytest.approx(item["remaining_km"] / 1.609344),
        "miles",
    )
    assert values(manager.get("/due/")) == {"Overdue": "0", "Due soon": "0", "Later": "1"}
    assert values(manager.get("/plans/")) == {"Services done on time": "0.0 %"}
    assert api().get("/api/v1/services-on-time/").json()["late"] == 1
    assert "1,000 miles" in words(manager.get("/plans/").text)
    sent = api().post(PLANS, {"kind": "Belt", "every_miles": 1000, "warn_miles": 100}).json()
    assert (sent["every_km"], sent["warn_km"]) == pytest.approx((1609.344, 160.9344))


def test_a_form_opened_before_another_edit_is_refused(person, api):
    stored, manager = plan(every_km=1000), person()
    typed = form_on(manager.get(f"/plans/{stored.pk}/"))
    assert api().patch(f"{PLANS}{stored.pk}/", {"every_days": 9}).json()["every_km"] == 1000
    assert "Someone else changed" in manager.post(f"/plans/{stored.pk}/", typed | {"every_days": 5}).text
    change = Change.objects.filter(kind="plans").latest("pk")
    assert (change.before["every_days"], change.after["every_days"]) == (None, 9)
    manager.post(f"/plans/{stored.pk}/delete/")
    assert not ServicePlan.objects.exists()


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"every_km": None}, "every_km"),
        ({"every_km": 0}, "every_km"),
        ({"every_miles": 500}, "every_miles"),
        ({"every_km": "nan"}, "every_km"),
        ({"every_months": 1, "every_days": 3}, "every_days"),
        ({"every_days": 10**30}, "every_days"),
        ({"warn_km": 1000}, "warn_km"),
        ({"warn_hours": 5}, "warn_hours"),
        ({"model": "Van", "vehicle": "A"}, "vehicle"),
        ({"model": "Nope"}, "model"),
        ({"includes": ["Belt"]}, "includes"),
        ({"kind": "Oil"}, "kind"),
        ({"kind": "x" * 201}, "kind"),
        ({"starts_on": "0001-01-01"}, "starts_on"),
        ({"every_miles": 5}, "every_miles"),
    ],
)
def test_a_bad_plan_is_refused_by_field(api, body, field):
    van()
    plan(every_km=5000)
    response = api().post(PLANS, {"kind": "Belt", "every_km": 1000, **body})
    assert (response.status_code, list(response.json()["errors"])) == (400, [field])
    assert ServicePlan.objects.count() == 1


def test_a_depot_plans_for_its_own_vehicles_and_sees_no_others(api, person):
    van("A")
    van("SECRET", depot="South")
    shared, theirs = plan(every_days=10), plan(every_days=20, vehicle="SECRET")
    north = api("manager", "North")
    body = {"kind": "Belt", "every_days": 5}
    codes = [
        north.post(PLANS, body | more).status_code for more in ({}, {"vehicle": "SECRET"}, {"vehicle": "A"})
    ]
    assert codes == [403, 400, 201]
    assert [north.delete(f"{PLANS}{each.pk}/").status_code for each in (shared, theirs)] == [403, 404]
    assert api("mechanic").post(PLANS, body).status_code == 403
    fresh()
    assert {item["vehicle"] for item in north.get("/api/v1/due/").json()["results"]} == {"A"}
    manager = person("manager", "North")
    assert not any("SECRET" in manager.get(url).text for url in ("/plans/", "/due/", "/history/"))


def test_without_plans_pages_and_routes_say_what_is_missing(person, api):
    viewer = person("viewer")
    assert set(values(viewer.get("/due/")).values()) == {"no data"}
    assert "No maintenance plan yet" in viewer.get("/plans/").text
    listed, kept = (api("viewer").get(f"/api/v1/{route}/").json() for route in ("due", "services-on-time"))
    assert (listed["results"], len(listed["missing"])) == ([], 3)
    assert (kept["share"], kept["missing"]) == (None, ["There is no maintenance plan."])
