"""A figure and the records that it links to agree, on awkward fleets and in each known case."""

import html
import re
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

import pytest

from fleet.platform.models.vehicles import Vehicle
from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.features.workshop.helpers import at, plan, serviced, van
from tests.pages import cards, download, links, traces, values, words
from tests.results.random_fleet import DAYS, DEPOTS, MODELS, RandomFleet
from tests.results.test_known_fleets import load
from tests.results.test_random_fleets import write_files

pytestmark = pytest.mark.postgres
MARCH = "from=2025-03-01&to=2025-03-31"
HOURS = "Hours in the period"


def total(client, urls, column):
    rows = [row for url in urls for row in download(client, url, "records")]
    return sum(float(value or 0) for row in rows for name, value in row.items() if name.startswith(column))


def record_links(card):
    return [url for url in links(card).values() if url.startswith("/records/")]


def table_links(response, key):
    body = re.search(rf'id="{key}".*?<tbody>(.*?)</tbody>', response.text, re.S)[1]
    return [
        (words(text), html.unescape(url)) for url, text in re.findall(r'<a href="([^"]+)">(.*?)</a>', body)
    ]


def chart_links(response, key):
    return [url for trace in traces(response, key) for url in trace.get("meta", {}).get("links", [])]


def vehicle(code="A", **row):
    return add("vehicles", code=code, commissioned_on="2025-01-01", records_from="2025-01-01", **row)


def add_costs_and_causes(fleet):
    chance = fleet.chance
    for kind, cause in (("failures", "system"), ("maintenance", "kind")):
        for row in fleet.rows[kind]:
            row["cost"] = chance.choice([None, -20, round(chance.uniform(5, 900), 2), 150])
            row["labour_hours"] = chance.choice([None, 1.5, 4])
            row[cause] = chance.choice([None, *(f"{cause} {number}" for number in range(5))])


def check_overview(client, api, query):
    page, hours = client.get(f"/?{query}"), api.get(f"/api/v1/readiness/?{query}").json()["hours"]
    shown, in_shop = cards(page), hours["repair"] + hours["maintenance"]
    lost = {
        "Availability": hours["repair"],
        "Technical utilisation": in_shop,
        "Technical readiness α_T": in_shop + hours["org_technical"],
        "Days off the line": hours["listed"] - hours["on_line"],
    }
    for label, expected in lost.items():
        assert total(client, record_links(shown[label]), HOURS) == pytest.approx(expected, abs=1e-6), label
    bars = download(client, f"/?{query}", "lost-days")
    for bar, url in zip(bars, chart_links(page, "lost-days"), strict=True):
        assert total(client, [url], HOURS) == pytest.approx(24 * float(bar["Vehicle-days"])), bar

    flow = api.get(f"/api/v1/failure-flow/?{query}").json()
    counted = download(client, links(shown["Failure flow"])["Failures"], "records")
    assert len(counted) == flow["failures"] + flow["failures_without_distance"]
    assert [row["Counted as a failure"] for row in counted].count("yes") == flow["failures"]
    each = download(client, links(shown["Distance driven"])["Each vehicle"], "vehicles")
    assert sum(float(row["Driven (km)"] or 0) for row in each) == pytest.approx(flow["distance_km"])
    for key in ("flow-by-system", "flow"):
        points = list(zip(download(client, f"/?{query}", key), chart_links(page, key), strict=True))
        for point, url in points if key == "flow-by-system" else (points[0], points[-1]):
            assert point["Note"] == f"failures: {len(download(client, url, 'records'))}", url
    return flow["distance_km"] / 1000


def check_workshop(client, api, query, thousand_km):
    shown = cards(client.get(f"/trends/workshop/?{query}"))
    given = api.get(f"/api/v1/workshop-indicators/?{query}").json()
    for label, key in (("Cost", "cost"), ("Labour", "labour_h"), ("Downtime", "downtime_h")):
        amount = total(client, record_links(shown[label]), label)
        assert amount == pytest.approx(given[key]["value"] * thousand_km), label
    assert sum(filter(None, given["cost_shares"].values())) == pytest.approx(
        given["cost"]["value"] * thousand_km
    )
    repaired = total(client, record_links(shown["Mean time to repair (MTTR)"]), "Downtime")
    assert repaired == pytest.approx(given["restore_h"]["value"] * given["restore_h"]["jobs"])
    page = client.get(f"/bad-actors/?{query}")
    for count, url in table_links(page, "vehicles")[1:4:2] + table_links(page, "systems")[-1:]:
        assert len(download(client, url, "records")) == int(count), url


def check_report(client, api, query):
    shown, given = (
        cards(client.get(f"/report/?{query}")),
        api.get(f"/api/v1/report/?{query}").json()["figures"],
    )
    cost = total(client, record_links(shown["Workshop cost"]), "Cost")
    assert cost == pytest.approx(given["cost_per_km"] * given["distance_km"])
    assert total(client, record_links(shown["Release to the line α_B"]), HOURS) == pytest.approx(
        24 * given["lost_days"]
    )
    assert len(download(client, record_links(shown["Failure flow"])[0], "records")) == given["failures"]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "zone"), [(3, "America/Havana"), (4, "Europe/Kyiv")])
def test_the_records_behind_each_figure_add_up_to_it(person, api, settings, tmp_path, seed, zone):
    fleet = RandomFleet(seed, ZoneInfo(zone))
    add_costs_and_causes(fleet)
    write_files(fleet, tmp_path)
    load(tmp_path, settings, {"time_zone": zone})
    chance = fleet.chance
    for limit, narrowed in (
        ([], f"depot={chance.choice(DEPOTS)}"),
        (DEPOTS[:1], ""),
        ([], f"model={MODELS[0]}"),
    ):
        client, program = person("viewer", *limit), api("viewer", *limit)
        first, last = chance.randrange(-20, 380), chance.randrange(450, DAYS + 40)
        query = f"from={fleet.day(first)}&to={fleet.day(last)}&{narrowed}"
        check_workshop(client, program, query, check_overview(client, program, query))
        check_report(client, program, f"span=month&day={fleet.day(400)}&{narrowed}")


def test_a_repair_that_began_before_a_transfer_is_behind_both_depots_readiness(person):
    vehicle(depot="North")
    add("transfers", vehicle="A", date="2025-03-10", depot="South")
    add("transfers", vehicle="A", date="2025-03-20", depot="East")
    add("failures", vehicle="A", occurred_at="2025-03-08", restored_at="2025-03-12", description="Gearbox")
    add("maintenance", vehicle="A", started_at="2025-03-12", finished_at="2025-03-13")
    recompute()

    def behind(client, depot, kind):
        url = links(cards(client.get(f"/?{MARCH}&depot={depot}"))["Technical readiness α_T"])[kind]
        return [(row["Vehicle"], float(row[HOURS])) for row in download(client, url, "records")]

    anyone, south = person("viewer"), person("viewer", "South")
    assert behind(anyone, "North", "Failures") == [("A", 48)]
    assert behind(anyone, "South", "Failures") == [("A", 72)]
    assert behind(anyone, "South", "Maintenance") == [("A", 24)]  # its first day is the repair's
    assert behind(south, "South", "Failures") == [("Records of other depots", 72)]
    for search in ("", "gearbox"):
        text = south.get(f"/records/failures/?{MARCH}&show=under-way&q={search}").text
        assert "Gearbox" not in text
        assert ("72.0" in text) == (not search)


def test_caveats_reach_the_report_its_reply_and_the_downloads(person, api):
    vehicle()
    add("readings", vehicle="A", time="2025-03-01", odometer_km=1000)
    add("readings", vehicle="A", time="2025-03-11", odometer_km=2834)
    for day in ("05", "20", "25"):
        add("failures", vehicle="A", occurred_at=f"2025-03-{day}", restored_at=f"2025-03-{day}")
    add("maintenance", vehicle="A", started_at="2025-03-27", downtime_known="no")
    recompute()
    client, month = person("viewer"), "span=month&day=2025-03-15&meter=km"
    outside, untimed = (
        "2 more failures lie outside the meter readings.",
        "1 job does not say how long it took.",
    )
    for url in (
        f"/?{MARCH}&meter=km",
        f"/report/?{month}",
        f"/vehicles/{Vehicle.objects.get().pk}/?{MARCH}&meter=km",
    ):
        shown = {label: words(card) for label, card in cards(client.get(url)).items()}
        assert (
            "One failure every 1,830 km. Failures: 3 in all. The rate counts 1, in 1,834"
            in shown["Failure flow"]
        )
        assert outside in shown["Failure flow"]
        assert untimed in shown["Technical readiness α_T"]
    for route, caveat in (
        (f"report/?{month}", outside),
        (f"report/?{month}", untimed),
        (f"failure-flow/?{MARCH}&meter=km", outside),
        (f"readiness/?{MARCH}&meter=km", untimed),
    ):
        assert caveat in api().get(f"/api/v1/{route}").json()["caveats"]
    for url, key, caveat in (
        (f"/?{MARCH}&meter=km", "flow", outside),
        (f"/?{MARCH}&meter=km", "readiness", untimed),
        (f"/vehicles/?{MARCH}&meter=km", "vehicles", outside),
        (f"/report/?{month}", "periods", outside),
        (f"/report/?{month}", "lost-days", untimed),
    ):
        assert caveat in download(client, url, key)[0]["Caveats"], key


def test_cost_is_that_of_every_job_with_its_shares(person):
    vehicle()
    add("readings", vehicle="A", time="2025-03-01", odometer_km=1000)
    add("readings", vehicle="A", time="2025-04-01", odometer_km=2000)
    add("failures", vehicle="A", occurred_at="2025-03-02", restored_at="2025-03-02", cost=100)
    add(
        "failures",
        vehicle="A",
        occurred_at="2025-03-20",
        restored_at="2025-03-20",
        cost=850,
        counts_as_failure="no",
    )
    add("maintenance", vehicle="A", started_at="2025-03-22", finished_at="2025-03-22", cost=50)
    recompute()
    client = person("viewer")
    for url, label, value in (
        ("/report/?span=month&day=2025-03-15", "Workshop cost", "1 per km"),
        (f"/trends/workshop/?{MARCH}", "Cost", "1,000 per 1,000 km"),
    ):
        page = client.get(url)
        assert values(page)[label] == value
        assert "failures 100.00; services 50.00; accidents and other repairs 850.00" in words(
            cards(page)[label]
        )


def test_links_to_a_vehicle_keep_the_period(person):
    for code, days in (("A", range(1, 20)), ("B", [3]), ("C", [4])):
        vehicle(code, model="Bus")
        for day in days:
            add(
                "failures",
                vehicle=code,
                occurred_at=f"2025-03-{day:02}",
                downtime_known="no",
                component="Pad",
            )
    recompute()
    client = person("viewer")
    for url, key, period in (
        (f"/bad-actors/?{MARCH}", "vehicles", MARCH),
        (f"/bad-actors/?{MARCH}", "repeats", MARCH),
        ("/bad-actors/", "vehicles", "period=all"),
        (f"/vehicles/?{MARCH}", "vehicles", MARCH),
        (f"/records/failures/?{MARCH}", "records", MARCH),
        ("/report/?span=month&day=2025-03-15", "bad-actors", "from=2024-04-01&to=2025-03-31"),
    ):
        found = [link for _text, link in table_links(client.get(url), key) if link.startswith("/vehicles/")]
        assert {link.partition("?")[2] for link in found} == {period}, url


def test_dates_alone_lead_with_failures_a_year_and_give_true_reasons(person):
    vehicle()
    for day in ("05", "20"):
        add("failures", vehicle="A", occurred_at=f"2025-03-{day}", downtime_known="no", cost=70)
    add("failures", vehicle="A", occurred_at="2025-04-20", downtime_known="no")
    recompute()
    client = person("viewer")
    for url in (f"/?{MARCH}", "/report/?span=month&day=2025-03-15"):
        for meter in ("", "km", "days"):
            page = client.get(f"{url}&meter={meter}")
            assert next(iter(values(page).items())) == ("Failures a year", "23.56 per vehicle")
            assert "One failure every 16 days" in page.text
            assert "show no use" not in page.text
    assert values(page)["Workshop cost"] == "140.00"
    assert "No odometer reading has been recorded." in client.get(f"/?{MARCH}&meter=km").text
    assert download(client, f"/vehicles/{Vehicle.objects.get().pk}/?{MARCH}", "states") == []
    text = client.get("/bad-actors/").text
    assert "No failure in this selection names a component" in text
    assert "No component failed" not in text


def test_readings_that_stand_still_or_miss_the_period_are_told_apart(person):
    vehicle()
    add("failures", vehicle="A", occurred_at="2025-06-05", restored_at="2025-06-05")
    for day in ("2025-03-01", "2025-04-01"):
        add("readings", vehicle="A", time=day, odometer_km=1000)
    recompute()
    client = person("viewer")
    assert "show no use" in client.get(f"/?{MARCH}&meter=km").text
    june = "/?from=2025-06-01&to=2025-06-30"
    assert "No meter readings cover" in client.get(f"{june}&meter=km").text
    assert "Failures a year" in cards(client.get(june))
    assert "per 1,000 days" in cards(client.get(f"{june}&meter=days"))["Failure flow"]


@pytest.mark.parametrize(
    ("search", "expected"),
    [
        ("ТОРМОЗ", ["Замена тормозных колодок"]),
        ("колодок ЗАМЕНА", ["Замена тормозных колодок"]),
        ("щетки", ["ЩЁТКИ (50%)"]),
        ("(50%)", ["ЩЁТКИ (50%)"]),
        ("wiper", ["ЩЁТКИ (50%)"]),
        (".*", []),
        ("[\\", []),
    ],
)
def test_lists_of_jobs_show_their_text_and_search_it(person, search, expected):
    pk = vehicle().pk
    job = {"vehicle": "A", "occurred_at": "2025-03-05", "downtime_known": "no"}
    add("failures", description="Замена тормозных колодок", **job)
    add(
        "failures",
        description="ЩЁТКИ (50%)",
        lines=[{"component": "Wiper"}, {"component": "Wiper arm"}],
        **job,
    )
    client, query = person("viewer"), urlencode({"q": search})
    assert [
        row["Description"] for row in download(client, f"/records/?{MARCH}&{query}", "records")
    ] == expected
    assert [
        row["What"] for row in download(client, f"/vehicles/{pk}/?{MARCH}&jobs-{query}", "jobs")
    ] == expected


def test_an_overdue_service_in_the_shop_has_one_state_on_every_page(person, api):
    van()
    plan(every_days=30)
    serviced(-60)
    add("maintenance", vehicle="A", kind="Oil", started_at=at(-1))
    recompute()
    client = person("viewer")
    for url in ("/due/", "/report/", f"/vehicles/{Vehicle.objects.get().pk}/"):
        assert [(row["State"], row["Job"]) for row in download(client, url, "due")] == [
            ("Overdue", "In the shop")
        ]
    [item] = api().get("/api/v1/report/").json()["due"]
    assert (item["status"], item["in_progress"]) == ("overdue", True)


def test_every_page_of_figures_opens_by_days(person):
    pk = vehicle().pk
    for day in ("03-05", "03-20", "04-20"):
        add("failures", vehicle="A", occurred_at=f"2025-{day}", downtime_known="no", cost=70)
    recompute()
    client, query = person("viewer"), f"{MARCH}&meter=days"
    for path in ("vehicles", f"vehicles/{pk}", "trends/workshop", "bad-actors", "records/maintenance"):
        assert client.get(f"/{path}/?{query}").status_code == 200, path
    page = client.get(f"/?{query}")
    assert values(page)["Days in the fleet"] == "31 days"
    assert len(download(client, links(cards(page)["Failure flow"])["Failures"], "records")) == 2
