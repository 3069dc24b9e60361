import re

import pytest

from fleet.features.alerts.models import Alert, AlertRules, Target
from fleet.features.notifications.models import Channel, Message
from fleet.platform.models.names import Depot
from fleet.records.models import Change
from tests.factories import add
from tests.features.alerts.helpers import ago, channel, check, repeat_repair, target, vehicle
from tests.pages import download, words

pytestmark = pytest.mark.django_db

RULES = {"kinds": Alert.Kind.values, "readiness_days": 7, "next_check_days": 30, "silent_hours": 72}
RECIPIENT = {"name": "Shop", "timing": "at_once", "hour": 6, "enabled": "on", "kinds": ["readiness"]}


@pytest.fixture
def alerts():
    """By title: each of two vehicles has one, and so have their depots and the fleet."""
    vehicle("N1"), vehicle("<i>S1</i>", "South")
    repeat_repair("N1"), repeat_repair("<i>S1</i>"), target(alpha_t=1)
    return {alert["title"].split(":")[0]: alert["id"] for alert in check()}


def about(client, query=""):
    return sorted(row["About"] for row in download(client, f"/alerts/?{query}", "alerts"))


def test_an_empty_installation_says_what_is_missing(person, api):
    assert "Nothing has been checked yet" in person().get("/alerts/").text
    check()
    reply, page = api("viewer").get("/api/v1/alerts/").json(), words(person("viewer").get("/alerts/").text)
    assert (reply["results"], list(reply["not_checked"])) == (
        [],
        [kind for kind in Alert.Kind.values if kind != "signal"],
    )
    assert all(why in page for why in reply["not_checked"].values())
    assert "No mail server is set" in person().get("/notifications/").text


def test_a_depot_sees_and_acknowledges_only_its_own(alerts, person, api):
    north, token = person("mechanic", "North"), api("mechanic", "North")
    assert len(about(person())) == 5
    assert "<i>S1" not in person().get("/alerts/").text
    assert about(north) == about(person(), "depot=North") == ["N1", "North"]
    assert [each["vehicle"] for each in token.get("/api/v1/alerts/").json()["results"]] == [None, "N1"]
    assert "2 alerts have not been acknowledged" in north.get("/").text
    for other in ("<i>S1</i>", "South", "Whole fleet"):
        assert north.post(f"/alerts/{alerts[other]}/acknowledge/").status_code == 404
        assert token.post(f"/api/v1/alerts/{alerts[other]}/acknowledge/").status_code == 404
    north.post("/alerts/acknowledge/", {"last": 10**9})
    assert about(person(), "state=acknowledged") == ["N1", "North"]

    add("transfers", vehicle="N1", date=ago(0), depot="South")
    check()
    assert "N1" not in about(north, "state=all")
    assert "N1" in about(person(), "depot=South")


def test_an_acknowledged_alert_keeps_its_first_name_and_is_not_raised_again(alerts, person, api):
    mechanic, url = person("mechanic"), f"/alerts/{alerts['N1']}/acknowledge/"
    assert person("viewer").post(url).status_code == api("viewer").post(f"/api/v1{url}").status_code == 403
    assert mechanic.post(url, {"next": "//elsewhere.test/"}).url == "/alerts/"
    reply = api("manager").post(f"/api/v1{url}").json()
    assert (reply["state"], reply["acknowledged_by"]) == ("acknowledged", mechanic.user.username)
    assert sorted(alert["id"] for alert in check()) == sorted(alerts.values())


def test_acknowledging_all_keeps_to_the_filters_and_to_what_was_shown(alerts, person):
    manager = person()
    last = re.search(r'name="last" value="(\d+)"', manager.get("/alerts/?kind=repeat_repair").text)[1]
    vehicle("N2"), repeat_repair("N2"), check()
    assert manager.post("/alerts/acknowledge/?kind=typo", {"last": last}).status_code == 400
    manager.post("/alerts/acknowledge/?kind=repeat_repair", {"last": last})
    assert about(manager, "state=acknowledged") == ["<i>S1</i>", "N1"]


def test_the_route_filters_pages_and_names_a_bad_field(alerts, api):
    get = api("viewer").get
    first = get("/api/v1/alerts/", {"kind": "readiness", "limit": 2}).json()
    assert (first["count"], len(get(first["next"]).json()["results"])) == (3, 1)
    assert get("/api/v1/alerts/", {"vehicle": "N1"}).json()["results"][0]["id"] == alerts["N1"]
    assert get("/api/v1/alerts/", {"to": ago(1)}).json()["results"] == []
    assert list(get("/api/v1/alerts/", {"state": "x"}).json()["errors"]) == ["state"]


def test_the_list_runs_the_same_queries_however_long_it_is(alerts, person, django_assert_max_num_queries):
    client = person()
    with django_assert_max_num_queries(30) as few:
        client.get("/alerts/?kind=repeat_repair&depot=North")
    with django_assert_max_num_queries(len(few)):
        client.get("/alerts/")


def test_targets_are_typed_in_per_cent_by_whoever_manages_that_depot(person):
    manager, local = person(), person("manager", "North")
    north = f"depot{Depot.objects.get().pk}"
    for typed in ("0.95", "101", "nan"):
        assert "errorlist" in manager.post("/alerts/rules/", RULES | {"fleet-alpha_t": typed}).text
    manager.post("/alerts/rules/", RULES | {"fleet-alpha_t": "92.5", "kinds": ["readiness"]})
    local.post("/alerts/rules/", RULES | {"fleet-alpha_t": "10", f"{north}-alpha_b": "80"})
    stored = Target.objects.order_by("pk").values_list("depot__name", "alpha_t", "alpha_b")
    assert list(stored) == [(None, 0.925, None), ("North", None, 0.8)]
    assert AlertRules.load().muted == Alert.Kind.values[1:]
    assert "Target: Whole fleet added" in words(manager.get("/history/").text)
    local.post("/alerts/rules/", {f"{north}-alpha_b": ""})
    assert Target.objects.count() == 1
    assert person("mechanic").get("/alerts/rules/").status_code == 403


def test_only_an_administrator_sets_or_sees_a_webhook(person, remote):
    manager, administrator = person(), person("administrator")
    form = RECIPIENT | {"address": f"{remote.url}/secret-path"}
    assert manager.post("/notifications/add-webhook/", form).status_code == 403
    assert "errorlist" in manager.post("/notifications/add-email/", form | {"medium": "webhook"}).text
    assert "https://" in administrator.post("/notifications/add-webhook/", form | {"address": "x"}).text
    shown = administrator.post("/notifications/add-webhook/", form).text
    hook = Channel.objects.get()
    assert hook.secret in shown
    assert (hook.site_url, hook.muted) == ("http://testserver", Alert.Kind.values[1:])
    url = f"/notifications/{hook.pk}/"
    for action in ("", "test/", "delete/"):
        assert manager.post(url + action, form).status_code == 404
    assert remote.url not in manager.get("/notifications/").text
    assert "secret-path" not in administrator.get("/notifications/").text + str(list(Change.objects.values()))
    assert hook.secret not in administrator.get(url).text

    administrator.post(url, form | {"name": "Renamed"})
    assert Channel.objects.get(name="Renamed").secret == hook.secret
    assert Channel.objects.get().secret not in administrator.post(f"{url}secret/").text
    administrator.post(f"{url}test/")
    assert Message.objects.get().topic == "test"
    administrator.post(f"{url}delete/")
    assert not Channel.objects.exists()


def test_a_depots_manager_cannot_subscribe_to_more_than_the_depot(person):
    local, _other = person("manager", "North"), person("manager", "South")
    fleet_wide, form = channel(), RECIPIENT | {"address": "north@example.org"}
    north, south = Depot.objects.all()
    for depot in ("", south.pk):
        assert "errorlist" in local.post("/notifications/add-email/", form | {"depot": depot}).text
    assert local.post("/notifications/add-email/", form | {"depot": north.pk}).status_code == 302
    assert [row["Goes to"] for row in download(local, "/notifications/", "channels")] == ["north@example.org"]
    assert local.get(f"/notifications/{fleet_wide.pk}/").status_code == 404
