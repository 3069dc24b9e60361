import html
import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from fleet.features.coding.models import CodingStep, Suggestion
from fleet.features.coding.selectors import groups
from fleet.features.coding.selectors.suggestions import suggested_systems, uncoded_failures
from fleet.results.selection import select
from tests.factories import SYSTEM
from tests.features.coding.logs import add_vehicles, codes, failure, job, run
from tests.fixtures.browser import log_in
from tests.fixtures.people import make_user
from tests.pages import download, words

pytestmark = pytest.mark.postgres
PAGE, API = "/job-codes/", "/api/v1/job-codes/"


@pytest.fixture(autouse=True)
def log(db):
    add_vehicles()
    failure("1", "C/O L/H BOOM CYL", cost=900)
    failure("2", "replace boom cylinder r/h", "B", cost=800)
    for reference in "345":
        failure(reference, "hyd hose leaking", cost=10)
    failure("6", "repair hyd pump", cost=20)
    failure("7", "zorbel <b>kaputt</b>", cost=5000)
    run("code_jobs")


def forms_of(response):
    """The first accepts all confident ones; one for each group follows."""
    pattern = r'action="([^"]*decide[^"]*)".*?"group" value="(\w+)".*?value="(\w+)"'
    found = re.findall(pattern, response.text, re.S)
    return [(html.unescape(url), {"group": group, "version": version}) for url, group, version in found]


def press(client, form, do="accept"):
    return words(client.post(form[0], form[1] | {"do": do}, follow=True).text)


def test_like_texts_are_grouped_the_dearest_first(person):
    rows = download(person("viewer"), PAGE, "groups")
    assert [(row["System"], row["Part"], row["Jobs"]) for row in rows] == [
        ("Not recognised", "", "1"),
        ("Hydraulics", "Boom cylinder, replaced", "2"),
        ("Hydraulics", "Hydraulic hose", "3"),
        ("Hydraulics", "Hydraulic pump", "1"),
    ]
    page = person("viewer").get(PAGE).text
    assert "zorbel &lt;b&gt;kaputt" in page
    assert "Dismiss" not in page


def test_small_groups_are_gathered_by_system_and_each_picks_its_own_jobs(monkeypatch):
    monkeypatch.setattr(groups, "SEPARATE_GROUPS", 1)
    Suggestion.objects.update(cost=None)
    found = groups.group_suggestions(Suggestion.objects.all())
    sizes = [(each.subject.component, len(each.job_ids)) for each in found]
    assert sizes == [("Hydraulic hose", 3), (None, 3), ("", 1)]
    for each in found:
        assert {row.pk for row in Suggestion.objects.filter(each.condition)} == set(each.job_ids)


def test_a_group_is_accepted_once_and_undone(person):
    client = person()
    cylinders = forms_of(client.get(PAGE))[2]
    assert "2 jobs are coded." in press(client, cylinders)
    assert "Nothing more was done" in press(client, cylinders)
    assert (codes("2"), codes("6")[0]) == (("Hydraulics", ("Boom cylinder", "right", True, 800)), None)
    undo = f"{PAGE}steps/{CodingStep.objects.get().pk}/undo/"
    assert "The step is undone." in client.post(undo, follow=True).text
    assert "undone already" in client.post(undo, follow=True).text
    assert codes("2")[0] is None


def test_only_what_was_shown_is_accepted(person):
    client = person()
    everything = forms_of(client.get(PAGE))[0]
    failure("8", "flat tyre")
    run("code_jobs")
    assert "Nothing more was done" in press(client, everything)
    assert "4 jobs are coded." in press(client, forms_of(client.get(f"{PAGE}?words=HYD"))[0])


def test_a_correction_codes_the_group(person):
    client = person()
    unread = forms_of(client.get(PAGE))[1][1]
    url = f"{PAGE}group/?group={unread['group']}"
    assert "zorbel" in client.get(url).text
    given = {"system": "Zorbels", "component": "Zorbel", "action": "replace", "version": unread["version"]}
    assert "jobs have changed" in client.post(url, given | {"version": "0"}).text
    assert "not both" in client.post(url, given | {"no_parts": "on"}).text
    assert "1 job is coded." in client.post(url, given, follow=True).text
    assert codes("7") == ("Zorbels", ("Zorbel", None, True, 5000))


def test_a_depot_sees_decides_and_undoes_only_its_own(person, api):
    south = person("manager", "South")
    assert "1 job is coded." in press(south, forms_of(south.get(PAGE))[0])
    assert codes("1")[0] is None
    north = api("manager", "North")
    assert {row["vehicle"] for row in north.get(API).json()["results"]} == {"A"}
    assert north.get(f"{API}steps/").json()["results"] == []
    assert north.post(f"{API}steps/{CodingStep.objects.get().pk}/undo/").status_code == 404


def test_the_api_lists_filters_and_pages(api):
    client = api("viewer")
    first = client.get(f"{API}?component=BOOM+CYLINDER&limit=1").json()
    keys = ("vehicle", "reference", "system", "component", "position", "action", "state")
    found = [first["results"][0][key] for key in keys]
    assert found == ["A", "1", "Hydraulics", "Boom cylinder", "left", "replace", "open"]
    second = client.get(first["next"]).json()
    assert (second["results"][0]["reference"], second["next"], second["stale"]) == ("2", None, False)
    assert client.get(f"{API}?min_confidence=0.5&action=repair").json()["count"] == 1
    assert "min_confidence" in client.get(f"{API}?min_confidence=2").json()["errors"]


def test_the_api_accepts_corrects_dismisses_and_undoes(api):
    client = api()
    assert client.post(f"{API}accept/?refrence=1").status_code == 400
    assert client.post(f"{API}dismiss/").status_code == 400
    assert client.post(f"{API}dismiss/?reference=6").json()["jobs"] == 1
    assert client.post(f"{API}correct/?words=hose", {"system": "Hoses", "no_parts": True}).json()["jobs"] == 3
    assert codes("3") == ("Hoses", (None, None, False, 10))
    accepted = client.post(f"{API}accept/").json()
    assert (accepted["jobs"], client.post(f"{API}accept/").json()) == (2, {"step": None, "jobs": 0})
    assert client.post(f"{API}steps/{accepted['step']}/undo/").json() == {"changed_since": 0}
    assert client.get(f"{API}?state=open").json()["count"] == 3


def test_many_failures_without_a_system_are_a_finding(person):
    def is_found():
        return "Review the suggestions" in person().get(reverse("data-health")).text

    assert uncoded_failures(select(SYSTEM)) == (7, 7, 6)
    assert suggested_systems(select(SYSTEM)) == [("Hydraulics", 6, 1750)]
    assert not is_found()
    for number in range(5):
        failure(f"tyre {number}", "flat tyre")
    assert is_found()
    run("code_jobs", "--accept")
    assert not is_found()


def test_typing_is_read_in_the_fleets_own_names(person):
    failure("given", "c/o alternator", system="ELEC")
    run("code_jobs")
    found = person("mechanic").get(f"{PAGE}read/?description=replace+alternator").json()
    assert (found["system"], found["parts"][0]["label"]) == ("ELEC", "Alternator, replaced")
    assert person("mechanic").get(f"{PAGE}read/?description=%00").json()["system"] == ""


def test_the_workshop_suggests_while_one_types(page, live_server, transactional_db):
    log_in(page, live_server.url, make_user("mechanic").username)
    page.goto(live_server.url + reverse("shop-job", args=[job("7").pk]))
    page.fill("[name=description]", "c/o l/h headlight")
    expect(page.locator("#suggested-codes strong")).to_have_text("Lights · Headlight, left, replaced")
    page.get_by_role("button", name="Use it").click()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("The job is saved.")).to_be_visible()
    assert codes("7") == ("Lights", ("Headlight", "left", True, 5000))
