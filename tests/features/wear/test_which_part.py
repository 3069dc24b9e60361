"""Which part a measurement belongs to, and where it lies on the meter."""

from datetime import datetime

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from fleet.features.wear.models import Measurement, Parameter
from reliability_core.operations.arrays import DAY_S
from reliability_core.operations.line import Line
from reliability_core.operations.wear import UNCLEAR, lives_by_path
from tests.factories import add, edit
from tests.vans import day, service, van

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def pad(db):
    return add("parameters", name="Pad", component="Pads", unit="mm", nominal=20, limit=4)


def measure(values_by_day, code="A", **columns):
    for on, value in values_by_day.items():
        time = day(on) if isinstance(on, int) else on
        add("measurements", vehicle=code, time=time, parameter="Pad", value=value, **columns)


def ask(api, **query):
    call_command("recompute")
    return api("viewer").get("/api/v1/residual-life/", query).json()


@pytest.mark.parametrize(
    ("used_by_day", "life"),
    [
        ({100: 0.42}, 0),
        ({100: 0.02}, 1),
        ({100: 0.17}, UNCLEAR),
        ({50: 0.08, 100: 0.17}, 0),
        ({30: 0.3, 60: 0.6, 100: 0.05}, 1),
        ({30: 0.3, 60: 0.6, 100: 0.3}, UNCLEAR),
        ({30: 0.3, 60: 0.6, 100: 0.3, 150: 0.5, 200: 0.7}, 1),  # a part-worn one was installed
        ({90: 0.03, 100: 0.04}, UNCLEAR),
        ({100: 0.6, 150: 0.2}, 0),
    ],
)
def test_a_value_on_the_day_of_a_replacement_goes_to_the_path_that_it_fits(used_by_day, life):
    times, used = np.array(list(used_by_day)) * DAY_S, np.array(list(used_by_day.values()))
    lives, _ = lives_by_path(times, used, np.array([100 * DAY_S]), np.array([101 * DAY_S]))
    assert lives.tolist() == [life if on == 100 else int(on > 100) for on in used_by_day]


@pytest.mark.parametrize("time", [day(200), f"{day(200)} 00:30", f"{day(200)} 16:00"])
def test_the_old_parts_last_value_says_nothing_of_the_new_one(api, time):
    van("A", days=300)
    service("A", 200, component="Pads", replaced="yes")
    measure({100: 16.6, time: 13.3})
    assert ask(api)["results"] == []
    measure({300: 16})
    [found] = ask(api)["results"]
    assert (found["measurements"], found["textbook_remaining_km"]) == (1, pytest.approx(30_000))


def test_a_new_parts_first_value_is_no_sign_of_rapid_wear(api):
    van("A", days=300)
    service("A", 200, component="Pads", replaced="yes")
    measure({100: 12, f"{day(200)} 16:00": 19.5})
    [found] = ask(api)["results"]
    assert (found["value"], found["textbook_remaining_km"]) == (19.5, None)
    assert found["remaining_km"] != 0


@pytest.mark.parametrize(("job", "measured"), [("front", ""), ("", "front")])
@pytest.mark.parametrize(("later", "measurements"), [(16, 1), (6, 3)])
def test_a_replacement_that_differs_by_a_blank_position_counts_if_the_values_show_it(
    api, job, measured, later, measurements
):
    van("A", days=300)
    service("A", 200, component="Pads", position=job, replaced="yes")
    measure({90: 15, 180: 10, 300: later}, position=measured)
    assert ask(api)["results"][0]["measurements"] == measurements


def test_a_measurement_after_the_last_reading_is_placed_by_recent_usage(api):
    van("A", days=200)
    measure({100: 18, 200: 16, 260: 5})
    [found] = ask(api)["results"]
    assert found["textbook_remaining_km"] == pytest.approx(26_000 / 15)
    assert found["remaining_km"] < 5000
    assert (found["age_km"], found["measurements_estimated"]) == (20_000, 1)
    assert found["due_on"] >= day(260)
    assert "placed by the vehicle's usage" in found["explanation"]


def test_a_latest_measurement_that_nothing_places_silences_the_earlier_forecast(api):
    van("A", days=200)
    measure({100: 18, 200: 16, 600: 5})
    reply = ask(api)
    assert (reply["results"][0]["remaining_km"], reply["results"][0]["basis"]) == (None, "no_distance")
    assert "meter=days" in reply["reason"]


def test_usage_carries_a_line_only_so_far():
    line = Line(np.array([100.0, 130.0]) * DAY_S, np.array([2000.0, 5000.0]))
    found = line.estimated_at(np.array([60, 75, 90, 110, 140, 600]) * DAY_S)
    assert found == pytest.approx([np.nan, np.nan, 1000, 3000, 6000, np.nan], nan_ok=True)


def test_void_and_implausible_values_are_left_out_and_counted(api, person, pad):
    van("A", days=300)
    measure({100: 18, 200: 16, 290: -3})
    measure({280: 5}, value_review="void")
    reply = ask(api)
    [found] = reply["results"]
    assert (found["value"], found["measurements"], found["measurements_left_out"]) == (16, 2, 2)
    assert found["textbook_remaining_km"] == pytest.approx(50_000)
    assert reply["left_out"] == {"void": 1, "implausible": 1, "unclear_part": 0}
    page = person("viewer").get(reverse("parameter-detail", args=[pad.pk])).text
    assert "no part can show such a value: 1." in page
    edit(Measurement.objects.get(value=-3), value_review="accepted")
    assert ask(api)["results"][0]["basis"] == "limit_reached"


@pytest.fixture
def on_day_300(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day(300)}T00:00Z"))


@pytest.fixture
def unread():
    """No meter is ever read. The pad loses 1 mm in 25 days."""
    vehicle = add("vehicles", code="A", commissioned_on=day(0), records_from=day(0))
    service("A", 100, component="Pads", replaced="yes")
    measure({150: 18, 200: 16, 250: 14})
    return vehicle


def test_residual_life_comes_from_dates_alone(api, unread, on_day_300):
    assert "meter=days" in ask(api)["reason"]
    [found] = ask(api, meter="days")["results"]
    assert (found["age_days"], found["textbook_remaining_days"]) == pytest.approx((200, 200), abs=0.5)
    assert found["remaining_days_lower"] < found["remaining_days"] < found["remaining_days_upper"]
    assert found["remaining_days"] == pytest.approx(200, rel=0.1)
    assert day(480) <= found["due_on"] <= day(520)


def test_the_due_list_dates_a_part_that_no_meter_covers(api, unread, on_day_300):
    [found] = ask(api, meter="days")["results"]
    [item] = api("viewer").get("/api/v1/due/", {"days": 365}).json()["results"]
    assert (item["due_on"], item["due_by"], item["remaining_km"]) == (found["due_on"], "days", None)


def test_the_pages_turn_to_days_by_themselves(person, unread, on_day_300):
    call_command("recompute")
    client = person("viewer")
    for name, pk in (("parameter-detail", Parameter.objects.get().pk), ("vehicle-detail", unread.pk)):
        assert "\N{NO-BREAK SPACE}days" in client.get(reverse(name, args=[pk])).text


def test_a_metered_part_is_due_on_the_same_day_by_either_meter(api, on_day_300):
    van("A", days=250)
    measure({100: 16, 200: 12})
    [by_km], [by_days] = ask(api)["results"], ask(api, meter="days")["results"]
    assert by_days["due_on"] == by_km["due_on"]
    assert by_days["remaining_days"] == pytest.approx(by_km["remaining_km"] / 100 - 50, abs=0.5)
