import re
import unicodedata

import pytest

from fleet.features.jobs.models import Job
from fleet.features.listings.queries import matching
from fleet.features.search.texts import with_words
from tests.factories import add, edit
from tests.pages import links, words


def found(client, text):
    """The links under each heading."""
    page = client.get("/search/", {"q": text})
    assert page.status_code == 200
    cards = re.findall(r'<section class="card">\s*<h2>(.*?)</h2>(.*?)</section>', page.text, re.S)
    return {heading: links(body) for heading, body in cards}


def job(vehicle="A", day="2025-03-05", **row):
    return add("failures", vehicle=vehicle, occurred_at=day, downtime_known="no", **row)


@pytest.mark.parametrize(
    "text", ["камаз-7", "Камаз 7", "old7", "аа 1234", "АА1234вв", "wdb963", "\u200bWDB963\t"]
)
def test_a_vehicle_is_found_by_code_former_code_plate_and_vin(person, text):
    vehicle = add("vehicles", code="OLD-7", plate="АА 1234 ВВ", vin="WDB9630001")
    edit(vehicle, code="КАМАЗ-7")
    add("vehicles", code="Other")
    assert found(person("viewer"), text)["Vehicles"] == {"КАМАЗ-7": f"/vehicles/{vehicle.pk}/"}


def test_the_very_code_and_work_order_come_first_among_many(person):
    for number in range(12):
        add("vehicles", code=f"1{number}7")
        job(f"1{number}7", reference=f"7{number}")
    add("vehicles", code="7")
    job("7", "2020-01-01", reference="7")
    client = person("viewer")
    hits = found(client, "7")
    assert (next(iter(hits["Vehicles"])), len(hits["Vehicles"])) == ("7", 10)
    assert next(iter(hits["Jobs"])) == "7, 1 Jan 2020, 7"
    assert "7, 1 Jan 2020, 7" not in found(client, "71")["Jobs"]
    assert "1 Jan 2020" in client.get(hits["Jobs"]["All such failures"]).text


@pytest.mark.postgres
@pytest.mark.parametrize("common_from", [1, 500])
def test_jobs_are_found_by_every_word_in_any_case_the_latest_first(person, monkeypatch, common_from):
    monkeypatch.setattr("fleet.features.jobs.search._COMMON_FROM", common_from)
    add("vehicles", code="A")
    job(reference="W-1", description="Замена тормозных колодок")
    job(reference="W-2", description="Течь", cause="ТОРМОЗНОЙ шланг", day="2025-04-01")
    add("maintenance", vehicle="A", started_at="2025-05-01", reference="W-3", description="Brake check")
    client = person("viewer")
    assert list(found(client, "тОрмозн")["Jobs"]) == ["A, 1 Apr 2025, W-2", "A, 5 Mar 2025, W-1"]
    assert list(found(client, "шланг ТЕЧЬ")["Jobs"]) == ["A, 1 Apr 2025, W-2"]
    [url] = found(client, "w-3")["Jobs"].values()
    assert "Brake check" in client.get(url).text


@pytest.mark.postgres
def test_sifting_loses_nothing_that_the_lists_find(db):
    add("vehicles", code="A")
    texts = ["Щётка лівий Їжак", "щетка", "Straße [50%] a_b", "Café *?^ İş", "ґрунт-№5", "xy"]
    for text in texts:
        for form in ("NFC", "NFD"):
            Job.objects.filter(pk=job().pk).update(description=unicodedata.normalize(form, text))
    for word in ["ЩЕТКА", "щётк", "ЛІВИЙ", "їжак", "STRAßE", "[50%]", "a_b", "CAFÉ", "*?^", "İş", "ҐРУНТ-№5"]:
        expected = set(matching(Job.objects.all(), word, ["description"]))
        assert set(with_words(Job.objects.all(), word, ["description"])) == expected != set(), word
    assert not with_words(Job.objects.all(), "x_", ["description"]).exists()


def test_parts_pages_and_calculators_are_found_and_open(example, person):
    add("components", name="Генератор")
    client = person("viewer")
    for text, heading, label in [
        ("ГЕНЕРАТ", "Components", "Генератор"),
        ("pad", "Wear parameters", "Pad thickness"),
        ("worst", "Pages", "Bad actors"),
        ("mttr", "Pages", "Trends: workshop"),
    ]:
        assert client.get(found(client, text)[heading][label]).status_code == 200
    assert "/methods/fit_life/" in found(client, "weibull")["Calculators"].values()


def test_a_search_keeps_to_the_role_and_the_depots(person):
    for code, depot in (("BUS-N", "North"), ("BUS-S", "South"), ("BUS-M", "North")):
        add("vehicles", code=code, depot=depot, plate=f"plate {code}")
        job(code, reference="1", description="bus on fire")
    add("transfers", vehicle="BUS-M", date="2025-04-01", depot="South")
    job("BUS-M", "2025-05-01", reference="2", description="bus on fire")
    north = person("viewer", "North")
    hits = found(north, "bus")
    assert set(hits["Vehicles"]) == {"BUS-N", "BUS-M"}
    assert set(hits["Jobs"]) == {"BUS-N, 5 Mar 2025, 1", "BUS-M, 5 Mar 2025, 1"}
    assert set(found(north, "plate")["Vehicles"]) == {"BUS-N"}
    assert "Pages" not in found(north, "API tokens")
    assert "API tokens" in found(person("administrator"), "API tokens")["Pages"]


def test_an_empty_odd_or_long_search_says_so(person):
    add("vehicles", code="<b>A</b>")
    client = person("viewer")

    def said(text):
        return words(client.get("/search/", {"q": text}).text)

    assert "Type in the search box" in said("  ")
    assert "Nothing was found for “zzz”." in said("zzz")
    assert "at most 200 characters, and this one has 201" in said("x" * 201)
    assert "Null characters are not allowed" in said("a\x00")
    for text in ("%", "_", "\\", "[", "(*", " ".join(map(chr, range(0x430, 0x494)))):
        assert found(client, text) == {}
    assert "<b>A" not in client.get("/search/", {"q": "<b>A"}).text
