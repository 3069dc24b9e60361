from decimal import Decimal
from random import Random

import pytest

from fleet.features.planning.services import save_plan
from fleet.records.settings import change_settings
from tests.factories import SYSTEM
from tests.features.forecasts.helpers import day, download, load
from tests.features.imports.helpers import figure
from tests.pages import values, words

pytestmark = pytest.mark.django_db
CUT = -400


def repairs(codes, first, last, *, every=20, priced=True):
    chance = Random(first)
    return [
        {"vehicle": code, "reference": f"{code}{at}", "occurred_at": day(at), "restored_at": day(at)}
        | ({"cost": round(chance.lognormvariate(4.5, 0.5), 2)} if priced else {})
        for code in codes
        for at in range(first, last)
        if chance.random() < 1 / every
    ]


def vehicles(codes, **more):
    return [{"code": code, "depot": "North" if code < "C" else "South", **more} for code in codes]


def readings(codes, first, last):
    return [
        {"vehicle": code, "time": day(at), "odometer_km": (at + 2000) * 40 * (number + 1)}
        for number, code in enumerate(codes)
        for at in range(first, last, 60)
    ]


def forecast(client, **query):
    return {key: value for key, value in figure(client, "budget", **query).items() if key != "computed_at"}


def test_a_past_forecast_is_the_same_when_later_records_come(api, tmp_path):
    """G has fallen silent by the cut, and is only later seen again. B's job is still open then."""
    still_open = {"vehicle": "B", "reference": "open", "occurred_at": day(CUT - 3)}
    load(
        tmp_path,
        vehicles=vehicles("ABC", commissioned_on=day(-2000)) + vehicles("DEFG"),
        readings=readings("ABCD", -1300, CUT) + readings("G", -1300, -900),
        failures=[*repairs("ABCDEF", -1300, CUT), *repairs("G", -1300, -900), still_open],
    )
    clients = api(), api("viewer", "North")
    before = [forecast(client, as_of=day(CUT)) for client in clients]
    assert [each["vehicles"] for each in before] == [6, 2]

    load(
        tmp_path,
        vehicles=[
            *vehicles("A", commissioned_on=day(-2000), retired_on=day(CUT + 30)),
            *vehicles("H", commissioned_on=day(CUT + 10)),
            *vehicles("I"),
        ],
        transfers=[{"vehicle": "C", "date": day(CUT + 5), "depot": "North"}],
        readings=readings("GFDCB", CUT, 0),  # which make the earlier ones suspect
        failures=[
            *repairs("BCDEGHI", CUT, 0, every=9),
            still_open | {"restored_at": day(CUT + 9), "cost": 9e4},
        ],
    )
    assert [forecast(client, as_of=day(CUT)) for client in clients] == before
    assert forecast(clients[0])["jobs"] > 1.5 * before[0]["jobs"]


def test_the_page_the_route_and_the_export_agree_and_add_up(api, person, tmp_path):
    load(
        tmp_path, vehicles=vehicles("ABCDE", commissioned_on=day(-2000)), failures=repairs("ABCDE", -1150, 0)
    )
    year, client = forecast(api()), person("viewer")
    assert year["jobs_lower"] < 5 * 365 / 20 < year["jobs_upper"]
    assert year["cost_lower"] < 5 * 365 / 20 * 102 < year["cost_upper"] < 2 * year["cost_lower"]
    exported = download(client, "/budget/", "depot-months")
    column = next(name for name in exported[0] if name.startswith("Cost"))
    sums = [
        sum(Decimal(str(row["cost"])) for row in year[name]) for name in ("months", "depots", "depot_months")
    ]
    assert {*sums, sum(Decimal(row[column]) for row in exported)} == {Decimal(str(year["cost"]))}
    assert forecast(api(), depot="north")["cost"] == year["depots"][0]["cost"]
    assert [row["depot"] for row in forecast(api("viewer", "South"))["depot_months"]] == ["South"] * len(
        year["months"]
    )

    page = client.get("/budget/")
    assert "".join(filter(str.isdigit, values(page)["Cost of jobs in 365 days"])) == f"{year['cost']:.0f}"
    assert "The same as last year" in words(page.text)
    trial = figure(api(), "budget/backtest")["cost"]["periods"][-1]
    assert trial["expected"] == forecast(api(), as_of=trial["first_day"])["cost"]
    period = {"from": trial["first_day"], "to": trial["last_day"]}
    assert trial["outcome"] == pytest.approx(
        sum(
            row["cost"]
            for row in repairs("ABCDE", -1150, 0)
            if period["from"] <= row["occurred_at"] <= period["to"]
        )
    )

    change_settings(SYSTEM, inflation_percent=20)
    dearer = forecast(api())
    assert dearer["cost"] > year["cost"]
    assert "inflation of 20" in words(" ".join(dearer["basis"]))


def test_plans_and_retirements_on_record_count_and_jobs_need_no_costs(api, tmp_path):
    oil = [{"vehicle": code, "started_at": day(-10), "finished_at": day(-10), "kind": "Oil"} for code in "AB"]
    dated = vehicles("A", commissioned_on=day(-900)) + vehicles(
        "B", commissioned_on=day(-900), retired_on=day(100)
    )
    load(tmp_path, vehicles=dated, failures=repairs("AB", -700, 0, priced=False), maintenance=oil)
    save_plan({"kind": "Oil", "every_days": 60}, SYSTEM)
    load(tmp_path)
    year = forecast(api())
    assert year["services"]["jobs"] == 6 + 1
    assert year["repairs"]["jobs"] == pytest.approx((365 + 100) / 20, rel=0.3)
    assert (year["cost"], year["cost_upper"]) == (None, None)
    assert "only the jobs are forecast" in year["reason"]


def test_without_records_there_is_no_budget_and_bad_input_is_named(api, person):
    empty = forecast(api())
    assert (empty["jobs"], empty["cost"], empty["months"]) == (None, None, [])
    assert empty["reason"] in words(person().get("/budget/").text)
    for query in ("days=0", "days=5000", "as_of=soon", f"as_of={day(400)}"):
        reply = api().get(f"/api/v1/budget/?{query}")
        assert (reply.status_code, query.split("=")[0] in reply.text) == (400, True)
