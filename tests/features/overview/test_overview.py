import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fleet.features.demo.generator import generate
from fleet.features.listings.base import LISTINGS
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.settings import change_settings
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add
from tests.pages import cards, download, links, values, words

APRIL = "from=2025-04-01&to=2025-04-30"


def every_page(query=""):
    vehicles = list(Vehicle.objects.order_by("pk")[:10])
    listings = [f"/records/{kind}/?vehicle={vehicles[0].code}&{query}" for kind in LISTINGS]
    return [
        f"/?{query}",
        f"/vehicles/?{query}",
        *(f"/vehicles/{each.pk}/?{query}" for each in vehicles),
        *listings,
    ]


def test_the_worked_example_of_the_docs_is_what_the_overview_shows(example, person, api):
    response = person("viewer").get(f"/?{APRIL}")
    documented = dict(re.findall(r"^\| (.+?) \| \d.+? \| (.+?) \|$", example.split("| Card |")[1], re.M))
    assert values(response) == documented
    assert re.search(r'"(90 % confidence interval: .*?)"', example)[1] in words(
        cards(response)["Failure flow"]
    )
    textbook_km = api().get("/api/v1/residual-life/").json()["results"][0]["textbook_remaining_km"]
    assert f"textbook residual life of {textbook_km:,.0f} km" in example


def test_the_lost_days_add_up_by_cause(example, person):
    rows = download(person("viewer"), f"/?{APRIL}", "lost-days")
    assert {row["Cause"]: float(row["Vehicle-days"]) for row in rows} == {
        "Repair: Engine": 2,
        "Repair: Brakes": 0.5,
        "Maintenance: Service": 0.5,
        "Waiting": 1,
        "Serviceable but idle": 2,
    }


def test_a_figure_is_set_against_the_period_before(example, person):
    response = person("viewer").get("/?from=2025-05-01&to=2025-05-31")
    assert "100.0 % ▲ 6.7 points period before: 93.3 %" in words(cards(response)["Technical readiness α_T"])


def test_a_period_that_the_log_mostly_misses_is_no_comparison(example, person):
    viewer = person("viewer")
    change_settings(SYSTEM, records_from=date(2025, 4, 1))
    recompute()
    assert "period before:" in words(viewer.get("/?from=2025-04-09&to=2025-04-18").text)  # 8 of its 10 days
    assert "period before:" not in words(viewer.get("/?from=2025-04-03&to=2025-04-12").text)


def test_a_figure_opens_to_exactly_the_records_behind_it(example, person):
    add("failures", vehicle="A", occurred_at="2025-04-03", restored_at="2025-04-03", counts_as_failure="no")
    add("failures", vehicle="A", occurred_at="2025-03-30", restored_at="2025-04-01")  # before its log begins
    add("failures", vehicle="B", occurred_at="2025-05-02", downtime_known="no")  # after its last reading
    recompute()
    viewer = person("viewer")
    flow = cards(viewer.get("/?from=2025-03-01&to=2025-05-31"))["Failure flow"]
    assert "1,000 × 3 / 10,000 km" in words(flow)
    assert "1 more failure lies outside the meter readings" in words(flow)
    listed = download(viewer, links(flow)["Failures"], "records")
    assert [row["Counted as a failure"] for row in listed] == ["no reading", "yes", "yes", "yes"]

    readiness = cards(viewer.get("/?from=2025-04-11&to=2025-04-12"))["Technical readiness α_T"]
    assert [row["System"] for row in download(viewer, links(readiness)["Failures"], "records")] == ["Engine"]


def test_records_that_ended_long_ago_open_on_their_last_year(example, person):
    response = person("viewer").get("/")
    assert "The records end on 1 May 2025" in response.text
    assert values(response)["Distance driven"] == "10,000 km"


def test_a_fleet_in_miles_never_sees_km(person):
    generate(10, 0.5, furnish=False)
    recompute()
    viewer = person("viewer")
    FleetSettings.objects.update(distance_unit="miles")
    for url in every_page("period=all"):
        text = viewer.get(url).text
        assert "Simulated data" in text
        assert not re.search(r"\bkm\b|kilomet", words(text)), url


def test_miles_are_converted_and_not_only_named(example, person):
    viewer = person("viewer")
    FleetSettings.objects.update(distance_unit="miles")
    shown = values(viewer.get(f"/?{APRIL}"))
    assert (shown["Distance driven"], shown["Failure flow"]) == ("6,214 miles", "0.483 per 1,000 miles")
    bins = download(viewer, f"/?{APRIL}", "flow-by-mileage")
    assert [float(row["Use since new (miles)"]) for row in bins[:2]] == pytest.approx([250, 750])


def test_a_fleet_without_odometers_opens_on_engine_hours(person):
    add("vehicles", code="L", commissioned_on="2025-04-01", records_from="2025-04-01", initial_engine_hours=0)
    add("readings", vehicle="L", time="2025-05-01", engine_hours=250)
    add("failures", vehicle="L", occurred_at="2025-04-10", restored_at="2025-04-10")
    recompute()
    viewer = person("viewer")
    FleetSettings.objects.update(distance_unit="miles")
    for url in ("/", f"/vehicles/{Vehicle.objects.get().pk}/"):
        assert values(viewer.get(url))["Failure flow"] == "4 per 1,000 engine h"


def test_an_empty_installation_says_what_to_do_next(person):
    assert "Import your repair log" in person("manager").get("/").text
    viewer = person("viewer")
    assert "Ask a manager" in viewer.get("/").text
    assert "There are no vehicles yet." in viewer.get("/vehicles/").text
    assert "No records match" in viewer.get("/records/").text
    for url in ("/report/", "/release-board/", "/spares/", "/bad-actors/", "/records/"):
        assert '<a href="/">What to do next</a>' in viewer.get(url).text
    assert "What to do next" not in viewer.get("/methods/").text
    add("vehicles", code="A")
    assert "What to do next" not in viewer.get("/release-board/").text


def test_vehicles_alone_give_no_data_with_reasons_and_say_when_they_are_being_updated(person):
    add("vehicles", code="A", commissioned_on="2025-04-01")
    add("vehicles", code="B")
    viewer = person("viewer")
    for stale in (True, False):
        for url in every_page()[:4]:
            response = viewer.get(url)
            assert set(values(response).values()) <= {"no data"}
            assert ("being updated" in response.text) == stale
        recompute()
    assert "No record says how long a vehicle was down." in viewer.get("/").text


def test_odd_periods_and_filters_are_answered(example, person):
    viewer = person("viewer")
    periods = [
        "from=1900-01-01&to=2199-12-31",
        "from=2190-01-01",
        "to=1900-01-01",
        "from=2025-04-11&to=2025-04-11",
    ]
    for query in [*periods, "period=30d&meter=hours", "q=%00&system=%00&records-sort=parts&vehicles-page=x"]:
        for url in every_page(query)[:5]:
            assert viewer.get(url).status_code == 200, url
    assert viewer.get("/records/people/").status_code == 404
    assert viewer.get(f"/vehicles/{10**30}/").status_code == 404


def test_the_number_of_queries_does_not_grow_with_the_fleet(example, person):
    viewer, urls = person("viewer"), [*every_page(APRIL)[:3], f"/records/?{APRIL}"]

    def counts():
        for url in urls:
            viewer.get(url)  # fills the ledger's cache
            with CaptureQueriesContext(connection) as queries:
                viewer.get(url)
            yield len(queries)

    before = list(counts())
    for number in range(8):
        code = add("vehicles", code=f"V{number}", commissioned_on="2025-04-01", initial_odometer_km=0).code
        add(
            "measurements",
            vehicle=code,
            time="2025-04-20",
            odometer_km=900,
            parameter="Pad thickness",
            value=9,
        )
        for vehicle in (code, "A"):
            add("failures", vehicle=vehicle, occurred_at="2025-04-14", restored_at="2025-04-14", system=code)
    recompute()
    assert list(counts()) == before


def test_a_repair_left_open_puts_readiness_in_doubt_and_the_review_keeps_the_depot(example, person):
    add("vehicles", code="C", depot="North", commissioned_on="2025-04-01", records_from="2025-04-01")
    add("failures", vehicle="C", occurred_at="2025-04-02")
    recompute()
    card = cards(person().get("/?depot=North"))["Technical readiness α_T"]
    assert "1 job or downtime record has been open for over 30 days." in card
    assert links(card)["Review"] == reverse("data-health", query={"depot": "North"})


def test_a_filter_finds_a_vehicle_in_any_letter_case(example, person):
    rows = download(person("viewer"), f"/records/failures/?vehicle=b&{APRIL}", "records")
    assert [row["Vehicle"] for row in rows] == ["B", "B"]


def test_days_off_the_line_agree_on_the_overview_the_vehicle_list_and_the_report(example, person, api):
    client = person("viewer")
    listed = [float(row["Days off the line"]) for row in download(client, f"/vehicles/?{APRIL}", "vehicles")]
    report = api().get("/api/v1/report/?span=month&day=2025-04-01").json()
    assert sum(listed) == report["figures"]["lost_days"] == 6
    assert values(client.get(f"/?{APRIL}"))["Days off the line"] == "6.0 vehicle-days"
