"""A simulated fleet is imported as ordinary records, and read through the routes and pages."""

import re
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from benchmarks.money.economic_life import Shape, simulate, true_costs
from fleet.features.demo.extras.replacement import add_replacement_plan
from fleet.features.health.services.merges import merge
from fleet.features.jobs.models import JobLine
from fleet.features.replacement.models import ReplacementPin, SavedPlan
from fleet.features.replacement.selectors.plan import current_plan
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.records.staleness import mark_all_stale
from fleet.results.selection import select
from fleet.ui.kit import kept
from tests.factories import SYSTEM, add, edit
from tests.pages import download, words
from tests.world import bring_up_to_date

LIFE, PLAN = "/api/v1/economic-life/", "/api/v1/replacement-plan/"


def day(years):
    return timezone.localdate() + timedelta(days=int(np.floor(years * 365.25)))


@pytest.fixture
def ages(db, tmp_path):
    """By code. Thirty tippers at two depots, and one van that has no price."""
    log = simulate(Shape(vehicles=30, job_cost=2500, job_sigma=0.7), 1)
    vehicles = [
        f"T{row},Tipper,{'North' if row % 2 else 'South'},{day(born)},100000"
        for row, born in enumerate(log.born)
    ]
    jobs = [
        f"T{row},{day(log.born[row] + age)},24,{cost:.2f}"
        for row, age, cost in zip(log.job_vehicles, log.job_ages, log.amounts, strict=True)
    ]
    jobs += [f"VAN,{day(-years)},24,300" for years in (0.1, 0.6, 1.3)]
    files = {
        "vehicles": [
            "code,model,depot,commissioned_on,purchase_price",
            *vehicles,
            f"VAN,Van,South,{day(-2)},",
        ],
        "failures": ["vehicle,occurred_at,downtime_hours,cost", *jobs],
    }
    for kind, lines in files.items():
        (tmp_path / "file.csv").write_text("\n".join(lines))
        call_command("import_records", kind, str(tmp_path / "file.csv"))
    bring_up_to_date()
    return {f"T{row}": -born for row, born in enumerate(log.born)}


def page_of(code):
    return reverse("replacement-vehicle", args=[Vehicle.objects.get(code=code).pk])


def test_economic_life_is_near_the_true_one_and_follows_the_assumptions(ages, api, person):
    client, (true_ages, costs) = api("viewer"), true_costs("linear")
    tipper, van = client.get(LIFE, {"value_fall": 0.2}).json()["results"]
    assert np.interp(tipper["best_age_years"], true_ages, costs) < 1.01 * costs.min()
    assert tipper["best_age_years_lower"] < true_ages[costs.argmin()] < tipper["best_age_years_upper"]
    assert tipper["annual_cost"] == pytest.approx(costs.min(), rel=0.1)
    assert (van["best_age_years"], van["annual_cost"]) == (None, None)
    assert "purchase price" in van["reason"]
    row = download(person("viewer"), "/economic-life/?value_fall_percent=20", "lives")[0]
    assert float(row["Annual cost"]) == tipper["annual_cost"]

    cheap, van = client.get(LIFE, {"value_fall": 0.2, "price": 30_000}).json()["results"]
    assert cheap["best_age_years"] < tipper["best_age_years"]
    assert van["annual_cost"] < cheap["annual_cost"] / 2
    assert "too few for a curve" in " ".join(van["caveats"])
    assert client.get(LIFE, {"price": 300_000}).json()["results"][0]["beyond_oldest"]
    for name, value in (("price", 0), ("value_fall", 20), ("discount_rate", "nan")):
        refused = client.get(LIFE, {name: value})
        assert (refused.status_code, name in refused.json()["errors"]) == (400, True)
    assert [each["vehicles"] for each in api("viewer", "North").get(LIFE).json()["results"]] == [15]

    for setting in ({"inflation_percent": 4}, {"downtime_day_price": 1000}):
        before = client.get(LIFE).json()
        FleetSettings.objects.update(**setting)
        after = client.get(LIFE).json()
        assert after["results"][0]["annual_cost"] > before["results"][0]["annual_cost"]
        assert after["caveats"] != before["caveats"]


def test_the_plan_keeps_to_cap_pins_and_depots_and_is_saved_as_it_stood(ages, api, person):
    client, manager, query = api("viewer"), person(), {"years": 3, "yearly_cap": 250_000}
    free, capped = client.get(PLAN, {"years": 3}).json(), client.get(PLAN, query).json()
    assert sorted(Counter(row["year"] for row in capped["results"]).values()) == [2, 2, 2]
    assert 0 < capped["saving_lower"] < capped["saving"] < free["saving"]
    assert (capped["gap"], capped["assessed"]) == (0, 30)
    assert min(ages[row["vehicle"]] for row in capped["results"]) > 6
    assert "1 vehicle is left out" in capped["caveats"][0]
    last = capped["by_year"][-1]
    assert all(last[name] < last[f"{name}_without"] for name in ("upkeep", "failures"))
    assert last["readiness"] > last["readiness_without"]
    assert "cap is less" in client.get(PLAN, {"yearly_cap": 0}).json()["reason"]
    north = api("viewer", "North").get(PLAN).json()["results"]
    assert {int(row["vehicle"][1:]) % 2 for row in north} == {1}

    worst, newest, year = capped["results"][0]["vehicle"], min(ages, key=ages.get), day(0).year + 1
    manager.post(page_of(worst), {"decision": "keep"})
    manager.post(page_of(newest), {"decision": year})
    pinned = client.get(PLAN, query).json()
    years = {row["vehicle"]: row["year"] for row in pinned["results"]}
    assert (worst in years, years[newest], len(years)) == (False, year, 6)
    assert "yearly_cap" in client.get(PLAN, {"yearly_cap": 99_999.99}).json()["errors"]
    assert "pinned to one year" in manager.get("/replacement/?yearly_cap=5").text
    caps = download(manager, "/replacement/?years=3&yearly_cap=250000&other_cap=100000", "caps")
    assert [row["Replaced"] for row in caps[:2]] == ["3", "6"]
    assert float(caps[1]["Saving"]) == pinned["saving"]

    saved = manager.post("/replacement/save/?years=3&yearly_cap=250000", {"name": "Lean"}).url
    manager.post(page_of(worst), {"decision": ""})
    assert ReplacementPin.objects.count() == 1
    assert [row["Vehicle"] for row in download(manager, saved, "plan")] == list(years)
    assert current_plan(select(SYSTEM))[0].saving == pinned["saving"]
    assert current_plan(select(SYSTEM, depot="North"))[1] is None
    assert person("manager", "North").get(saved).status_code == 404

    saved = person("manager", "North").post("/replacement/save/", {"name": "Ours"}).url
    merge(duplicate=Depot.objects.get(name="North"), kept=Depot.objects.get(name="South"), actor=SYSTEM)
    assert person("viewer", "South").get(saved).status_code == 200
    manager.post(f"{saved}delete/")
    assert SavedPlan.objects.get().name == "Lean"

    # The demo saves a plan of its own, but only where nobody ever has.
    add_replacement_plan(SYSTEM)
    assert SavedPlan.objects.count() == 1
    Change.objects.filter(kind="replacement_plans").delete()
    bring_up_to_date()
    add_replacement_plan(SYSTEM)
    plan, saved = current_plan(select(SYSTEM))
    assert saved.name != "Lean"
    assert 0 < max(each.purchases for each in plan.by_year) <= plan.yearly_cap


def test_only_a_dear_open_repair_is_questioned(ages, person):
    client, by_age = person("mechanic"), sorted(ages, key=ages.get)
    cases = (
        (by_age[0], 20_000, "Repair:"),
        (by_age[1], 500, None),
        (by_age[2], 150_000, "Replace: the repair"),
    )
    cases += ((by_age[-1], 3100, "Replace: the vehicle is due"),)
    for code, cost, verdict in cases:
        job = add("failures", vehicle=code, occurred_at=timezone.now().isoformat(), cost=cost)
        for url in (reverse("shop-job", args=[job.pk]), reverse("vehicle-detail", args=[job.vehicle_id])):
            text = words(client.get(url).text)
            said = text.partition("Repair or replace? ")[2][:200]
            assert said.startswith(verdict) if verdict else not said, said
    assert "Replace: the repair" in client.get(page_of(by_age[1]), {"repair_cost": 200_000}).text


def test_in_a_large_fleet_the_verdict_follows_the_page(ages, person, monkeypatch):
    monkeypatch.setattr(kept, "LARGE_FROM", 1)
    client, now = person("mechanic"), timezone.now().isoformat()
    for code, cost, verdict in zip(sorted(ages, key=ages.get), (20_000, 1500), ("Repair:", ""), strict=False):
        job = add("failures", vehicle=code, occurred_at=now, cost=cost)
        page = client.get(reverse("vehicle-detail", args=[job.vehicle_id])).text
        assert "Repair or replace?" not in page
        (address,) = re.findall(r'hx-get="(/replacement/[^"]+)"', page)
        notice = words(client.get(address).text).strip()
        assert notice.startswith(f"Repair or replace? {verdict}") if verdict else not notice


def test_without_data_each_route_says_why(api, person):
    client = api("viewer")

    def reasons():
        bring_up_to_date()
        life, plan = client.get(LIFE).json(), client.get(PLAN).json()
        assert (plan["results"], plan["saving"]) == ([], None)
        assert all(person().get(url).status_code == 200 for url in ("/economic-life/", "/replacement/"))
        return (life["results"] or [life])[0]["reason"] + plan["reason"]

    assert reasons().lower().count("no vehicle") == 2
    add("vehicles", code="A", model="Van")
    add("failures", vehicle="A", occurred_at=str(day(-0.05)), downtime_hours=1)
    assert reasons().count("commissioning") == 2
    add("vehicles", code="B", model="Van", commissioned_on=str(day(-3)))
    assert reasons().count("has a cost") == 2
    add("failures", vehicle="B", occurred_at=str(day(-0.02)), downtime_hours=1, cost=5)
    assert reasons().count("needs 3 vehicles") == 2


def test_doubtful_costs_are_named_and_neither_a_new_nor_a_leaving_vehicle_is_advised_to_go(ages, api, person):
    client, viewer = api("viewer"), person("viewer")

    def said(client=client):
        bring_up_to_date()
        life, plan, budget = (client.get(url).json() for url in (LIFE, PLAN, "/api/v1/budget/"))
        return [" ".join(each["caveats"]) for each in (life["results"][0], plan, budget)]

    assert not any("One job" in text or "cost of 0" in text for text in said())
    worst = client.get(PLAN).json()["results"][0]["vehicle"]
    edit(Vehicle.objects.get(code=worst), retired_on=day(0.1))
    add("vehicles", code="NEW", model="Tipper", commissioned_on=str(day(-0.2)))
    add("failures", vehicle="NEW", occurred_at=str(day(-0.1)), downtime_hours=1, cost=9000)
    assert "A day of retirement" in said()[1]
    assert worst not in [row["vehicle"] for row in client.get(PLAN).json()["results"]]
    assert download(viewer, page_of("NEW"), "timing")[0]["Year"] == str(day(0).year + 2)

    add("failures", vehicle="T1", occurred_at=str(day(-0.1)), downtime_hours=1, cost=9_999_999)
    assert all("One job of T1" in text and "9,999,999" in text for text in said())
    assert "One job of T1" in viewer.get("/economic-life/").text
    assert "One job" not in " ".join(said(api("viewer", "South")))
    assert "One job" not in str(client.get("/api/v1/budget/", {"as_of": day(-0.2)}).json())
    JobLine.objects.filter(cost__lt=3000).update(cost=0)
    mark_all_stale()
    assert all("cost of 0" in text for text in said())
