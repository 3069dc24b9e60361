import re
from datetime import timedelta

import pytest
from django.utils import timezone

from fleet.features.jobs.models import Failure, Maintenance, System
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.wear.models import Measurement
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts
from fleet.platform.models.settings import FleetSettings
from fleet.records.models import Change
from tests.factories import add, edit
from tests.features.workshop.helpers import at, day, due, fresh, plan, serviced, van
from tests.pages import words

pytestmark = pytest.mark.django_db
REPORT = {"vehicle": "A", "system": "Brakes", "description": "Squeal"}


@pytest.fixture
def vehicle():
    add("components", name="Pad", lines=[{"position": "front"}, {"position": "rear"}])
    add("parameters", name="Lining", component="Pad", unit="mm", nominal=20, limit=4)
    made = van(plate="КА 12-34", age_days=300, read=-1)
    fresh()
    return made


@pytest.fixture
def mechanic(person):
    return person("mechanic", "North")


def shown(client, url):
    """What a browser would send of the untouched form."""
    form = client.get(url).context["form"]
    forms = [form, *([form.lines.management_form, *form.lines] if hasattr(form, "lines") else [])]
    return {
        field.html_name: "on" if field.value() is True else field.field.widget.format_value(field.value())
        for each in forms
        for field in each
        if field.value() not in (None, "") and field.value() is not False
    }


def box(response, name):
    return {name: re.search(rf'type="checkbox" name="{name}" value="([^"]+)"', response.text)[1]}


def part_key(name, position):
    component = Component.objects.get(name=name)
    return f"{component.pk}-{component.lines.get(position__name=position).position_id}"


@pytest.mark.parametrize("text", ["A", "a", "ка1234", "КА 12-34", "12-3"])
def test_a_vehicle_is_found_by_code_or_plate(vehicle, mechanic, text):
    van("B", depot="South", plate="КА 12-34")
    assert mechanic.get("/shop/", {"vehicle": text}).url == f"/shop/vehicles/{vehicle.pk}/"


def test_a_report_opens_downtime_once_and_warns_of_a_second(vehicle, mechanic):
    System.objects.create(name="Brakes")
    typed = shown(mechanic, "/shop/report/") | REPORT | {"system": "brakes", "reference": "from a script"}
    assert [mechanic.post("/shop/report/", typed).status_code for _ in range(2)] == [302, 302]
    job = Failure.objects.get()
    assert (job.system.name, job.finished_at, job.origin.actor) == ("Brakes", None, mechanic.user.username)
    assert timezone.now() - job.started_at < timedelta(minutes=1)
    assert "may be reported already" in mechanic.get("/shop/report/?vehicle=A").text

    second = typed | {"description": "No air"}
    warned = mechanic.post("/shop/report/", second)
    assert ("Brakes: Squeal" in warned.text, Failure.objects.count()) == (True, 1)
    mechanic.post("/shop/report/", second | box(warned, "besides"))
    assert Failure.objects.count() == 2


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"vehicle": "nope"}, "No vehicle in service"),
        ({"vehicle": "12"}, "Type the whole code"),
        ({"system": ""}, "required"),
        ({"description": "a\0b"}, "Null characters"),
        ({"started_at": "2199-01-01T00:00"}, "in the future"),
        ({"started_at": "yesterday"}, "is not a date"),
        ({"odometer_km": "inf"}, "Enter a number"),
        ({"odometer_km": "299000"}, "299,000 km is not consistent with the 29,900 km"),
        ({"odometer_km": "2990"}, "2,990 km is not consistent with the 29,900 km"),
    ],
)
def test_a_doubtful_report_saves_nothing_and_says_why(vehicle, mechanic, typed, message):
    assert message in words(mechanic.post("/shop/report/", REPORT | typed).text)
    assert not Failure.objects.exists()


def test_an_odometer_is_judged_in_miles_on_the_present_meter(vehicle, mechanic):
    add("meter_changes", vehicle="A", time=at(-1, "06:00"), old_km=29_910, new_km=0)
    FleetSettings.objects.update(distance_unit="miles")
    fresh()
    assert mechanic.post("/shop/report/", REPORT | {"odometer_km": 50}).status_code == 302
    assert Failure.objects.get().odometer_km == pytest.approx(80.4672)


def test_closing_a_job_stores_its_lines_and_starts_a_new_life(vehicle, mechanic):
    mechanic.post("/shop/report/", REPORT)
    url = f"/shop/jobs/{Failure.objects.get().pk}/"
    lines = {
        "lines-TOTAL_FORMS": 4,
        "lines-0-part": part_key("Pad", "front"),
        "lines-0-replaced": "on",
        "lines-0-cost": 80,
        "lines-1-labour_hours": 1.5,
        "lines-1-cost": -5,
        "lines-3-part": "other",
        "lines-3-component": "Hose",
        "lines-3-replaced": "on",
    }
    typed = shown(mechanic, url) | lines | {"cause": "Worn", "odometer_km": 29_950, "close": ""}
    assert "The job is closed. A is now: On the line." in mechanic.post(url, typed, follow=True).text
    job = Failure.objects.get()
    assert list(
        job.lines.values_list("component__name", "position__name", "replaced", "cost", "labour_hours")
    ) == [
        ("Pad", "front", True, 80, None),
        (None, None, False, -5, 1.5),
        ("Hose", None, True, None, None),
    ]
    selection = fresh()
    ages = {str(part.place): part.age for part in VehicleParts(vehicle).installed()}
    assert ages == {"Hose": 0, "Pad, front": 0, "Pad, rear": 29_950}
    pad = Component.objects.get(name="Pad")
    lives = PartLog([pad.pk]).lives(selection, pad, None).lives
    assert lives["age"][lives["running"]].tolist() == [0, 29_950]
    assert "Someone else changed" in mechanic.post(url, typed | {"cause": "Other"}).text


def test_an_untouched_form_changes_nothing(vehicle, mechanic):
    FleetSettings.objects.update(distance_unit="miles")
    lines = [{"component": "Pad", "position": "odd", "cost": 1.25}, {"position": "left", "labour_hours": 0}]
    jobs = [
        add("failures", vehicle="A", occurred_at=day(-9), downtime_known="no", odometer_km=7.77, lines=lines),
        add("failures", vehicle="A", occurred_at=at(-5, "10:00:30"), restored_at=at(-5, "11:00:07")),
        serviced(-1, finished_at=day(0)),
    ]
    changes = Change.objects.count()
    for job in jobs:
        url = f"/shop/jobs/{job.pk}/"
        assert mechanic.post(url, shown(mechanic, url)).status_code == 302
    assert Change.objects.count() == changes


def test_the_odometer_and_cause_can_come_later(vehicle, mechanic):
    job = add("failures", vehicle="A", occurred_at=at(-3), restored_at=at(-2), system="Brakes")
    url = f"/shop/jobs/{job.pk}/"
    assert url in mechanic.get("/shop/").text
    typed = shown(mechanic, url) | {"cause": "Worn"}
    assert (
        "is not consistent" in mechanic.post(url, typed | {"odometer_km": 29_999}).text
    )  # more than it showed later
    mechanic.post(url, typed | {"odometer_km": 29_700}, follow=True)
    assert url not in mechanic.get("/shop/").text


def test_a_service_entered_in_one_form_moves_the_due_point(vehicle, mechanic):
    plan("Oil", every_days=100)
    plan("Major", every_days=200, includes=["Oil"])
    fresh()
    url = f"/shop/vehicles/{vehicle.pk}/service/"
    mechanic.post(url, shown(mechanic, url) | {"close": ""})
    assert Maintenance.objects.get().kind.name == "Major"
    assert (due()["Oil"].due_on, due()["Major"].due_on) == (day(100), day(200))


def wear_cell(client, url, position):
    return next(field.name for field in client.get(url).context["form"] if str(field.label) == position)


@pytest.mark.parametrize(
    ("value", "question"),
    [
        (115, "115 mm is far outside the range from 20 mm"),
        (-3, "3 mm is far outside the range from 20 mm"),
        (16, "less worn"),
        (5, "a long way"),
    ],
)
def test_an_implausible_wear_value_is_questioned_before_it_is_saved(vehicle, mechanic, value, question):
    add("measurements", vehicle="A", time=at(-9), parameter="Lining", position="front", value=12)
    url = f"/shop/vehicles/{vehicle.pk}/wear/"
    front = wear_cell(mechanic, url, "front")
    asked = mechanic.post(url, {front: value})
    assert question in words(asked.text)
    assert (
        mechanic.post(url, {front: 999} | box(asked, "confirmed")).status_code == 200
    )  # not what was confirmed
    assert Measurement.objects.count() == 1
    mechanic.post(url, {front: value} | box(asked, "confirmed"))
    assert Measurement.objects.latest("pk").value == value


def test_the_grid_shows_last_value_and_limit_and_knows_a_new_part(vehicle, mechanic):
    for position in ("front", "rear"):
        add("measurements", vehicle="A", time=at(-9), parameter="Lining", position=position, value=5.5)
    serviced(-9, component="Pad", position="rear", replaced="yes")
    url = f"/shop/vehicles/{vehicle.pk}/wear/"
    assert re.search(
        r"front Limit 4; last 5.5 on .* rear Limit 4; not measured since replaced",
        words(mechanic.get(url).text),
    )
    assert "at least one value" in mechanic.post(url, {}).text
    typed = {
        wear_cell(mechanic, url, "front"): 4,
        wear_cell(mechanic, url, "rear"): 19,
        "odometer_km": 29_950,
    }
    for _ in range(2):
        assert "At or past the limit: Lining, front." in mechanic.post(url, typed, follow=True).text
    assert sorted(Measurement.objects.filter(odometer_km=29_950).values_list("value", flat=True)) == [4, 19]


def test_the_api_gives_each_parts_age_and_last_wear(vehicle, api):
    for position in ("front", "rear"):
        add("measurements", vehicle="A", time=at(-20), parameter="Lining", position=position, value=5.5)
    serviced(-9, component="Pad", position="rear", replaced="yes")
    fresh()
    reply = api("viewer").get(f"/api/v1/vehicles/{vehicle.pk}/parts/").json()
    ages = {part["position"]: part["age_km"] for part in reply["parts"]}
    assert ages == {"front": pytest.approx(29_900), "rear": pytest.approx(800, abs=100)}
    assert {cell["position"]: cell["value"] for cell in reply["wear"]} == {"front": 5.5, "rear": None}


def test_a_stranger_gets_404_and_a_viewer_403(vehicle, person):
    job = edit(serviced(-1), finished_at=None)
    urls = [f"/shop/vehicles/{vehicle.pk}/{page}" for page in ("", "service/", "wear/")] + [
        f"/shop/jobs/{job.pk}/"
    ]
    stranger, viewer = person("mechanic", "South"), person("viewer")
    assert {(stranger.get(url).status_code, viewer.get(url).status_code) for url in urls} == {(404, 403)}
    assert stranger.get("/shop/suggest/?vehicle=A").text == ""


def test_a_value_taken_at_a_replacement_is_of_the_part_whose_path_it_fits(vehicle, api):
    """Under half worn, yet it continues the old part's path."""
    for days, value in ((-209, 18), (-109, 16), (-9, 14)):
        add("measurements", vehicle="A", time=at(days), parameter="Lining", position="rear", value=value)
    serviced(-9, component="Pad", position="rear", replaced="yes")
    fresh()
    reply = api("viewer").get(f"/api/v1/vehicles/{vehicle.pk}/parts/").json()
    assert {cell["position"]: cell["value"] for cell in reply["wear"]}["rear"] is None
