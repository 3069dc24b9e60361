import numpy as np
import pytest
from django.core.management import call_command

from fleet.features.wear.forecasting import learning, paths
from fleet.features.wear.models import Measurement, Parameter, WearResult
from fleet.features.wear.selectors.backtest import forecast_backtests
from fleet.platform.background import PERIODIC_TASKS
from fleet.platform.times import read_time
from fleet.records.services import add_records, delete_record
from fleet.results.rebuild.draining import recompute
from reliability_core import degradation_forecast
from tests.factories import SYSTEM, add, edit
from tests.vans import KM_A_DAY, day, everything, service, van

pytestmark = pytest.mark.django_db

LIVES_DAYS = (260, 280, 290, 300, 310, 330, 350)


def crack(age_days, life_days):
    return 2 + 10 * (age_days / life_days) ** 2.5


def measure(vehicle, values_by_day):
    parameter, zone = Parameter.objects.get(), everything().fleet.zone
    records = [
        Measurement(vehicle=vehicle, parameter=parameter, time=read_time(day(on), zone).at, value=value)
        for on, value in values_by_day.items()
    ]
    add_records(records, SYSTEM)


@pytest.fixture
def young():
    """Half way through a life of 30,000 km, and last measured 1,000 km ago."""
    add("parameters", name="Crack", component="Frame", nominal=2, limit=12)
    vehicle = van("YOUNG", days=160, depot="North")
    measure(vehicle, {on: crack(on, 300) for on in range(30, 151, 30)})
    return vehicle


@pytest.fixture
def finished(young):
    for number, life in enumerate(LIVES_DAYS):
        vehicle = van(f"OLD{number}", depot="North" if number < 2 else "South")
        measure(vehicle, {on: crack(on, life) for on in range(30, life + 31, 30)})
        service(vehicle.code, 400, component="Frame", replaced="yes")


def residual(api):
    reply = api("viewer").get("/api/v1/residual-life/", {"vehicle": "YOUNG"}).json()
    return reply["results"][0] | {"stale": reply["stale"]}


def test_similar_parts_give_the_shape_that_the_textbook_misses(api, finished):
    call_command("recompute")
    found = residual(api)
    assert (found["basis"], found["learned_from"], found["stale"]) == ("fleet", 7, False)
    assert found["remaining_km_lower"] < 14_000 < found["remaining_km_upper"] < 17_000
    assert found["remaining_km"] == pytest.approx(14_000, rel=0.05)
    assert found["textbook_remaining_km"] > 60_000
    assert found["due_on"] == day(160 + int(found["remaining_km"] / KM_A_DAY))


def test_alone_a_part_gets_what_the_method_gives_without_history(api, young):
    call_command("recompute")
    days = np.arange(30, 151, 30)
    method = degradation_forecast(
        nominal=2, limit=12, unit={"times": days * KM_A_DAY, "values": crack(days, 300)}
    )
    found = residual(api)
    assert (found["basis"], found["learned_from"]) == ("textbook", 0)
    assert found["remaining_km"] == pytest.approx(method.residual_life - 1000)
    assert found["remaining_km_upper"] == pytest.approx(method.residual_life_upper - 1000)


def test_the_answer_is_stale_until_the_chore_has_learned_from_a_change(api, finished):
    recompute()
    found = residual(api)
    assert (found["stale"], found["remaining_km"]) == (True, found["textbook_remaining_km"])
    PERIODIC_TASKS["forecast_wear"].run()
    before = residual(api)
    edit(Parameter.objects.get(), limit=10)
    recompute()
    assert residual(api)["stale"]
    PERIODIC_TASKS["forecast_wear"].run()
    after = residual(api)
    assert not after["stale"]
    assert after["remaining_km"] < 0.9 * before["remaining_km"]


def test_readings_that_stand_still_give_no_forecast(api, finished, young):
    Measurement.objects.filter(vehicle=young).update(value=5)
    recompute()
    learning.update_forecasts()
    found = residual(api)
    assert (found["basis"], found["remaining_km"], found["due_on"]) == ("no_trend", None, None)


def test_kept_forecasts_equal_those_worked_out_afresh(finished, young, monkeypatch):
    monkeypatch.setattr(paths, "MOST_PATHS", 4)  # so that, as in a large fleet, most lives teach nothing
    for number in range(3):
        measure(van(f"NEW{number}", days=100), {60: 2.2, 90: 2.5 + number / 10})

    def forecasts():
        recompute()
        learning.update_forecasts()
        return bytes(WearResult.objects.get().data)

    before = forecasts()
    edit(Measurement.objects.last(), value=3)
    kept = forecasts()
    WearResult.objects.all().delete()
    assert before != kept == forecasts()


def test_the_record_is_of_the_finished_lives_at_the_chosen_depots(finished):
    call_command("recompute")
    pk = Parameter.objects.get().pk
    whole, north = (forecast_backtests(everything(depot=depot), [pk])[pk] for depot in ("", "North"))
    assert (whole.level, whole.backtest.life_count, north.backtest.life_count) == (1, 7, 2)
    assert np.unique(whole.backtest.life) == pytest.approx(np.array(LIVES_DAYS) * KM_A_DAY, rel=0.01)
    assert whole.backtest.error < 0.03 < 0.5 < whole.backtest.textbook_error


def test_results_go_with_the_last_measurement(young):
    call_command("recompute")
    for measurement in Measurement.objects.all():
        delete_record(measurement, SYSTEM)
    call_command("recompute")
    assert not WearResult.objects.exists()
