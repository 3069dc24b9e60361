"""What the overview says, and leaves unsaid, for the records there are."""

import html
import re
from datetime import date, timedelta

import pytest

from fleet.platform.background import PERIODIC_TASKS
from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.pages import cards, download, links, values, words

YEAR = "from=2024-01-01&to=2024-12-31"


def log(code, count, days=lambda share: 365 * share, **row):
    for number in range(count):
        day = date(2024, 1, 1) + timedelta(days=days((number + 0.5) / count))
        add("failures", vehicle=code, occurred_at=str(day), downtime_known="no", **row)


def vehicles(codes):
    for code in codes:
        add("vehicles", code=code)


def findings(client, query=YEAR):
    """Each question's card, as it is once it has loaded."""
    page = client.get(f"/?{query}").text
    page += "".join(
        client.get(html.unescape(url)).text for url in re.findall(r'hx-get="(/overview/.*?)"', page)
    )
    return dict(re.findall(r'<section class="card finding">\s*<h2>(.*?)</h2>(.*?)</section>', page, re.S))


def needs(response):
    return {
        words(question): words(need)
        for question, need in re.findall(r"<dt>(.*?)</dt>(.*?)</dd>", response.text, re.S)
    }


def test_dates_alone_give_a_rate_and_one_card_of_what_is_lacking(person):
    vehicles("A")
    log("A", 12)
    recompute()
    page = person("viewer").get(f"/?{YEAR}")
    assert list(values(page)) == ["Failures a year"]
    assert not re.search("no data|not named", page.text, re.I)
    assert {question: need.split()[0] for question, need in needs(page).items()} == {
        "What fails most?": "system",
        "What does it cost?": "cost",
        "How ready is the fleet, and where are days lost?": "restored_at",
        "How far does a vehicle run between failures?": "odometer_km",
        "Do older vehicles fail more?": "commissioned_on",
        "Which parts wear out next?": "limit",
    }


def test_a_list_of_vehicles_alone_asks_for_the_failures(person):
    vehicles("AB")
    recompute()
    question, need = next(iter(needs(person("viewer").get("/")).items()))
    assert question.startswith("How often do vehicles fail")
    assert need.startswith("vehicle and occurred_at in a file of failures.")


def test_a_fleet_with_every_column_leads_with_readiness_and_lacks_only_costs(example, person):
    page = person("viewer").get("/?from=2025-04-01&to=2025-04-30")
    assert next(iter(values(page))) == "Technical readiness α_T"
    assert list(needs(page)) == ["What does it cost?"]


def test_the_cost_is_of_every_job_and_its_rows_add_up(person):
    vehicles("A")
    for number in range(9):
        log("A", 1, system=f"System {number}", cost=10 * number)
    log("A", 5, system="Brakes", cost=100)
    log("A", 2, cost=20)
    log("A", 1, system="Brakes", cost=1000, counts_as_failure="no")
    add("maintenance", vehicle="A", started_at="2024-05-01", downtime_known="no", cost=100)
    recompute()
    client = person("viewer")
    assert values(client.get(f"/?{YEAR}"))["Workshop cost"] == "2,000"
    rows = {row["System"]: float(row["Cost"]) for row in download(client, f"/?{YEAR}", "cost-by-system")}
    assert sum(rows.values()) == 2000
    assert (rows["Brakes"], rows["4 other systems"], rows["Failures without a system"]) == (500, 60, 40)
    card = findings(client)["What fails most?"]
    assert "Brakes: 5 of 16 failures." in words(card)
    assert "2 failures name no system." in words(card)
    assert len(download(client, links(card)["Brakes"], "records")) == 5


def test_a_tie_and_many_unnamed_failures_are_said(person):
    vehicles("A")
    for system in ("Brakes", "Engine", None):
        log("A", 2, system=system)
    recompute()
    card = words(findings(person("viewer"))["What fails most?"])
    assert "Brakes, Engine: 2 each of 6 failures." in card
    assert "2 failures name no system, enough to change this order." in card


def test_text_without_systems_leads_to_the_review_and_suggestions_are_called_that(person):
    vehicles("A")
    log("A", 3, description="replace brake pads", cost=50)
    recompute()
    PERIODIC_TASKS["suggest_codes"].run()
    client = person("viewer")
    card = findings(client)["What fails most?"]
    assert "not yet accepted: Brakes 3 failures, costing 150" in words(card)
    assert links(card) == {"Review the suggested systems": "/job-codes/"}
    assert "not named" not in client.get(f"/?{YEAR}").text


def test_text_that_names_nothing_promises_no_system(person):
    vehicles("A")
    log("A", 3, description="ROAD CALL (TARGET)")
    recompute()
    PERIODIC_TASKS["suggest_codes"].run()
    assert "none has been read from their text" in words(findings(person("viewer"))["What fails most?"])


@pytest.mark.parametrize(("days", "is_short"), [(365, True), (900, False)])
def test_only_a_short_log_is_said_to_hide_a_trend_among_the_seasons(person, days, is_short):
    vehicles("ABC")
    for code in "ABC":
        log(code, 12, lambda share: days * share)
    recompute()
    card = words(findings(person("viewer"), "period=all")["Is it getting worse?"])
    assert "no rise or fall is shown" in card
    assert ("under two years" in card) == is_short


@pytest.mark.parametrize("model", [None, "Van"])
def test_a_ranking_without_models_says_that_it_compares_unlike_vehicles(person, model):
    for code in "ABC":
        add("vehicles", code=code, model=model)
        log(code, 8 if code == "A" else 4)
    recompute()
    client = person("viewer")
    card = findings(client)["Which vehicles are worst?"]
    pages = (links(card)["Every vehicle, ranked"], "/report/?span=year&day=2024-06-01")
    for text in (card, *(client.get(url).text for url in pages)):
        assert ("however unlike" in text) == (model is None)


@pytest.mark.parametrize("read_since", [False, True])
def test_meters_that_were_last_read_at_a_failure_are_said_to_raise_the_rate(person, read_since):
    vehicles("ABC")
    for code in "ABC":
        for day, km in (("2024-01-05", 20_000), ("2024-05-01", 30_000), ("2024-09-01", 40_000)):
            add("failures", vehicle=code, occurred_at=day, downtime_known="no", odometer_km=km)
        if read_since:
            add("readings", vehicle=code, time="2024-12-01", odometer_km=47_000)
    recompute()
    page = person("viewer").get(f"/?{YEAR}")
    assert ("come out too high" in cards(page)["Failure flow"]) != read_since
    assert "come out too high" not in cards(page)["Failures a year"]


@pytest.mark.parametrize("worse", [False, True])
def test_the_verdicts_are_those_of_their_own_pages(person, worse):
    vehicles("ABCDEFGH")
    for code in "ABCDEFGH":
        log(code, 45 if worse and code == "C" else 10, lambda share: 365 * share ** (0.5 if worse else 1))
    recompute()
    client = person("viewer")
    found = findings(client)
    worst, trend = found["Which vehicles are worst?"], found["Is it getting worse?"]
    ranked = download(client, links(worst)["Every vehicle, ranked"], "vehicles")
    assert [row["Vehicle"] for row in ranked if row["Verdict"] == "Bad actor"] == ["C"] * worse
    assert ("C 45 failures" if worse else "No vehicle clearly stands out") in words(worst)
    assert ("toned warn" in trend.split("</p>")[0]) == worse
    assert words(trend.split("</p>")[0]) in words(client.get(links(trend)["The trend and its evidence"]).text)


def test_a_period_without_vehicles_offers_all_time(example, person):
    client = person("viewer")
    page = client.get("/?from=2001-01-01&to=2001-12-31")
    assert (values(page), needs(page)) == ({}, {})
    assert values(client.get(re.search(r'href="([^"]+)">Show all time', page.text)[1]))
    for name in ("worst-vehicles", "trend"):
        assert "No vehicle was listed" in client.get(f"/overview/{name}/?from=2001-01-01&to=2001-12-31").text
    assert client.get("/overview/nothing/").status_code == 404
