import csv

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add
from tests.features.forecasts.helpers import day, download, load
from tests.features.imports.helpers import figure
from tests.shared import third_party

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("noon")]

PAD = {"component": "Pad", "replaced": "yes"}


@pytest.fixture
def pads(tmp_path):
    """Pads are changed every 96 to 104 days at 100 km a day. Those at North are 90 days old, at South 10."""
    vehicles, readings, jobs = [], [], []
    for number in range(10):
        code, age = f"V{number}", 90 if number < 4 else 10
        start = -age - 600
        depot = "North" if number < 4 else "South"
        vehicles.append(
            {
                "code": code,
                "depot": depot,
                "commissioned_on": day(start),
                "records_from": day(start),
                "initial_odometer_km": 0,
            }
        )
        readings.append({"vehicle": code, "time": day(0), "odometer_km": -100 * start})
        for change in range(1, 7):
            at = day(start + 100 * change + (number % 5 - 2) * 2 * (change % 2))
            jobs.append({"vehicle": code, "started_at": at, "finished_at": at, "cost": 50, **PAD})
    load(tmp_path, vehicles=vehicles, readings=readings, maintenance=jobs)


def pad(client, **query):
    return figure(client, "spares", component="Pad", **query)["results"][0]


def test_old_parts_go_first_and_repeats_count(pads, api):
    month, year = pad(api(), days=30), pad(api(), days=365)
    assert (month["basis"], month["parts"], month["replacements_learned_from"]) == ("ages", 10, 60)
    assert {row["depot"]: (round(row["expected"], 1), row["stock"]) for row in month["depots"]} == {
        "North": (4, 4),
        "South": (0, 0),
    }
    assert year["expected"] == pytest.approx(4 * 4 + 6 * 3, abs=0.2)
    budget = figure(api(), "spares", days=365)["budget"]
    assert budget["cost"] == pytest.approx(50 * year["expected"]) == year["cost"]
    assert [row["cost"] for row in budget["depots"]] == pytest.approx([800, 900], abs=10)


def test_usage_retirement_and_fittings_beyond_the_last_reading_count(pads, api, tmp_path):
    since = {"commissioned_on": day(-30), "records_from": day(-30), "initial_odometer_km": 0}
    load(
        tmp_path,
        vehicles=[
            {"code": "Busy", **since},
            {"code": "Leaving", "retired_on": day(5), **since},
            {"code": "Unread", **since},
            {"code": "Just done", **since},
            {"code": "Used", **since, "initial_odometer_km": 70_000},
        ],
        readings=[
            *({"vehicle": code, "time": day(0), "odometer_km": 7500} for code in ("Busy", "Leaving")),
            *({"vehicle": code, "time": day(-20), "odometer_km": 2000} for code in ("Unread", "Just done")),
            {"vehicle": "Used", "time": day(0), "odometer_km": 73_000},
        ],
        maintenance=[{"vehicle": "Just done", "started_at": day(-1), "finished_at": day(-1), **PAD}],
    )
    client = api()
    rows = {
        code: pad(client, days=30, vehicle=code)
        for code in ("Busy", "Leaving", "Unread", "Just done", "Used")
    }
    # The pad of "Used" has lasted 3,000 km of its 10,000, so it ends anywhere in the next 7,000.
    expected = {"Busy": 1, "Leaving": 0, "Unread": 1, "Just done": 0, "Used": 3 / 7}
    assert {code: row["expected"] for code, row in rows.items()} == pytest.approx(expected, abs=0.02)
    assert [code for code, row in rows.items() if row["parts_of_unknown_age"]] == ["Used"]
    assert pad(client, vehicle="Used", assume_original="true")["parts_of_unknown_age"] == 0


def test_parts_that_outlast_any_life_unreplaced_stay_at_the_long_run_rate(pads, api, tmp_path):
    since = {"commissioned_on": day(-300), "records_from": day(-300), "initial_odometer_km": 70_000}
    load(
        tmp_path,
        vehicles=[{"code": "Unlogged", **since}],
        readings=[{"vehicle": "Unlogged", "time": day(0), "odometer_km": 100_000}],
    )
    assert pad(api(), days=30, vehicle="Unlogged")["expected"] == pytest.approx(0.3, abs=0.02)


def test_depot_is_the_same_filtered_and_its_people_learn_from_it_alone(pads, api):
    north = pad(api(), days=365)["depots"][0]
    assert pad(api(), days=365, depot="North")["depots"] == [pytest.approx(north)]
    own = api("viewer", "North")
    assert (pad(own)["parts"], pad(own)["replacements_learned_from"]) == (4, 24)
    assert own.get("/api/v1/spares/", {"depot": "South"}).status_code == 400
    assert {
        trial["parts"] for trial in figure(own, "spares/backtest", component="Pad", days=90)["results"]
    } == {4}


def test_page_shows_and_exports_what_the_api_gives(pads, api, person):
    client, given = person("viewer"), pad(api(), days=365, service_level=0.99)
    [row] = download(client, "/spares/", "components", days=365, service_level=0.99)
    names = {"Expected": "expected", "Replacements, upper bound": "upper", "Stock": "stock", "Cost": "cost"}
    assert {name: float(row[label]) for label, name in names.items()} == pytest.approx(
        {name: given[name] for name in names.values()}, rel=1e-4
    )
    trials = figure(api(), "spares/backtest", component="Pad", days=90)["results"]
    assert [int(row["Replaced"]) for row in download(client, "/spares/", "backtest")] == [
        trial["outcome"] for trial in trials
    ]
    assert len(trials) == 4
    assert "Backtest: Pad" in client.get("/spares/", {"component": "Pad", "days": "x"}).text


def test_queries_do_not_grow_with_vehicles_depots_or_components(pads, person, tmp_path):
    client, counts = person(), []
    for extra in (1, 70):
        load(
            tmp_path,
            vehicles=[
                {"code": f"X{n}", "depot": f"D{n % 5}", "commissioned_on": day(-500)} for n in range(extra)
            ],
        )
        for n in range(extra % 9):
            add("components", name=f"Part {extra}-{n}")
        client.get("/spares/")
        with CaptureQueriesContext(connection) as queries:
            client.get("/spares/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_with_few_known_lives_the_past_rate_serves_and_too_few_give_nothing(api, person, tmp_path):
    jobs = [{"vehicle": "A", "occurred_at": day(-80 * n + 40), **PAD} for n in range(1, 5)]
    jobs.append({"vehicle": "B", "occurred_at": day(-5), "component": "Pump", "replaced": "yes"})
    vehicles = [{"code": code, "commissioned_on": day(-360), "records_from": day(-360)} for code in "AB"]
    load(tmp_path, vehicles=vehicles, failures=jobs)
    reply = figure(api(), "spares")
    pads, pumps = reply["results"]
    assert (pads["basis"], pads["expected"], pads["cost"]) == ("rate", pytest.approx(1, abs=0.01), None)
    assert (pumps["basis"], pumps["expected"], pumps["stock"]) == ("too_few_replacements", None, None)
    assert (reply["budget"]["cost"], reply["budget"]["components_left_out"]) == (None, 2)
    page = person().get("/spares/").text
    assert "No replacement has a recorded cost." in page
    assert "Too few lives have a known length" in page
    assert "at least three replacements are needed" in person().get("/spares/", {"component": "Pump"}).text


def test_law_of_young_parts_gives_way_when_old_vehicles_use_far_more(api, tmp_path):
    """Pads wear out in 400 days, and the log holds 300: only a few early failures have a known age."""
    since = {"commissioned_on": day(-300), "records_from": day(-300), "initial_odometer_km": 90_000}
    worn = [{"vehicle": n, "started_at": day(-295 + 4 * n), **PAD} for n in range(72)]
    load(
        tmp_path,
        vehicles=[{"code": n, **since} for n in range(100)],
        readings=[{"vehicle": n, "time": day(0), "odometer_km": 120_000} for n in range(100)],
        maintenance=worn,
        failures=[{"vehicle": n, "occurred_at": day(-280 + 44 * n), **PAD} for n in range(6)],
    )
    row = pad(api(), days=300)
    assert (row["basis"], row["parts_of_unknown_age"]) == ("rate", 28)
    assert row["expected"] == pytest.approx(78, abs=0.5)


def test_fleet_without_replacements_is_told_what_is_missing(api, person, tmp_path):
    for _ in range(2):
        reply = figure(api(), "spares")
        assert (reply["results"], reply["reason"]) == ([], "No job names a replaced component yet.")
        assert reply["reason"] in person().get("/spares/").text
        load(tmp_path, vehicles=[{"code": "A", "commissioned_on": day(-9)}])
    add("components", name="Pad")
    assert figure(api(), "spares/backtest", component="Pad")["reason"].startswith("Too few")
    assert figure(api(), "spares", to="1990-01")["reason"] == "No vehicle is listed in the days ahead."


@pytest.mark.parametrize(
    "query",
    [
        {"days": 0},
        {"days": "x"},
        {"service_level": 1},
        {"service_level": "nan"},
        {"component": "No"},
        {"to": "x"},
    ],
)
def test_bad_input_names_its_field(api, query):
    reply = api().get("/api/v1/spares/", query)
    assert reply.status_code == 400
    assert next(iter(query)) in reply.text


@pytest.mark.slow
def test_madisons_backtest_is_the_forecast_from_records_cut_at_the_year_end(api, person, settings, tmp_path):
    settings.FLEET_TIME_ZONE = "America/Chicago"
    change_settings(SYSTEM, time_zone="America/Chicago")
    folder, dated_by = (
        third_party("data/fleets/madison"),
        {"vehicles": "records_from", "readings": "time", "failures": "occurred_at"},
    )
    files = {
        kind: list(csv.DictReader((folder / f"{kind}.csv").read_text().splitlines())) for kind in dated_by
    }
    query = {"component": "Engine", "assume_original": "true", "days": 365}
    with transaction.atomic():
        load(
            tmp_path,
            **{kind: [row for row in rows if row[dated_by[kind]] < "1983"] for kind, rows in files.items()},
        )
        [blind] = figure(api(), "spares", to="1982-12-31", **query)["results"]
        transaction.set_rollback(True)
    load(tmp_path, **files)
    trials = figure(api(), "spares/backtest", **query)["results"]
    years = [trial["first_day"][:4] for trial in trials]
    assert years == ["1981", "1982", "1983", "1984"]
    assert [trial["outcome"] for trial in trials] == [
        sum(row["occurred_at"].startswith(year) for row in files["failures"]) for year in years
    ]
    assert trials[2]["expected"] == pytest.approx(blind["expected"], rel=0.01)
    page = person().get("/spares/", {"days": 365}).text
    assert "The records end on 31 Jul 1985" in page
    assert "Backtest: Engine" in page
