import numpy as np
import pytest

from fleet.features.prognostics.computing.codec import pack, unpack
from fleet.features.prognostics.computing.stints import Changes
from fleet.features.prognostics.models import SignalResult
from fleet.features.prognostics.stored import LEARNED
from fleet.platform.models.vehicles import Vehicle
from tests.factories import add
from tests.features.prognostics.fleets import noon, update, worn_hubs
from tests.features.signals.sampling import add_samples
from tests.features.workshop.helpers import at, day, van
from tests.pages import download

pytestmark = pytest.mark.django_db


def lives(client, **query):
    reply = client.get("/api/v1/signal-life/", {"component": "hub", **query}).json()
    return reply, {(row["vehicle"], row["position"]): row for row in reply["results"]}


def learned_at():
    return unpack(SignalResult.objects.get(kind=LEARNED).data)["at"]


def test_life_is_learned_once_and_a_new_sample_only_forecasts_again(api, person):
    truths, signals = worn_hubs(16, km_a_day=200)
    client = api()
    update()
    reply, rows = lives(client)
    assert rows.keys() == truths.keys()
    assert {row["basis"] for row in rows.values()} == {"signals"}
    errors = [rows[key]["remaining_km"] / 200 - days for key, days in truths.items()]
    assert np.sqrt(np.mean(np.square(errors))) < 6  # the truths lie anywhere from 3 to 40 days
    left = [row["remaining_km"] for row in reply["results"]]
    assert left == sorted(left)
    assert not reply["stale"]
    soonest = lives(client, meter="days")[0]["results"][0]
    assert soonest["remaining_days"] == pytest.approx(left[0] / 200, rel=0.01)
    assert soonest["due_on"] == str(day(int(soonest["remaining_days"] + 0.5) - 1))
    [lesson] = reply["components"]
    assert (lesson["meter"], lesson["drivers"]) == ("km", {"Hub heat": 1})
    assert lesson["backtest"]["error"] < lesson["backtest"]["age_error"]
    assert lives(api("viewer", "North"))[0]["components"][0]["backtest"] is None
    assert len(download(person(), "/fails-next/life/", "backtest")) == 2
    first = download(person(), "/fails-next/", "next")
    assert sum("Learned from signals" in row["Based on"] for row in first) == len(truths)

    began, (code, side) = learned_at(), max(truths, key=truths.get)
    vehicle = Vehicle.objects.get(code=code)
    add_samples(vehicle, signals[side], noon(np.linspace(-0.95, -0.6, 8)), [69] * 8)
    update()
    after = lives(client)[1]
    assert learned_at() == began
    assert after[code, side]["remaining_km"] < 0.7 * rows[code, side]["remaining_km"]
    assert [key for key in rows if after[key] != rows[key] and key[0] != code] == []

    add_samples(vehicle, signals[side], noon([-65.2]), [55])  # late, and of the life that has ended
    update()
    assert learned_at() > began


def test_with_few_failures_the_life_distribution_serves_and_says_so(api):
    worn_hubs(6)
    update()
    reply, rows = lives(api())
    assert reply["components"][0]["reason"] == "too_few_failures"
    assert "meter=days" in reply["reason"]
    row = rows["V1", "left"]
    assert (row["basis"], row["remaining_km"]) == ("age", None)
    assert 0 < row["remaining_days_lower"] < row["remaining_days"]
    assert row["due_on"] > str(day(0))


def test_a_signal_without_samples_and_a_new_part_without_any_are_no_error(api):
    heat = add("signals", name="Heat", component="Hub")
    add("signals", name="Load", role="duty")
    update()
    assert lives(api())[0]["components"][0]["reason"] == "too_few_failures"
    add_samples(van(), heat, noon([-9, -8]), [50, 51])
    add("failures", vehicle="A", occurred_at=str(day(-5)), component="Hub", replaced="yes")
    update()
    [row] = lives(api())[0]["results"]
    assert (row["basis"], row["due_on"], row["sampled_at"][:10]) == ("none", None, str(day(-5)))


def test_a_unit_that_moves_ends_a_stint_but_fails_only_where_it_is_removed_as_failed():
    first, second = van("A"), van("B")
    unit = add("units", serial="H1", component="Hub")
    add("fittings", serial="H1", vehicle="A", fitted_at=at(-50), removed_at=at(-30), removal="moved")
    add("fittings", serial="H1", vehicle="B", fitted_at=at(-30), removed_at=at(-10), removal="failed")
    update()
    changes = Changes(unit.component_id, noon(0), "km")
    moved, failed = (changes.stints(each.pk, 0)[1] for each in (first, second))
    assert (moved.failed, moved.entry_age) == (False, 0)
    assert (failed.failed, failed.entry_age) == (True, pytest.approx(2000, abs=5))


def test_a_stored_model_can_name_no_other_class():
    with pytest.raises(KeyError):
        unpack(pack({"class": "Path"}))
