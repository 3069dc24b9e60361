"""Part life from a log of dates and part names alone."""

from datetime import timedelta

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from fleet.features.parts.models import Component
from tests.factories import add
from tests.vans import day, fail, van

pytestmark = pytest.mark.django_db

SHAPE, SCALE_DAYS, MEAN_DAYS, LOG_DAYS = 2.5, 200, 177.5, 1500


def ask(api, **query):
    return api("viewer").get("/api/v1/component-life/", {"component": "Pump"} | query).json()


@pytest.fixture
def log(tmp_path):
    """A third of the vehicles come late, and a third leave early. The log runs until yesterday."""
    random, first = np.random.default_rng(4), timezone.localdate() - timedelta(days=LOG_DAYS)
    rows = ["vehicle,occurred_at,component,replaced,cost"]
    for number in range(45):
        start = random.uniform(300, 900) if number % 3 == 1 else -1000
        end = random.uniform(500, 1100) if number % 3 == 2 else LOG_DAYS
        pumps = start + np.cumsum(SCALE_DAYS * random.weibull(SHAPE, 40))
        lamps = start + np.cumsum(random.exponential(90, 80))
        for name, times in (("Pump", pumps), ("Lamp", lamps)):
            days = times[(times >= 0) & (times < end)]
            rows += [f"V{number},{first + timedelta(days=int(on))},{name},yes,900" for on in days]
    (file := tmp_path / "log.csv").write_text("\n".join(rows))
    call_command("import_records", "failures", str(file), "--create-vehicles")
    call_command("recompute")


def test_a_known_life_is_recovered_with_vehicles_coming_and_going(api, person, log):
    found = ask(api, meter="days", planned_cost=150)
    assert found["shape_lower"] < SHAPE < found["shape_upper"]
    assert found["scale"] == pytest.approx(SCALE_DAYS, rel=0.06)
    assert (found["left_out"]["unknown_age"], found["remedy"]) == (45, None)
    assert found["replacement"]["best_age_days"] == pytest.approx(90, rel=0.15)
    assert ask(api, meter="days", component="Lamp")["shape"] == pytest.approx(1, abs=0.12)

    assert found["assumed"]

    by_km = ask(api)
    assert (by_km["shape"], by_km["remedy"]) == (None, "meter_days")
    assert f"(meter=days), {found['failures']} more" in by_km["reason"]

    [spares] = api("viewer").get("/api/v1/spares/", {"component": "Pump", "days": 365}).json()["results"]
    assert (spares["meter"], spares["basis"]) == ("days", "ages")
    assert spares["expected"] == pytest.approx(30 * 365 / MEAN_DAYS, rel=0.15)

    Component.objects.filter(name="Pump").update(planned_cost=150)
    due = api("viewer").get("/api/v1/due/").json()["results"]
    assert {(item["due_by"], item["remaining_km"]) for item in due} == {("days", None)}

    page = person("viewer").get(reverse("component-detail", args=[Component.objects.get(name="Pump").pk]))
    assert "Ages are in days" in page.text
    assert "This part wears out" in page.text


def test_whole_days_do_not_make_random_failures_look_like_wear(api, tmp_path):
    random, rows = np.random.default_rng(2), ["vehicle,occurred_at,component,replaced"]
    for code in "ABCD":
        rows += [f"{code},{day(int(on))},Pump,yes" for on in np.cumsum(random.exponential(6, 100))]
    (file := tmp_path / "log.csv").write_text("\n".join(rows))
    call_command("import_records", "failures", str(file), "--create-vehicles")
    call_command("recompute")
    found = ask(api, meter="days", to=day(500))
    assert (found["pattern"], found["mean_life"]) == ("random", pytest.approx(6, rel=0.15))


def test_a_first_part_is_original_if_the_log_covers_the_commissioning(api):
    add("vehicles", code="NEW", commissioned_on=day(0), records_from=day(0), retired_on=day(299))
    add("vehicles", code="OLD", commissioned_on=day(-400), records_from=day(0), retired_on=day(299))
    add("vehicles", code="UNDATED", records_from=day(0), retired_on=day(299))
    for code in ("NEW", "OLD", "UNDATED"):
        fail(code, 100, component="Pump", replaced="yes")
    call_command("recompute")
    found, assumed = ask(api, meter="days"), ask(api, meter="days", assume_original="true")
    assert (found["failures"], found["suspensions"], found["left_out"]["unknown_age"]) == (1, 3, 2)
    assert (assumed["failures"], assumed["late_entries"], assumed["left_out"]["unknown_age"]) == (2, 1, 1)


def test_a_fit_that_leaves_out_most_failures_says_so_first(api, person):
    for number in range(8):
        add("vehicles", code=f"V{number}", commissioned_on=day(-900), records_from=day(0))
        for on, km in ((0, 90_000), (600, 150_000)):
            add("readings", vehicle=f"V{number}", time=day(on), odometer_km=km)
        for on in [20 + 10 * number, 300 + 50 * number][: 2 if number < 3 else 1]:
            fail(f"V{number}", on, component="Pump", replaced="yes")
    call_command("recompute")
    found, words = ask(api), "Failures left out of the fit: 8 of 11."
    assert (found["failures"], found["failures_left_out"], found["remedy"]) == (3, 8, "assume_original")
    assert found["caveats"][0].startswith(words)
    assert ask(api, assume_original="true")["remedy"] is None
    client, pk = person("viewer"), Component.objects.get().pk
    for name in ("component-detail", "component-replacement"):
        assert words in client.get(reverse(name, args=[pk])).text
    assert "8 of 11 failures" in client.get(reverse("component-list")).text


@pytest.mark.parametrize(("read_until", "meter"), [(None, "days"), (30, "days"), (500, "km")])
def test_automatic_is_days_where_readings_cover_little(person, read_until, meter):
    add("vehicles", code="A", commissioned_on=day(0), records_from=day(0), retired_on=day(599))
    fail("A", 10)
    for on in (0, read_until) if read_until else ():
        add("readings", vehicle="A", time=day(on), odometer_km=100 * on)
    call_command("recompute")
    page = person("viewer").get(reverse("component-list"), {"period": "all"})
    assert page.context["filters"].selection.meter == meter


def test_a_component_that_was_never_replaced_gives_that_reason(api):
    van("A")
    fail("A", 10, component="Pump")
    call_command("recompute")
    assert ask(api)["reason"] == "No job line marks this component as replaced."
    assert api("viewer").get("/api/v1/spares/").json()["reason"] == "No job names a replaced component yet."
