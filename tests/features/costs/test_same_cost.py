"""One selection, one cost: on every page, route and export, against decimal arithmetic on the records."""

import re
from collections import Counter
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from random import Random

import numpy as np
import pytest

from fleet.features.costs.selectors.ledger import By
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.settings import change_settings
from fleet.results import result_store
from fleet.results.observation.inference import SIGNS
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add
from tests.features.report.test_pdf import read
from tests.pages import download, values

MOVED = date(2025, 3, 12)  # on which A goes from North to South
VEHICLES = {"A": ("Bus", "North"), "B": ("Bus", "South"), "C": ("Van", "North")}
AMOUNTS = (0.1, 0.2, 0.07, 19.99, 0.125, 1.005, -2.675, 1e-7, 33.33, None)


def to_cent(amount):
    return Decimal(str(amount)).quantize(Decimal("0.01"), ROUND_HALF_UP)


def exact(cells):
    """Fails on a cell with the noise of binary fractions, since that is not rounded away."""
    return sum((Decimal(str(cell)) for cell in cells if cell not in (None, "")), Decimal())


@pytest.fixture
def books(db):
    """Each amount with its day, vehicle, depot, whether it is a job's, and its supplier."""
    FleetSettings.load()
    change_settings(
        SYSTEM, time_zone="Pacific/Auckland", records_from=date(2025, 1, 1), downtime_day_price=33.33
    )
    chance, entries = Random(1), []
    for code, (model, depot) in VEHICLES.items():
        prices = {"class": f"{model} class", "purchase_price": 12_345.67, "commissioned_on": "2024-01-01"}
        add("vehicles", code=code, model=model, depot=depot, initial_odometer_km=0, **prices)
        add("readings", vehicle=code, time="2025-06-01", odometer_km=50_000)
    add("transfers", vehicle="A", date=str(MOVED), depot="South")
    for number in range(90):
        code, day = chance.choice("ABC"), date(2025, 1, 1) + timedelta(number * 4 // 3)
        depot = "South" if code == "A" and day >= MOVED else VEHICLES[code][1]
        lines = [
            {"cost": chance.choice(AMOUNTS), "supplier": chance.choice(["X", "Y", ""])} for _ in range(3)
        ]
        if number % 3:
            ends = {
                "occurred_at": f"{day} 00:00",
                "restored_at": f"{day} 07:10",
                "system": chance.choice("PQ"),
            }
            add("failures", vehicle=code, counts_as_failure=number % 5 > 0, lines=lines, **ends)
        else:
            add(
                "maintenance",
                vehicle=code,
                started_at=str(day),
                finished_at=str(day),
                kind="Oil",
                lines=lines,
            )
        entries += [(day, code, depot, True, each["supplier"], to_cent(each["cost"] or 0)) for each in lines]
        add(
            "expenses",
            vehicle=code,
            date=str(day),
            kind="Fuel",
            amount=(amount := chance.choice(AMOUNTS[:-1])),
        )
        entries.append((day, code, depot, False, "", to_cent(amount)))
    recompute()
    return entries


@pytest.mark.postgres
def test_a_selection_costs_the_same_everywhere_and_keeps_to_the_viewers_depots(books, person, api):
    for depots, first, last in [
        ((), date(2025, 3, 1), date(2025, 3, 31)),
        (("North",), date(2025, 3, 1), date(2025, 3, 31)),
        (("South",), date(2025, 1, 17), date(2025, 4, 9)),
    ]:
        own = [each for each in books if first <= each[0] <= last and each[2] in (depots or each)]
        jobs, expenses = (sum(each[5] for each in own if each[3] == is_job) for is_job in (True, False))
        viewer, token, query = person("viewer", *depots), api("viewer", *depots), f"from={first}&to={last}"

        def route(name, more="", token=token, query=query):
            return token.get(f"/api/v1/{name}/?{query}&{more}").json()

        def column(url, key, name, viewer=viewer, query=query):
            return exact(row[name] for row in download(viewer, f"{url}&{query}", key))

        found = {
            "overview": Decimal(values(viewer.get(f"/?{query}"))["Workshop cost"]),
            "overview by system": column("/?", "cost-by-system", "Cost"),
            "vehicle list": column("/vehicles/?", "vehicles", "Workshop cost"),
            "vehicle pages": exact(
                values(page).get("Workshop cost")
                for pk in Vehicle.objects.values_list("pk", flat=True)
                if (page := viewer.get(f"/vehicles/{pk}/?{query}")).status_code == 200
            ),
            "job lists": sum(
                column(f"/records/{kind}/?show=observed", "records", "Cost")
                for kind in ("failures", "maintenance")
            ),
            "records behind the total": column("/costs/records/?", "jobs", "Cost"),
            "indicators": exact(route("workshop-indicators")["cost_shares"].values()),
            "systems": exact(each["cost"] for each in route("bad-actors/systems")["results"]),
            "bad actors": exact(each["total"] for each in route("bad-actors", "by=cost")["results"]),
            **{
                f"comparison {by}": exact(each["cost"] for each in route("comparisons", by)["results"])
                for by in ("by=model", "by=depot", "date=2025-03-20")
            },
        }
        if first.day == 1:
            report = token.get(f"/api/v1/report/?span=month&day={first}").json()
            found["report"] = exact([report["figures"]["cost"]])
            printed = read(viewer.get(f"/report/pdf/?span=month&day={first}").content)
            for amount in (f"other expenses were {expenses:.2f}", f"so {jobs + expenses:.2f} was spent"):
                assert amount in printed
            found["PDF"] = Decimal(re.search(r"Jobs cost (\S+)", printed)[1])
        for by in By:
            reply = route("costs", f"by={by}")
            found[f"route {by}"] = exact([reply["cost"]])
            found[f"export {by}"] = column(f"/costs/?by={by}", "spending", "Workshop cost")
            summed = ["cost", "cost_of_failures", "expenses", "spent"]
            for key in summed + ["value_lost", "ownership", "downtime_cost"] * by.splits_use:
                assert exact(each[key] for each in reply["results"]) == exact([reply[key]]) != 0, (by, key)
            assert exact([reply["expenses"]]) == expenses
            if by is By.DEPOT:
                assert {each["name"] for each in reply["results"]} == set(depots or ("North", "South"))
        assert found == dict.fromkeys(found, jobs)
        assert column("/costs/records/?", "expenses", "Amount") == pytest.approx(expenses, abs=Decimal("0.1"))
        assert f"{expenses:.2f}".replace("-", "−") in viewer.get(f"/records/expenses/?{query}").text

        # Each supplier's total opens to jobs that add up to it.
        by_supplier = Counter()
        for each in own:
            by_supplier[each[4] or "Jobs without a supplier"] += each[5] * each[3]
        table = viewer.get(f"/costs/?by=supplier&{query}").context["content"][3]
        for name, key in zip(table.rows["name"], table.rows["key"], strict=True):
            if key >= 0:
                assert column(f"/costs/records/?by=supplier&group={key}", "jobs", "Cost") == by_supplier[name]


def test_ownership_rates_and_the_two_settings_by_hand(db, api):
    FleetSettings.load()
    change_settings(
        SYSTEM, time_zone="UTC", records_from=date(2021, 1, 1), downtime_day_price=200, inflation_percent=10
    )
    bought = {"commissioned_on": "2021-01-01", "purchase_price": 100_000, "initial_odometer_km": 0}
    add("vehicles", code="A", retired_on="2024-12-31", sale_price=6_250, **bought)  # it halves each year
    add("readings", vehicle="A", time="2025-01-01", odometer_km=100_000)
    add("failures", vehicle="A", occurred_at="2021-01-05", restored_at="2021-01-07", cost=1000)
    add("failures", vehicle="A", occurred_at="2025-02-05", restored_at="2025-02-05", cost=77)
    add("expenses", vehicle="A", date="2022-05-05", kind="Fuel", amount=5250)
    add("expenses", vehicle="A", date="2025-03-01", kind="Tax", amount=400)  # after the sale: in no rate
    add("vehicles", code="B")
    add("expenses", vehicle="B", date="2020-01-01", kind="Tax", amount=0)
    recompute()
    token = api()
    reply = token.get("/api/v1/costs/?by=year&vehicle=A").json()
    assert (reply["value_lost"], reply["ownership"], reply["downtime_cost"]) == (93_750, 100_400, 600)
    assert (reply["cost_per_km"], reply["ownership_per_km"], reply["value_fall"]) == pytest.approx(
        (0.01, 1, 0.5)
    )
    assert [each["value_lost"] for each in reply["results"][:2]] == pytest.approx([50_000, 25_000], rel=1e-3)
    today = FleetSettings.load().today
    years = today.year - 2021 + (today.month - 1) / 12
    assert reply["results"][0]["spent_at_todays_prices"] == pytest.approx(1000 * 1.1**years, rel=0.01)
    assert reply["caveats"] == [
        "1 job, costing 77.00, lies outside its vehicle's observed time and is left out."
    ]
    # A bill does not show that a vehicle was in the fleet.
    assert np.isnan(result_store.read(SIGNS)["last_reading"][1])
